"""What a stop would teach if it was a pause. It is kept aside until the user calls it normal."""

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learning.pauses import is_at_rest, levels_held, signs_of_rest
from ctcterm.diagnosis.learning.stop_buttons import Press, pressed_for
from ctcterm.diagnosis.name_sense import is_monitor
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.model.names import Names


class PauseInDoubt:
    def __init__(self, baseline: Baseline, scene: Scene) -> None:
        self._baseline, self._scene = baseline, scene
        self._signs: dict[Point, float] = {}  # and when each came
        self._lasted: dict[str, float] = {}  # by the level of each sign
        self._levels: dict[str, float] = {}
        self._steps: dict[int, float] = {}
        self._press: Press | None = None
        self._rested = 0.0
        self._looked_at: float | None = None

    def look(self, names: Names, now: float) -> None:
        scene = self._scene
        seconds, self._looked_at = now - (self._looked_at or now), now
        if not is_at_rest(self._baseline, scene, now):
            return
        if not self._signs:
            self._look_for_signs(names, now)
        held = [point for point, since in self._signs.items() if point.since == since]
        if not held:
            return
        for point in held:
            self._lasted[point.keys[point.level or 0]] = now - point.since
        self._rested += seconds
        for key, share in levels_held(scene, now):
            self._levels[key] = self._levels.get(key, 0.0) + share * seconds
        for visit in scene.working_visits():
            self._steps[visit.step] = self._steps.get(visit.step, 0.0) + seconds

    def _look_for_signs(self, names: Names, now: float) -> None:
        """What changed later may be a pump's contact, or a guard that was opened meanwhile."""

        def may_be_button(point: Point) -> bool:
            return not is_monitor(point, names)

        signs = signs_of_rest(self._baseline, self._scene, now, may_be_button)
        asked_at = min((point.since for point in signs), default=now)
        first = [point for point in signs if point.since < asked_at + point.period]
        if any(is_monitor(point, names) for point in first):
            return  # a guard that may be open once is still a stop the next time
        self._signs = {point: point.since for point in first}
        presses = (pressed_for(sign, self._scene, may_be_button) for sign in first)
        self._press = next(filter(None, presses), None)

    def teach(self) -> None:
        baseline = self._baseline
        baseline.paused += self._rested
        for key, seconds in self._lasted.items():
            level = baseline.level(key)
            level.pauses.add(seconds)
            level.echoes = 0
        if press := self._press:
            baseline.level(press.button.keys[press.level]).spans.add(press.seconds)
        for key, seconds in self._levels.items():
            baseline.level(key).paused += seconds
        for step, seconds in self._steps.items():
            if habit := baseline.habit(step):
                habit.paused += seconds
