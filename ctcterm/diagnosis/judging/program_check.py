"""Noticing that the program is no longer the one that the baseline learned."""

from collections import deque

from ctcterm.diagnosis.checking.clues import QUIET_SECONDS
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.scene import Scene, Visit, slack

_RECENT_VISITS = 24
_FEWEST_ODD_STEPS = 4  # fewer may be a recipe that has not been seen
_FEWEST_KNOWN_STEPS = 3


class ProgramCheck:
    """It goes by the rules that stood at the start, as learning would soon blur the change."""

    def __init__(self, rules: Rules, scene: Scene) -> None:
        self._scene = scene
        self._known = set(rules.baseline.steps)
        self._sets = {
            step: [
                level
                for key, level in rule.sets.items()
                if level[0].role == "output"
                and rule.habit.sets[key].there == rule.habit.sets[key].chances
            ]
            for step, rule in rules.steps.items()
        }
        self._recent: deque[int | None] = deque(maxlen=_RECENT_VISITS)  # the odd ones' steps
        self._work_rate = rules.work_rate if rules.sensors else None
        self._work_at: dict[int, int] = {}  # how much had been done when each odd step last counted
        self.has_changed = False

    def on_visit(self, visit: Visit, end: float) -> None:
        if len(self._sets) < _FEWEST_KNOWN_STEPS or self.has_changed:
            return
        room = slack(self._scene.task_period)
        if end - visit.since < room and str(visit.step) in self._known:
            return  # too brief for its outputs to have been sampled
        sets = [(p, level) for p, level in self._sets.get(visit.step, ()) if p.level is not None]
        missing = sum(p.came(level, visit.since - room, end) is None for p, level in sets)
        if str(visit.step) not in self._known or 2 * missing > len(sets):
            if self._is_idling(visit.step, end):
                return
            self._recent.append(visit.step)
            self._work_at[visit.step] = self._scene.work
        elif sets:
            self._recent.append(None)
        odd = [step for step in self._recent if step is not None]
        self.has_changed = 2 * len(odd) > _RECENT_VISITS and len(set(odd)) >= _FEWEST_ODD_STEPS

    def _is_idling(self, step: int, now: float) -> bool:
        """An alarm routine, too, goes round in steps that were never seen, but it moves nothing."""
        scene, rate = self._scene, self._work_rate
        return rate is not None and (
            self._work_at.get(step) == scene.work or scene.rests(now, QUIET_SECONDS, rate)
        )
