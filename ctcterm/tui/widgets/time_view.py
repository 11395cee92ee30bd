"""The stretch of a recording that the timeline shows, and its two cursors."""

import math

from ctcterm.files.recording import Recording
from ctcterm.recording.replay import Replay

_SPANS = (1, 2, 5, 10, 20, 60, 120, 300, 600, 1800, 3600, 4 * 3600, 86400, 7 * 86400)
_MARGIN = 0.2  # of the span, between the cursor and the edge when the view moves to hold it


class TimeView:
    def __init__(self, recording: Recording, replay: Replay | None) -> None:
        self._recording, self._replay = recording, replay
        self._zoom = _SPANS.index(10)
        self._right: float | None = None  # the view's end; None while it follows the present
        self._time: float | None = None
        self.mark: float | None = None
        self.columns = 1

    @property
    def is_moved(self) -> bool:
        """The cursor has been put somewhere."""
        return self._time is not None

    @property
    def is_live(self) -> bool:
        return not self.is_moved and not self._replay

    @property
    def state(self) -> object:
        """It differs whenever something else would be drawn."""
        return self._recording.span[1], self.time, self._right, self._zoom, self.mark

    @property
    def span(self) -> float:
        return _SPANS[self._zoom]

    @property
    def time(self) -> float:
        return self._replay.now() if self._replay else self._time or self._recording.span[1]

    def edges(self) -> tuple[float, float]:
        """The window, in whole columns so that it does not shimmer; it always holds the cursor."""
        time, column = self.time, self.span / self.columns
        if self._right is not None and not self._right - self.span <= time <= self._right:
            self._right = time + self.span * (1 - _MARGIN if time > self._right else _MARGIN)
        elif self._right is None and (self._replay or self._time):
            self._right = time + self.span * _MARGIN if self._replay else time
        end = (
            math.ceil(min(self._right or time, max(self._recording.span[1], time)) / column)
            * column
        )
        return end - self.span, end

    def go(self, time: float) -> None:
        if self._right is None:
            self._right = self.edges()[1]
        start, end = self._recording.span
        self._time = min(max(time, start), end)
        if self._replay:
            self._replay.playing = False
            self._replay.seek(time)

    def follow(self) -> None:
        self.go(math.inf)
        self._time = self._right = None

    def pan(self, part: float) -> None:
        self._right = self.edges()[1] + part * self.span
        self.go(self.time + part * self.span)

    def zoom(self, steps: int) -> None:
        time, before = self.time, self.span
        self._zoom = max(0, min(self._zoom + steps, len(_SPANS) - 1))
        if self._right is not None:
            self._right = time + (self._right - time) * self.span / before

    def toggle_mark(self) -> None:
        self.go(self.time)
        self.mark = self.time if self.mark is None else None

    def column_of(self, time: float | None, start: float) -> int:
        return (
            -1 if time is None else math.ceil((time - start) / self.span * self.columns - 1e-3) - 1
        )
