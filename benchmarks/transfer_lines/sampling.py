"""Recording a run as a 9600-baud line sees it."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter
from pathlib import Path
from random import Random

from benchmarks.seeded_recordings import (
    SYMBOL_KINDS,
    Log,
    Readings,
    changes,
    describe,
    flickering,
    held,
    readings,
    running,
    save,
    scan_times,
    task_changes,
)
from benchmarks.transfer_lines.machine import Machine
from benchmarks.transfer_lines.run import Run
from ctcterm.model.events import Event

_TAGS = {"I": "PRS", "O": "SOL", "F": "CR", "AI": "PT", "R": "N"}
_LAGS = {"I": 0.45, "O": 0.7}  # how far into a scan each is read, after the tasks
_RETRY_SHARE = 0.0007


def record(run: Run, path: Path, start: float, end: float, epoch: float) -> None:
    """Write what is seen from `start` to `end`. The machine's time 0 is at `epoch`."""
    traits, design, log = run.machine.traits, run.machine.design, run.world.log
    chance = Random(f"line {epoch} {start}")
    sizes = {area: math.ceil(design.wiring.highest[area] / 16) * 16 for area in _LAGS}
    sizes |= {"F": 32, "AI": 8 if design.wiring.highest["AI"] else 0}
    registers = [address for address in design.wiring.purposes if address.startswith("R")]
    watched = design.servos + (registers if traits.watches_registers else [])
    events, periods = [Event(start, "link", "up")], dict[str, float]()

    def clock(period: float) -> list[float]:
        return scan_times(chance, start, end, period, retry_share=_RETRY_SHARE)

    def add(channel: str, values: Readings, period: float) -> None:
        events.extend(changes(channel, values))
        periods[channel] = period

    scans = clock(period := traits.scan_period)
    if traits.has_tasks:
        events += running(start)
        for task in [name for name in log if name.removeprefix("task").isdigit()]:
            events += task_changes(task, log[task], log[f"{task}.parent"], scans)
        periods |= {event.channel: period for event in events[1:]}
    for area, lag in _LAGS.items():
        for address in [f"{area}{number}" for number in range(1, sizes[area] + 1)]:
            add(address, readings(_terminal(run, address, end, epoch), scans, period * lag), period)
    times = clock(period := traits.flag_period)
    for number in range(1, sizes["F"] + 1):
        add(f"F{number}", readings(log.get(f"F{number}", []), times, number / 36 * period), period)
    times = clock(period := traits.analog_period)
    for number in range(1, sizes["AI"] + 1):
        lagged = [time + number / 10 * period for time in times]
        add(f"AI{number}", _analog(run, f"AI{number}", lagged, epoch, chance), period)
    times = clock(period := traits.register_period)
    for index, address in enumerate(watched):
        add(address, readings(log[address], times, period * (0.75 + index / 60)), period)
    about = describe(sizes, has_tasks=traits.has_tasks)
    about |= {"symbols": list(_symbols(run.machine)), "watch": watched, "end": epoch + end}
    seen = [Event(epoch + event.time, *event[1:]) for event in events if event.time <= end]
    save(path, sorted(seen, key=attrgetter("time")), about, periods)


def _terminal(run: Run, address: str, end: float, epoch: float) -> Log:
    """An input or output as it is wired."""
    wiring, log = run.machine.design.wiring, run.world.log.get(address, [])
    if address in wiring.flicker:
        log = flickering(Random(f"{address} {epoch}"), 0.0, end, wiring.flicker[address])
    return [(time, 1 - value) for time, value in log] if address in wiring.normally_closed else log


def _analog(
    run: Run, address: str, times: Sequence[float], epoch: float, noise: Random
) -> Readings:
    if address not in run.world.log:
        yield times[0], 0
        return
    day, drift = Random(f"{address} {epoch}"), run.machine.design.wiring.drift[address]
    phase, seconds = day.uniform(0, math.tau), day.uniform(1200, 8000)
    for time in times:
        factor = 1 + drift * math.sin(phase + math.tau * time / seconds)
        level = held(run.world.log[address], time) * factor
        yield time, max(0, round(noise.gauss(level, 3 + level / 400)))


def _symbols(machine: Machine) -> Iterator[list[object]]:
    names = machine.traits.names
    for tag, (address, purpose) in enumerate(machine.design.wiring.purposes.items(), 101):
        area = address.rstrip("0123456789")
        if names != "none" and area in _TAGS:
            name = purpose if names == "words" else f"{_TAGS[area]}{tag}"
            yield [name, SYMBOL_KINDS[area], address, None, False]
    if names == "words":
        for step in machine.steps:
            yield [step.name, "step", None, step.number, False]
