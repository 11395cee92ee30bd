"""Learning when it is an input's turn: how the other points stand whenever it comes."""

from itertools import islice

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.scene import Point, Scene

_FIRST_ARRIVAL = 2  # by then a whole cycle has been seen
_EVERY_ARRIVAL_UNTIL, _THEN_EVERY = 60, 16
_MOST_LEVELS = 64
_ONE_IN = 12  # of so many arrivals, one may be out of turn
SELDOM_SECONDS = 60.0  # for which an output had stood
_ECHO_SECONDS = 4.0
_LATEST_CHANGES = 24


class TurnLearner:
    def __init__(self, baseline: Baseline, scene: Scene) -> None:
        self._baseline, self._scene = baseline, scene
        self._levels: dict[str, tuple[Point, int]] = {}

    def on_edge(self, point: Point, level: int) -> None:
        seen = self._baseline.level(point.keys[level])
        arrivals = seen.spans.count
        if arrivals < _FIRST_ARRIVAL:
            return
        if seen.sampled >= _EVERY_ARRIVAL_UNTIL and arrivals % _THEN_EVERY:
            return
        if not seen.sampled:
            changed = dict.fromkeys(reversed(self._scene.recent))
            others = [each for each in changed if each is not point and each.role != "flag"]
            keys = [each.keys[each.level] for each in others if each.level is not None]
            seen.after = dict.fromkeys(keys[:_MOST_LEVELS], 0)
        seen.sampled += 1
        for key in list(seen.after):
            if key not in self._levels:
                self._levels[key] = self._scene.level(key)
            other, wanted = self._levels[key]
            if other.level == 1 - wanted:
                seen.after[key] += 1
                if seen.after[key] > 1 + seen.sampled // _ONE_IN:
                    del seen.after[key]

    def note_echo(self, point: Point, level: int, time: float) -> None:
        """As a pump's contact follows the pump. That shows best in pauses."""
        self._baseline.level(point.keys[level]).echoes += any(
            other.role == "output"
            and len(other.edges) > 1
            and time - other.since < _ECHO_SECONDS
            and other.since - other.edges[-2] > SELDOM_SECONDS
            for other in islice(reversed(self._scene.recent), _LATEST_CHANGES)
        )
