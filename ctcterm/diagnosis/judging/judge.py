"""From the scene to a finding: whether anything is wrong, and what the clues are."""

import math
from collections.abc import Callable
from dataclasses import replace

from ctcterm.diagnosis.checking import (
    check_alarm_step,
    check_answers,
    check_flags,
    check_glimpses,
    check_levels,
    check_partners,
    check_rest,
    check_steps,
    check_values,
)
from ctcterm.diagnosis.checking.clues import (
    QUIET_SECONDS,
    Clue,
    Finding,
    Rank,
    Split,
    Unsettled,
    Weakness,
)
from ctcterm.diagnosis.checking.recipes import Spells
from ctcterm.diagnosis.expecting.expectations import Reaches, Seldom
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.judging.alarms import has_failed, is_a_stop, patient_waits
from ctcterm.diagnosis.judging.check_pauses import GAVE_UP_SECONDS, PauseCheck, outlasts
from ctcterm.diagnosis.judging.two_hands import Breaks, tied_down
from ctcterm.diagnosis.limits import LONGEST_DWELL, LONGEST_GAP
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.diagnosis.weighing.by_clues import (
    corroborated,
    fell_due_at_rest,
    found_at_once,
    is_as_told,
    is_reaction,
    may_come_of_a_halt,
)
from ctcterm.diagnosis.weighing.by_steps import in_their_steps, led_by_steps, untied_by_steps
from ctcterm.diagnosis.weighing.by_valves import (
    behind_a_made_stroke,
    first_to_answer,
    held_before_let_go,
    in_their_turn,
    moved_before_unmoved,
    sent_to_first,
    stroke_before_its_part,
)
from ctcterm.diagnosis.weighing.guard_or_jam import (
    ahead_of_failures,
    behind_failures,
    has_lost_a_supply,
    without_those_out_of_air,
)
from ctcterm.model.names import Names

_LONGEST_REST = 30.0  # what was learned beyond this was probably a pause
_START_SECONDS = 10.0  # after a pause, in which nothing need happen yet


