"""Whether a machine that stands has been paused, and what still counts if it has."""

from collections.abc import Callable

from ctcterm.diagnosis.checking.check_levels import cut_outputs
from ctcterm.diagnosis.checking.clues import Clue, Rank, Stall
from ctcterm.diagnosis.checking.pause_looks import (
    belies_pause,
    is_so_in_pauses,
    lacks_its_lamps,
    looks_paused,
    only_puts_out_a_lamp,
    stands_as_in_pauses,
)
from ctcterm.diagnosis.expecting.expectations import Reaches, Seldom
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.glimpses import Glimpsed
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.expecting.seldom_levels import LONG_PAUSE
from ctcterm.diagnosis.judging.pause_or_fault import (
    FINISHING_WORK,
    is_a_fault_flag,
    is_a_faults_doing,
    is_named_for_trouble,
    is_of_a_recipe,
    left_to_the_operator_at,
    may_be_starved,
    stop_press,
    was_tripped,
)
from ctcterm.diagnosis.learning.pauses import has_run_with
from ctcterm.diagnosis.name_sense import is_guard, is_mode_switch, is_monitor
from ctcterm.diagnosis.scene import Point, Scene, slack
from ctcterm.model.names import Names

_SETTLED_SECONDS = 6.0  # by when a task that is held up shows it
GAVE_UP_SECONDS = 15.0  # within which a program's alarm follows the wait that it gave up


class PauseCheck:
    def __init__(self, scene: Scene, names: Callable[[], Names]) -> None:
        self._scene, self._names = scene, names
        self._look_alike: tuple[Point, float] | None = None  # what began the last such pause
        self._given_up: tuple[Point, float] | None = None  # the sign with which it last gave up

    @property
    def gave_up_at(self) -> float | None:
        """When the sign of a pause came, if it still shows and came in answer to a fault."""
        sign, came = self._given_up or (None, None)
        return came if sign and sign.since == came else None

    def find(
        self, rules: Rules, lit: list[Seldom], stalls: list[Stall], overdue: list[Clue], now: float
    ) -> Seldom | None:
        """The pause's sign. `overdue` is what was waited for in vain a moment ago."""
        if self.gave_up_at is not None:
            return None
        scene, names = self._scene, self._names()
        known = _pause(rules, scene, lit, names, now)
        if known and not (overdue and any(rule.is_alarm_lamp for rule in lit)):
            press = stop_press(known, rules, scene, names)
            if is_a_faults_doing(known, press, overdue, rules, scene, names):
                return self._give_up(known.point, rules, now)
            operators_from = left_to_the_operator_at(known, press, scene, names)
            if not belies_pause(known.point, rules, lit, stalls, operators_from):
                return known
        held = self._held(rules, lit, stalls, now, is_overdue=bool(overdue))
        if held and (
            was_tripped(held, rules, scene, names) or is_a_fault_flag(held, overdue, rules)
        ):
            return self._give_up(held.point, rules, now)
        return held or _found_paused(rules, scene, lit, stalls, names)

    def _give_up(self, sign: Point, rules: Rules, now: float) -> Seldom | None:
        """No pause; and once the machine rests, none for as long as this sign lasts."""
        if self._scene.rests(now, _SETTLED_SECONDS, rules.work_rate):
            self._given_up = (sign, sign.since)
        return None

    def _held(
        self, rules: Rules, lit: list[Seldom], stalls: list[Stall], now: float, *, is_overdue: bool
    ) -> Seldom | None:
        """A pause of a kind not yet learned: it was asked for, and the cycle was finished."""
        scene, names = self._scene, self._names()
        changed = rules.changed_inputs()
        signs = [rule for rule in changed if is_mode_switch(rule.point, names)]
        flags = [r for r in lit if r.point.role == "flag" and r.point.level == r.level]
        # A flag by which stations hand on is caught at its brief level now and then.
        flags = [rule for rule in flags if rule.seen.spans.count <= 1 + rule.seen.pauses.count]
        flags = [rule for rule in flags if not may_be_starved(rule, lit, rules, scene)]
        flags = [rule for rule in flags if not is_named_for_trouble(rule, names)]
        flags = [rule for rule in flags if not is_of_a_recipe(rule, lit, rules, scene, names)]
        asked = [rule for rule in (*changed, *flags) if rule.point.was_seen_to_come]
        asked = [rule for rule in asked if not has_run_with(rule.point, rules.baseline, scene)]
        if asked:
            sign = min(asked, key=lambda rule: rule.point.since)
            began = (sign.point, sign.point.since)
            is_alike = began == self._look_alike or looks_paused(rules, scene, lit, stalls)
            if is_alike and scene.rests(now, _SETTLED_SECONDS, rules.work_rate):
                self._look_alike = began  # whatever the operator does from here on
            is_alike = is_alike or only_puts_out_a_lamp(sign.point, rules, lit)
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
                and -GAVE_UP_SECONDS < rule.point.since - point.since < rule.point.period
                for rule in changed
                if rule.point.was_seen_to_come
            ):
                continue
            is_alarmed = belies_pause(point, rules, lit, stalls)
            # Asked for as a cycle ends, it leaves no work to finish; but then nothing comes on.
            is_orderly = worked >= FINISHING_WORK or not (changed or any(r.level for r in lit))
            is_alarmed = is_alarmed or (
                scene.rests(now, GAVE_UP_SECONDS, rules.work_rate) and lacks_its_lamps(rules)
            )
            if sign in signs or (is_orderly and not (is_overdue or is_alarmed)):
                return sign
        return None


