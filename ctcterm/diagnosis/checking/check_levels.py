"""Points and values that stand as they never do for long when healthy."""

from collections.abc import Iterator
from dataclasses import replace

from ctcterm.diagnosis.checking.clues import (
    QUIET_SECONDS,
    UNKNOWN_STEP_SECONDS,
    Clue,
    Rank,
    Weakness,
    is_overdue,
)
from ctcterm.diagnosis.checking.recipes import Spells
from ctcterm.diagnosis.expecting.expectations import Seldom
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.learning.answers import SAME_SAMPLE
from ctcterm.diagnosis.learning.numbers import is_repeatable
from ctcterm.diagnosis.limits import FEWEST_CYCLES, LONGEST_DWELL
from ctcterm.diagnosis.name_sense import (
    are_named_alike,
    begin_alike,
    is_guard,
    is_monitor,
    is_pumped_by,
    is_setting,
    is_supply,
    tells_of_trouble,
)
from ctcterm.diagnosis.scene import MANY_SENSORS, Number, Point, Scene, slack
from ctcterm.model.names import Names

_FEEDBACK_SECONDS = 10.0  # within which an input may follow an output that seldom moves
_RUN_DOWN_SECONDS = 4.0  # in which a pressure fails once its pump is off
_LOOKING_SECONDS = 30.0  # for which someone may open the guard of a machine that is at rest
_SECOND_LOOK = 2.0  # seconds, after which a line of usual speed has read an input again
_MOST_DWELLS = 4.5  # seconds; few within a cycle last longer, and an answer must not be long coming
_TRIP_SECONDS = 2.0  # within which a program answers an interlock
_NEARLY_ALL = 0.8  # of the time
_FAR_LOW, _FAR_HIGH = 0.25, 0.45  # of its size; less may be drift


def lit_signals(rules: Rules, spells: Spells, now: float) -> list[Seldom]:
    """Outputs and flags that show an alarm or a pause, and not just another recipe."""
    unusual = _unusual_signals(rules, now)
    for rule in unusual:
        spells.note(rule.point, rules)
    return [rule for rule in unusual if not spells.is_of_a_recipe(rule.point, rules)]


def _unusual_signals(rules: Rules, now: float) -> list[Seldom]:
    """Those that healthy running hardly ever has so."""
    return [
        rule
        for rule in rules.signals
        if not rule.is_routine and (rule.point.level == rule.level or _may_flash(rule.point, now))
    ]


def _may_flash(point: Point, now: float) -> bool:
    """Not a run lamp that has just come on again after a pause."""
    if point.since < now - UNKNOWN_STEP_SECONDS or len(point.edges) < 2:
        return False
    return point.since - point.edges[-2] <= UNKNOWN_STEP_SECONDS


def is_alarmed(lit: list[Seldom]) -> bool:
    """Flags alone may only be those of stations that have finished."""
    return any(rule.point.role == "output" for rule in lit)


def cut_outputs(lit: list[Seldom]) -> list[Point]:
    """Those that are off, as they never are when healthy."""
    return [each.point for each in lit if each.level == 0 and each.point.role == "output"]


def is_all_off(rules: Rules, lit: list[Seldom]) -> bool:
    """Several outputs are off that never are, and so is every valve; one alone may be a lamp."""
    valves = (rule.driver for rule in rules.follows.values() if rule.is_close and rule.leads)
    return len(cut_outputs(lit)) > 1 and not any(valve.level for valve in valves)


def supplies_cut(rules: Rules, lit: list[Seldom]) -> list[Point]:
    """Outputs that may feed something, as it has never been seen what goes when they are off."""
    offs = [(point, rules.baseline.level(point.keys[0])) for point in cut_outputs(lit)]
    unseen = [point for point, off in offs if off.paused + off.spans.total < _RUN_DOWN_SECONDS]
    return [point for point in unseen if point not in rules.lamps]