class Judge:
    def __init__(self, scene: Scene, names: Callable[[], Names]) -> None:
        self._scene, self._names = scene, names
        self._overdue: dict[str, tuple[float, Clue]] = {}  # lately, though not for long enough
        self._resumed_at, self._work_at_resuming = -math.inf, 0
        self._pauses = PauseCheck(scene, names)
        self._pause: Seldom | None = None  # at the last look
        self._spells, self._breaks = Spells(scene), Breaks(scene)
        self._reacted_at = math.inf  # when the program switched what it seldom does

    def note_hold_up(self, now: float) -> None:
        """What has waited through a pause or a stop may wait on while the line refills."""
        self._resumed_at, self._work_at_resuming = now, self._scene.work

    def find(self, rules: Rules, now: float, *, trusts_steps: bool) -> Finding:
        scene = self._scene
        rests = scene.rests(now, QUIET_SECONDS, rules.work_rate)
        found = Finding(lit=check_levels.lit_signals(rules, self._spells, now), rests=rests)
        found.stands_since_seen = scene.is_found_standing
        dwell = min(max(rules.dwell, QUIET_SECONDS), LONGEST_DWELL)
        found.rests_long = rests and scene.rests(now, dwell, rules.work_rate)
        usual = min(max(rules.rest.odd, QUIET_SECONDS), _LONGEST_REST)
        usual = rules.rest.longest if rules.idles else usual
        is_only_allowed = rules.baseline.rests.is_only_allowed(now - scene.idle_since)
        found.stands_unusually = scene.is_found_standing or (
            found.rests_long and (is_only_allowed or scene.rests(now, usual, rules.work_rate))
        )
        found.is_all_off = check_levels.is_all_off(rules, found.lit)
        self._note_reaction(found.lit, now)
        stalls = check_steps.stalls(rules, scene, now) if trusts_steps and rules.knows_tasks else []
        busy = [stall for stall in stalls if not rules.idles_in(stall.visit.step)]
        is_held_up = any(s.rule or s.is_firm or scene.is_found_standing for s in busy)
        if not (found.rests_long or is_held_up):
            idle = [stall._replace(is_firm=False) for stall in stalls if stall not in busy]
            # Another recipe may have steps of its own, and no work for the others.
            stalls = busy + idle * (rests and scene.is_found_standing)
        overdue = [clue for _, clue in self._overdue.values()]
        found.pause = self._pauses.find(rules, found.lit, stalls, overdue, now)
        self._note_pause(found.pause, rests=rests, now=now)
        found.gave_up_at = self._pauses.gave_up_at
        found.rests_from = max(scene.idle_since, self._resumed_at)
        running = scene.run in (None, "running", "no fault")
        running_on = running and not found.pause
        if running_on and not self._is_getting_going(rules, now):
            found.stalls = stalls
            found.rests_too_long = self._rests_too_long(rules, now)
        elif running_on:  # a wait for its own stroke is no wait for the line to refill
            anew = (stall for stall in stalls if stall.visit.since > self._resumed_at)
            found.stalls = [stall for stall in anew if stall.rule and has_failed(stall, rules)]
        if waits := patient_waits(rules, found.stalls, now):
            failed = [stall for stall in found.stalls if has_failed(stall, rules)]
            # Whoever finds the machine standing is told what it waits for, though that may come.
            found.stalls = failed or (waits if scene.is_found_standing else [])
            found.rests_too_long = False
        clues = self._clues(rules, found, now, running=running)
        clues = [clue for clue in clues if not check_glimpses.is_as_its_valve_says(clue, rules)]
        clues = found_at_once(clues, scene)
        clues += self._given_up(clues, found, rules, now)
        found.clues = [clue for clue in clues if not may_come_of_a_halt(clue, scene)]
        found.is_abnormal = not running or self._is_a_stop(found, rules, now)
        return found

    def _note_pause(self, pause: Seldom | None, *, rests: bool, now: float) -> None:
        before, self._pause = self._pause, pause
        if pause and (rests or pause.point.was_seen_to_come):  # or a lamp may yet flash an alarm
            self.note_hold_up(now)
        elif before and not pause and not before.point.was_seen_to_come:
            self._resumed_at = -math.inf  # its sign has not moved, so it only looked like one

    def _is_a_stop(self, found: Finding, rules: Rules, now: float) -> bool:
        is_amiss = is_a_stop(found, rules, self._scene, now)
        return is_amiss and not self._breaks.explain(found, rules, self._names(), now)

    def _note_reaction(self, lit: list[Seldom], now: float) -> None:
        times = [rule.point.since for rule in lit if rule.point.was_seen_to_come]
        self._reacted_at = min(self._reacted_at, *times) if times else math.inf

    def _clues(self, rules: Rules, found: Finding, now: float, *, running: bool) -> list[Clue]:
        scene = self._scene
        clues = [
            *check_answers.unanswered(rules, scene, now, is_alarmed=found.may_have_let_go),
            *check_answers.falling_short(rules, now),
            *check_glimpses.not_reached(rules, scene, now),
        ]
        if pause := found.pause:  # only what went wrong apart from it still counts
            return [c for c in clues if outlasts(c, pause.point, rules, scene)]
        if self._is_getting_going(rules, now):
            return self._while_getting_going(clues, rules, found, now)
        in_trouble = bool(found.stalls) or found.rests_too_long or not running
        clues += self._awaited(rules, found)
        clues += check_alarm_step.given_up(found.stalls, rules, self._names())
        if not (in_trouble or found.lit or found.rests):
            return self._weighed(clues, rules, found)
        splits = check_partners.split_partners(rules, scene, now)
        clues += [clue for clue in splits if not (found.lit and _is_adrift(clue))]
        clues = untied_by_steps(clues, found, rules)
        steady = list(
            check_levels.steady_changed(
                rules,
                scene,
                found.lit,
                self._spells,
                self._names(),
                now,
                has_other_clues=any(clue.is_firm and not clue.stall for clue in clues),
            )
        )
        stands = found.rests and (in_trouble or found.stands_unusually)
        if stands or (found.rests and found.lit):
            # Beside a cylinder that stands between its ends, a missing part is an effect.
            if not any(isinstance(clue.rule, Split) for clue in clues):
                clues += check_rest.unsettled(rules, scene, found.lit, now)
            clues += check_values.part_way(rules, found.lit, now)
            clues += check_answers.skipped(rules)
            if not found.lights_alarm:  # or it may be a part that was left where it is
                clues += tied_down(rules, now)
        clues = self._weighed(clues, rules, found)
        if found.gave_up_at is not None:
            steady += check_levels.tripped(rules, found.gave_up_at, self._names())
        elif any(not r.seen.paused and (r.level or r.point.role == "output") for r in found.lit):
            steady += check_levels.tripped(rules, self._reacted_at, self._names())
        is_fed = (in_trouble or stands) and not check_levels.supplies_cut(rules, found.lit)
        far_out = list(check_levels.far_out(rules, scene, found.lit)) if is_fed else []
        if has_lost_a_supply(steady, clues, far_out, rules):
            steady = [replace(steady[0], rank=Rank.STEADY)]
        else:
            steady = behind_failures(steady, clues, rules, found, self._names())
            steady = ahead_of_failures(steady, clues, rules)
        if steady:
            clues = without_those_out_of_air(clues, rules, found)
        if sum(isinstance(clue.rule, Split) for clue in clues) > 1:  # no selector explains that
            steady = [c for c in steady if c.rank != Rank.UNDRIVEN]
        # It may be why no part comes, even where it cannot be named.
        if any(clue.weakness != Weakness.CAME_LATE for clue in steady):
            clues = [c for c in clues if not isinstance(c.rule, Unsettled)]
        return clues + steady + far_out

    def _while_getting_going(
        self, clues: list[Clue], rules: Rules, found: Finding, now: float
    ) -> list[Clue]:
        clues = in_their_steps([c for c in clues if c.rank <= Rank.AWAITED], found, rules)
        if found.lit or found.rests:
            clues += check_levels.steady_changed(
                rules, self._scene, found.lit, self._spells, self._names(), now
            )
        if found.rests_long and now - self._resumed_at > LONGEST_DWELL:
            return clues  # what failed earlier may have let the line run on for a while
        earlier = [clue for clue in clues if clue.onset <= self._resumed_at]
        # A guard that was opened for the repair may be about to be closed.
        still_open = [replace(c, is_firm=False) for c in earlier if c.rank == Rank.STEADY]
        return [clue for clue in clues if clue.onset > self._resumed_at] + still_open

    def _awaited(self, rules: Rules, found: Finding) -> list[Clue]:
        if found.is_all_off:
            return []
        clues = [clue for stall in found.stalls for clue in check_steps.awaited_by(stall, rules)]
        if not found.lights_alarm:
            clues += check_flags.set_from_outside(found.stalls, rules)
        steps = (str(visit.step) for visit in rules.working_visits())
        if found.lit and any(step not in rules.baseline.steps for step in steps):
            # Once a task has raised an alarm, the others may only have been told to stand.
            return [replace(clue, rank=Rank.HINT) for clue in clues]
        return clues

    def _weighed(self, clues: list[Clue], rules: Rules, found: Finding) -> list[Clue]:
        if not clues:  # as in most reviews, and some weighings go through every rule
            return clues
        clues = [clue for clue in clues if not is_reaction(clue, self._reacted_at, found.lit)]
        clues = [clue for clue in clues if not fell_due_at_rest(clue, rules, self._scene)]
        clues = [clue for clue in clues if not is_as_told(clue, rules)]
        clues = led_by_steps(behind_a_made_stroke(corroborated(clues, rules), rules), rules)
        clues = sent_to_first(in_their_turn(first_to_answer(clues, rules), rules), rules)
        clues = stroke_before_its_part(moved_before_unmoved(clues, rules), rules)
        clues = held_before_let_go(clues) if found.lights_alarm else clues
        if self._scene.visits:  # steps tell better what is waited for than a loose link does
            return [clue for clue in clues if clue.rank != Rank.DOUBTFUL or clue.stall]
        return clues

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
        limit = rules.rest.odd if scene.is_found_standing else max(rules.rest.alarming, LONGEST_GAP)
        if scene.is_found_standing and scene.worked_at >= scene.seen_since:
            limit += rules.rest.longest  # one sensor may be a lubricator's, or the first of many
        if scene.visits:  # steps tell sooner, unless all the work is done in a few that never end
            if not scene.rests(now, QUIET_SECONDS, rules.work_rate):
                return False
            limit = max(rules.rest.alarming, _LONGEST_REST)
        return scene.rests(now, max(limit, QUIET_SECONDS), rules.work_rate / 2)

    def _given_up(self, clues: list[Clue], found: Finding, rules: Rules, now: float) -> list[Clue]:
        """A program that times out may take back the output that went unanswered."""
        for clue in clues:
            is_wait = clue.rank in (Rank.UNANSWERED, Rank.AWAITED, Rank.UNDRIVEN)
            if is_wait and not (isinstance(clue.rule, Seldom) or _may_be_missed(clue, rules, now)):
                self._overdue[clue.signal.name] = (now, clue)
        if not self._overdue:
            return []
        present = {clue.signal.name for clue in clues}
        self._overdue = {
            name: (time, clue)
            for name, (time, clue) in self._overdue.items()
            if now - time < GAVE_UP_SECONDS and not _has_come(clue, time, now)
        }
        has_reacted = found.gave_up_quietly or (
            found.lit and (found.rests_long or (found.rests and found.shows_alarm))
        )
        if found.pause or not (has_reacted or any(s.rule is None for s in found.stalls)):
            return []
        return [
            replace(clue, is_firm=True)
            for name, (_, clue) in self._overdue.items()
            if name not in present or (found.lit and not clue.is_firm)
        ]


def _may_be_missed(clue: Clue, rules: Rules, now: float) -> bool:
    """A value that is sampled seldom may have come and gone between two samples.

    But then the program would not hold its output on.
    """
    rule = clue.rule
    if not isinstance(rule, Reaches) or clue.is_firm or not rule.move.is_coarse:
        return False
    return not (rule.driver and rule.driver_level and rules.is_held_on(rule.driver, now))


def _is_adrift(clue: Clue) -> bool:
    return isinstance(clue.rule, Split) and clue.rule.is_adrift


def _has_come(clue: Clue, time: float, now: float) -> bool:
    if isinstance(clue.signal, Point):
        return clue.signal.came(int(clue.expected), time, now) is not None
    return isinstance(clue.rule, Reaches) and clue.rule.shortfall() <= 0
