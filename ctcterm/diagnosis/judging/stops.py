"""Following one stop from its alarm to its end, and keeping the list of them."""

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.checking.clues import Clue, Finding, Rank
from ctcterm.diagnosis.expecting.expectations import Awaited, Reaches, Seldom
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.findings import Diagnosis, Stop, Suspect
from ctcterm.diagnosis.judging.pause_in_doubt import PauseInDoubt
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.diagnosis.tallies import ALLOWED_BY_WORD, Habit, Spans
from ctcterm.diagnosis.weighing.by_clues import is_a_failure
from ctcterm.diagnosis.weighing.ordering import causes_first

MOST_STOPS = 10_000
_SETTLING_SECONDS = 6.0
_A_LUBRICATORS_WORK = 4  # answers, until the rest of the machine is known to stand
_LONGEST_PRESS = 3.0  # seconds, of a reset button
_CLEAR_SECONDS = 2.0  # so that a flicker in a stop does not make two of it


def _is_driven(clue: Clue) -> bool:
    return bool(clue.stall) or (isinstance(clue.rule, Follows) and clue.rule.never_fails)


def _has_come(clue: Clue, by: float) -> bool:
    signal, rule = clue.signal, clue.rule
    if isinstance(signal, Point):
        return signal.level == clue.expected and signal.since <= by
    came = _came_at(clue, clue.onset, by)
    return isinstance(rule, Reaches) and rule.shortfall() <= 0 and came is not None and came <= by


def _came_at(clue: Clue, after: float, now: float) -> float | None:
    """It may have gone again since, in the normal way."""
    signal, rule = clue.signal, clue.rule
    if isinstance(signal, Point):
        came = signal.came(int(clue.expected), after, now)
        return came if came is not None and came > after else None
    return rule.came_after(after) if isinstance(rule, Reaches) else None


def _is_missing(clue: Clue) -> bool:
    if isinstance(clue.signal, Point):
        return clue.signal.level != clue.expected
    return isinstance(clue.rule, Reaches) and clue.rule.shortfall() > 0


def _is_still_due(clue: Clue) -> bool:
    rule = clue.rule
    return isinstance(rule, Seldom) or (isinstance(rule, Follows) and rule.is_asked)


def _spans_of(clue: Clue, rules: Rules) -> Spans | None:
    """The baseline's own: a level that it has never seen has none there yet."""
    if clue.spans and isinstance(clue.rule, Seldom):
        return rules.baseline.level(clue.rule.point.keys[clue.rule.level]).spans
    return clue.spans


def _onset_of(found: Finding, scene: Scene, now: float) -> float:
    if causes := causes_first(found.clues, now):
        return causes[0].onset
    onsets = [stall.onset for stall in found.stalls]
    if found.stands_since_seen:  # an alarm routine goes round, so its step does not tell
        return min([found.rests_from, *onsets])
    return min(onsets, default=scene.idle_since if found.rests_too_long else now)


