"""When a machine may teach its baseline, and what is taken back afterwards."""

from collections.abc import Callable
from copy import deepcopy
from typing import Literal

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.checking.clues import Finding, Rank
from ctcterm.diagnosis.expecting.expectations import Seldom
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.judging.stops import OpenStop
from ctcterm.diagnosis.learning.learner import Learner
from ctcterm.diagnosis.learning.pauses import signs_of_rest
from ctcterm.diagnosis.limits import LONGEST_GAP
from ctcterm.diagnosis.name_sense import is_mode_switch, is_monitor
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.diagnosis.tallies import Habit
from ctcterm.diagnosis.teaching.checkpoints import Checkpoints
from ctcterm.diagnosis.teaching.first_baseline import is_young, seems_to_work
from ctcterm.diagnosis.teaching.late_parts import LateParts
from ctcterm.model.names import Names

Learning = Literal["off", "watchful", "told"]


def _is_an_interlock(stop: OpenStop, names: Names) -> bool:
    return any(
        isinstance(clue.rule, Seldom) and is_monitor(clue.rule.point, names)
        for clue in stop.causes()[:1]
        if clue.rank <= Rank.STEADY_OR_CUT
    )


class Teaching:
    def __init__(
        self,
        baseline: Baseline,
        scene: Scene,
        names: Callable[[], Names],
        learning: Learning,
        on_unlearned: Callable[[], None],
    ) -> None:
        self._baseline, self._scene, self._on_unlearned = baseline, scene, on_unlearned
        self._names, self.learning = names, learning
        self.learner = Learner(baseline, scene, self._may_be_button, doubts_wear=learning != "told")
        self._checkpoints = Checkpoints(baseline)
        self._late_parts = LateParts(scene)

    def _may_be_button(self, point: Point) -> bool:
        """Only the user's word tells it from an interlock that opens for a moment."""
        return self.learning == "told" and not is_monitor(point, self._names())

    def decide(
        self,
        found: Finding,
        stop: OpenStop | None,
        rules: Rules,
        now: float,
        *,
        program_has_changed: bool,
    ) -> None:
        """Switch the learner on or off."""
        scene, names = self._scene, self._names()
        sees = scene.seen_since is not None and not rules.is_sampled_too_slowly
        if self.learning == "off" or not sees or scene.is_halted:
            learns = False
        elif stop and stop.is_approved:
            learns = True
        elif is_young(rules) and self._stands_unasked(found, names, now):
            learns = False  # its rules cannot tell a stop yet, and one would outweigh all the rest
        elif self.learning == "told":
            learns = not (stop and self._is_left_out(stop, rules, now))
        elif (pause := found.pause) and not (
            pause in rules.pauses or is_mode_switch(pause.point, names)
        ):
            self._checkpoints.doubt(pause.point.since)
            learns = False
        elif self._baseline.is_usable:
            stands = (
                scene.is_found_standing if rules.sensors else not seems_to_work(scene, names, now)
            )
            rested = now - scene.idle_since
            is_allowed = not found.pause and self._baseline.rests.is_only_allowed(rested)
            learns = not (stop or stands or is_allowed or program_has_changed)
        else:
            learns = seems_to_work(scene, names, now)
        if self.learning == "told":
            self._mind_the_last_stop(found, stop, now)
        if stop and not learns:
            stop.is_left_out = True
        if learns:
            self._learn_on(rules, now)
        elif self.learner.is_on:
            self.learner.suspend()

    def _is_left_out(self, stop: OpenStop, rules: Rules, now: float) -> bool:
        """The user's word covers pauses and waits, but not a stroke that fails or a guard."""
        names, signs = self._names(), self.learner.signs
        if stop.is_a_failure and not self._late_parts.explain(stop, rules, signs, names, now):
            return True
        return _is_an_interlock(stop, names)

    def _stands_unasked(self, found: Finding, names: Names, now: float) -> bool:
        """In a lesson, any switch that brings the machine to rest asks for a pause."""
        if self._scene.rested_at is None or found.pause:
            return False
        if self.learning != "told":
            return True
        signs = self.learner.signs or signs_of_rest(
            self._baseline, self._scene, now, self._may_be_button
        )
        return not signs or any(is_monitor(sign, names) for sign in signs)

    def _mind_the_last_stop(self, found: Finding, stop: OpenStop | None, now: float) -> None:
        """A wait that ends is a pause. One that a lesson ends in may be why it was recorded."""
        if stop and stop.was_seen_to_begin and self._checkpoints.is_empty:
            self._checkpoints.keep(now)
        elif not (self._checkpoints.is_empty or stop or found.rests):
            self._checkpoints.vouch()

    def _learn_on(self, rules: Rules, now: float) -> None:
        self._unlearn_lead_up()
        self.learner.resume(now)
        if self.learning == "watchful" and not is_young(rules):
            self._checkpoints.keep(now)

    def _unlearn_lead_up(self) -> None:
        """Not before the stop is over, so that the rules which name it stay as they are."""
        if self._checkpoints.go_back():
            self.learner = Learner(
                self._baseline, self._scene, self._may_be_button, doubts_wear=True
            )
            self._on_unlearned()

    def doubt(self, stop: OpenStop, now: float) -> None:
        """It goes on, and nobody has called it normal."""
        stop.as_a_pause.look(self._names(), now)
        # A rare branch, such as a reject, is over sooner, and has to become known somehow.
        if self.learning == "watchful" and now - stop.began > LONGEST_GAP:
            self._checkpoints.doubt(stop.first_amiss_at)

    def approve(self, stop: OpenStop) -> None:
        """Again while it goes on, as more of it comes to be amiss."""
        if not stop.is_approved:
            stop.approve()
            stop.as_a_pause.teach()
            self._checkpoints.vouch()
        for key, (spans, seconds) in stop.lessons.items():
            if key != id(spans):  # a step, which the baseline may not have yet
                spans = self._baseline.steps.setdefault(str(key), Habit()).spans
            spans.approved = max(spans.approved, round(seconds, 3))

    def finish(self, found: Finding, stop: OpenStop | None, now: float) -> None:
        self.learner.finish(now, in_a_pause=found.pause is not None)
        if stop and not stop.is_approved:
            self._checkpoints.doubt(stop.first_amiss_at)
        elif found.rests_long and not found.pause:  # it may be a stop that was not yet sure
            self._checkpoints.doubt(self._scene.idle_since)
        last_rests = deepcopy(self._baseline.last_rests)
        self._unlearn_lead_up()
        if self.learning == "told":  # a rest that lesson after lesson ends in is a habit
            self._baseline.last_rests = last_rests
