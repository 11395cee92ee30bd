"""In a lesson, what seems a failed stroke may be a part: its eye can pass for an end switch."""

import math
from collections.abc import Iterable

from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.judging.stops import OpenStop
from ctcterm.diagnosis.learning.pauses import has_run_with
from ctcterm.diagnosis.limits import LONGEST_GAP
from ctcterm.diagnosis.name_sense import is_monitor, likeness_by
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.model.names import Names


class LateParts:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._paused_at = -math.inf  # when a part last stayed away in a pause

    def explain(
        self, stop: OpenStop, rules: Rules, signs: Iterable[Point], names: Names, now: float
    ) -> bool:
        """It is a little late, or the line runs empty. `signs` are of a pause being learned."""
        clue = stop.causes()[0]
        if not (isinstance(clue.signal, Point) and clue.expected):
            return False
        if isinstance(clue.rule, Follows) and likeness_by(names)(clue.signal, clue.rule.driver):
            return False
        if stop.is_left_out or any(r.is_alarm_lamp and r.point.level for r in rules.signals):
            return False
        if any(self._has_asked(p, stop, rules, names) for p in (*_turned(rules), *signs)):
            self._paused_at = now
        refills = stop.began < self._paused_at and now - self._paused_at <= LONGEST_GAP
        return refills or (clue.signal not in rules.paired and now - stop.began <= LONGEST_GAP)

    def _has_asked(self, sign: Point, stop: OpenStop, rules: Rules, names: Names) -> bool:
        came_before = sign.was_seen_to_come and sign.since < stop.began
        return came_before and not (
            is_monitor(sign, names) or has_run_with(sign, rules.baseline, self._scene)
        )


def _turned(rules: Rules) -> list[Point]:
    """Steady inputs that have changed, and cycle flags that have dropped."""
    flags = (r for r in rules.signals if r.point.role == "flag" and r.point.level == r.level == 0)
    return [rule.point for rule in (*rules.changed_inputs(), *flags) if not rule.is_routine]