def steady_changed(
    rules: Rules,
    scene: Scene,
    lit: list[Seldom],
    spells: Spells,
    names: Names,
    now: float,
    *,
    has_other_clues: bool = False,
) -> Iterator[Clue]:
    switched = [each.point for each in _unusual_signals(rules, now) if each.point.role == "output"]
    changed = []
    for rule in rules.seldom:
        point = rule.point
        # On a slow line its next sample is long in coming, and it was found so by the first.
        is_plain = scene.is_found_standing and not (point.was_seen_to_come or rule.seen.spans.count)
        patience = min(rule.limit.odd, _SECOND_LOOK) if is_plain else rule.limit.odd
        if rule.seen.spans.approved and not rule.seen.spans.count:
            patience = min(patience, QUIET_SECONDS)  # the wait is allowed, and still told
        if point.level != rule.level or now - point.since <= patience:
            continue
        if scene.work - point.work_at_edge > rules.work_to_clear:  # the machine has run with it
            continue
        leads = [point.since - o.since for o in switched if o.was_seen_to_come]
        if any(slack(point.period) < lead < _FEEDBACK_SECONDS for lead in leads) and rule.level:
            continue  # it has come on in answer to an output that is seldom used
        is_a_warning = rule.level and rule.seen.work  # the machine has been seen to work with it on
        if is_a_warning and scene.is_found_standing and came_at_rest(point, scene):
            continue
        spells.note(point, rules)
        if not is_setting(point, names):
            changed.append(rule)
    cut = cut_outputs(lit)
    echoes = [rule for rule in changed if cut and _is_echo(rule, cut, rules, names)]
    unnamed = [rule for rule in changed if not is_monitor(rule.point, names)]
    if switched and not cut and len(unnamed) >= MANY_SENSORS:
        echoes = unnamed  # of a station that only another recipe uses
    supplies = supplies_cut(rules, lit)
    akin = [
        r for r in changed if any(begin_alike(r.point, each, names) for each in supplies or cut)
    ]
    if (
        not echoes
        and len(akin) < len(changed)
        and not any(is_monitor(r.point, names) for r in akin)
    ):
        echoes = akin
    # One of those may have fed it, unless what they feed is known, or the one is a lamp.
    is_lamp = len(cut) == 1 and not (rules.knows_pauses or has_other_clues)
    knows_echoes = any(r.seen.echoes > 1 and not r.seen.spans.count for r in rules.seldom)
    is_sure = not supplies or is_lamp or knows_echoes or bool(echoes)
    for rule in changed:
        point = rule.point
        is_cause = is_sure or is_monitor(point, names)
        rank = Rank.HINT if rule in echoes else _rank_of_steady(rule, cut, is_cause=is_cause)
        if rank == Rank.DOUBTFUL and is_guard(point, names) and not rule.level:
            rank = Rank.AWAITED  # it is opened in every cycle, but never for so long
        firm = is_overdue(now - point.since, rule.limit, began_unseen=not point.was_seen_to_come)
        # A monitor is wired to drop out, so that a broken wire stops the machine too.
        weakness = rule.level - 2.0 * is_monitor(point, names)
        if rank == Rank.DOUBTFUL and scene.is_found_standing:
            rank, weakness = Rank.UNDRIVEN, Weakness.CAME_LATE
        if rank == Rank.STEADY_OR_CUT and is_monitor(point, names) and is_supply(point, names):
            rank = Rank.STEADY
        if rank <= Rank.STEADY_OR_CUT and not is_monitor(point, names):
            has_run = scene.work - point.work_at_edge > rules.work_a_cycle
            if spells.is_of_a_recipe(point, rules) or (
                has_run and (rule.level or not point.was_seen_to_come)
            ):
                rank, weakness = Rank.UNDRIVEN, Weakness.RAN_WITH_IT
            elif rule.level and _is_a_stuck_end(point, rules):
                rank = Rank.UNANSWERED
            elif rule.level and not point.was_seen_to_come:
                rank = Rank.AWAITED if tells_of_trouble(point, names) else Rank.UNDRIVEN
                weakness = Weakness.FOUND_ON
            firm = firm and (rank != Rank.UNDRIVEN or scene.is_found_standing)
            if not point.was_seen_to_come:  # it may be a selector, on a machine that only dwells
                firm = firm and now - point.since > min(rules.rest.odd, _MOST_DWELLS)
        if came_at_rest(point, scene):
            firm = firm and (now - point.since > _LOOKING_SECONDS or bool(lit))
            if point.since - scene.idle_since > LONGEST_DWELL or scene.is_found_standing:
                rank, weakness = max(rank, Rank.UNDRIVEN), Weakness.CAME_LATE
        clue = Clue(point, 1 - rule.level, rank, point.since, firm, rule, weakness)
        yield replace(clue, spans=rule.seen.spans, is_echo=rule in echoes)


