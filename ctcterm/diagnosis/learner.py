"""Teaching a baseline. Only what has ended teaches, so a stop is judged before it can."""

from collections import deque

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learn_answers import SAME_SAMPLE, AnswerLearner
from ctcterm.diagnosis.learn_numbers import NumberLearner
from ctcterm.diagnosis.learn_steps import StepLearner
from ctcterm.diagnosis.scene import Point, Scene, Visit

_REVIEW_SECONDS = 5.0
_LONGEST_LAG = 3.0  # that is waited for slow samples
_SHORTEST_PAUSE = 4.0
RESTING = 0.35  # of the usual rate of work; a lubricator may go on while the machine rests


class Learner:
    def __init__(self, baseline: Baseline, scene: Scene) -> None:
        self._baseline, self._scene = baseline, scene
        self._answers = AnswerLearner(baseline, scene)
        self._steps = StepLearner(baseline, scene)
        self._numbers = NumberLearner(baseline, scene)
        self._visits: deque[tuple[float, Visit, int]] = deque()
        self._stretches: deque[tuple[float, float, str]] = deque()
        self.is_on = False
        self._clean_since = self._reviewed_at = self._paused_until = 0.0
        self._work_reviewed = 0
        self._lag = 0.0

    def resume(self, now: float) -> None:
        if not self.is_on:
            self.is_on, self._work_reviewed = True, self._scene.work
            self._clean_since = self._reviewed_at = self._answers.clean_since = now
            self._review(now)

    def suspend(self) -> None:
        """What is under way is forgotten."""
        self.is_on = False
        self._visits.clear()
        self._stretches.clear()

    def on_edge(self, point: Point, level: int, time: float, before: float, work: int) -> None:
        """`work` is what the machine did while the point held its last level."""
        self._answers.on_edge(point, level, time, before)
        left = point.keys[1 - level]
        if before > self._clean_since:
            self._note_span(point, left, time, time - before, work)
            drives = point.role == "output" or self._answers.flags_answer
            if drives and self._numbers.wants(left):
                self._stretches.append((time, before, left))

    def _note_span(self, point: Point, key: str, time: float, seconds: float, work: int) -> None:
        baseline = self._baseline
        level = baseline.level(key)
        level.spans.add(seconds)
        if point.role != "input" or point.is_work or seconds < _SHORTEST_PAUSE:
            return
        if work < RESTING * seconds * baseline.work / max(baseline.seconds, 1.0):
            level.pauses.add(seconds)
            if 2 * level.pauses.count >= level.spans.count:  # it is there for little else
                self._paused_until = time

    def on_work(self, time: float, before: float) -> None:
        if before > self._clean_since:
            self._baseline.rests.add(time - before)

    def on_visit(self, visit: Visit, end: float, then: int) -> None:
        if visit.was_seen_to_come and visit.since > self._clean_since:
            self._visits.append((end, visit, then))

    def advance(self, now: float) -> None:
        while self._visits and self._visits[0][0] <= now - self._lag:
            end, visit, then = self._visits.popleft()
            # A pause that an input shows can fall in any step, and says nothing of that step.
            paused = end - visit.since > _SHORTEST_PAUSE / 2 and visit.since < self._paused_until
            cause = f"step {visit.step}"
            if self._steps.on_visit(visit, end, then, timed=not paused) and self._numbers.wants(
                cause
            ):
                self._numbers.on_stretch(cause, visit.since, end)
        while self._stretches and self._stretches[0][0] <= now - self._lag:
            end, start, cause = self._stretches.popleft()
            self._numbers.on_stretch(cause, start, end)
        if now - self._reviewed_at >= _REVIEW_SECONDS:
            self._review(now)

    def _review(self, now: float) -> None:
        baseline, scene = self._baseline, self._scene
        seconds, work = now - self._reviewed_at, scene.work - self._work_reviewed
        self._reviewed_at, self._work_reviewed = now, scene.work
        baseline.seconds += seconds
        baseline.work += work
        slowest = scene.task_period
        for point in scene.points.values():
            if point.level is not None:
                level = baseline.level(point.keys[point.level])
                level.held += seconds
                level.work += work
                if point.was_seen_to_come:
                    slowest = max(slowest, point.period)
        for visit in scene.visits.values():
            if now - visit.since >= _REVIEW_SECONDS and (habit := self._steps.habit(visit.step)):
                habit.stood += seconds
        slowest = max([slowest, *(n.period for n in scene.numbers.values() if len(n.history) > 2)])
        self._lag = min(SAME_SAMPLE * slowest, _LONGEST_LAG)
        self._answers.flags_answer = scene.has_only_flags()
        self._numbers.review()

    def finish(self, now: float) -> None:
        """A level that is cut off by the end has lasted at least so long, and so has a rest."""
        if not self.is_on:
            return
        self._review(now)
        for point in self._scene.points.values():
            if point.level is not None:
                seconds = now - max(point.since, self._clean_since)
                self._baseline.level(point.keys[point.level]).spans.add(seconds)
        self._baseline.last_rests.add(now - max(self._scene.worked_at, self._clean_since))
        self.suspend()