def _pause(
    rules: Rules, scene: Scene, lit: list[Seldom], names: Names, now: float
) -> Seldom | None:
    for rule in rules.pauses:
        point = rule.point
        if point.level != rule.level or has_run_with(point, rules.baseline, scene):
            continue
        if not has_paused(rule, names) and _only_warns(point, rules, scene, lit):
            continue
        seconds = now - point.since
        if seconds <= rule.limit.alarming or (
            seconds <= LONG_PAUSE and stop_press(rule, rules, scene, names)
        ):
            # An input that was seen so only once may have been a stop, so it is named if in doubt.
            may_be_a_stop = rule.seen.pauses.count < 2 or is_guard(point, names)
            in_doubt = point.role == "input" and may_be_a_stop
            if not in_doubt or point.was_seen_to_come:
                return rule
    return None


def has_paused(sign: Seldom, names: Names) -> bool:
    """Or else it was only once so for a while, as a hopper's warning may be."""
    return bool(sign.seen.pauses.count) or is_mode_switch(sign.point, names)


def _only_warns(sign: Point, rules: Rules, scene: Scene, lit: list[Seldom]) -> bool:
    """Something else may have stopped the machine, and that is no contact of a pump that is off."""
    others = [rule for rule in rules.changed_inputs() if rule.point is not sign]
    has_another_cause = bool(others) and not cut_outputs(lit)
    return sign.role == "input" and (scene.is_found_standing or has_another_cause)


def _found_paused(
    rules: Rules, scene: Scene, lit: list[Seldom], stalls: list[Stall], names: Names
) -> Seldom | None:
    """It was found as it is in its pauses, though the sign is a new flag or was seen only once."""
    changed = rules.changed_inputs()
    turned = [rule for rule in (*rules.pauses, *changed) if rule.point.level == rule.level]
    modes = [rule for rule in turned if is_mode_switch(rule.point, names)]
    if not scene.is_found_standing or any(not r.seen.paused for r in changed if r not in modes):
        return None
    if modes and not modes[0].point.was_seen_to_come and not any(r.is_alarm_lamp for r in lit):
        return modes[0]
    once = [r for r in rules.pauses if r.seen.pauses.count and not is_monitor(r.point, names)]
    flags = [rule for rule in lit if rule.point.role == "flag" and not rule.seen.paused]
    if any(is_named_for_trouble(rule, names) for rule in flags):
        return None
    flags = flags if stands_as_in_pauses(rules) else []
    signs = [
        r for r in (*once, *flags) if r.point.level == r.level and not r.point.was_seen_to_come
    ]
    if signs and looks_paused(rules, scene, lit, stalls, needs_marks=signs[0] in flags):
        return signs[0]
    return None


def outlasts(clue: Clue, sign: Point, rules: Rules, scene: Scene) -> bool:
    """Whether it counts in a pause: a valve that is held in vain, and not because of it."""
    rule = clue.rule
    if clue.rank > Rank.AWAITED or (isinstance(rule, Follows) and not rule.is_asked):
        return False
    points = (rule.sensor, rule.driver) if isinstance(rule, Follows) else ()
    points = (rule.sensor, rule.valve) if isinstance(rule, Glimpsed) else points
    if points and all(is_so_in_pauses(point, rules) for point in points):
        return False
    if not sign.was_seen_to_come or clue.onset < sign.since:
        return True
    return _fails_on_the_way(clue, sign, rules, scene)


def _fails_on_the_way(clue: Clue, sign: Point, rules: Rules, scene: Scene) -> bool:
    """In the cycle that is being finished. Not in a feed hold, nor where a cylinder sags."""
    rule, after = clue.rule, sign.since + slack(sign.period)
    valve = rule.valve if isinstance(rule, Glimpsed) else None
    valve = rule.driver if isinstance(rule, Follows | Reaches) else valve
    if valve is None or valve.since <= after or scene.worked_at <= after:
        return False
    if isinstance(clue.signal, Point):  # an end switch, as a line that runs empty gets no parts
        return clue.signal in rules.paired and clue.signal.since < valve.since + valve.period
    return not rules.baseline.level(valve.keys[1]).paused  # a pause may stop its pump
