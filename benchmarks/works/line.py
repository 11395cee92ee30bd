"""Recording a machine through a 9600-baud line, which reads one thing after the other."""

from collections.abc import Iterator
from pathlib import Path
from random import Random

from benchmarks.seeded_recordings import (
    SYMBOL_KINDS,
    changes,
    dated,
    describe,
    held,
    readings,
    running,
    save,
)
from benchmarks.works.cabinet import SIZES
from benchmarks.works.styles import Machine
from ctcterm.model.events import Event

_TAGS = {"I": "LS", "O": "SOL", "F": "CR", "AI": "XT", "R": "N"}
_LAGS = {"I": 0.4, "O": 0.6, "S": 0.75}  # how far into a scan each is read, after the tasks
_SLOW = 4  # scans for each reading of a flag, an analog input or a register


def record(machine: Machine, path: Path, start: float, end: float, epoch: float) -> None:
    """Write what is seen from `start` to `end`. The machine's time 0 is at `epoch`."""
    chance, log, period = Random(f"{epoch} {start}"), machine.world.log, machine.period
    scans = [start]
    while scans[-1] < end:
        resend = 0.4 if chance.random() < 0.002 else 0
        scans.append(scans[-1] + period * chance.uniform(0.92, 1.08) + resend)
    events, periods = [Event(start, "link", "up")], dict[str, float]()
    if machine.has_tasks:
        events += running(start)
        events += _tasks(machine, scans, chance)
        periods = {event.channel: period for event in events[1:]}
    areas = "SR" if machine.watches_registers else "S"
    watched = [address for address in machine.cabinet.purposes if address[0] in areas]
    points = [f"{area}{n}" for area in ("I", "O", "F", "AI") for n in range(1, SIZES[area] + 1)]
    fast = {area: [t + lag * period for t in scans] for area, lag in _LAGS.items()}
    slow = [[time + 0.9 * period for time in scans[turn::_SLOW]] for turn in range(_SLOW)]
    for place, channel in enumerate(points + watched):
        times = fast.get(channel[0]) or slow[place % _SLOW]
        periods[channel] = period if channel[0] in fast else period * _SLOW
        values = readings(log[channel], times)
        if channel[0] == "A" and channel in machine.cabinet.purposes:
            levels = ((time, held(log[channel], time)) for time in times)
            values = ((t, max(0, round(chance.gauss(v, 3 + v / 400)))) for t, v in levels)
        events += changes(channel, values)
    about = describe(SIZES, has_tasks=machine.has_tasks) | {
        "target": "COM1",
        "symbols": list(_symbols(machine)),
        "watch": watched,
        "end": epoch + end,
    }
    save(path, dated(events, end, epoch), about, periods)


def _tasks(machine: Machine, scans: list[float], chance: Random) -> Iterator[Event]:
    log, work = machine.world.log, {step.number for step in machine.steps}
    for task in [name for name in log if name.removeprefix("task").isdigit()]:
        steps = list(readings(log[task], scans))
        if machine.dispatcher and any(step in work for _, step in steps):
            # It never rests in a step, but circles between the dispatcher and its state's test.
            states = ((time, held(log[task], time)) for time in scans)
            steps = [
                (t, chance.choice([s, *machine.dispatcher]) if s in work else s) for t, s in states
            ]
        parents = [(time, held(log[f"{task}.parent"], time)) for time, step in steps if step]
        if parents:  # a task has no channel until it is first seen
            yield from changes(f"{task}.parent", parents)
            yield from changes(task, (each for each in steps if each[0] >= parents[0][0]))


def _symbols(machine: Machine) -> Iterator[list[object]]:
    for address, purpose in machine.cabinet.purposes.items():
        area = address.rstrip("0123456789")
        if machine.names != "none" and area in SYMBOL_KINDS:
            tag = f"{_TAGS[area]}{100 + int(address.removeprefix(area))}"
            yield [
                purpose if machine.names == "words" else tag,
                SYMBOL_KINDS[area],
                address,
                None,
                False,
            ]
