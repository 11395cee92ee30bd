"""A steady input has changed and a stroke has failed: which of them explains the other."""

from dataclasses import replace

from ctcterm.diagnosis.clues import NOT_SET_OFF, Clue, Finding, Rank
from ctcterm.diagnosis.expectations import Reaches
from ctcterm.diagnosis.follows import Follows
from ctcterm.diagnosis.name_sense import is_supply
from ctcterm.diagnosis.rules import Rules
from ctcterm.diagnosis.scene import Number
from ctcterm.diagnosis.weighing import BORNE_OUT, is_a_failure, is_found_so
from ctcterm.model.names import Names


def has_lost_a_supply(
    steady: list[Clue], clues: list[Clue], far_out: list[Clue], rules: Rules
) -> bool:
    """One steady input has changed, strokes fail, and a steady value has sunk or several fail."""
    failed = [clue for clue in clues if is_a_failure(clue, rules)]
    if len(steady) != 1 or steady[0].rank > Rank.UNDRIVEN:
        return False
    if not (failed and is_found_so(steady[0])):
        return False
    has_sunk = any(
        isinstance(c.signal, Number) and (c.signal.value or 0) < c.expected for c in far_out
    )
    valves = {
        c.rule.driver for c in failed if isinstance(c.rule, Follows) and c.rank == Rank.UNANSWERED
    }
    return has_sunk or len(valves) > 1


def behind_failures(
    steady: list[Clue], clues: list[Clue], rules: Rules, found: Finding, names: Names
) -> list[Clue]:
    """A guard is opened to look at a jam, and a selector stands as it never has.

    An interlock stops a machine between strokes, so it explains no stroke that has failed, unless
    it has taken the air or the power away. Then the cylinder does not set off.
    """
    failed = [clue for clue in clues if is_a_failure(clue, rules) and not _only_rests(clue)]
    is_checking = not found.lit and any(
        not (stall.rule or rules.idles_in(stall.visit.step)) for stall in found.stalls
    )
    if not failed or is_checking or any(_has_not_set_off(clue, rules) for clue in failed):
        return steady
    failed_at = min(clue.onset for clue in failed)
    return [
        replace(clue, rank=Rank.AWAITED, weakness=BORNE_OUT, onset=max(clue.onset, failed_at))
        if clue.rank == Rank.STEADY and is_found_so(clue) and not is_supply(clue.signal, names)
        else clue
        for clue in steady
    ]


def _only_rests(clue: Clue) -> bool:
    """Nothing asks for it but an output that is off, as most are between cycles."""
    return isinstance(clue.rule, Follows) and not (clue.rule.driver_level or clue.borne_out)


def _has_not_set_off(clue: Clue, rules: Rules) -> bool:
    rule = clue.rule
    if isinstance(rule, Reaches):  # an axis, whose drive may have been disabled
        return rule.number.role == "number" and rule.shortfall() > NOT_SET_OFF
    if not (isinstance(rule, Follows) and rule.is_stroke):
        return False
    ends = [r for r in rules.follows.values() if r.is_stroke and r.key == rule.key]
    return any(r.is_leaving for r in ends) and all(r.sensor.level != r.level for r in ends)
