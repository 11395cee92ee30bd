"""What set a machine free."""

from ctcterm.diagnosis.release_without_tasks import ReleaseWithoutTasks
from ctcterm.diagnosis.scene import MANY_SENSORS, Point, Scene, Visit, slack
from ctcterm.diagnosis.standstill import STOOD_BESIDE_WORK
from ctcterm.diagnosis.words import Words, level_word

_STOOD_SECONDS = 5.0
_SETTLED_SECONDS = 2.0  # into a stop; what still changes after that did not hold it up
_RELEASE_SECONDS = 1.0  # before a task moves on; what changes then may be what frees it
_CYCLE_SECONDS = 15.0  # in which a machine at work moves several inputs
_TOLD_SECONDS = 120.0


class Release:
    """Which input changed just before a task that had stood moved on."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._without_tasks = ReleaseWithoutTasks(scene)
        self.on_edge = self._without_tasks.on_edge
        self._visit: Visit | None = None
        self._moved_at = 0.0
        self._has_gone_on = False  # the machine, since then
        self._inputs: list[tuple[Point, int]] | None = None
        self._last_stays: dict[int, float] = {}  # by step

    def on_step(self, visit: Visit, time: float) -> None:
        if self._visit and self._inputs is None:
            self._look(time)
        stood = time - visit.since
        if stood < _STOOD_SECONDS or self._is_timed(visit, stood):
            return
        if stood <= STOOD_BESIDE_WORK and not self._has_held_it_up(visit, time):
            return
        longer = (
            not self._visit
            or stood > (self._moved_at - self._visit.since)
            or time - self._moved_at > _TOLD_SECONDS
        )
        if longer:
            self._visit, self._moved_at, self._inputs = visit, time, None
            self._has_gone_on = False

    def _is_timed(self, visit: Visit, stood: float) -> bool:
        """It took just as long the time before, as a lubricator's wait does."""
        last = self._last_stays.get(visit.step, 0.0)
        self._last_stays[visit.step] = stood
        return abs(stood - last) <= slack(self._scene.task_period)

    def _has_held_it_up(self, visit: Visit, end: float) -> bool:
        """Not if the machine worked meanwhile, or had stopped before the step began."""
        if self._works(visit.since, end - _RELEASE_SECONDS):
            return False
        return not visit.was_seen_to_come or self._works(visit.since - _CYCLE_SECONDS, visit.since)

    def _works(self, start: float, end: float) -> bool:
        inputs = (point for point in self._scene.points.values() if point.role == "input")
        moved = sum(any(start < edge < end for edge in list(each.edges)[1:]) for each in inputs)
        return moved >= MANY_SENSORS

    def _stands_on(self, visit: Visit, now: float) -> bool:
        """Another task has stood as long and still does: this one may be a pump's timer."""
        if self._has_gone_on:
            return False
        self._has_gone_on = self._works(self._moved_at - _RELEASE_SECONDS, now)
        others = (each for each in self._scene.working_visits() if each.task != visit.task)
        as_long = visit.since + _SETTLED_SECONDS
        return not self._has_gone_on and any(each.since <= as_long for each in others)

    def forget(self) -> None:
        """A new stop has begun."""
        self._visit = self._inputs = None
        self._without_tasks.forget()

    def _look(self, now: float) -> None:
        """Once the inputs have been sampled after it."""
        visit, moved_at = self._visit, self._moved_at
        if not visit or now - moved_at < self._scene.task_period:
            return
        near = []
        for point in self._scene.points.values():
            early, late = moved_at - slack(point.period) - 0.5, moved_at + point.period
            edges = list(point.edges)
            changes = [n for n, time in enumerate(edges) if n and early <= time <= late]
            flickers = sum(visit.since + _SETTLED_SECONDS < time < early for time in edges) > 1
            if point.role == "input" and changes and point.level is not None and not flickers:
                level = (point.level + len(edges) - 1 - changes[0]) % 2
                near.append((edges[changes[0]] > moved_at, -level, point.name, point, level))
        before = [each for each in near if not each[0]]
        self._inputs = [(point, level) for *_, point, level in sorted(before or near)[:3]]

    def words(self, words: Words, now: float, stands_since: float | None) -> str:
        if not self._scene.visits:
            return self._without_tasks.words(words, now, stands_since)
        if not self._visit or now - self._moved_at > _TOLD_SECONDS:
            return ""
        if self._inputs is None:
            self._look(now)
        if self._stands_on(self._visit, now):
            return ""
        changes = [
            f"{words.label(point.name)} went {level_word(level)}"
            for point, level in self._inputs or ()
        ]
        if not changes:
            return ""
        step = words.names.step(self._visit.step)
        stands_anew = stands_since is not None and stands_since >= self._moved_at
        task = "After an earlier wait, task" if stands_anew else "Task"
        return f"{task} {self._visit.task} moved on from {step} just as {' and '.join(changes)}"
