"""Diagnosing a recording: at one time, or from end to end. Memory does not grow with its length."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis, Slowed, Stop
from ctcterm.diagnosis.intake import LARGEST
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.files.recording import EVENTS, Recording
from ctcterm.model.errors import UsageError
from ctcterm.model.events import Event
from ctcterm.model.names import Names
from ctcterm.model.options import Progress
from ctcterm.model.sample import LATEST_TIME
from ctcterm.recording.stored_diagnosis import STUCK, WHY

# What ctcterm made of the machine at the time is no evidence.
_NOT_OF_THE_MACHINE = frozenset((*EVENTS, STUCK, WHY))
# A judge looks back over some cycles, but never over so many changes that seeking feels slow.
_LOOK_BACK_SECONDS, _LOOK_BACK_CHANGES = 300.0, 3000
_NO_CAUSE = "No cause named"


class Review(NamedTuple):
    diagnosis: Diagnosis
    stops: Sequence[Stop]
    slowed: Sequence[Slowed]
    unjudged: str = ""  # why some or all of it could not be judged


class Cause(NamedTuple):
    words: str
    address: str | None  # None where no suspect was named
    stops: int
    seconds: float


def review(
    recording: Recording,
    names: Names,
    baseline: Baseline | None = None,
    *,
    at: float | None = None,
    progress: Progress | None = None,
) -> Review:
    """All its stops, and the diagnosis `at` a time or at its end. `baseline` is left as it is.

    With none that is usable, one is learned from the recording as it goes, as a live watch would.
    """
    if baseline and baseline.is_usable:
        watcher = Watcher(baseline, names, learning="off")
    else:
        copy = Baseline.from_document(baseline.as_document()) if baseline else Baseline()
        watcher = Watcher(copy, names, learning="watchful")
    end = _checked_end(recording)
    at = end if at is None else min(at, end)
    feed(watcher, recording, until=at, progress=progress)
    diagnosis = watcher.diagnosis
    if at < end:
        feed(watcher, recording, after=at, until=end, progress=progress)
    watcher.finish()
    return Review(diagnosis, watcher.stops, watcher.slowed(), watcher.unjudged())


def teach(
    recording: Recording,
    names: Names,
    baseline: Baseline,
    progress: Progress | None = None,
    *,
    until: float = math.inf,
) -> Review:
    """Add a recording of healthy running to `baseline`. Its stops say which were left out."""
    watcher = Watcher(baseline, names, learning="told")
    feed(watcher, recording, until=min(until, _checked_end(recording)), progress=progress)
    watcher.finish()
    return Review(watcher.diagnosis, watcher.stops, (), watcher.unjudged())


class Judge:
    """Judges a recording at any time, from a bounded stretch before it. It learns nothing."""

    def __init__(self, recording: Recording, names: Names, baseline: Baseline) -> None:
        self._recording, self._names, self._baseline = recording, names, baseline
        self._watcher: Watcher | None = None
        self._time = math.inf
        self.usual = Watcher(baseline, names, learning="off").usual

    def at(self, time: float) -> Diagnosis:
        if time != self._time:
            start = self._look_back(time)
            watcher, self._watcher = self._watcher, None  # it is spoilt if reading fails
            if watcher is None or not start <= self._time < time:  # else, as in playing, it goes on
                watcher = Watcher(self._baseline, self._names, learning="off")
                held = _usable(self._recording.held_at(start))
                watcher.take(held, start, _periods(self._recording))
            else:
                start = self._time
            self._time = math.inf
            feed(watcher, self._recording, after=start, until=time)
            self._watcher, self._time = watcher, time
        return self._watcher.diagnosis if self._watcher else NOT_LOOKED

    def _look_back(self, time: float) -> float:
        start = max(time - _LOOK_BACK_SECONDS, self._recording.span[0])
        changes = self._recording.changes_until(time, _LOOK_BACK_CHANGES)
        if len(changes) == _LOOK_BACK_CHANGES:
            start = max(start, changes[0].time)
        return min(start, time)


def rank_causes(stops: Iterable[Stop]) -> list[Cause]:
    """The one that lost the most time first."""
    causes: dict[str, Cause] = {}
    for stop in stops:
        suspects = stop.diagnosis.suspects
        address = suspects[0].address if suspects else None
        key = address or stop.cause
        cause = causes.get(key, Cause(stop.cause or _NO_CAUSE, address, 0, 0.0))
        causes[key] = cause._replace(stops=cause.stops + 1, seconds=cause.seconds + stop.seconds)
    return sorted(causes.values(), key=lambda cause: -cause.seconds)


def _checked_end(recording: Recording) -> float:
    start, end = recording.span
    if not all(
        0 <= time < LATEST_TIME for time in (start, end, *map(recording.wall, (start, end)))
    ):
        raise UsageError(f"{recording.name} is damaged: its times are not Unix times")
    return end


def feed(
    watcher: Watcher,
    recording: Recording,
    *,
    after: float = -math.inf,
    until: float,
    progress: Progress | None = None,
) -> None:
    periods, (start, end) = _periods(recording), recording.span
    for events in _batches(recording, after, until):
        watcher.take(events, events[-1].time, periods)
        if progress:
            progress(max(events[-1].time - start, 0), end - start)
    watcher.take([], until, periods)


def _batches(recording: Recording, after: float, until: float) -> Iterator[list[Event]]:
    batches = recording.batches(math.nextafter(after, math.inf), until)
    return filter(None, map(_usable, batches))


def _usable(events: Iterable[Event]) -> list[Event]:
    """A hand-made file may hold anything. What is no reading counts as a gap."""
    return [
        event if _is_reading(event.value) else event._replace(value=None, is_change=False)
        for event in events
        if event.channel not in _NOT_OF_THE_MACHINE and isinstance(event.channel, str)
    ]


def _is_reading(value: object) -> bool:
    return isinstance(value, int | str) or (isinstance(value, float) and abs(value) < LARGEST)


def _periods(recording: Recording) -> dict[str, float]:
    return {
        channel: period
        for channel, period in recording.periods.items()
        if isinstance(period, int | float) and 0 < period < math.inf
    }
