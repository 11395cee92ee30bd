"""How a machine looks in its pauses, by its lamps and steps, and whether it looks so now."""

import math
from collections.abc import Sequence

from ctcterm.diagnosis.checking.clues import Stall
from ctcterm.diagnosis.expecting.expectations import Seldom
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.scene import Point, Scene

_WITH_THE_SIGN = 3.0  # seconds
_WELL_AFTER = 10.0  # seconds; what changes so long after an output is not its contact
_THROUGHOUT = 0.7  # of the time in pauses
_SELDOM = 0.25  # of the running time


def _marks_pauses(paused: float, running: float, rules: Rules) -> bool:
    baseline = rules.baseline
    return paused >= _THROUGHOUT * baseline.paused and running < _SELDOM * baseline.seconds


def is_so_in_pauses(point: Point, rules: Rules) -> bool:
    seen = rules.baseline.levels.get(point.keys[point.level or 0])
    return bool(rules.knows_pauses and seen and seen.paused >= _THROUGHOUT * rules.baseline.paused)


def belies_pause(
    sign: Point,
    rules: Rules,
    lit: list[Seldom],
    stalls: Sequence[Stall],
    operators_from: float | None = None,
) -> bool:
    """A program may drop its cycle flag for a fault too; but then more is so than in any pause."""
    baseline = rules.baseline
    if not rules.knows_pauses:
        was_seen = any(rule.point is sign and rule.seen.pauses.count for rule in rules.pauses)
        lamps = [rule for rule in lit if rule.level and rule.point.role == "output"]
        return was_seen and any(not (rule.seen.held or rule.seen.paused) for rule in lamps)
    if sign.role == "flag" and not sign.was_seen_to_come and is_in_mid_cycle(rules):
        return True  # the flag of a station that is done may have passed for a pause's
    changed = rules.changed_inputs()
    odd = [r for r in (*lit, *changed) if r.point.role != "flag" and r.point is not sign]
    odd = [r for r in odd if sign.work_at_edge - r.point.work_at_edge <= rules.work_a_cycle]
    # What comes well into a pause is the operator's doing. One who asks for it may open a door at
    # once, and may catch a station where no pause has before.
    well_into = sign.since + _WITH_THE_SIGN
    harmless_from = well_into if operators_from is None else operators_from
    for point in (rule.point for rule in odd if not rule.seen.paused):
        limit = well_into if point.role == "output" else harmless_from
        if not point.was_seen_to_come or _first_edge(point) < limit:
            return True
    for visit, rule, _ in stalls:
        habit = baseline.steps.get(str(visit.step))
        is_strange = not (rule or (habit and habit.paused))
        if is_strange and (not visit.was_seen_to_come or visit.since < harmless_from):
            return True
    return False


def is_in_mid_cycle(rules: Rules) -> bool:
    """An output that moves something is on, and was in no pause."""
    drivers = {rule.driver for rule in rules.follows.values() if rule.driver.role == "output"}
    return any(point.level and not rules.baseline.level(point.keys[1]).paused for point in drivers)


def stands_as_in_pauses(rules: Rules) -> bool:
    """No valve or sensor of the cycle is as it was in none of them."""
    points = {
        p
        for rule in rules.follows.values()
        if rule.sensor in rules.sensors
        for p in (rule.sensor, rule.driver)
    }
    return all(rules.baseline.level(p.keys[p.level]).paused for p in points if p.level is not None)


def _first_edge(point: Point) -> float:
    """Of a lamp that flashes, the earliest that is remembered."""
    edges = list(point.edges)
    gaps = [n for n in range(1, len(edges)) if edges[n] - edges[n - 1] > _WITH_THE_SIGN]
    if gaps or len(edges) != point.edges.maxlen:
        return edges[max(gaps, default=0)]
    return -math.inf


def looks_paused(
    rules: Rules,
    scene: Scene,
    lit: list[Seldom],
    stalls: Sequence[Stall],
    *,
    needs_marks: bool = True,
) -> bool:
    """Whether the program shows what it shows in every pause, and nothing that it never does."""
    baseline = rules.baseline
    if not rules.knows_pauses:
        return False
    if any(rule.point.role == "output" and not rule.seen.paused for rule in lit):
        return False
    habits = [baseline.steps.get(str(stall.visit.step)) for stall in stalls]
    if not all(habit and habit.paused for habit in habits):
        return False
    occupied = {str(visit.step) for visit in scene.visits.values()}
    steps = [
        step in occupied
        for step, habit in baseline.steps.items()
        if _marks_pauses(habit.paused, habit.spans.total + habit.stood, rules)
    ]
    marks = _lamps_of_pauses(rules) or steps
    return all(marks) and (bool(marks) or not needs_marks)


def _lamps_of_pauses(rules: Rules) -> list[bool]:
    """For each output that shows a pause, whether it does so now."""
    return [
        rule.point.level == rule.level
        for rule in rules.signals
        if rule.point.role == "output" and _marks_pauses(rule.seen.paused, rule.seen.held, rules)
    ]


def lacks_its_lamps(rules: Rules) -> bool:
    lamps = _lamps_of_pauses(rules) if rules.knows_pauses else []
    return bool(lamps) and not any(lamps)


def only_puts_out_a_lamp(sign: Point, rules: Rules, lit: list[Seldom]) -> bool:
    """As most programs answer their selector. For a fault they light something, or stop more."""
    outputs = [rule.point for rule in lit if rule.point.role == "output"]
    if rules.knows_pauses or len(outputs) != 1 or any(rule.level for rule in lit):
        return False
    opened_later = outputs[0].since + _WELL_AFTER
    is_alone = [r.point for r in rules.changed_inputs() if r.point.since < opened_later] == [sign]
    return is_alone and sign.since < outputs[0].since + sign.period
