"""Teaching a baseline. Only what has ended teaches, so a stop is judged before it can."""

from collections import deque
from collections.abc import Mapping

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learning.answers import SAME_SAMPLE, AnswerLearner
from ctcterm.diagnosis.learning.numbers import NumberLearner
from ctcterm.diagnosis.learning.paces import note_paces
from ctcterm.diagnosis.learning.pauses import PauseLearner, levels_held
from ctcterm.diagnosis.learning.replies import ReplyLearner
from ctcterm.diagnosis.learning.steps import StepLearner
from ctcterm.diagnosis.learning.stop_buttons import MayBeButton
from ctcterm.diagnosis.learning.turns import SELDOM_SECONDS, TurnLearner
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.scene import MANY_SENSORS, Point, Scene, Visit

_REVIEW_SECONDS = 5.0
_LONGEST_LAG = 3.0  # that is waited for slow samples


class Learner:
    def __init__(
        self, baseline: Baseline, scene: Scene, may_be_button: MayBeButton, *, doubts_wear: bool
    ) -> None:
        self._baseline, self._scene = baseline, scene
        self._answers = AnswerLearner(baseline, scene, doubts_wear=doubts_wear)
        self._steps = StepLearner(baseline, scene)
        self._numbers = NumberLearner(baseline, scene)
        self._pauses = PauseLearner(baseline, scene, may_be_button)
        self._first_moves: list[Point] = []  # of inputs, since the last review
        self._turns = TurnLearner(baseline, scene)
        self._replies = ReplyLearner(baseline, scene)
        self._visits: deque[tuple[float, Visit, int]] = deque()
        self._stretches: deque[tuple[float, float, str]] = deque()
        self.is_on = False
        self._clean_since = self._reviewed_at = 0.0
        self._work_reviewed = 0
        self._lag = 0.0

    @property
    def signs(self) -> set[Point]:
        """Of the pause that is being learned."""
        return self._pauses.signs

    def resume(self, now: float) -> None:
        if not self.is_on:
            self.is_on, self._work_reviewed = True, self._scene.work
            self._clean_since = self._reviewed_at = self._answers.clean_since = now
            self._review(now)

    def follow(self, drivers: Mapping[str, str]) -> None:
        self._answers.follow(drivers)

    def suspend(self) -> None:
        """What is under way is forgotten."""
        self.is_on = False
        self._visits.clear()
        self._stretches.clear()
        self._pauses.forget()
        self._answers.forget()
        self._replies.forget()

    def on_edge(self, point: Point, level: int, time: float, before: float) -> None:
        """`point` has just gone to `level`, having held the other since `before`."""
        is_input, pauses = point.role == "input", self._pauses
        self._leave_out_pause(time)
        if is_input and time - before >= SELDOM_SECONDS:
            self._turns.note_echo(point, level, time)
        if pauses.on_edge(point, level, time - before) or pauses.signs:
            if is_input and pauses.was_asked_by(before, time):
                self._baseline.level(point.keys[1 - level]).spans.add(time - before)
            return
        self._answers.on_edge(point, level, time, before)
        if is_input and not (self._scene.has_many_sensors or self._baseline.is_usable):
            self._first_moves.append(point)
        if is_input:
            self._turns.on_edge(point, level)
            self._replies.on_edge(point, level, time)
        left = point.keys[1 - level]
        if before > self._clean_since:
            self._baseline.level(left).spans.add(time - before)
            drives = point.role == "output" or self._answers.flags_answer
            if drives and self._numbers.wants(left):
                self._stretches.append((time, before, left))

    def _leave_out_pause(self, time: float) -> None:
        if self._pauses.signs:
            self._clean_since = self._answers.clean_since = time

    def on_work(self, time: float, before: float) -> None:
        self._leave_out_pause(time)
        if before > self._clean_since:
            self._baseline.rests.add(time - before)

    def on_visit(self, visit: Visit, end: float, then: int) -> None:
        self._leave_out_pause(end)
        if visit.was_seen_to_come and visit.since > self._clean_since:
            self._visits.append((end, visit, then))

    def advance(self, now: float) -> None:
        self._pauses.look(now)
        self._replies.advance(now - self._lag)
        while self._visits and self._visits[0][0] <= now - self._lag:
            end, visit, then = self._visits.popleft()
            cause = f"step {visit.step}"
            if self._steps.on_visit(visit, end, then) and self._numbers.wants(cause):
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
        # No sensor is known in the first cycles, but the recipe that they ran must count as run.
        moves, self._first_moves = self._first_moves, []
        first_work = len(moves) if len(set(moves)) >= MANY_SENSORS else 0
        if self._pauses.rests_in_pause:
            self._note_pause(seconds, now)
        if self._pauses.is_paused:
            return
        baseline.seconds += seconds
        baseline.work += work
        note_paces(baseline, scene, seconds)
        slowest = scene.task_period
        for point in scene.points.values():
            if point.level is not None:
                level = baseline.level(point.keys[point.level])
                level.held += seconds
                level.work += max(work, first_work)
                if point.was_seen_to_come:
                    slowest = max(slowest, point.period)
        for visit in scene.visits.values():
            habit = baseline.habit(visit.step) if now - visit.since >= _REVIEW_SECONDS else None
            # A step of the cycle in which the machine rests must not come to seem a post.
            if habit and (scene.rested_at is None or habit.spans.count < FEWEST_CYCLES):
                habit.stood += seconds
        slowest = max([slowest, *(n.period for n in scene.numbers.values() if len(n.history) > 2)])
        self._lag = min(SAME_SAMPLE * slowest, _LONGEST_LAG)
        self._answers.flags_answer = scene.has_only_flags()
        self._numbers.review(now - seconds, now)

    def _note_pause(self, seconds: float, now: float) -> None:
        """How the machine looks at rest."""
        self._baseline.paused += seconds
        for key, share in levels_held(self._scene, now):
            self._baseline.level(key).paused += share * seconds
        for visit in self._scene.working_visits():
            if habit := self._baseline.habit(visit.step):
                habit.paused += seconds

    def finish(self, now: float, *, in_a_pause: bool) -> None:
        """A level that is cut off by the end has lasted at least so long, and so has a rest.

        Many recordings end in a stop, so a last rest is a pause only if it was judged to be one.
        """
        if not self.is_on:
            return
        self._leave_out_pause(now)
        self._review(now)
        if in_a_pause:
            self._pauses.finish(now)
        for point in self._scene.points.values():
            if point.level is not None and not self._pauses.is_paused:
                seconds = now - max(point.since, self._clean_since)
                self._baseline.level(point.keys[point.level]).spans.add(seconds)
        self._baseline.last_rests.add(now - max(self._scene.worked_at, self._clean_since))
        self.suspend()
