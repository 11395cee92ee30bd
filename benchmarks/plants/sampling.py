"""Recording a plant as a 9600-baud line sees it: one thing after the other, and not often."""

import math
from collections.abc import Sequence
from pathlib import Path
from random import Random

from benchmarks.plants.plant import PART_COUNT, RECIPE, Plant
from benchmarks.plants.wiring import SIZES
from benchmarks.seeded_recordings import (
    Readings,
    changes,
    dated,
    describe,
    held,
    readings,
    running,
    save,
    task_changes,
)
from ctcterm.model.events import Event

_SLOW_PERIOD = 1.0
_DRIFT = 0.08  # of a drifting analog's level


def record(plant: Plant, path: Path, start: float, end: float, epoch: float) -> None:
    """Write what was seen from `start` to `end`. The plant's time 0 is at `epoch`."""
    world, random = plant.world, Random(f"line {epoch} {start}")
    period = plant.scan_period
    scans = _moments(random, start, end, period)
    slow = _moments(random, start, end, _SLOW_PERIOD)
    watched = [servo.address for servo in plant.shop.servos]
    if plant.watches_registers:
        watched += [PART_COUNT, RECIPE]
    events = [Event(start, "link", "up")]
    periods: dict[str, float] = {}

    def read(channels: Sequence[str], moments: Sequence[float], every: float, lag: float) -> None:
        times = [time + lag * every for time in moments]
        for channel in channels:
            events.extend(changes(channel, readings(world.log[channel], times)))
            periods[channel] = every

    if plant.has_tasks:
        events += running(start)
        for task in [name for name in world.log if name.removeprefix("task").isdigit()]:
            events += task_changes(task, world.log[task], world.log[f"{task}.parent"], scans)
        periods |= {event.channel: period for event in events[1:]}
    read(_points("I"), scans, period, 0.4)
    read(_points("O"), scans, period, 0.6)
    read(watched, scans, period, 0.75)
    for index, flag in enumerate(_points("F")):
        read([flag], slow, _SLOW_PERIOD, index / 45)
    for channel in _points("AI"):
        events += changes(channel, _analog(plant, channel, [time + 0.75 for time in slow], epoch))
        periods[channel] = _SLOW_PERIOD
    about = describe(SIZES, has_tasks=plant.has_tasks) | {
        "symbols": plant.wiring.symbols(),
        "watch": watched,
        "end": epoch + end,
    }
    save(path, dated(events, end, epoch), about, periods)


def _points(area: str) -> list[str]:
    return [f"{area}{number}" for number in range(1, SIZES[area] + 1)]


def _moments(random: Random, start: float, end: float, period: float) -> list[float]:
    moments = [start]
    while moments[-1] < end:
        retry = 0.5 if random.random() < 0.001 else 0
        moments.append(moments[-1] + period * random.uniform(0.9, 1.1) + retry)
    return moments


def _analog(plant: Plant, channel: str, times: Sequence[float], epoch: float) -> Readings:
    day = Random(f"{channel} {epoch}")
    phase, seconds = day.uniform(0, math.tau), day.uniform(1500, 9000)
    noise = Random(f"{channel} {times[0]}")
    for time in times:
        level: float = held(plant.world.log[channel], time)
        if channel in plant.drifting:
            level *= 1 + _DRIFT * math.sin(phase + math.tau * time / seconds)
        yield time, max(0, round(noise.gauss(level, 4 + level / 300))) if level else 0
