"""What the sets of seeded machines share: sampling a simulated signal, and writing a recording."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from operator import attrgetter, itemgetter
from pathlib import Path
from random import Random
from typing import Any, TypeAlias

from ctcterm.files.recording import Recording
from ctcterm.model.events import Event

Log: TypeAlias = list[tuple[float, int]]  # from when on a signal had which value
Readings: TypeAlias = Iterable[tuple[float, int | str]]

SYMBOL_KINDS = {"I": "input", "O": "output", "F": "flag", "AI": "analog input", "R": "register"}
_BANKS = {
    "I": ("Inputs", "inputs"),
    "O": ("Outputs", "outputs"),
    "F": ("Flags", "flags"),
    "AI": ("Analog inputs", "analog"),
}
_RETRY_SECONDS = 0.5


def scan_times(
    chance: Random, start: float, end: float, period: float, *, retry_share: float
) -> list[float]:
    times = [start]
    while times[-1] < end:
        due = times[-1] + period * chance.uniform(0.92, 1.08)
        times.append(due + (_RETRY_SECONDS if chance.random() < retry_share else 0))
    return times


def flickering(chance: Random, start: float, end: float, mean_seconds: Sequence[float]) -> Log:
    """An input that has nothing to do with the cycle. `mean_seconds` is for off, then on."""
    log = [(start, 0)]
    while log[-1][0] < end:
        time, value = log[-1]
        log.append((time + chance.expovariate(1 / mean_seconds[value]), 1 - value))
    return log


def held(log: Log, time: float) -> int:
    passed = bisect_right(log, time, key=itemgetter(0))
    return log[passed - 1][1] if passed else 0


def readings(log: Log, times: Sequence[float], lag: float = 0) -> Iterator[tuple[float, int]]:
    """Of those taken `lag` after each time: the first, and any that can differ from the last."""
    for index in sorted({0, *(bisect_left(times, time - lag) for time, _ in log)} - {len(times)}):
        yield times[index] + lag, held(log, times[index] + lag)


def changes(channel: str, values: Readings) -> Iterator[Event]:
    last = None
    for time, value in values:
        if value != last:
            yield Event(time, channel, value, is_change=last is not None)
        last = value


def task_changes(task: str, steps: Log, parents: Log, times: Sequence[float]) -> Iterator[Event]:
    """A task has no channel until it is first seen, and a parent only while it runs."""
    parent = None
    for event in changes(task, readings(steps, times)):
        is_known = parent is not None
        if event.value and (now := held(parents, event.time)) != parent:
            yield Event(event.time, f"{task}.parent", parent := now, is_known)
        if parent is not None:
            yield event._replace(is_change=is_known)


def running(time: float) -> list[Event]:
    """The status of a controller that runs and has no fault."""
    return [*changes("run", [(time, "running")]), *changes("fault", [(time, "")])]


def dated(events: Iterable[Event], end: float, epoch: float) -> list[Event]:
    """Those up to `end`, in order, with the machine's time 0 at `epoch`."""
    in_order = sorted(events, key=attrgetter("time"))
    return [Event(epoch + event.time, *event[1:]) for event in in_order if event.time <= end]


def banks(sizes: Mapping[str, int]) -> list[list[object]]:
    return [[*_BANKS[area], area, 1, sizes[area] + 1, 1] for area in _BANKS if sizes[area]]


def describe(sizes: Mapping[str, int], *, has_tasks: bool) -> dict[str, Any]:
    """The part of a recording's `about` that tells of the controller."""
    return {
        "device": "ctc",
        "target": "COM3",
        "model": "2800iEA",
        "features": ["io", "status", "tasks"] if has_tasks else ["io"],
        "banks": banks(sizes),
    }


def save(
    path: Path, events: Sequence[Event], about: Mapping[str, Any], periods: Mapping[str, float]
) -> None:
    with closing(Recording.create(path, overwrite=True)) as recording:
        recording.add(events, about, periods)
