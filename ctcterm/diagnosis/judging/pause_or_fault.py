"""A cycle flag or a run lamp has gone off: whether an operator asked for it, or a fault did."""

from ctcterm.diagnosis.checking.check_levels import tripped
from ctcterm.diagnosis.checking.clues import Clue
from ctcterm.diagnosis.checking.pause_looks import is_in_mid_cycle
from ctcterm.diagnosis.expecting.expectations import Seldom
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.learning.stop_buttons import Press, pressed_for
from ctcterm.diagnosis.limits import LONGEST_PRESS
from ctcterm.diagnosis.name_sense import (
    is_alarm,
    is_mode_switch,
    is_monitor,
    is_setting,
    tells_of_an_alarm,
)
from ctcterm.diagnosis.scene import Point, Scene, slack
from ctcterm.diagnosis.weighing.by_clues import is_a_failure
from ctcterm.model.names import Names

FINISHING_WORK = 3  # answers; fewer may come from strokes that were under way
_LONGEST_BLINK = 15.0  # seconds; what stays open for longer is a stop or a pause by itself
_RETRACTING_SECONDS = 4.0  # for which cylinders that are let go still move
_PRESSES_A_PAUSE = 3  # it may be pressed twice, and a short pause is not counted


def stop_press(sign: Seldom, rules: Rules, scene: Scene, names: Names) -> Press | None:
    buttons = _stop_buttons(sign, rules, names)
    return pressed_for(sign.point, scene, buttons.__contains__)


def _stop_buttons(sign: Seldom, rules: Rules, names: Names) -> set[Point]:
    """Inputs that were pressed when healthy, and about as often as there were pauses."""
    most = _PRESSES_A_PAUSE * sign.seen.pauses.count
    return {
        rule.point
        for rule in rules.seldom
        if 0 < rule.seen.spans.count <= most and rule.seen.spans.usual <= LONGEST_PRESS
        if not is_monitor(rule.point, names)
    }


def left_to_the_operator_at(
    sign: Seldom, press: Press | None, scene: Scene, names: Names
) -> float | None:
    """From when a door may be opened, if a stop button or a switch was seen to ask for it."""
    point = sign.point
    at_once = point.since - point.period / 2
    if press:
        return at_once if press.is_answered_at_once else point.since + slack(point.period)
    has_finished = sign.seen.pauses.count and scene.work - point.work_at_edge >= FINISHING_WORK
    is_turned = point.role == "input" and point.was_seen_to_come
    return at_once if is_turned and (has_finished or is_mode_switch(point, names)) else None


def is_a_faults_doing(
    sign: Seldom, press: Press | None, overdue: list[Clue], rules: Rules, scene: Scene, names: Names
) -> bool:
    """A program that gives up may do no more than drop its cycle flag, or put out its run lamp."""
    point = sign.point
    if point.role == "input" or not point.was_seen_to_come:
        return False
    if press and press.is_answered_at_once:
        return False
    # A host's flag may come, and a last cycle may end, while a part happens to be late.
    any_wait_counts = point.role == "output" and not press
    earlier = (clue for clue in overdue if clue.onset < point.since - slack(point.period))
    has_failed = any(any_wait_counts or is_a_failure(clue, rules) for clue in earlier)
    return has_failed or was_tripped(sign, rules, scene, names)


def is_named_for_trouble(flag: Seldom, names: Names) -> bool:
    return bool(flag.level) and tells_of_an_alarm(flag.point, names)


def is_of_a_recipe(
    flag: Seldom, lit: list[Seldom], rules: Rules, scene: Scene, names: Names
) -> bool:
    """No pause has set it. Its name says so, or the machine worked on with it into an alarm."""
    if flag.seen.pauses.count:
        return False
    steps = (names.numbered("step", visit.step).name for visit in scene.visits.values())
    is_lit = any(rule.is_alarm_lamp for rule in lit) and rules.knows_pauses
    is_alarmed = rules.has_strange_steps() and any(map(is_alarm, steps))
    is_alarmed |= is_lit and is_in_mid_cycle(rules)
    has_worked = scene.work - flag.point.work_at_edge >= FINISHING_WORK
    return is_setting(flag.point, names) or (has_worked and is_alarmed)


def is_a_fault_flag(sign: Seldom, overdue: list[Clue], rules: Rules) -> bool:
    """No pause has ever set it, and it came while something was waited for in vain."""
    point = sign.point
    if point.role != "flag" or not sign.level or sign.seen.pauses.count or not rules.knows_pauses:
        return False
    return any(clue.onset < point.since - slack(point.period) for clue in overdue)


def was_tripped(sign: Seldom, rules: Rules, scene: Scene, names: Names) -> bool:
    """By an interlock that opened for a moment.

    With no name, it is told from a stop button only if another is known and the work ends at once.
    """
    if sign.point.role == "input" or not sign.point.was_seen_to_come:
        return False
    has_halted = scene.idle_since < sign.point.since + _RETRACTING_SECONDS
    for clue in tripped(rules, sign.point.since, names):
        point, rule = clue.signal, clue.rule
        assert isinstance(point, Point) and isinstance(rule, Seldom)
        if rule.seen.pauses.count or point.since - clue.onset > _LONGEST_BLINK:
            continue
        is_new = not (rule.seen.spans.count or rule.seen.paused)
        is_new = is_new and has_halted and bool(_stop_buttons(sign, rules, names))
        if is_monitor(point, names) or (is_new and not is_mode_switch(point, names)):
            return True
    return False


def may_be_starved(flag: Seldom, lit: list[Seldom], rules: Rules, scene: Scene) -> bool:
    """A flag that starts a station stays off once the work runs out, though it was never seen off.

    So where other pauses are known, or it has been off for a moment at work and nothing else has
    changed, it takes a button or a pause's lamp to make it a new kind.
    """
    if flag.level or flag.seen.pauses.count:
        return False
    was_off_at_work = bool(flag.seen.spans.count) and flag.seen.spans.longest(0) < _LONGEST_BLINK
    is_alone = not (rules.changed_inputs() or any(rule.point.role == "output" for rule in lit))
    if not (rules.knows_pauses or (was_off_at_work and is_alone)):
        return False
    if any(rule.point.role == "output" and rule.seen.paused for rule in lit):
        return False
    steady = {rule.point for rule in rules.seldom if not rule.is_routine}
    return pressed_for(flag.point, scene, steady.__contains__) is None
