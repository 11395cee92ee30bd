"""Parts in a machine that stands, held against how they are when it is at rest."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ctcterm.diagnosis.checking.check_levels import is_alarmed, supplies_cut
from ctcterm.diagnosis.checking.clues import (
    UNKNOWN_STEP_SECONDS,
    Clue,
    Rank,
    Unsettled,
    Weakness,
    is_found_so,
)
from ctcterm.diagnosis.expecting.expectations import Seldom
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.expecting.wandering import comes_in_step
from ctcterm.diagnosis.learning.answers import lasts_briefly
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.scene import Number, Point, Scene

_PROMPT = 2.0  # seconds; what comes later may only be the next in the cycle
_LEFT_AT_ONCE = 0.2  # seconds; a part takes longer to clear its eye
_QUICK = 2.0  # periods
_GAP = 0.35  # of the time for which a part stays
_AS_LONG, _OFTEN = 0.8, 0.5  # of the time at its other level
_OVERSTAYED = 1.5  # times its usual
_AS_A_PAUSE_BEGINS = 0.1  # of the pauses' time, for which the next part may still be on its way
_WITHIN_A_LOOK = 4.0  # seconds; whoever finds a machine standing is told what it waits for


def unsettled(rules: Rules, scene: Scene, lit: list[Seldom], now: float) -> Iterator[Clue]:
    """What comes by itself in every cycle, as a part does, and is alone in not having come."""
    if supplies_cut(rules, lit):
        return  # what brings it may have been switched off
    late = {p: clue for p in scene.points.values() if (clue := _unsettled(p, rules, scene, now))}
    found = [clue for clue in late.values() if not _is_so_at_rest(clue, rules)]
    if not found and is_alarmed(lit) and len(late) > 1:
        return  # the line backs up before a station that gave up, and runs empty after it
    found = found or [clue for point, clue in late.items() if _is_fed_on_demand(point, rules)]
    if len(found) > 1 and rules.knows_pauses and not is_alarmed(lit):
        found = _ahead_of_the_queue(found, rules)
    if len(found) > 1 and not is_alarmed(lit):
        found = _first_to_run_empty(found, rules)
    if len(found) != 1 or (is_alarmed(lit) and found[0].signal in rules.driven):
        return
    if _has_pulsed_coils(found[0].signal, rules) or _is_only_passed(found[0], rules, scene):
        return  # a home switch, and the cylinder may as well be on its way out
    if found[0].expected and _is_held_back(found[0], rules, scene):
        return
    if _is_on_as_it_often_is(found[0]) and _may_lack_a_part(rules, scene):
        return  # so this one may just be on while the machine waits
    if not _is_yet_to_be_taken(found[0], rules):
        yield found[0]
    elif not is_alarmed(lit) and _is_on_between_parts(found[0], rules):
        yield replace(found[0], weakness=Weakness.MAY_BE_A_PART)


def _ahead_of_the_queue(found: list[Clue], rules: Rules) -> list[Clue]:
    """Parts back up behind whatever is missing, or behind one that nothing takes away."""
    due = (rules.follows.get(clue.key) for clue in found)
    if any(rule and rule.is_stroke for rule in due):
        return found  # they may stand behind that cylinder instead
    missing = [clue for clue in found if clue.expected]
    return missing or [clue for clue in found if not _is_yet_to_be_taken(clue, rules)]


def _first_to_run_empty(found: list[Clue], rules: Rules) -> list[Clue]:
    """The stations after one that gets no part run empty in turn."""
    if any(clue.signal in rules.paired or is_found_so(clue) for clue in found):
        return found
    first, second, *_ = sorted(found, key=lambda clue: clue.onset)
    return [first] if first.expected and first.onset < second.onset - _PROMPT else found


def _has_pulsed_coils(sensor: Point | Number, rules: Rules) -> bool:
    left, made = (rules.follows.get(f"{sensor.name}={level}") for level in (0, 1))
    if not (made and made.is_pulse and made.is_even and not made.is_scattered):
        return False
    is_a_stroke = not made.leads or _LEFT_AT_ONCE < made.delay < _PROMPT  # or the reply to one
    return bool(left and left.driver_level and left.delay < _LEFT_AT_ONCE and is_a_stroke)


def _is_only_passed(clue: Clue, rules: Rules, scene: Scene) -> bool:
    """No part is gone again within a sample. With tasks, a step would name any other stroke."""
    point = clue.signal
    if scene.visits or not (isinstance(point, Point) and clue.expected):
        return False
    return lasts_briefly(point, 1, rules.baseline)


def _is_held_back(clue: Clue, rules: Rules, scene: Scene) -> bool:
    """An output hands the part on, and a cylinder stands as it does neither then nor at rest."""
    assert isinstance(clue.rule, Unsettled)
    brought = rules.follows.get(f"{clue.signal.name}=1")
    if not (brought and brought.is_direct and brought.is_even and not brought.is_asked):
        return False
    before = (scene.level(key) for key, misses in clue.rule.rest.after.items() if not misses)
    return rules.knows_pauses and any(
        point in rules.paired
        and point.level
        and not level
        and not rules.baseline.level(point.keys[1]).paused
        for point, level in before
    )


def _unsettled(point: Point, rules: Rules, scene: Scene, now: float) -> Clue | None:
    if point.role != "input" or point.level is None:
        return None
    levels = rules.baseline.levels
    seen, rest = levels.get(point.keys[point.level]), levels.get(point.keys[1 - point.level])
    if not (seen and rest and seen.spans.count >= 2 * FEWEST_CYCLES):
        return None
    patience = _OVERSTAYED * seen.spans.usual
    is_seldom_at_rest = rules.knows_pauses and seen.paused <= _AS_A_PAUSE_BEGINS * rest.paused
    if scene.is_found_standing and is_seldom_at_rest and _may_come_by_itself(point, rules):
        patience = min(patience, rules.rest.odd, _WITHIN_A_LOOK)  # it mostly passes at work
    if now - point.since < max(UNKNOWN_STEP_SECONDS, patience):
        return None
    held_by = rules.follows.get(point.keys[point.level])
    if held_by and held_by.is_asked and _keeps_it_so(held_by):
        return None
    if held_by and held_by.is_stroke and point.level and not held_by.is_leaving:
        return None  # a cylinder has reached it
    if lasts_briefly(point, point.level, rules.baseline) and _is_in_a_quick_stroke(rules, scene):
        return None  # a home switch, whose other end is hardly ever sampled
    is_in_step = any(comes_in_step(each, rules.baseline) for each in (seen, rest))
    if point in rules.wandering or not (is_in_step or _is_fed_on_demand(point, rules)):
        return None
    onset = point.since + (seen.spans.usual if point.was_seen_to_come else 0.0)
    rule = Unsettled(seen, rest)
    return Clue(
        point,
        1 - point.level,
        Rank.UNDRIVEN,
        onset,
        is_firm=False,
        rule=rule,
        weakness=Weakness.UNSETTLED,
    )


def _may_come_by_itself(point: Point, rules: Rules) -> bool:
    """Unlike what always comes in the same time after an output, which is off."""
    rule = rules.follows.get(point.keys[1])
    is_brought = rule and rule.is_timely and not rule.is_asked
    return not (point.level or is_brought)


def _is_so_at_rest(clue: Clue, rules: Rules) -> bool:
    assert isinstance(clue.rule, Unsettled)
    seen, other = clue.rule
    return seen.paused > other.paused if rules.knows_pauses else seen.held > other.held


def _is_on_as_it_often_is(clue: Clue) -> bool:
    assert isinstance(clue.rule, Unsettled)
    return not clue.expected and clue.rule.seen.held > _OFTEN * clue.rule.rest.held


def _may_lack_a_part(rules: Rules, scene: Scene) -> bool:
    """With no pause to go by, an input that is off for half of the time has no level of rest."""
    level = rules.baseline.level
    return not rules.knows_pauses and any(
        level(point.keys[1]).held > _AS_LONG * level(point.keys[0]).held
        for point in scene.points.values()
        if point.level == 0 and _unsettled(point, rules, scene, math.inf)
    )


def _is_fed_on_demand(point: Point, rules: Rules) -> bool:
    """An escapement is pulsed as a cycle begins, so the nest is empty in a pause too."""
    fed = rules.follows.get(point.keys[1])
    if (
        point.level
        or not (fed and fed.is_direct)
        or fed.is_stroke
        or point in rules.driven | rules.buttons
    ):
        return False
    is_pulsed = rules.baseline.level(fed.driver.keys[1]).spans.usual < fed.delay
    return is_pulsed and rules.baseline.level(point.keys[1]).spans.usual > _PROMPT


def _is_in_a_quick_stroke(rules: Rules, scene: Scene) -> bool:
    """An output stays on that is otherwise gone within a sample or two."""
    on = (point for point in scene.points.values() if point.role == "output" and point.level)
    return any(
        lasts_briefly(point, 1, rules.baseline, _QUICK) and not point.was_seen_to_come
        for point in on
    )


def _keeps_it_so(rule: Follows) -> bool:
    is_valve = rule.is_close or (rule.driver_level == 1 and rule.holds and rule.delay < _PROMPT)
    return is_valve and rule.is_even


def _is_yet_to_be_taken(clue: Clue, rules: Rules) -> bool:
    """A part stays until the work on it is done, and what takes it away is switched on."""
    if clue.expected:
        return False
    key = f"{clue.signal.name}=0"
    if rules.is_out_of_turn(key):
        return True
    rule = rules.follows.get(key)
    if not rule or rule.is_asked:
        return False
    return rule.is_direct and rule.is_even and rule.delay < _PROMPT


def _is_on_between_parts(clue: Clue, rules: Rules) -> bool:
    """As a light barrier is: an output runs until the part has gone, and the next soon comes."""
    assert isinstance(clue.rule, Unsettled)
    rule = rules.follows.get(f"{clue.signal.name}=1")
    is_brief = clue.rule.seen.spans.usual < _GAP * clue.rule.rest.spans.usual
    return bool(rule and rule.is_until_made and not rule.is_asked and is_brief)
