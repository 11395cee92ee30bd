"""Flags that a stalled task waits for, and that no task sets: a host's, or an operator panel's."""

from collections.abc import Iterator, Sequence

from ctcterm.diagnosis.checking.clues import Clue, Rank, Stall, Weakness
from ctcterm.diagnosis.expecting.expectations import Awaited, StepRule
from ctcterm.diagnosis.expecting.rules import ENDS_IT, Rules


def set_from_outside(stalls: Sequence[Stall], rules: Rules) -> Iterator[Clue]:
    """Only where every stalled task waits for a flag, so that the chain ends at none of them."""
    waits = [(stall, _awaited_flags(stall)) for stall in stalls]
    if not all(flags for _, flags in waits):
        return
    for stall, flags in waits:
        for flag in flags:
            if (
                stall.rule
                and flag.always_ends_it
                and not _is_set_by_a_step(flag, stall.rule, rules)
            ):
                yield Clue(
                    flag.point,
                    flag.level,
                    Rank.UNDRIVEN,
                    stall.onset,
                    is_firm=False,
                    rule=flag,
                    weakness=Weakness.SET_FROM_OUTSIDE,
                    stall=stall,
                )


def _awaited_flags(stall: Stall) -> list[Awaited]:
    return [
        each
        for each in (stall.rule.awaits if stall.rule else ())
        if each.point.role == "flag" and each.ends_it > ENDS_IT
        if each.is_missing(stall.visit.since)
    ]


def _is_set_by_a_step(flag: Awaited, waiting: StepRule, rules: Rules) -> bool:
    """The steps that it lets go begin just as it comes, and so seem to set it."""
    let_go = set(waiting.habit.then)
    habits = rules.baseline.steps
    let_go |= {then for step in let_go if step in habits for then in habits[step].then}
    key = flag.point.keys[flag.level]
    return any(key in habit.sets for step, habit in habits.items() if step not in let_go)