def _is_a_stuck_end(point: Point, rules: Rules) -> bool:
    """Samples have only glimpsed it, and then at the end of a stroke, whose valve is off now."""
    ends = rules.glimpsed.get(point, [])
    return bool(ends) and all(end.is_sure and end.level and not end.valve.level for end in ends)


def came_at_rest(point: Point, scene: Scene) -> bool:
    return point.was_seen_to_come and point.since - scene.idle_since > QUIET_SECONDS


def tripped(rules: Rules, reacted_at: float, names: Names) -> Iterator[Clue]:
    """Inputs that are well again, but were not as the program raised the alarm that still shows."""
    for rule in rules.seldom:
        point = rule.point
        if point.level == rule.level or rule.is_routine or is_setting(point, names):
            continue
        came = point.came(rule.level, reacted_at - _TRIP_SECONDS, reacted_at + point.period)
        if came is not None and came >= reacted_at - _TRIP_SECONDS and came > point.edges[0]:
            yield Clue(
                point,
                1 - rule.level,
                Rank.UNDRIVEN,
                came,
                is_firm=False,
                rule=rule,
                has_tripped=True,
            )


def _is_echo(rule: Seldom, cut: list[Point], rules: Rules, names: Names) -> bool:
    """As a pump's contact is of the pump."""
    is_feedback = any(are_named_alike(rule.point, output, names) for output in cut)
    rests = [rules.baseline.level(output.keys[0]).paused for output in cut]
    rests_with_one = any(paused and rule.seen.paused > _NEARLY_ALL * paused for paused in rests)
    return (
        bool(rule.seen.echoes)
        or rests_with_one
        or any(is_pumped_by(rule.point, output, names) for output in cut)
        or (is_feedback and not is_monitor(rule.point, names))
    )


def _rank_of_steady(rule: Seldom, cut: list[Point], *, is_cause: bool) -> Rank:
    point = rule.point
    rattles = rule.limit.longest <= slack(point.learned_period) + point.learned_period
    if rule.is_routine and not rattles:
        return Rank.DOUBTFUL
    if not cut:
        return Rank.STEADY_OR_CUT if rule.is_routine else Rank.STEADY
    if point.was_seen_to_come and all(output.was_seen_to_come for output in cut):
        soonest = point.period * (SAME_SAMPLE if is_cause else 0.5)
        if any(soonest < point.since - output.since < _RUN_DOWN_SECONDS for output in cut):
            return Rank.HINT
        return Rank.STEADY_OR_CUT
    return Rank.STEADY_OR_CUT if is_cause else Rank.HINT


def far_out(rules: Rules, scene: Scene, lit: list[Seldom]) -> Iterator[Clue]:
    """Analog values that are steady when healthy, such as the air supply's."""
    for name, extent in rules.baseline.ranges.items():
        number = scene.numbers.get(name)
        if number is None or number.role != "analog" or number.value is None:
            continue
        if not extent.lowest or not extent.highest:
            continue
        low, high = extent.usual
        room = max(2 * (high - low), 1)
        is_low = low - number.value > max(_FAR_LOW * abs(low), room)
        if is_low or number.value - high > max(_FAR_HIGH * abs(high), room):
            if is_alarmed(lit) and _is_driven_there(number, rules, scene, rises=not is_low):
                continue
            nearest = low if is_low else high
            yield Clue(
                number,
                nearest,
                Rank.UNDRIVEN,
                scene.idle_since,
                is_firm=False,
                rule=extent,
                weakness=Weakness.FAR_OUT,
            )


def _is_driven_there(number: Number, rules: Rules, scene: Scene, *, rises: bool) -> bool:
    """As a plate cools whose heater an alarm has left off. No cylinder's valve holds it steady."""
    moves = {
        key: move
        for key, move in rules.baseline.moves.get(number.name, {}).items()
        if "=" in key and move.count >= FEWEST_CYCLES and is_repeatable(move)
    }
    for key, move in moves.items():
        output, level = scene.level(key)
        back = moves.get(output.keys[1 - level])
        is_its_regulator = back and back.rises != move.rises and output not in rules.valves
        if is_its_regulator and output.level == level and move.rises == rises:
            return True
    return False
