"""Pressures and axes that stand where healthy running only passes."""

import math
from collections.abc import Iterator
from itertools import pairwise

from ctcterm.diagnosis.checking.check_levels import is_alarmed
from ctcterm.diagnosis.checking.clues import UNKNOWN_STEP_SECONDS, Clue, PartWay, Rank, Weakness
from ctcterm.diagnosis.expecting.expectations import Reaches, Seldom
from ctcterm.diagnosis.expecting.number_drivers import way_of
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.learning.numbers import (
    MOST_BANDS,
    READ_TWICE,
    STILL,
    band_of,
    stands,
    usual_end,
    usual_start,
)
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.scene import Number
from ctcterm.diagnosis.tallies import Range

_MIDWAY = (0.1, 0.8)  # of a value's range; nearer to an end it may be at that end
_OFF_ITS_ENDS = (0.02, 0.8)  # a pressure's top differs from cycle to cycle, and its zero hardly
_OFF_ITS_STOPS = (0.01, 0.97)  # an axis goes to the same places each time
_SETTLING = 0.5  # seconds, before a value that has come is seen to stand


def _is_slow(rule: Reaches, rules: Rules) -> bool:
    """Whichever output is its own, it takes long to go all that way."""
    moves = rules.baseline.moves[rule.number.name].values()
    whole = (move for move in moves if move.count >= FEWEST_CYCLES and rules.is_whole(move, rule))
    return all(move.settling.usual > UNKNOWN_STEP_SECONDS for move in (rule.move, *whole))


def _goes_from_end_to_end(number: Number, low: float, high: float, rules: Rules) -> bool:
    """An axis that never stands for long, and none of whose moves ends between."""
    moves = rules.baseline.moves.get(number.name, {}).values()
    ends = [(usual_end(move) - low) / (high - low) for move in moves if move.count >= FEWEST_CYCLES]
    is_between = any(_MIDWAY[0] < end < _MIDWAY[1] for end in ends)
    return number.role == "number" and bool(ends) and not is_between


def _is_noise_at_rest(number: Number, lowest: float, rules: Rules) -> bool:
    """It is no farther above where its rises begin than it has been below."""
    rises = (rule.move for rule in rules.reaches if rule.number is number and rule.move.rises)
    return any((number.value or 0) <= 2 * usual_start(move) - lowest for move in rises)


def _has_arrived(number: Number, extent: float, rules: Rules) -> bool:
    """A small recipe's filling ends there too, and the program has shut its valve."""
    shut = (r for r in rules.reaches if r.number is number and r.driver_level and not r.is_asked)
    return any(
        (number.value or 0) >= move.lowest[-1] - STILL * extent
        for move in (rule.move for rule in shut)
        if move.rises and move.lowest and 2 * way_of(move) > extent
    )


def _is_seen_to_stand(number: Number, extent: Range, now: float) -> bool:
    """One that is read seldom must have been read alike again, unless it was found so."""
    in_sight = math.floor(now - number.history[0][0])
    seconds = max(UNKNOWN_STEP_SECONDS, min(READ_TWICE * number.period, in_sight))
    return stands(number, extent, seconds, now)


def _came_to_stand_at(number: Number, value: float) -> float:
    changes = reversed(list(pairwise(number.history)))
    came = (time for (_, was), (time, _) in changes if abs(band_of(was) - band_of(value)) > 1)
    return next(came, number.history[0][0])


def part_way(rules: Rules, lit: list[Seldom], now: float) -> Iterator[Clue]:
    slow = {rule.number for rule in rules.reaches if _is_slow(rule, rules)}
    for number in rules.travelling:
        if number in slow and is_alarmed(lit):
            continue  # a tank stays half full when its pump is stopped
        extent, value = rules.baseline.ranges.get(number.name), number.value
        if value is None or not (extent and extent.lowest and extent.highest):
            continue
        low, high = extent.lowest[0], extent.highest[0]
        share = (value - low) / (high - low) if high > low else 0.0
        is_midway = _MIDWAY[0] < share < _MIDWAY[1]
        least, most = _OFF_ITS_ENDS if number.role == "analog" else _OFF_ITS_STOPS
        if not least < share < most or len(extent.bands) >= MOST_BANDS:
            continue
        if not is_midway and _is_noise_at_rest(number, low, rules):
            continue
        if not (extent.bands or _goes_from_end_to_end(number, low, high, rules)):
            continue  # where it stands is not known
        is_known = sum(extent.bands.get(str(band_of(value) + n), 0) for n in (-1, 0, 1)) > 1
        is_known = is_known or _has_arrived(number, high - low, rules)
        if not is_known and _is_seen_to_stand(number, extent, now):
            onset = _came_to_stand_at(number, value) + _SETTLING
            rule = PartWay(low, high)
            rank = Rank.AWAITED if number.role == "analog" or not lit else Rank.UNDRIVEN
            near = Weakness.NEAR_AN_END_IN_AN_ALARM if is_alarmed(lit) else Weakness.NEAR_AN_END
            rank, weakness = (rank, Weakness.MIDWAY) if is_midway else (Rank.UNDRIVEN, near)
            yield Clue(number, high, rank, onset, is_firm=False, rule=rule, weakness=weakness)
