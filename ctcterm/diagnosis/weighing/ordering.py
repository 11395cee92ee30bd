"""Which of the weighed clues are causes, and in what order."""

import math
from collections.abc import Iterable

from ctcterm.diagnosis.checking.clues import (
    Clue,
    Rank,
    Split,
    Unsettled,
)
from ctcterm.diagnosis.expecting.expectations import Reaches, Seldom
from ctcterm.diagnosis.scene import Point
from ctcterm.diagnosis.tallies import Range
from ctcterm.diagnosis.weighing.by_clues import SAME_MOMENT
from ctcterm.diagnosis.weighing.by_steps import is_the_wait_for_a_part

_LONG_BEFORE = 5.0  # seconds; a part that was overdue so much earlier is no effect
_LATE_SECONDS = 20.0  # what changes this long into a stop is someone at work on it


def _is_sure_of_a_point(clue: Clue) -> bool:
    return isinstance(clue.signal, Point) and clue.rank <= Rank.STEADY_OR_CUT


def _missed_long_before(direct: list[Clue], clues: list[Clue]) -> list[Clue]:
    """A line that runs empty leaves its stations as they have never stood."""
    if not direct or any(clue.rank == Rank.STEADY or clue.borne_out for clue in direct):
        return []
    first = min(clue.onset for clue in direct)
    is_loose = all(clue.rank == Rank.AWAITED for clue in direct)

    def is_earlier(clue: Clue) -> bool:
        if is_loose and (clue.is_firm or clue.borne_out) and not isinstance(clue.rule, Seldom):
            return clue.onset < first - SAME_MOMENT
        is_a_part = isinstance(clue.rule, Unsettled) or is_the_wait_for_a_part(clue)
        return is_a_part and clue.onset < first - _LONG_BEFORE

    return [clue for clue in clues if clue.rank == Rank.UNDRIVEN and is_earlier(clue)]


def _without_loose_forerunners(clues: list[Clue]) -> list[Clue]:
    """A cycle that ends in a stop is out of step before it, so to be earlier is not enough."""
    sure = [clue for clue in clues if clue.is_firm and clue.borne_out and clue.rank <= Rank.AWAITED]
    if not sure:
        return clues
    before = min(clue.onset for clue in sure) - SAME_MOMENT

    def is_loose(clue: Clue) -> bool:
        rule = clue.rule
        is_let_go = isinstance(rule, Reaches) and rule.driver and not rule.is_asked
        return (
            clue.rank == Rank.AWAITED and not clue.borne_out and bool(is_let_go or not clue.is_firm)
        )

    return [clue for clue in clues if clue.onset >= before or not is_loose(clue)]


def _without_lone_waits(clues: list[Clue]) -> list[Clue]:
    """What two kinds of rule say a task waits for outweighs what one rule alone misses."""
    direct = [clue for clue in clues if clue.rank <= Rank.AWAITED]
    if any(c.rank < Rank.AWAITED or c.borne_out or isinstance(c.rule, Seldom) for c in direct):
        return clues
    latest = min((clue.onset for clue in direct), default=0.0) + SAME_MOMENT
    agreed = (c for c in clues if c.rank == Rank.UNDRIVEN and c.borne_out and c.stall)
    if any(clue.onset < latest for clue in agreed):
        return [clue for clue in clues if clue.rank > Rank.AWAITED]
    return clues


def _not_long_after_a_tie(clues: list[Clue]) -> list[Clue]:
    """A cylinder that stands between its ends starves the others, whichever switch is to blame."""
    tied = [c for c in clues if c.rank == Rank.HINT and c.is_firm and isinstance(c.rule, Split)]
    latest = min((clue.onset for clue in tied), default=math.inf) + _LONG_BEFORE
    return [clue for clue in clues if clue.onset <= latest or clue.rank < Rank.AWAITED]


def _is_timed(clue: Clue) -> bool:
    """A steady input that is so loose a clue may have been turned long before, as a selector is."""
    is_steady = isinstance(clue.rule, Seldom | Range) and not clue.has_tripped
    return clue.rank == Rank.UNDRIVEN and not is_steady


def causes_first(clues: Iterable[Clue], alarm_at: float) -> list[Clue]:
    """The likeliest first, without those that a likelier one explains."""
    clues = [clue for clue in _not_long_after_a_tie(list(clues)) if clue.rank < Rank.HINT]
    clues = [clue for clue in clues if clue.onset <= alarm_at + _LATE_SECONDS] or clues
    firm = [clue.onset for clue in clues if clue.is_firm and clue.rank <= Rank.UNDRIVEN]
    # What was overdue before the program switched anything off is why it did.
    latest = min(firm, default=math.inf) + SAME_MOMENT
    clues = [clue for clue in clues if clue.rank != Rank.STEADY_OR_CUT or clue.onset <= latest]
    if not clues:
        return []
    clues = _without_lone_waits(clues)
    direct = [clue for clue in clues if clue.rank <= Rank.AWAITED]
    direct += _missed_long_before(direct, clues)
    kept = direct or [clue for clue in clues if clue.rank == min(c.rank for c in clues)]
    if failed := [clue.onset for clue in kept if _is_sure_of_a_point(clue)]:
        # No pressure builds behind a stroke that has failed.
        before = min(failed) - SAME_MOMENT
        kept = [clue for clue in kept if isinstance(clue.signal, Point) or clue.onset < before]
    kept = _without_loose_forerunners(kept)
    timed = kept if direct else [clue for clue in kept if _is_timed(clue)]
    earliest = min((clue.onset for clue in timed), default=0.0)

    def order(clue: Clue) -> tuple[float, int, float]:
        is_later = clue in timed and clue.onset > earliest + SAME_MOMENT
        return clue.onset if is_later else earliest, clue.rank, clue.weakness

    return sorted(kept, key=order)
