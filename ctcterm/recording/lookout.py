"""Judging a live machine from the changes that the recorder stores."""

import math
import threading
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis, Slowed, Stop
from ctcterm.engine.source import Source
from ctcterm.files.recording import Recording
from ctcterm.model.events import Event

if TYPE_CHECKING:  # they take long to import, and the first frame does without them
    from ctcterm.diagnosis.baseline import Baseline
    from ctcterm.diagnosis.watcher import Watcher

_STANDSTILL_SECONDS = 2.0  # between looks at a standstill that has no baseline to be judged by


class Lookout:
    """`take` is for one thread, and the rest for any."""

    def __init__(self, source: Source, recording: Recording) -> None:
        self._source, self._recording = source, recording
        self._lock = threading.RLock()
        self._watcher: Watcher | None = None
        self.baseline: Baseline | None = None  # an empty one is made when it is first needed
        self.learns = True
        self._unseen_since: float | None = None  # the watcher has yet to see the recording's past
        self._known_until = -math.inf
        self._last_alarm_at: float | None = None
        self._is_in_told_stop = False

    def begin(self, baseline: "Baseline | None", *, learns: bool, since: float | None) -> None:
        """Judge anew, and with it what has been recorded `since`."""
        with self._lock:
            self._watcher, self.baseline, self.learns = None, baseline, learns
            self._unseen_since, self._last_alarm_at = since, None

    def _watching(self) -> "Watcher":
        if self._watcher is None:
            from ctcterm.diagnosis.baseline import Baseline
            from ctcterm.diagnosis.watcher import Watcher

            self.baseline = self.baseline or Baseline()
            self._watcher = Watcher(self.baseline, self._source.names, "off")
        return self._watcher

    def take(self, events: Sequence[Event], now: float, periods: Mapping[str, float]) -> bool:
        """`events` are not in the recording yet. True if a new stop has begun."""
        with self._lock:
            watcher = self._watching()
            watcher.names = self._source.names
            if self.learns:
                watcher.learning = "watchful"
            elif watcher.learning != "off":
                watcher.learning = "off"
                watcher.take([], self._known_until, periods)  # so that it stops before `events`
            found = watcher.diagnosis
            is_idle = found.still and not found.has_baseline and not events
            if is_idle and now - self._known_until < _STANDSTILL_SECONDS:
                return False
            is_anew = self._unseen_since is not None
            if self._unseen_since is not None:
                self._catch_up(watcher, self._unseen_since, periods)
                self._unseen_since = None
            watcher.take(sorted(events, key=lambda event: event.time), now, periods)
            self._known_until = now
            return self._has_new_stop(watcher, is_anew=is_anew)

    def _catch_up(self, watcher: "Watcher", since: float, periods: Mapping[str, float]) -> None:
        recording = self._recording
        start, end = recording.span
        since = min(max(since, start), self._known_until)
        if held := recording.held_at(since):
            watcher.take(held, since, periods)
        for batch in filter(None, recording.batches(math.nextafter(since, math.inf), end)):
            watcher.take(batch, batch[-1].time, periods)

    def _has_new_stop(self, watcher: "Watcher", *, is_anew: bool) -> bool:
        stop = next((stop for stop in watcher.stops[-1:] if not stop.ended), None)
        was_told, self._is_in_told_stop = self._is_in_told_stop, stop is not None
        if stop is None or stop.alarm_at == self._last_alarm_at:
            return False
        self._last_alarm_at = stop.alarm_at
        return not (is_anew and was_told)  # then it is the same stop, found again

    def finish(self) -> None:
        with self._lock:
            if self._watcher:
                self._watcher.finish()

    @property
    def diagnosis(self) -> Diagnosis:
        watcher = self._watcher
        return watcher.diagnosis if watcher and self._unseen_since is None else NOT_LOOKED

    def usual(self, step: int) -> float | None:
        watcher = self._watcher
        return watcher.usual(step) if watcher else None

    def focus(self) -> tuple[Collection[str], Sequence[str]]:
        with self._lock:
            return self._watcher.focus() if self._watcher else ((), ())

    def stops(self) -> list[Stop]:
        with self._lock:
            return self._watching().stops

    def slowed(self) -> list[Slowed]:
        with self._lock:
            return self._watching().slowed()

    def summary(self) -> str:
        with self._lock:
            return self._watching().summary()

    def baseline_copy(self) -> "Baseline":
        """As it is now, for use while the watch goes on teaching the original."""
        from ctcterm.diagnosis.baseline import Baseline

        with self._lock:
            return Baseline.from_document(self._watching().baseline.as_document())

    def that_was_normal(self) -> bool:
        with self._lock:
            return self._watching().that_was_normal()
