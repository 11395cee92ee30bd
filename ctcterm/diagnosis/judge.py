"""From the scene to a finding: whether anything is wrong, and what the clues are."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ctcterm.diagnosis import check_answers, check_levels, check_rest, check_steps
from ctcterm.diagnosis.clues import Clue, Rank, Split, Stall, Unsettled
from ctcterm.diagnosis.follows import Follows
from ctcterm.diagnosis.guesses import is_mode_switch, is_monitor
from ctcterm.diagnosis.learn_pauses import has_run_with
from ctcterm.diagnosis.rules import LONG_PAUSE, Reaches, Rules, Seldom
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.diagnosis.weighing import (
    corroborated,
    is_as_told,
    is_reaction,
    led_by_steps,
)
from ctcterm.model.names import Names

QUIET_SECONDS = 3.0  # without work, before a machine may be said to stand
_GAVE_UP_SECONDS = 15.0  # within which a program's alarm follows the wait that it gave up
_LONGEST_DWELL = 12.0  # seconds for which a machine may do nothing within its cycle
_LONGEST_REST = 30.0  # what was learned beyond this was probably a pause
_START_SECONDS = 10.0  # after a pause, in which nothing need happen yet
_SETTLED_SECONDS = 6.0  # by when a task that is held up shows it
_FINISHING_WORK = 3  # answers; fewer may come from strokes that were under way


@dataclass
class Finding:
    is_abnormal: bool = False
    clues: list[Clue] = field(default_factory=list)
    stalls: list[Stall] = field(default_factory=list)
    lit: list[Seldom] = field(default_factory=list)
    pause: Seldom | None = None
    rests: bool = False  # the machine does little or no work
    rests_long: bool = False  # for longer than in a cycle
    rests_too_long: bool = False
    stands_since_seen: bool = False
    stands_unusually: bool = False  # since it was first seen, or for longer than it mostly does
    is_all_off: bool = False  # the program has let go of everything that moves

    @property
    def shows_alarm(self) -> bool:
        """Something is lit that is not in a pause either."""
        return any(not rule.seen.paused for rule in self.lit)

    @property
    def has_given_up(self) -> bool:
        """Another recipe lights what was never seen too, but only for a part of the cycle."""
        return self.shows_alarm and self.rests_long


class Judge:
    def __init__(self, scene: Scene, names: Callable[[], Names]) -> None:
        self._scene, self._names = scene, names
        self._overdue: dict[str, tuple[float, Clue]] = {}  # lately, though not for long enough
        self._resumed_at, self._work_at_resuming = -math.inf, 0
        self._look_alike: tuple[Point, float] | None = None  # what began the last such pause
        self._reacted_at = math.inf  # when the program switched what it seldom does

    def note_hold_up(self, now: float) -> None:
        """What has waited through a pause or a stop may wait on while the line refills."""
        self._resumed_at, self._work_at_resuming = now, self._scene.work

    def find(self, rules: Rules, now: float, *, trusts_steps: bool) -> Finding:
        scene = self._scene
        rests = scene.rests(now, QUIET_SECONDS, rules.work_rate)
        found = Finding(lit=check_levels.lit_signals(rules, now), rests=rests)
        found.stands_since_seen = scene.is_found_standing
        dwell = min(max(rules.rest.odd, QUIET_SECONDS), _LONGEST_DWELL)
        found.rests_long = rests and scene.rests(now, dwell, rules.work_rate)
        usual = min(max(rules.rest.odd, QUIET_SECONDS), _LONGEST_REST)
        found.stands_unusually = scene.is_found_standing or (
            found.rests_long and not rules.idles and scene.rests(now, usual, rules.work_rate)
        )
        found.is_all_off = check_levels.is_all_off(rules, found.lit)
        self._note_reaction(found.lit, now)
        stalls = check_steps.stalls(rules, scene, now) if trusts_steps else []
        found.pause = _pause(rules, scene, now)
        if found.pause and check_rest.belies_pause(found.pause.point, rules, found.lit, stalls):
            found.pause = None
        found.pause = found.pause or self._held(rules, found.lit, stalls, now)
        found.pause = found.pause or _found_paused(rules, scene, found.lit, stalls, self._names())
        running = scene.run in (None, "running", "no fault")
        if found.pause:
            if rests or found.pause.point.was_seen_to_come:  # or a lamp may yet flash an alarm
                self.note_hold_up(now)
        elif running and not self._is_getting_going(rules, now):
            found.stalls = stalls
            found.rests_too_long = self._rests_too_long(rules, now)
        if _waits_for_a_person(rules, scene, found.stalls, now):
            found.stalls = [stall for stall in found.stalls if _has_failed(stall, rules)]
            found.rests_too_long = False
        clues = self._clues(rules, found, now, running=running)
        found.clues = clues + self._given_up(clues, found, now)
        found.is_abnormal = (
            not running
            or found.rests_too_long
            or any(s.is_firm and now - s.visit.since > QUIET_SECONDS for s in found.stalls)
            or any(_alarms(clue, found, has_steps=bool(scene.visits)) for clue in found.clues)
        )
        return found

    def _note_reaction(self, lit: list[Seldom], now: float) -> None:
        times = [rule.point.since for rule in lit if rule.point.was_seen_to_come]
        self._reacted_at = min(self._reacted_at, *times) if times else math.inf

    def _clues(self, rules: Rules, found: Finding, now: float, *, running: bool) -> list[Clue]:
        scene = self._scene
        clues = [
            *check_answers.unanswered(rules, scene, now, is_alarmed=bool(found.lit)),
            *check_answers.falling_short(rules, now),
        ]
        if pause := found.pause:  # only what went wrong before it, or is found so, still counts
            return [c for c in clues if _outlasts(c, pause.point, rules)]
        if self._is_getting_going(rules, now):
            clues = [clue for clue in clues if clue.rank <= Rank.AWAITED]
            if found.lit or found.rests:
                clues += check_levels.steady_changed(rules, scene, found.lit, self._names(), now)
            # What failed earlier may have let the line run on for a while.
            stands_again = found.rests_long and now - self._resumed_at > _LONGEST_DWELL
            return [clue for clue in clues if clue.onset > self._resumed_at or stands_again]
        in_trouble = bool(found.stalls) or found.rests_too_long or not running
        clues += self._awaited(rules, found)
        if not (in_trouble or found.lit or found.rests):
            return self._weighed(clues, rules, found)
        splits = check_answers.split_partners(rules, now)
        clues += [clue for clue in splits if not (found.lit and _is_adrift(clue))]
        steady = list(
            check_levels.steady_changed(
                rules,
                scene,
                found.lit,
                self._names(),
                now,
                has_other_clues=any(clue.is_firm and not clue.stall for clue in clues),
            )
        )
        stands = found.rests and (in_trouble or found.stands_unusually)
        if stands or (found.rests and found.lit):
            split = {clue.signal for clue in clues if isinstance(clue.rule, Split)}
            unsettled = check_rest.unsettled(rules, scene, found.lit, now)
            # Beside a cylinder that stands between its ends, a missing part is an effect.
            clues += [clue for clue in unsettled if not split or clue.signal in split]
            clues += check_rest.part_way(rules, found.lit, now)
        clues = self._weighed(clues, rules, found)
        if any(rule.level and not rule.seen.paused for rule in found.lit):
            steady += check_levels.tripped(rules, self._reacted_at, self._names())
        if steady:  # it may be why no part comes, even where it cannot be named
            clues = [c for c in clues if not isinstance(c.rule, Unsettled)] + steady
        if (in_trouble or stands) and not check_levels.supplies_cut(rules, found.lit):
            clues += check_levels.far_out(rules, scene)
        return clues

    def _awaited(self, rules: Rules, found: Finding) -> list[Clue]:
        if found.is_all_off:
            return []
        clues = [clue for stall in found.stalls for clue in check_steps.awaited_by(stall, rules)]
        steps = (str(visit.step) for visit in self._scene.working_visits())
        if found.lit and any(step not in rules.baseline.steps for step in steps):
            # Once a task has raised an alarm, the others may only have been told to stand.
            return [replace(clue, rank=Rank.HINT) for clue in clues]
        return clues

    def _weighed(self, clues: list[Clue], rules: Rules, found: Finding) -> list[Clue]:
        clues = [clue for clue in clues if not is_reaction(clue, self._reacted_at)]
        clues = led_by_steps(corroborated([c for c in clues if not is_as_told(c, rules)]))
        if self._scene.visits:  # steps tell better what is waited for than a loose link does
            return [clue for clue in clues if clue.rank != Rank.DOUBTFUL or clue.stall]
        return clues

    def _held(
        self, rules: Rules, lit: list[Seldom], stalls: list[Stall], now: float
    ) -> Seldom | None:
        """A pause of a kind not yet learned: it was asked for, and the cycle was finished."""
        scene, names = self._scene, self._names()
        changed = rules.changed_inputs()
        signs = [rule for rule in changed if is_mode_switch(rule.point, names)]
        flags = [r for r in lit if r.point.role == "flag" and r.point.level == r.level]
        asked = [rule for rule in (*changed, *flags) if rule.point.was_seen_to_come]
        asked = [rule for rule in asked if not has_run_with(rule.point, rules.baseline, scene)]
        if asked:
            sign = min(asked, key=lambda rule: rule.point.since)
            began = (sign.point, sign.point.since)
            is_alike = began == self._look_alike or check_rest.looks_paused(
                rules, scene, lit, stalls
            )
            if is_alike and scene.rests(now, _SETTLED_SECONDS, rules.work_rate):
                self._look_alike = began  # whatever the operator does from here on
            is_alike = is_alike or check_rest.only_puts_out_a_lamp(sign.point, rules, lit)
            if (
                is_alike
                and now - sign.point.since < LONG_PAUSE
                and not is_monitor(sign.point, names)
            ):
                return sign
        for sign in (*signs, *flags):
            point = sign.point
            worked = scene.work - point.work_at_edge
            if not point.was_seen_to_come or has_run_with(point, rules.baseline, scene):
                continue
            if now - point.since > LONG_PAUSE or any(
                rule is not sign
                and -_GAVE_UP_SECONDS < rule.point.since - point.since < rule.point.period
                for rule in changed
                if rule.point.was_seen_to_come
            ):
                continue
            is_alarmed = check_rest.belies_pause(point, rules, lit, stalls)
            # Asked for as a cycle ends, it leaves no work to finish; but then nothing comes on.
            is_orderly = worked >= _FINISHING_WORK or not (changed or any(r.level for r in lit))
            if sign in signs or (is_orderly and not (self._overdue or is_alarmed)):
                return sign
        return None

    def _is_getting_going(self, rules: Rules, now: float) -> bool:
        scene = self._scene
        if (
            self._resumed_at == -math.inf
            or scene.work - self._work_at_resuming > 2 * rules.work_to_clear
        ):
            return False
        patience = max(_START_SECONDS, rules.rest.alarming)
        patience = patience if rules.idles else min(patience, _LONGEST_REST)
        if now - self._resumed_at > patience and scene.rests(now, patience, rules.work_rate):
            self._resumed_at = -math.inf
        return self._resumed_at > -math.inf

    def _rests_too_long(self, rules: Rules, now: float) -> bool:
        scene = self._scene
        if scene.seen_since is None or not rules.sensors:
            return False
        limit = rules.rest.odd if scene.is_found_standing else rules.rest.alarming
        if scene.visits:  # steps tell sooner, unless all the work is done in a few that never end
            if not scene.rests(now, QUIET_SECONDS, rules.work_rate):
                return False
            limit = max(rules.rest.alarming, _LONGEST_REST)
        return scene.rests(now, max(limit, QUIET_SECONDS), rules.work_rate / 2)

    def _given_up(self, clues: list[Clue], found: Finding, now: float) -> list[Clue]:
        """A program that times out may take back the output that went unanswered."""
        for clue in clues:
            is_wait = clue.rank in (Rank.UNANSWERED, Rank.AWAITED, Rank.UNDRIVEN)
            if is_wait and not _may_be_missed(clue):
                self._overdue[clue.signal.name] = (now, clue)
        if not self._overdue:
            return []
        present = {clue.signal.name for clue in clues}
        self._overdue = {
            name: (time, clue)
            for name, (time, clue) in self._overdue.items()
            if now - time < _GAVE_UP_SECONDS and not _has_come(clue, time, now)
        }
        if not (found.lit and found.rests) and not any(s.rule is None for s in found.stalls):
            return []
        return [
            replace(clue, is_firm=True)
            for name, (_, clue) in self._overdue.items()
            if name not in present or (found.lit and not clue.is_firm)
        ]


def _may_be_missed(clue: Clue) -> bool:
    """A value that is sampled seldom may have come and gone between two samples."""
    rule = clue.rule
    return isinstance(rule, Reaches) and not clue.is_firm and rule.move.is_coarse


def _is_adrift(clue: Clue) -> bool:
    return isinstance(clue.rule, Split) and clue.rule.is_adrift


def _outlasts(clue: Clue, sign: Point, rules: Rules) -> bool:
    """Whether it counts in a pause: a valve that is held in vain, and was before the pause."""
    rule = clue.rule
    if clue.rank > Rank.AWAITED or (isinstance(rule, Follows) and not rule.is_asked):
        return False
    points = (rule.sensor, rule.driver) if isinstance(rule, Follows) else ()
    if points and all(check_rest.is_so_in_pauses(point, rules) for point in points):
        return False
    return not sign.was_seen_to_come or clue.onset < sign.since


def _has_come(clue: Clue, time: float, now: float) -> bool:
    if isinstance(clue.signal, Point):
        return clue.signal.came(int(clue.expected), time, now) is not None
    return isinstance(clue.rule, Reaches) and clue.rule.shortfall() <= 0


def _pause(rules: Rules, scene: Scene, now: float) -> Seldom | None:
    for rule in rules.pauses:
        point = rule.point
        if point.level != rule.level or has_run_with(point, rules.baseline, scene):
            continue
        if now - point.since <= rule.limit.alarming:
            # An input that was seen so only once may have been a stop, so it is named if in doubt.
            in_doubt = point.role == "input" and rule.seen.pauses.count < 2
            if not in_doubt or point.was_seen_to_come:
                return rule
    return None


def _found_paused(
    rules: Rules, scene: Scene, lit: list[Seldom], stalls: list[Stall], names: Names
) -> Seldom | None:
    """It was found as it is in its pauses, though the sign is a new flag or was seen only once."""
    if not scene.is_found_standing or any(not r.seen.paused for r in rules.changed_inputs()):
        return None
    once = [r for r in rules.pauses if r.seen.pauses.count and not is_monitor(r.point, names)]
    flags = [rule for rule in lit if rule.point.role == "flag" and not rule.seen.paused]
    signs = [
        r for r in (*once, *flags) if r.point.level == r.level and not r.point.was_seen_to_come
    ]
    if signs and check_rest.looks_paused(rules, scene, lit, stalls):
        return signs[0]
    return None


def _waits_for_a_person(rules: Rules, scene: Scene, stalls: list[Stall], now: float) -> bool:
    """Whether a wait that may be long holds the others up."""
    if not stalls:
        return False
    stalled = {stall.visit for stall in stalls if stall.is_firm}
    first = min(s.visit.since + (s.rule.limit.odd if s.rule else QUIET_SECONDS) for s in stalls)
    for visit in scene.working_visits():
        rule = rules.steps.get(visit.step)
        if (
            rule
            and visit not in stalled
            and visit.since <= first
            and now - visit.since > 2 * rule.limit.usual
        ):
            patient = Stall(visit, rule, is_firm=False)
            is_long = rule.limit.longest > 3 * rule.limit.usual + QUIET_SECONDS
            if is_long and any(
                c.rank == Rank.UNDRIVEN for c in check_steps.awaited_by(patient, rules)
            ):
                return True
    return False


def _has_failed(stall: Stall, rules: Rules) -> bool:
    """It waits for what it has set moving, which no other task's wait explains."""
    return any(clue.rank <= Rank.AWAITED for clue in check_steps.awaited_by(stall, rules))


def _alarms(clue: Clue, found: Finding, *, has_steps: bool) -> bool:
    if not clue.is_firm:
        return False
    rule = clue.rule
    if isinstance(rule, Follows) and rule.sensor.was_seen_to_come and not rule.never_fails:
        is_held_up = found.has_given_up or (found.rests and bool(found.stalls))
        return clue.rank < Rank.DOUBTFUL and is_held_up
    if isinstance(rule, Seldom) and not (found.rests_long or found.stands_since_seen):
        is_held_up = bool(found.stalls) or found.has_given_up  # or it only dwells
        return clue.rank < Rank.DOUBTFUL and is_held_up
    if clue.rank < Rank.DOUBTFUL:  # a fault that the machine works on through is no stop yet
        return bool(found.rests or found.stalls or (found.lit and clue.rank <= Rank.AWAITED))
    if clue.rank == Rank.HINT:
        return found.rests and bool(found.lit)
    # Steps tell better whether the machine is held up; without them, it must at least rest.
    is_prompt = isinstance(clue.rule, Follows) and clue.rule.limit.longest < _GAVE_UP_SECONDS
    return is_prompt and found.rests and not has_steps