class OpenStop:
    def __init__(
        self, found: Finding, baseline: Baseline, scene: Scene, now: float, earliest: float
    ) -> None:
        """`earliest` is when the stop before ended, so that no time is counted twice."""
        self.alarm_at = self.amiss_at = self.lasted_until = now
        self.began = min(max(_onset_of(found, scene, now), earliest), now)
        self.was_seen_to_begin = self.began > (scene.seen_since or 0.0) + _CLEAR_SECONDS
        self._clues: dict[str, Clue] = {}
        self._told: dict[str, Suspect] = {}
        self._work = scene.work
        self.lessons: dict[int, tuple[Spans, float]] = {}
        self.as_a_pause = PauseInDoubt(baseline, scene)
        self.diagnosis: Diagnosis | None = None  # at its clearest
        self._approved_at: float | None = None
        self.is_left_out = False  # of a lesson

    @property
    def is_approved(self) -> bool:
        return self._approved_at is not None

    def approve(self) -> None:
        self._approved_at = self.lasted_until

    def review_approval(self, now: float) -> None:
        """The user's word covers no more than it does for the next such wait."""
        at = self._approved_at
        if at is not None and now - self.began > ALLOWED_BY_WORD * (at - self.began):
            self._approved_at = None

    def causes(self) -> list[Clue]:
        return causes_first(self._clues.values(), self.alarm_at)

    @property
    def first_amiss_at(self) -> float:
        return min([self.began, *(clue.onset for clue in self.causes())])

    @property
    def is_a_failure(self) -> bool:
        """Whether something that an output moves has failed, as in no pause it does."""
        return any(
            clue.is_firm and clue.rank in (Rank.UNANSWERED, Rank.AWAITED) and _is_driven(clue)
            for clue in self.causes()[:1]
        )

    def take(self, found: Finding, rules: Rules, scene: Scene, now: float) -> bool:
        """Still abnormal. True if the clues have changed."""
        self.amiss_at = self.lasted_until = now
        self._work, changed = scene.work, self._drop_mended(found, now)
        for clue in (each for each in found.clues if not self._may_be_a_reset(each, now)):
            known = self._clues.get(clue.signal.name)
            is_better = not known or (clue.rank, clue.weakness + 1) < (known.rank, known.weakness)
            # What was found standing shows its meaning only as the slower rules fall due.
            is_early = not self.was_seen_to_begin and now - self.alarm_at < _SETTLING_SECONDS
            is_revised = is_early and known is not None and known.rank != clue.rank
            if known and known.rank == clue.rank and isinstance(clue.rule, Follows):
                is_revised |= clue.rule.was_skipped and clue.is_firm and not known.is_firm
            if known and scene.is_found_standing and clue.onset == scene.seen_since:
                is_revised = (known.rank, known.weakness) != (clue.rank, clue.weakness)
            # On a machine that works, a stroke may only be a little late.
            counts = clue.is_firm or clue.rank != Rank.UNANSWERED or scene.is_found_standing
            if counts and (is_better or is_revised):
                clue.onset = min(clue.onset, known.onset) if known else clue.onset
                self._clues[clue.signal.name], changed = clue, True
                self._told.pop(clue.signal.name, None)
        self._note_lessons(found, rules, scene, self._approved_at or now)
        return changed

    def _drop_mended(self, found: Finding, now: float) -> bool:
        """True if any clue has gone."""
        changed = False
        # Something else is surely missing, and no alarm has switched anything off.
        is_outlasted = not found.lit and any(
            each.is_firm and each.rank <= Rank.AWAITED for each in found.clues
        )
        for name, clue in list(self._clues.items()):
            is_weak = clue.rank >= Rank.UNDRIVEN or isinstance(clue.rule, Seldom | Awaited)
            is_found = any(each.signal is clue.signal for each in found.clues)
            # It is as it should be, and the machine stands all the same.
            flickers = isinstance(clue.rule, Awaited) and clue.rule.has_flickered(clue.onset)
            is_in_vain = found.rests and (flickers or _has_come(clue, now - _CLEAR_SECONDS))
            if found.lights_alarm and not flickers and self._was_given_up(clue):
                continue  # once mended, it still waits for its reset
            if (is_weak or is_outlasted) and is_in_vain and not (is_found or self._explains(clue)):
                del self._clues[name]
                changed = True
        return changed

    def _note_lessons(self, found: Finding, rules: Rules, scene: Scene, until: float) -> None:
        """What would have to be allowed, for it to be normal up to then."""
        for clue in found.clues:
            if spans := _spans_of(clue, rules):
                self._would_teach(spans, until - clue.onset + spans.usual)
        for visit, _, _ in found.stalls:
            habit = rules.baseline.steps.get(str(visit.step))
            self.lessons[visit.step] = ((habit or Habit()).spans, until - visit.since)
        if found.rests:
            self._would_teach(rules.baseline.rests, until - scene.idle_since)

    def keep(self, told: Diagnosis) -> None:
        """Each suspect stays as it was found, though it may have been mended since."""
        suspects = [self._told.setdefault(each.address, each) for each in told.suspects]
        headline = told.headline
        if suspects:
            headline = headline.replace(told.suspects[0].headline, suspects[0].headline)
        self.diagnosis = told._replace(headline=headline, suspects=suspects)

    def _may_be_a_reset(self, clue: Clue, now: float) -> bool:
        is_late = isinstance(clue.rule, Seldom) and clue.onset > self.alarm_at + _CLEAR_SECONDS
        return is_late and now - clue.onset < _LONGEST_PRESS

    def _was_given_up(self, clue: Clue) -> bool:
        others = (each for each in self._clues.values() if each.is_firm and _is_missing(each))
        return isinstance(clue.rule, Follows) or (
            isinstance(clue.rule, Awaited) and not any(others)
        )

    def _explains(self, clue: Clue) -> bool:
        """A guard that has been closed again may leave the machine waiting for a start."""
        others = [each for each in self._clues.values() if each is not clue]
        if any(each.is_firm and each.onset < clue.onset and _is_missing(each) for each in others):
            return False
        began = min([self.began, *(each.onset for each in others)])
        is_sure = isinstance(clue.rule, Seldom) and (clue.is_firm or clue.has_tripped)
        return is_sure and clue.onset < began + _CLEAR_SECONDS

    def _would_teach(self, spans: Spans, seconds: float) -> None:
        """The most: a rest seems short again as the machine sets off."""
        _, before = self.lessons.get(id(spans), (spans, 0.0))
        self.lessons[id(spans)] = (spans, max(seconds, before))

    def lingers(self, found: Finding, rules: Rules, scene: Scene, now: float) -> bool:
        """Whether it goes on although its clues have gone, as when the program gave up waiting."""
        if any(clue.is_firm and clue.signal.name in self._clues for clue in found.clues):
            self._work, self.lasted_until = scene.work, now
            return True  # the machine limps on with the same fault
        if scene.work - self._work > rules.work_to_clear:
            return False
        if scene.work - self._work <= _A_LUBRICATORS_WORK and self._is_still_amiss():
            self.lasted_until = now
        if rules.is_sampled_too_slowly and any(map(_is_missing, self.causes()[:1])):
            self.lasted_until = now  # what cannot be judged has not been seen to end
        blind = scene.seen_since is None or now - scene.seen_since < 2 * _CLEAR_SECONDS
        has_not_worked = bool(rules.sensors) and scene.work == self._work
        idle = has_not_worked and rules.rest.longest < now - self.amiss_at + _CLEAR_SECONDS
        if found.lit or any(stall.rule is None for stall in found.stalls) or idle:
            self.lasted_until = now
        return blind or now - self.lasted_until < _CLEAR_SECONDS

    def _is_still_amiss(self) -> bool:
        return any(_is_missing(clue) and _is_still_due(clue) for clue in self.causes()[:1])

    def freed_at(self, found: Finding, rules: Rules, now: float) -> float | None:
        """When its cause came, if the program has since asked for something else, which fails."""
        if found.lit or not (causes := self.causes()):
            return None
        came = _came_at(causes[0], self.alarm_at, now)
        if came is None or not (latest := causes_first(found.clues, now)):
            return None
        clue = latest[0]
        is_another = clue.signal is not causes[0].signal and clue.onset >= came
        return came if is_another and clue.is_firm and is_a_failure(clue, rules) else None

    def is_unmended(self, found: Finding, now: float) -> bool:
        """Whether what is found now is its own cause, with which the machine has limped on."""
        causes = [clue.signal for clue in self.causes()[:1]]
        return any(
            clue.signal in causes and clue.onset < self.lasted_until
            for clue in causes_first(found.clues, now)[:1]
        )

    def has_run_since(self, scene: Scene, rules: Rules) -> bool:
        return scene.work - self._work > rules.work_to_clear / 3

    def as_stop(self, *, ended: bool) -> Stop:
        assert self.diagnosis
        seconds, was_learned = self.lasted_until - self.began, ended and not self.is_left_out
        return Stop(self.began, self.alarm_at, seconds, self.diagnosis, ended, was_learned)
