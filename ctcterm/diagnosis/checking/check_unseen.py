"""What a step may be waiting for, if healthy running has never shown it wait."""

from collections.abc import Iterator

from ctcterm.diagnosis.checking.clues import Clue, Kept, Rank, Stall, Weakness
from ctcterm.diagnosis.checking.pause_looks import is_so_in_pauses
from ctcterm.diagnosis.expecting.expectations import Awaited, StepRule
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.scene import Point

_STEPS_AHEAD = 2  # a pulse, and the wait for its stroke
_STEPS_BACK = 12  # about one station's work


def needed_next(stall: Stall, rules: Rules) -> Iterator[Clue]:
    """A step that takes no time when healthy waits for what is always there as the next begins."""
    visit = stall.visit
    before = max((step for step in rules.steps if step < visit.step), default=None)
    after = min((step for step in rules.steps if step > visit.step), default=None)
    if before == visit.step - 1 and not rules.idles_in(before):
        yield from _left_undone(stall, rules.steps[before], rules)
    if after is None:
        return
    in_line = before is not None and str(after) in rules.steps[before].habit.then
    if not in_line and before is not None and after - visit.step > visit.step - before:
        return
    kept = list(made_earlier(stall, rules)) if in_line else []
    yield from kept
    for needed in rules.steps[after].needs:
        point = needed.point
        if point.is_work and any(clue.signal is point for clue in kept):
            continue  # the same cycles tell both, so one does not bear the other out
        if not _is_moved(point, needed.level, rules) and needed.is_missing(visit.since):
            weakness = 2 - needed.seen.there / needed.seen.chances - needed.ends_it
            weakness = max(weakness, Weakness.NEEDED_NEXT) if point.is_work else weakness
            weakness = weakness if needed.level else max(weakness, Weakness.NEEDED_GONE)
            rank, onset = Rank.UNDRIVEN, visit.since
            yield Clue(point, needed.level, rank, onset, stall.is_firm, needed, weakness, stall)


def steps_ahead(stall: Stall, rules: Rules) -> list[StepRule]:
    """The known ones that follow it at once."""
    ahead = range(stall.visit.step + 1, stall.visit.step + 1 + _STEPS_AHEAD)
    return [rules.steps[step] for step in ahead if step in rules.steps]


def _left_undone(stall: Stall, before: StepRule, rules: Rules) -> Iterator[Clue]:
    """The step before moves a part for a set time, and this one checks that it has moved."""
    for each in before.awaits:
        rule = rules.follows.get(each.point.keys[each.level])
        is_moved = rule and any(mover.key in before.sets for mover in rule.possible)
        is_a_part = each.is_always_there and not (each.is_exact or each.point in rules.paired)
        if is_moved and is_a_part and each.is_missing(stall.visit.since):
            yield Clue(
                each.point,
                each.level,
                Rank.UNDRIVEN,
                stall.visit.since,
                is_firm=False,
                rule=Kept(each.level, each.seen, before.step),
                weakness=Weakness.LEFT_UNDONE,
                stall=stall,
            )


def _is_moved(point: Point, level: int, rules: Rules) -> bool:
    """By a valve. A part comes in step with the cycle too, but is only ever waited for."""
    rule = rules.follows.get(point.keys[level])
    may_be_a_part = level and not (rule and rule.is_stroke)
    return point in rules.driven or (point.is_work and not may_be_a_part)


def made_earlier(stall: Stall, rules: Rules) -> Iterator[Clue]:
    """It may check that a clamp still holds, or that the part is still there."""
    last: dict[Point, int] = {}  # the level that each went to last
    step = stall.rule
    settled = {e.point for e in step.awaits if not is_next_steps(e, step, rules)} if step else set()
    for rule in _steps_before(stall.visit.step, rules):
        for each in sorted(rule.awaits, key=lambda each: -each.ends_it):
            point = each.point
            if point.role != "input" or point in settled:
                continue
            if is_next_steps(each, rule, rules):
                last.setdefault(point, each.level)
                continue
            is_undone = last.setdefault(point, each.level) != each.level
            if is_undone or _may_be_the_next_part(each, rules):
                settled.add(point)
            elif each.is_missing(stall.visit.since) and (point in rules.driven or each.is_the_wait):
                settled.add(point)
                is_an_end_switch = point in rules.driven and not _goes_by_itself(each, rules)
                yield Clue(
                    point,
                    each.level,
                    # An end switch may be another station's, so its partner must bear it out.
                    Rank.HINT if is_an_end_switch else Rank.UNDRIVEN,
                    stall.visit.since,
                    is_firm=False,
                    rule=Kept(each.level, each.seen, rule.step),
                    weakness=1.5 - each.ends_it,
                    stall=stall,
                )


def _goes_by_itself(gone: Awaited, rules: Rules) -> bool:
    """As a part does from an outfeed's eye: no output takes it away, and no spring."""
    rule = rules.follows.get(gone.point.keys[0])
    return not (
        gone.level or (rule and (rule.is_stroke or (rule.driver_level and not rule.is_scattered)))
    )


def _may_be_the_next_part(gone: Awaited, rules: Rules) -> bool:
    """One has been taken, and the next comes by itself or is being brought."""
    comes = rules.follows.get(gone.point.keys[1])
    is_fed = comes and comes.driver_level and (comes.is_until_made or not comes.is_loose)
    is_held_back = bool(comes and is_fed and not comes.is_asked)
    is_held_back = is_held_back and not is_so_in_pauses(gone.point, rules)
    return not (gone.level or gone.point in rules.driven or is_held_back)


def is_next_steps(awaited: Awaited, rule: StepRule, rules: Rules) -> bool:
    """A switch is left so soon that it can seem to end the step before its own."""
    key = awaited.point.keys[awaited.level]
    follows = rules.follows.get(key)
    is_left = bool(follows and follows.is_stroke and follows.is_leaving)
    return is_left and not rules.movers(key, rule.sets)


def _steps_before(step: int, rules: Rules) -> Iterator[StepRule]:
    """Those that lead to it in a line, the latest first."""
    for number in sorted((each for each in rules.steps if each < step), reverse=True)[:_STEPS_BACK]:
        rule = rules.steps[number]
        onward = sum(times for then, times in rule.habit.then.items() if int(then) > number)
        if 2 * onward < rule.habit.spans.count:
            return  # it ends another task's loop
        yield rule
