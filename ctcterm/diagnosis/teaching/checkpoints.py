"""Unlearning the way into a stop.

A stop is known only some time after it began: the line runs empty, the program waits and tries
again. All that is learned as healthy meanwhile, and a fault that came often would pass for normal.
"""

import marshal
import math
from collections import deque

from ctcterm.diagnosis.baseline import Baseline

_KEPT = 8
_SPACING_SECONDS = (10.0, 120.0)  # copying takes time, and an old baseline can spare more
_SPACING_SHARE = 1 / 30  # of the time learned
_WARNING_SECONDS = 20.0  # before its first clue, in which a program may have waited in vain


class Checkpoints:
    def __init__(self, baseline: Baseline) -> None:
        self._baseline = baseline
        self._kept: deque[tuple[float, bytes]] = deque(maxlen=_KEPT)
        self._work = 0
        self._doubted_since = math.inf

    @property
    def is_empty(self) -> bool:
        return not self._kept

    def keep(self, now: float) -> None:
        """While it learns. Through a rest, the checkpoints from before it stay."""
        baseline, (least, most) = self._baseline, _SPACING_SECONDS
        spacing = min(max(_SPACING_SHARE * baseline.seconds, least), most)
        is_due = not self._kept or (
            now - self._kept[-1][0] >= spacing and (baseline.work > self._work or not baseline.work)
        )
        if is_due:
            self._kept.append((now, marshal.dumps(baseline.as_document())))
            self._work = baseline.work

    def doubt(self, since: float) -> None:
        self._doubted_since = min(self._doubted_since, since - _WARNING_SECONDS)

    def go_back(self) -> bool:
        """To before what is doubted, or as far as it can. False if nothing was to be unlearned."""
        if self._doubted_since == math.inf:
            return False
        earlier = [stored for time, stored in self._kept if time <= self._doubted_since]
        chosen = earlier[-1:] or [stored for _, stored in self._kept][:1]
        for stored in chosen:
            self._baseline.go_back_to(marshal.loads(stored))
        self.vouch()
        return bool(chosen)

    def vouch(self) -> None:
        """What has been learned so far stays."""
        self._kept.clear()
        self._doubted_since = math.inf
