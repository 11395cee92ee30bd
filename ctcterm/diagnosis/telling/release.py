"""What set a machine free."""

from ctcterm.diagnosis.scene import MANY_SENSORS, Point, Scene, Visit, slack
from ctcterm.diagnosis.standstill import STOOD_BESIDE_WORK
from ctcterm.diagnosis.telling.release_without_tasks import (
    CYCLE_SECONDS,
    MOST_INPUTS,
    ReleaseWithoutTasks,
)
from ctcterm.diagnosis.words import Words, level_word
from ctcterm.model.text import sentence

_STOOD_SECONDS = 5.0
_SETTLED_SECONDS = 2.0  # into a stop; what still changes after that did not hold it up
_RELEASE_SECONDS = 1.0  # before a task moves on; what changes then may be what frees it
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
        return not visit.was_seen_to_come or self._works(visit.since - CYCLE_SECONDS, visit.since)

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
        self._inputs = [(point, level) for *_, point, level in sorted(before or near)[:MOST_INPUTS]]

    def words(self, words: Words, now: float, stands_since: float | None) -> str:
        if not self._scene.visits:
            moved_at, inputs = self._without_tasks.moved_at, self._without_tasks.inputs()
            what = "the machine moved on"
        elif visit := self._visit:
            moved_at, inputs = self._moved_at, self._inputs_of(visit, now)
            what = f"task {visit.task} moved on from {words.names.step(visit.step)}"
        else:
            return ""
        if not inputs or now - moved_at > _TOLD_SECONDS:
            return ""
        changes = [f"{words.label(point.name)} went {level_word(level)}" for point, level in inputs]
        told = f"{what} just as {' and '.join(changes)}"
        stands_anew = stands_since is not None and stands_since >= moved_at
        return f"After an earlier wait, {told}" if stands_anew else sentence(told)

    def _inputs_of(self, visit: Visit, now: float) -> list[tuple[Point, int]]:
        if now - self._moved_at > _TOLD_SECONDS:
            return []
        if self._inputs is None:
            self._look(now)
        return [] if self._stands_on(visit, now) else self._inputs or []
