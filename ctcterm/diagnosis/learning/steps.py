"""Learning each step's times, what it switches, and what is true when it ends."""

from collections.abc import Callable

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learning.answers import SAME_SAMPLE
from ctcterm.diagnosis.scene import Point, Scene, Visit
from ctcterm.diagnosis.tallies import Habit, Sighting

_EVERY_VISIT_UNTIL, _THEN_EVERY = 60, 8  # levels are looked at less once a step is well known
_SEEK_EVERY, _FIRST_VISITS = 10, 3
_FAIR_TRIAL = 6
_MOST_LEVELS = 24  # of each kind, for one step
_MOST_SUCCESSORS = 16


def _is_time_to_seek(visits: int) -> bool:
    if visits <= _EVERY_VISIT_UNTIL:
        return visits <= _FIRST_VISITS or visits % _SEEK_EVERY == 0
    return visits.bit_count() == 1  # each time that they have doubled


class StepLearner:
    def __init__(self, baseline: Baseline, scene: Scene) -> None:
        self._baseline, self._scene = baseline, scene
        self._levels: dict[str, tuple[Point, int]] = {}

    def on_visit(self, visit: Visit, end: float, then: int) -> bool:
        """Called once every point has been sampled after `end`. True if its levels were noted."""
        if (habit := self._baseline.habit(visit.step)) is None:
            return False
        habit.spans.add(end - visit.since)
        if str(then) in habit.then or len(habit.then) < _MOST_SUCCESSORS:
            habit.then[str(then)] = habit.then.get(str(then), 0) + 1
        if habit.sampled >= _EVERY_VISIT_UNTIL and habit.spans.count % _THEN_EVERY:
            return False
        habit.sampled += 1
        if _is_time_to_seek(habit.sampled):
            self._seek(habit, visit, end)
        self._look(
            habit.at_end,
            end,
            visit.since,
            lambda s: 4 * s.there >= 3 * s.chances or 3 * s.just >= s.chances,
        )
        self._look(habit.sets, visit.since, visit.since, lambda s: 2 * s.just >= s.chances)
        self._look(
            habit.at_start, visit.since, visit.since, lambda s: 10 * s.there >= 9 * s.chances
        )
        return True

    def _window(self, point: Point) -> float:
        return SAME_SAMPLE * max(point.period, self._scene.task_period)

    def _seek(self, habit: Habit, visit: Visit, end: float) -> None:
        def offer(sightings: dict[str, Sighting], key: str) -> None:
            if key not in sightings and len(sightings) < _MOST_LEVELS:
                sightings[key] = Sighting()

        changed = list(dict.fromkeys(reversed(self._scene.recent)))
        ending = []
        for point in changed:
            window = self._window(point)
            for level, key in enumerate(point.keys):
                if point.role != "output":
                    came = point.came(level, end - window, end + window)
                    if came is not None and came >= visit.since - window:
                        ending.append((abs(end - came), key))
                if point.role != "input":
                    came = point.came(level, visit.since - window, visit.since + window)
                    if came is not None and came >= visit.since - window:
                        offer(habit.sets, key)
        for _, key in sorted(ending):
            offer(habit.at_end, key)
        for point in changed:
            if point.role == "input" and not point.is_work:
                for level, key in enumerate(point.keys):
                    if point.came(level, visit.since, visit.since) is not None:
                        offer(habit.at_start, key)

    def _look(
        self,
        sightings: dict[str, Sighting],
        moment: float,
        began: float,
        is_kept: Callable[[Sighting], bool],
    ) -> None:
        for key, seen in list(sightings.items()):
            if key not in self._levels:
                self._levels[key] = self._scene.level(key)
            point, level = self._levels[key]
            if point.level is None or point.edges[0] > moment:
                continue
            window = self._window(point)
            came = point.came(level, moment - window, moment + window)
            seen.chances += 1
            if came is not None:
                seen.there += 1
                seen.came += came >= began - window
                if came >= moment - window:
                    seen.just += 1
                    # Each is seen half of its own period late, on the mean.
                    seen.lead += moment - came + (point.period - self._scene.task_period) / 2
            if seen.chances >= _FAIR_TRIAL and not is_kept(seen):
                del sightings[key]
