"""Which lanes the timeline shows, in what order, and which of them fit."""

import math
from collections.abc import Sequence

from ctcterm.files.recording import Recording
from ctcterm.model.names import Names
from ctcterm.recording.flashing import flashing
from ctcterm.recording.lanes import Lane, lane_of, lanes_of, unlisted

_REVIEW_SECONDS = 5  # that the cursor moves between looks at what crowds the list of changes


class LaneChoice:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self.pinned: list[str] = []
        self.hidden: list[str] = []
        self.enlarged: list[str] = []
        self.folds = True
        self.suspect: Sequence[str] = ()
        self.unlisted: list[str] = []
        self._leading: Sequence[str] = ()  # the last suspect's, so that no lane jumps as it clears
        self._flashing: list[str] = []
        self._reviewed_at = -math.inf

    def review(self, names: Names, time: float, suspect: Sequence[str]) -> None:
        self.suspect, self._leading = suspect, suspect or self._leading
        if abs(time - self._reviewed_at) > _REVIEW_SECONDS:
            self._reviewed_at = time
            self.unlisted = unlisted(self._recording, names)
            self._flashing = flashing(self._recording, names, time, self.unlisted)

    @property
    def state(self) -> object:
        """It differs whenever something else would be drawn."""
        lists = (self.pinned, self.hidden, self.enlarged, self.suspect, self._flashing)
        return self.folds, [tuple(each) for each in lists]

    @property
    def foldable(self) -> list[str]:
        spared = {*self.suspect, *self.pinned, *self.hidden}
        return [channel for channel in self._flashing if channel not in spared]

    @property
    def folded(self) -> list[str]:
        return self.foldable if self.folds else []

    def is_hidden(self, channel: str) -> bool:
        """A lane comes back for as long as it shows the suspect."""
        return channel in self.hidden and channel not in self.suspect

    def ordered(self, names: Names) -> list[Lane]:
        """The pinned come first, and then the suspect's, also one that has never moved."""
        channels = self._recording.channels
        first = [
            lane_of(name, names) for name in (*self.pinned, *self._leading) if name in channels
        ]
        return list(dict.fromkeys([*filter(None, first), *lanes_of(self._recording, names)]))


def fitting(heights: Sequence[int], room: int, *, pinned: int, top: int, chosen: int) -> list[int]:
    """The lanes to draw: the first `pinned`, and then a stretch near `top` that holds `chosen`."""
    if pinned and sum(heights[:pinned]) + max(heights[pinned:], default=0) > room:
        pinned = 0  # they leave no room, so they scroll too
    room -= sum(heights[:pinned])
    top = max(min(top, chosen) if chosen >= pinned else top, pinned)
    while top < chosen and sum(heights[top : chosen + 1]) > room:
        top += 1
    while top > pinned and sum(heights[top - 1 :]) <= room:
        top -= 1
    end = min(top + 1, len(heights))
    while end < len(heights) and sum(heights[top : end + 1]) <= room:
        end += 1
    return [*range(pinned), *range(top, end)]
