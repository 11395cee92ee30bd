"""A steady input has changed and a stroke has failed: which of them explains the other."""

import math
from dataclasses import replace

from ctcterm.diagnosis.checking.check_levels import supplies_cut
from ctcterm.diagnosis.checking.clues import NOT_SET_OFF, Clue, Finding, PartWay, Rank, is_found_so
from ctcterm.diagnosis.expecting.expectations import Reaches
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.name_sense import is_supply
from ctcterm.diagnosis.scene import Number
from ctcterm.diagnosis.weighing.by_clues import BORNE_OUT, is_a_failure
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


def without_those_out_of_air(clues: list[Clue], rules: Rules, found: Finding) -> list[Clue]:
    """The program has cut a supply, and several cylinders have not set off: so nothing moves."""
    unmoved = [
        clue.rule
        for clue in clues
        if isinstance(clue.rule, Follows) and not clue.rule.is_leaving
        if _has_not_set_off(clue, rules)
    ]
    valves = {each.driver for rule in unmoved for each in (rule, *rule.rivals)}
    if min(len(unmoved), len(valves)) < 2 or not supplies_cut(rules, found.lit):
        return clues
    return [replace(clue, rank=Rank.HINT) for clue in clues]


def ahead_of_failures(steady: list[Clue], clues: list[Clue], rules: Rules) -> list[Clue]:
    """What was seen to drop out before any stroke was due is not the program's reaction to one."""
    failed_at = min((c.onset for c in clues if is_a_failure(c, rules)), default=-math.inf)

    def came_first(clue: Clue) -> bool:
        has_dropped = clue.expected and not is_found_so(clue)
        return bool(clue.rank == Rank.STEADY_OR_CUT and has_dropped and clue.onset <= failed_at)

    return [replace(clue, rank=Rank.STEADY) if came_first(clue) else clue for clue in steady]


def behind_failures(
    steady: list[Clue], clues: list[Clue], rules: Rules, found: Finding, names: Names
) -> list[Clue]:
    """A guard is opened to look at a jam, and a selector stands as it never has.

    An interlock stops a machine between strokes, so it explains no stroke that has failed, unless
    it has taken the air or the power away. Then the cylinder does not set off.
    """
    failed = [clue for clue in clues if is_a_failure(clue, rules) and not _only_rests(clue)]
    failed = [clue for clue in failed if not _is_a_halted_axis(clue)]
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


def _is_a_halted_axis(clue: Clue) -> bool:
    """An interlock halts it wherever it is, while a cylinder ends its stroke."""
    return isinstance(clue.rule, PartWay) and clue.signal.role == "number" and not clue.borne_out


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
