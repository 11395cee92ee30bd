"""Learning the program's replies: which outputs it switches just as an input comes.

This is counted from an input's very first arrival, so it also tells of an end switch that the
program leaves again at once, and that samples catch only a few times in a run.
"""

from collections import deque

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learning.answers import SAME_SAMPLE
from ctcterm.diagnosis.scene import Point, Scene

_ENOUGH = 40  # arrivals; more would only cost time
_SOUGHT_AT_FIRST = 3  # arrivals; what none of them showed is no reply
_MOST_REPLIES = 16


class ReplyLearner:
    def __init__(self, baseline: Baseline, scene: Scene) -> None:
        self._baseline, self._scene = baseline, scene
        self._arrivals: deque[tuple[float, Point, int]] = deque()

    def on_edge(self, point: Point, level: int, time: float) -> None:
        if self._baseline.level(point.keys[level]).replied_to < _ENOUGH:
            self._arrivals.append((time, point, level))

    def advance(self, until: float) -> None:
        """Every output has been sampled after the arrivals up to `until`."""
        while self._arrivals and self._arrivals[0][0] <= until:
            time, point, level = self._arrivals.popleft()
            seen = self._baseline.level(point.keys[level])
            seen.replied_to += 1
            replies, is_sought = seen.replies, seen.replied_to <= _SOUGHT_AT_FIRST
            for key in self._switched_at(time, SAME_SAMPLE * point.period):
                if key in replies or (is_sought and len(replies) < _MOST_REPLIES):
                    replies[key] = replies.get(key, 0) + 1
            for key in [k for k, n in replies.items() if 2 * (n + 1) < seen.replied_to]:
                del replies[key]

    def _switched_at(self, time: float, window: float) -> list[str]:
        start, keys = time - window, {}
        for output in reversed(self._scene.recent):
            if output.since < start:
                break
            for level, key in enumerate(output.keys) if output.role == "output" else ():
                came = output.came(level, start, time + window)
                if came is not None and came >= start:
                    keys[key] = came
        return sorted(keys, key=lambda key: abs(keys[key] - time))

    def forget(self) -> None:
        self._arrivals.clear()
