"""Recording a run as a 9600-baud line sees it."""

import math
from collections.abc import Iterator, Sequence
from itertools import dropwhile, pairwise
from pathlib import Path
from random import Random

from benchmarks.seeded_recordings import (
    SYMBOL_KINDS,
    Log,
    Readings,
    changes,
    dated,
    describe,
    flickering,
    readings,
    running,
    save,
    scan_times,
)
from benchmarks.trades.controller import FIRST_AUXILIARY, FIRST_BRANCH, MAIN
from benchmarks.trades.machine import SCAN_STEPS, Machine
from benchmarks.trades.run import Run
from benchmarks.trades.traits import FLAGS
from benchmarks.trades.world import BEFORE_START, FLASHING
from ctcterm.model.events import Event

_TAGS = {"I": "LS", "O": "Y", "F": "M", "AI": "PT", "R": "D"}
_LAGS = {"I": 0.4, "O": 0.7, "F": 0.85}  # how far into a scan each is read, after the tasks
_ALWAYS_FLASHING = ("clockBit", "heartbeat")
_RETRY_SHARE = 0.001
_SPARE = "_spare"
_TURN = 6.28


def record(run: Run, path: Path, start: float, end: float, epoch: float) -> None:
    """Write what is seen from `start` to `end`. The machine's time 0 is at `epoch`."""
    machine, chance = run.machine, Random(f"{path.name} {epoch}")
    fast, slow = machine.scan_period, machine.slow_period
    scans = scan_times(chance, start, end, fast, retry_share=_RETRY_SHARE)
    slow_scans = scan_times(chance, start, end, slow, retry_share=_RETRY_SHARE)
    names = {address: name for name, address in machine.addresses.items()}
    events, periods = [Event(start, "link", "up")], dict[str, float]()

    def add(channel: str, values: Readings, period: float) -> None:
        events.extend(changes(channel, values))
        periods[channel] = period

    if machine.traits.has_tasks:
        events += [*running(start), *_tasks(run, scans, chance)]
        periods |= {event.channel: fast for event in events[1:]}
    for area, lag in _LAGS.items():
        for number in range(1, machine.sizes[area] + 1):
            address = f"{area}{number}"
            log = _terminal(run, names.get(address, _SPARE), end, epoch)
            if (
                area == "F" and machine.traits.link != "modbus"
            ):  # only Modbus reads them all at once
                add(address, readings(log, slow_scans, slow * number / 40), slow)
            else:
                add(address, readings(log, scans, fast * lag), fast)
    analogs = [f"AI{number}" for number in range(1, machine.sizes["AI"] + 1)]
    watched = [address for address in names if address.startswith("R")]
    for index, address in enumerate(analogs + watched):
        name, lag = names.get(address, _SPARE), slow * (0.3 + index / 25)
        if name in machine.kit.scales | machine.kit.levels | machine.drifting:
            times = [time + lag for time in slow_scans]
            add(address, _measured(run, name, times, Random(f"{address} {epoch}"), chance), slow)
        else:
            add(address, readings(run.world.log[name], slow_scans, lag), slow)
    about = describe(machine.sizes, has_tasks=machine.traits.has_tasks)
    about |= {"symbols": list(_symbols(machine)), "watch": watched, "end": epoch + end}
    save(path, dated(events, end, epoch), about, periods)


def _tasks(run: Run, scans: Sequence[float], chance: Random) -> Iterator[Event]:
    machine, traits = run.machine, run.machine.traits
    branch_tasks = len(machine.branches) if traits.forks or traits.style == FLAGS else 0
    for task in sorted(run.controller.tasks):
        log = run.world.log[f"task{task}"]
        is_scanning = task == MAIN and traits.scans
        seen = _scanning(machine, log, scans, chance) if is_scanning else readings(log, scans)
        # A task has no channel until it is first seen.
        if steps := list(dropwhile(lambda reading: not reading[1], seen)):
            is_auxiliary = task >= FIRST_AUXILIARY  # those take the first free numbers
            number = FIRST_BRANCH + branch_tasks + task - FIRST_AUXILIARY if is_auxiliary else task
            parent = run.world.values[f"task{task}.parent"]
            yield from changes(f"task{number}.parent", [(steps[0][0], parent)])
            yield from changes(f"task{number}", steps)


def _scanning(
    machine: Machine, log: Log, scans: Sequence[float], chance: Random
) -> Iterator[tuple[float, int]]:
    """A loop far shorter than a scan is caught in any of its steps, until an alarm ends it."""
    has_left_top = len(log) > 2
    left_at, last_step = log[-1] if has_left_top else (math.inf, 0)
    for time in scans:
        yield (
            time,
            last_step if time >= left_at else machine.numbers["scan", chance.randrange(SCAN_STEPS)],
        )


def _terminal(run: Run, name: str, end: float, epoch: float) -> Log:
    """An input, output or flag as it is wired."""
    machine = run.machine
    log = [(BEFORE_START, FLASHING)] if name in _ALWAYS_FLASHING else run.world.log[name]
    if name in machine.flickers:
        log = flickering(Random(f"{name} {epoch}"), BEFORE_START, end, machine.flickers[name])
    flashed = _flash(log, machine.traits.flash_period, end + 2)
    return [(time, value ^ (name in machine.normally_closed)) for time, value in flashed]


def _flash(log: Log, period: float, end: float) -> Iterator[tuple[float, int]]:
    for (since, value), (until, _) in pairwise([*log, (end, 0)]):
        if value == FLASHING:
            for half in range(math.ceil((until - since) * 2 / period)):
                yield since + half * period / 2, 1 - half % 2
        else:
            yield since, value


def _measured(run: Run, name: str, times: Sequence[float], day: Random, noise: Random) -> Readings:
    kit, drifting = run.machine.kit, run.machine.drifting
    phase, seconds = day.uniform(0, _TURN), day.uniform(1500, 8000)
    drift_share = 0.1 if name in drifting else 0.025
    for time in times:
        drift = 1 + drift_share * math.sin(phase + _TURN * time / seconds)
        if name in kit.scales:
            axis, low, high = kit.scales[name]
            value = low + (high - low) * run.motions[axis].position_at(time)
            if kit.areas[name] == "AI":  # a servo's position is exact
                value = noise.gauss(value * drift, 12)
        else:
            cooled_seconds = max(0, time - run.cooling_since.get(name, math.inf))
            warmth = 0.4 + 0.6 * math.exp(-cooled_seconds / 70)
            value = noise.gauss((drifting.get(name) or kit.levels[name]) * drift * warmth, 10)
        yield time, max(0, round(value))


def _symbols(machine: Machine) -> Iterator[list[object]]:
    if machine.names == "none":
        return
    for tag, (name, area) in enumerate(machine.kit.areas.items(), 101):
        text = name if machine.names == "words" else f"{_TAGS[area]}{tag}"
        yield [text, SYMBOL_KINDS[area], machine.addresses[name], None, False]
