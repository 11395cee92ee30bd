"""Recording a plant as a 9600-baud line sees it: one thing after the other, and not often."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from random import Random

from benchmarks.plants.plant import PART_COUNT, RECIPE, Plant
from benchmarks.plants.wiring import BANKS, SIZES
from ctcterm.files.recording import Recording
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
            events.extend(_changes(channel, world.log[channel], times))
            periods[channel] = every

    if plant.has_tasks:
        events += [Event(start, "run", "running", is_change=False)]
        events += [Event(start, "fault", "", is_change=False), *_tasks(plant, scans)]
        periods |= {event.channel: period for event in events[1:]}
    read(_points("I"), scans, period, 0.4)
    read(_points("O"), scans, period, 0.6)
    read(watched, scans, period, 0.75)
    for index, flag in enumerate(_points("F")):
        read([flag], slow, _SLOW_PERIOD, index / 45)
    for channel in _points("AI"):
        events += _analog(plant, channel, [time + 0.75 for time in slow], epoch)
        periods[channel] = _SLOW_PERIOD
    about = {
        "device": "ctc",
        "target": "COM3",
        "model": "2800iEA",
        "features": ["io", "status", "tasks"] if plant.has_tasks else ["io"],
        "banks": BANKS,
        "symbols": plant.wiring.symbols(),
        "watch": watched,
        "end": epoch + end,
    }
    events.sort(key=lambda event: event.time)
    with closing(Recording.create(path, overwrite=True)) as recording:
        seen = [event._replace(time=epoch + event.time) for event in events if event.time <= end]
        recording.add(seen, about, periods)


def _points(area: str) -> list[str]:
    return [f"{area}{number}" for number in range(1, SIZES[area] + 1)]


def _moments(random: Random, start: float, end: float, period: float) -> list[float]:
    moments = [start]
    while moments[-1] < end:
        retry = 0.5 if random.random() < 0.001 else 0
        moments.append(moments[-1] + period * random.uniform(0.9, 1.1) + retry)
    return moments


def _held(log: Sequence[tuple[float, int]], time: float) -> int:
    return log[bisect_right(log, time, key=lambda entry: entry[0]) - 1][1]


def _changes(
    channel: str, log: Sequence[tuple[float, int]], times: Sequence[float]
) -> Iterator[Event]:
    last = _held(log, times[0])
    yield Event(times[0], channel, last, is_change=False)
    for index in sorted({bisect_left(times, time) for time, _ in log} - {0, len(times)}):
        if (value := _held(log, times[index])) != last:
            yield Event(times[index], channel, last := value)


def _tasks(plant: Plant, times: Sequence[float]) -> Iterator[Event]:
    """A task has no channel until it is first seen, and a parent only while it runs."""
    log = plant.world.log
    for name in [name for name in log if name.removeprefix("task").isdigit()]:
        parent = None
        for event in _changes(name, log[name], times):
            is_known = parent is not None
            if event.value and (now := _held(log[f"{name}.parent"], event.time)) != parent:
                yield Event(event.time, f"{name}.parent", parent := now, is_known)
            if parent is not None:
                yield event._replace(is_change=is_known)


def _analog(plant: Plant, channel: str, times: Sequence[float], epoch: float) -> Iterator[Event]:
    day = Random(f"{channel} {epoch}")
    phase, seconds = day.uniform(0, math.tau), day.uniform(1500, 9000)
    noise, last = Random(f"{channel} {times[0]}"), None
    for time in times:
        level: float = _held(plant.world.log[channel], time)
        if channel in plant.drifting:
            level *= 1 + _DRIFT * math.sin(phase + math.tau * time / seconds)
        value = max(0, round(noise.gauss(level, 4 + level / 300))) if level else 0
        if value != last:
            yield Event(time, channel, value, is_change=last is not None)
            last = value
