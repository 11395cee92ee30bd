"""Sensors that samples only glimpse, held against their valves."""

from collections.abc import Iterator

from ctcterm.diagnosis.checking.clues import QUIET_SECONDS, Clue, Rank, Weakness, is_overdue
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.glimpses import Glimpsed, makes_strokes
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.scene import Point, Scene

_LATER_SECONDS = 1.0  # what is switched on so long after a valve was not held up by it
_BEHIND_A_STROKE = 1.0  # the weakness, beside what a step or a timed rule misses
_BRIEFER = 0.5  # of a valve's usual time


def not_reached(rules: Rules, scene: Scene, now: float) -> Iterator[Clue]:
    """The valve is still on, so the program has not seen the sensor either."""
    for alike in rules.glimpsed.values():
        for rule in alike:
            valve, seconds = rule.valve, now - rule.valve.since
            if not valve.level or rule.sensor.level != 1 - rule.level:
                continue
            if seconds <= max(rule.limit.odd, QUIET_SECONDS) or _has_come_and_gone(rule):
                continue
            is_clear = rule.is_sure and len(alike) == 1
            if _is_held_for_another(rule, rules, scene, now) or (
                not is_clear and _moves_another(rule, rules)
            ):
                continue
            doubtful = Weakness.GLIMPSED_OFTEN if rule.is_sure else Weakness.GLIMPSED_SELDOM
            cold = not valve.was_seen_to_come
            yield Clue(
                rule.sensor,
                rule.level,
                Rank.AWAITED if is_clear else Rank.UNDRIVEN,
                valve.since + (0.0 if cold else rule.limit.usual),
                is_clear and is_overdue(seconds, rule.limit, began_unseen=cold),
                rule,
                weakness=_BEHIND_A_STROKE if is_clear else doubtful,
                spans=rule.held,
            )


def _has_come_and_gone(rule: Glimpsed) -> bool:
    return rule.sensor.was_seen_to_come and rule.sensor.since > rule.valve.since + _LATER_SECONDS


def _is_held_for_another(rule: Glimpsed, rules: Rules, scene: Scene, now: float) -> bool:
    """An output that is on for a far shorter time has overstayed too, so it came on later."""
    levels = rules.baseline.levels
    stays = (
        on.spans
        for point in scene.points.values()
        if point.role == "output" and point.level and now - point.since > QUIET_SECONDS
        if (on := levels.get(point.keys[1])) and makes_strokes(point, on)
    )
    briefer = _BRIEFER * rule.limit.usual
    return any(stay.usual < briefer for stay in stays)


def _moves_another(rule: Glimpsed, rules: Rules) -> bool:
    """That valve is known to have an end switch of its own."""
    return any(
        each.driver is rule.valve and each.driver_level and each.sensor is not rule.sensor
        for each in rules.follows.values()
        if each.is_stroke and not each.is_leaving
    )


def is_as_its_valve_says(clue: Clue, rules: Rules) -> bool:
    """Then what misses it has only met it by chance."""
    alike = rules.glimpsed.get(clue.signal) if isinstance(clue.signal, Point) else None
    if not alike or (isinstance(clue.rule, Follows) and clue.rule.is_stroke):
        return False
    is_asked = any(rule.valve.level for rule in alike)
    if clue.expected != alike[0].level:
        return is_asked and not clue.stall
    return alike[0].is_sure and not (is_asked or clue.stall)
