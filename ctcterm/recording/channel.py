"""Turning samples into changes, gaps and trends."""

from collections import deque
from collections.abc import Callable

from ctcterm.model.events import Event, Stored
from ctcterm.model.values import Value, plain, same
from ctcterm.recording.history import TREND_LENGTH, TREND_STEP, Trend

_JUST_AFTER = 1e-4  # so that a gap sorts after the last value


class Channel:
    """One channel. `emit` is called for each change, and for each edge of a gap."""

    __slots__ = (
        "_emit",
        "_recent",
        "changed_at",
        "high",
        "known",
        "low",
        "name",
        "seen",
        "value",
    )

    def __init__(self, name: str, emit: Callable[[Event], None]) -> None:
        self.name = name
        self._emit = emit
        self.value: Value | None = None  # the last one seen, also during a gap
        self.known = False
        self.seen = self.changed_at = 0.0
        self.low: float | None = None
        self.high: float | None = None
        self._recent: deque[tuple[int, float | None]] = deque(maxlen=TREND_LENGTH)

    def take(self, time: float, value: Value) -> bool:
        """True if the value is news."""
        if self.known and (value == self.value or same(value, self.value)):
            self.seen = time
            return False
        changed = self.value is not None and not same(value, self.value)
        self.value, self.seen, self.known = value, time, True
        if changed:
            self.changed_at = time
        stored = plain(value)
        self._note(time, stored, is_change=changed)
        if not isinstance(stored, str):
            self.low = stored if self.low is None else min(self.low, stored)
            self.high = stored if self.high is None else max(self.high, stored)
        return True

    def lose(self, seen: float = 0.0) -> None:
        """Nothing is known from the last sample on. That was at `seen`, if `take` was spared it."""
        if self.known:
            self.known = False
            self._note(max(self.seen, seen) + _JUST_AFTER, None, is_change=False)

    def _note(self, time: float, value: Stored, *, is_change: bool) -> None:
        self._emit(Event(time, self.name, value, is_change))
        slot = int(time / TREND_STEP)
        if self._recent and self._recent[-1][0] == slot:
            self._recent.pop()
        self._recent.append((slot, None if isinstance(value, str) else value))

    def trend(self, now: float) -> Trend:
        marks, last = list(self._recent.copy()), int(now / TREND_STEP)
        recent: list[float | None] = []
        first = last - TREND_LENGTH + 1
        for slot, value in reversed(marks):
            if first <= last and slot <= last:
                recent += [value] if slot == last else [value] * (last - max(slot, first) + 1)
                last = slot - 1
        return Trend(self.low, self.high, recent[::-1], self.changed_at)
