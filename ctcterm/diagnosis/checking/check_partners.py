"""A cylinder's end switches that disagree, and which of them is at fault."""

from collections.abc import Iterator, Mapping

from ctcterm.diagnosis.checking.clues import (
    Clue,
    Rank,
    Split,
    is_overdue,
)
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.scene import Point, Scene, slack

_MANY_PULSES = 30  # one that is missed a tenth of the time would hardly be seen so often
_SAME_PACE = 1.1  # periods vary by a tenth


def split_partners(rules: Rules, scene: Scene, now: float) -> Iterator[Clue]:
    """Both end switches on, or neither. Of more than two, the odd one out is at fault."""
    against: dict[Point, list[tuple[Point, Follows]]] = {}
    for one, other in rules.partners:
        first, second = one.sensor, other.sensor
        if first.level is None or second.level is None:
            continue
        if (first.level == one.level) != (second.level == other.level):
            slowest = max(
                (rules.follows[key] for key in (*first.keys, *second.keys)),
                key=lambda rule: rule.limit.odd,
            )
            is_late = now - max(first.since, second.since) > slowest.limit.odd
            if is_late and not _have_parted(first, second, rules):
                against.setdefault(first, []).append((second, slowest))
                against.setdefault(second, []).append((first, slowest))
    for point, found in against.items():
        partners, slowest = [partner for partner, _ in found], found[0][1]
        most = max(len(against[partner]) for partner in partners)
        if len(found) >= most:
            last = max((point, *partners), key=lambda each: each.since)
            cold = not last.was_seen_to_come
            is_at_fault = len(found) > most or _defies_the_last_coil(point, partners, rules)
            is_adrift = _is_adrift(point, rules)
            left_unasked = last is point and _left_unasked(point, partners, rules, scene)
            is_tied = not (is_at_fault or left_unasked)
            shown_by = _shows_its_turn(point, against, rules) if is_tied else None
            cycles = slowest.answer.answered
            yield Clue(
                point,
                1 - (point.level or 0),
                Rank.HINT if is_tied and not shown_by else Rank.AWAITED,
                last.since + (0.0 if cold else slowest.limit.usual),
                is_overdue(now - last.since, slowest.limit, began_unseen=cold),
                Split(partners, slowest.limit, cycles, is_adrift, left_unasked, shown_by),
            )


def _shows_its_turn(
    point: Point, against: Mapping[Point, list[tuple[Point, Follows]]], rules: Rules
) -> Point | None:
    """A cylinder that is at work tells which stroke this is. One at rest may just have finished."""
    if len(against) != 2 or not rules.knows_pauses:
        return None
    (partner,) = against.keys() - {point}
    level = rules.baseline.level
    own, other = (level(each.keys[1 - (each.level or 0)]).after for each in (point, partner))
    at_work = sorted(
        (end for end in rules.paired - against.keys() if end.level),
        key=lambda end: end.name,
    )
    at_work = [end for end in at_work if level(end.keys[1]).paused < level(end.keys[0]).paused]
    if any(end.keys[0] in own and end.keys[1] in other for end in at_work):
        return None
    return next((end for end in at_work if end.keys[1] in own and end.keys[0] in other), None)


def _coils(point: Point, rules: Rules) -> list[list[Follows]]:
    """The outputs that are switched on to move it, one way and the other."""
    sides = [rules.follows[key] for key in point.keys]
    return [[rule for rule in (side, *side.rivals) if rule.driver_level] for side in sides]


def _defies_the_last_coil(point: Point, partners: list[Point], rules: Rules) -> bool:
    """Both coils are off now, but it was seen which of them was on last."""
    sent, *others = (_last_sent_to(each, rules) for each in (point, *partners))
    is_alone = all(level == each.level for level, each in zip(others, partners, strict=True))
    return sent is not None and sent != point.level and is_alone


def _left_unasked(point: Point, partners: list[Point], rules: Rules, scene: Scene) -> bool:
    """No pulse was seen. Where samples may miss one, it was also not that stroke's turn."""
    rule = rules.follows[point.keys[point.level or 0]]
    if not (point.was_seen_to_come and rule.is_leaving and rule.outlasts_its_pulse):
        return False
    start, end = point.since - slack(point.period), point.since + slack(point.period)
    if any(coil.driver.came(1, start - rule.delay, end) for coil in (rule, *rule.rivals)):
        return False
    if _is_never_missed(rule):
        return rule.driver.edges[0] < start - rule.delay
    after = rules.baseline.level(point.keys[rule.level]).after
    before = (scene.level(key) for key, misses in after.items() if not misses)
    return any(
        other.edges[0] < start and other.came(level, start, end) is None
        for other, level in before
        if other in rules.paired and other not in partners
    )


def _is_never_missed(rule: Follows) -> bool:
    """Its pulse was seen every time, and samples come as often now."""
    is_as_quick = rule.period <= _SAME_PACE * rule.learned_period
    return is_as_quick and rule.answer.answered >= max(rule.answer.arrivals, _MANY_PULSES)


def _last_sent_to(point: Point, rules: Rules) -> int | None:
    """None where a coil is on, has not been seen on, or has pulses that a sample can miss."""
    sides = _coils(point, rules)
    coils = [coil for side in sides for coil in side]
    if not all(sides) or any(c.is_asked or c.is_brief or len(c.driver.edges) < 3 for c in coils):
        return None
    off, on = (max(coil.driver.edges[-2] for coil in side) for side in sides)
    return int(on > off)


def _is_adrift(point: Point, rules: Rules) -> bool:
    one_way, back = _coils(point, rules)
    if all(coil.is_pulse for coil in (*one_way, *back)):
        return False  # none has a spring; another station's pulse only comes at the same moment
    is_held = any(coil.is_asked for coil in (*one_way, *back))
    return bool(one_way and back and not is_held and len(one_way) != len(back))


def _is_explained(point: Point, rules: Rules) -> bool:
    """Whether an output that may be its own calls for the level that it is at."""
    rule = rules.follows[point.keys[point.level or 0]]
    has_coil = any(each.driver_level for each in (rule, *rule.rivals))
    return any(
        each.is_close and each.is_asked and (each.driver_level or not has_coil)
        for each in (rule, *rule.others)
    )


def _have_parted(one: Point, other: Point, rules: Rules) -> bool:
    """Their outputs, always switched together, now differ: so they are two stations'."""
    if _is_explained(one, rules) and _is_explained(other, rules):
        return True
    return any(
        len({coil.is_asked for coil in coils if not coil.is_pulse}) > 1
        for point in (one, other)
        for coils in _coils(point, rules)
    )
