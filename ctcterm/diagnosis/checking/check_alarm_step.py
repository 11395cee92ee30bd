"""An alarm step that is named after the step that gave up, as `clampFault` is after `clamp`."""

from collections.abc import Iterator, Sequence

from ctcterm.diagnosis.checking.clues import Clue, GaveUp, Rank, Stall, Weakness
from ctcterm.diagnosis.expecting.expectations import Awaited, StepRule
from ctcterm.diagnosis.expecting.rules import ENDS_IT, Rules
from ctcterm.diagnosis.name_sense import is_alarm, steps_named_in_alarm
from ctcterm.diagnosis.scene import Number, Point
from ctcterm.model.names import Names


def given_up(stalls: Sequence[Stall], rules: Rules, names: Names) -> Iterator[Clue]:
    """Of several, none is named: outputs may be off, and other stations may have been starved."""
    alarmed = [
        s for s in stalls if not s.rule and is_alarm(names.numbered("step", s.visit.step).name)
    ]
    for stall in alarmed:
        numbers = steps_named_in_alarm(stall.visit.step, names)
        if not all(number in rules.steps for number in numbers):
            continue  # what a step waits for that takes no time is not known
        missing = {
            signal: (expected, grounds)
            for number in numbers
            for signal, expected, grounds in _missing(rules.steps[number], rules)
        }
        rank = Rank.UNDRIVEN if len(missing) == len(alarmed) == 1 else Rank.HINT
        for signal, (expected, grounds) in missing.items():
            onset, is_firm = stall.visit.since, stall.is_firm
            yield Clue(signal, expected, rank, onset, is_firm, grounds, Weakness.GIVEN_UP, stall)


def _missing(step: StepRule, rules: Rules) -> Iterator[tuple[Point | Number, float, GaveUp]]:
    for each in _its_own(step, rules):
        if each.point.level == 1 - each.level:
            yield each.point, each.level, GaveUp(step.step, each.seen.there)
    for reaches in step.reaches:
        is_built_here = reaches.move.rises and rules.is_whole(reaches.move, reaches)
        if is_built_here and reaches.number.is_measured and reaches.shortfall() > 0:
            yield reaches.number, reaches.goal, GaveUp(step.step, reaches.move.count)


def _its_own(step: StepRule, rules: Rules) -> list[Awaited]:
    """What it moves, or else what ends it. Other stations' sensors come at the same moment."""
    moved, others = [], []
    for each in step.awaits:
        key = each.point.keys[each.level]
        follows = rules.follows.get(key)
        if each.point.role != "input" or each.ends_it <= ENDS_IT:
            continue
        if follows and follows.is_leaving and not follows.is_asked:
            continue  # the cylinder has gone home since
        if rules.movers(key, step.sets):
            moved.append(each)
        elif each.is_exact and not (follows and follows.is_stroke):
            others.append(each)
    return moved or others
