"""Telling a recipe that the baseline has not seen from a fault."""

from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.learning.pauses import work_to_run_empty
from ctcterm.diagnosis.scene import Point, Scene


class Spells:
    """How much the machine has worked while a point has been unusual, in cycle after cycle."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._spells: dict[Point, tuple[int, int]] = {}  # the work when first and last unusual

    def note(self, point: Point, rules: Rules) -> None:
        """It is unusual now."""
        work = self._scene.work
        first, last = self._spells.get(point, (work, work))
        self._spells[point] = (work if work - last > rules.work_to_clear else first, work)

    def is_of_a_recipe(self, point: Point, rules: Rules) -> bool:
        """The machine has done more with it than to run empty."""
        first, last = self._spells[point]
        return last - first > work_to_run_empty(rules.baseline)
