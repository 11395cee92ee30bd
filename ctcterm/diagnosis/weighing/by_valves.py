"""What the valves say of the clues: which of those that one output asks for comes first."""

from dataclasses import replace

from ctcterm.diagnosis.checking.clues import (
    Clue,
    Rank,
    Weakness,
    is_found_so,
)
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.glimpses import Glimpsed
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.expecting.stroke_doubts import are_neighbours
from ctcterm.diagnosis.name_sense import are_on_one_side
from ctcterm.diagnosis.scene import Point
from ctcterm.diagnosis.weighing.by_clues import JUST_AHEAD, SAME_MOMENT
from ctcterm.model.names import Names

_CLEARLY_LATER = 0.1  # seconds
_STILL_AT_HOME = 2.0  # weakness; more than strokes differ by, and less than a home switch has
_WELL_AFTER = 0.4  # seconds; two cylinders on one valve differ by less


def first_to_answer(clues: list[Clue], rules: Rules) -> list[Clue]:
    """Of two that one output asks for, the later may only come of the earlier, as a part does."""
    asked = [
        (clue, rule)
        for clue in clues
        if isinstance(clue.signal, Point) and clue.rank <= Rank.UNDRIVEN
        if (rule := rules.follows.get(clue.key))
        if rule.is_asked and rule.driver_level and rule.is_even and not rule.is_leaving
    ]
    for clue, rule in asked:
        for other, later in asked:
            is_later = later.key == rule.key and later.delay > rule.delay + _CLEARLY_LATER
            is_ahead = (other.rank, other.weakness) < (clue.rank, clue.weakness)
            # A conveyor runs until its part comes, whatever else comes as it starts.
            is_own = rule.is_stroke or rule.is_until_made or not later.is_until_made
            if (
                is_later
                and is_ahead
                and is_own
                and clue.is_firm
                and other.signal not in rules.paired
            ):
                clue.rank, clue.weakness = other.rank, other.weakness - JUST_AHEAD
    return clues


def in_their_turn(clues: list[Clue], rules: Rules) -> list[Clue]:
    """What a person does is not yet due while something is missing that is always there by then."""
    level = rules.baseline.level
    for clue in clues:
        rule = clue.rule
        if not (isinstance(rule, Follows) and rule.is_scattered):
            continue
        if rule.is_stroke and not rule.is_until_made:
            continue
        before = level(clue.key).after
        for other in clues:
            is_before = other.key in before and clue.key not in level(other.key).after
            has_been = other.onset > clue.onset + SAME_MOMENT  # as one of two buttons is pressed
            if is_before and other.rank <= Rank.UNDRIVEN and not has_been:
                _put_ahead(other, clue)
    return clues


def behind_a_made_stroke(clues: list[Clue], rules: Rules) -> list[Clue]:
    """Its valve's cylinder has arrived, so what is glimpsed well after that only keeps time."""
    made = {
        rule.driver: rule.delay
        for rule in rules.follows.values()
        if rule.is_stroke and rule.driver_level and not (rule.is_leaving or rule.sensor_is_brief)
        if rule.is_asked and rule.level and rule.sensor.level
    }

    def is_behind(clue: Clue) -> bool:
        rule = rules.follows.get(clue.key)
        if not (rule and rule.driver_level and rule.sensor_is_brief and rule.driver in made):
            return False
        has_its_own = any(each.is_asked and each.driver not in made for each in rule.others)
        return rule.delay > made[rule.driver] + _WELL_AFTER and not has_its_own

    for clue in filter(is_behind, clues):
        clue.rank, clue.weakness = max(clue.rank, Rank.UNDRIVEN), Weakness.GLIMPSED_OFTEN
        clue.borne_out = 0
    return clues


def sent_to_first(clues: list[Clue], rules: Rules) -> list[Clue]:
    """Of a cylinder that has not moved, also where its far end is only glimpsed."""
    strokes = [
        (clue, rule)
        for clue in clues
        if isinstance(clue.signal, Point) and clue.rank <= Rank.AWAITED
        if (rule := rules.follows.get(clue.key))
        if rule.is_stroke and rule.is_asked
    ]
    far_ends = [(clue, rule.key) for clue, rule in strokes if not rule.is_leaving]
    far_ends += [
        (clue, clue.rule.valve.keys[1])
        for clue in clues
        if isinstance(clue.rule, Glimpsed) and clue.rule.is_sure
    ]
    for clue, valve in far_ends:
        for other, left in strokes:
            if left.is_leaving and left.key == valve:
                _put_ahead(clue, other)
    return clues


def moved_before_unmoved(clues: list[Clue], rules: Rules) -> list[Clue]:
    """Of cylinders whose valves are not told apart, one that is still at home may have finished."""
    for clue in clues:
        rule = clue.rule
        if clue.rank == Rank.UNDRIVEN and isinstance(rule, Follows) and _is_at_home(rule, rules):
            clue.weakness += _STILL_AT_HOME
    return clues


def _is_at_home(end: Follows, rules: Rules) -> bool:
    """A cylinder's two switches are mostly on neighbouring terminals."""
    valves = {each.key for each in (end, *end.rivals)}
    return (end.is_stroke and not end.is_leaving) and any(
        left.is_leaving and left.key in valves and left.sensor.level != left.level
        for left in rules.follows.values()
        if are_neighbours(left.sensor, end.sensor)
    )


def stroke_before_its_part(clues: list[Clue], rules: Rules) -> list[Clue]:
    """A part stays, or stays away, because the stroke that moves it has not ended."""
    valves = {rule.driver for rule in rules.follows.values() if rule.is_leaving}
    for clue in clues:
        if not (isinstance(clue.rule, Glimpsed) and clue.rule.is_sure):
            continue
        if clue.rule.valve not in valves:
            continue  # it has no home switch, so it may be no cylinder's
        for part in clues:
            moved = rules.follows.get(part.key)
            if part is clue or not moved or moved.is_stroke or moved.sensor in rules.glimpsed:
                continue
            if moved.key == clue.rule.valve.keys[1]:
                _put_ahead(clue, part)
                clue.stall = clue.stall or part.stall
    return clues


def _put_ahead(clue: Clue, other: Clue) -> None:
    clue.rank = min(clue.rank, other.rank)
    clue.onset = min(clue.onset, other.onset)
    clue.is_firm |= other.is_firm
    clue.weakness = min(clue.weakness, other.weakness - JUST_AHEAD)


def by_its_own_valve(clue: Clue, names: Names) -> Clue:
    """Of a left and a right valve that are switched together, the evidence cites its own."""
    rule = clue.rule
    if not isinstance(rule, Follows) or are_on_one_side(rule.sensor, rule.driver, names):
        return clue
    twins = (each for each in rule.rivals if each.driver_level == rule.driver_level)
    own = (each for each in twins if are_on_one_side(rule.sensor, each.driver, names))
    return replace(clue, rule=next(own, rule))


def held_before_let_go(clues: list[Clue]) -> list[Clue]:
    """An alarm switches outputs off, so a valve that it has left on is the surer evidence."""
    strokes = [
        (clue, clue.rule)
        for clue in clues
        if clue.rank == Rank.UNANSWERED and isinstance(clue.rule, Follows) and is_found_so(clue)
    ]
    if any(rule.driver_level and not rule.is_leaving for _, rule in strokes):
        for clue, rule in strokes:
            clue.rank = Rank.UNANSWERED if rule.driver_level else Rank.AWAITED
    return clues
