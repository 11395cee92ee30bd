"""Tasks that stay too long in a step, and what they wait for there."""

from collections.abc import Iterator

from ctcterm.diagnosis.clues import UNKNOWN_STEP_SECONDS, Clue, Rank, Stall, is_overdue, noteworthy
from ctcterm.diagnosis.rules import ENDS_IT, Awaited, Reaches, Rules, StepRule, is_post
from ctcterm.diagnosis.scene import Point, Scene, slack

_STEPS_BACK = 6


def stalls(rules: Rules, scene: Scene, now: float) -> list[Stall]:
    found = []
    for visit in scene.working_visits():
        seconds, rule = now - visit.since, rules.steps.get(visit.step)
        if rule:
            if seconds > noteworthy(rule.limit, scene):
                cold = not visit.was_seen_to_come
                found.append(Stall(visit, rule, is_overdue(seconds, rule.limit, began_unseen=cold)))
            continue
        habit = rules.baseline.steps.get(str(visit.step))
        if habit and is_post(habit, rules.baseline):
            continue  # a task that watches over the others from one step, or a long timer
        known = (
            habit.spans.longest(0)
            if habit and (habit.spans.count > 1 or habit.spans.approved)
            else 0.0
        )
        if seconds > 1.5 * known + max(UNKNOWN_STEP_SECONDS, slack(scene.task_period)):
            # It may be another recipe's, so by itself it must outlast any usual step.
            usual = max((rule.limit.usual for rule in rules.steps.values()), default=0.0)
            patience = max(3 * known, min(3 * usual, 60.0), 10.0) + slack(scene.task_period)
            found.append(Stall(visit, None, is_firm=seconds > patience))
    return found


def _is_missing(awaited: Awaited, since: float) -> bool:
    """Absent now, and not just flickering."""
    point = awaited.point
    return point.level == 1 - awaited.level and sum(edge > since for edge in point.edges) <= 2


def awaited_by(stall: Stall, rules: Rules) -> Iterator[Clue]:
    visit, rule = stall.visit, stall.rule
    if rule is None:
        yield from _needed_next(stall, rules)
        return
    onset = visit.since + (rule.limit.usual if visit.was_seen_to_come else 0.0)
    # The task that sets a flag does so as its own last sensor comes.
    waits_for_a_flag = any(
        each.point.role == "flag" and each.ends_it > ENDS_IT and _is_missing(each, onset)
        for each in rule.awaits
    )
    for awaited in rule.awaits:
        point = awaited.point
        if not _is_missing(awaited, onset):
            continue
        key = point.keys[awaited.level]
        follows = rules.follows.get(key)
        movers = rules.movers(key, rule.sets)
        if follows and not follows.is_close and awaited.ends_it > ENDS_IT:
            movers += [each for each in follows.possible if each.key in rule.sets and each.is_asked]
        if movers:
            if not any(each.is_asked or each.is_pulse for each in movers):
                continue  # the step has not switched it, or it is another station's that is done
            is_sure = awaited.ends_it > ENDS_IT or any(each.is_asked for each in movers)
            rank = Rank.AWAITED if is_sure else Rank.DOUBTFUL
        elif follows and follows.is_close and follows.leads and not follows.is_asked:
            continue  # nothing asks for it: it is the next step's, or another station's
        elif awaited.ends_it < ENDS_IT or (waits_for_a_flag and point in rules.driven):
            continue
        elif point.role == "flag":
            continue  # the program's own doing; the chain of tasks tells of it
        else:
            rank = Rank.UNDRIVEN
        lead = awaited.seen.lead / max(awaited.seen.just, 1)
        weakness = 1 - awaited.ends_it - min(lead, 0.0)
        yield Clue(point, awaited.level, rank, onset, stall.is_firm, awaited, weakness, stall)
    for reaches in rule.reaches:
        if (short := reaches.shortfall()) > 0 and _may_await(rule, reaches, rules):
            rank = Rank.AWAITED if reaches.number.is_measured else Rank.DOUBTFUL
            weakness = 2 - min(short, 1.0)
            yield Clue(
                reaches.number, reaches.goal, rank, onset, stall.is_firm, reaches, weakness, stall
            )


def _may_await(step: StepRule, reaches: Reaches, rules: Rules) -> bool:
    """Not a value whose own output is off, and is not this step's to switch."""
    for rule in rules.reaches:
        if rule.number is reaches.number and rule.move.rises == reaches.move.rises and rule.driver:
            return (
                rule.driver.level == rule.driver_level
                or rule.driver.keys[rule.driver_level] in step.sets
            )
    return True


def _needed_next(stall: Stall, rules: Rules) -> Iterator[Clue]:
    """A step that takes no time when healthy waits for what is always there as the next begins."""
    visit = stall.visit
    before = max((step for step in rules.steps if step < visit.step), default=None)
    after = min((step for step in rules.steps if step > visit.step), default=None)
    if after is None:
        return
    in_line = before is not None and str(after) in rules.steps[before].habit.then
    if not in_line and before is not None and after - visit.step > visit.step - before:
        return
    if in_line:
        yield from _made_earlier(stall, rules)
    for needed in rules.steps[after].needs:
        point = needed.point
        if not point.is_work and _is_missing(needed, visit.since):
            share = needed.seen.there / needed.seen.chances
            weakness = 2 - share - needed.ends_it
            yield Clue(
                point,
                needed.level,
                Rank.UNDRIVEN,
                visit.since,
                stall.is_firm,
                needed,
                weakness,
                stall,
            )


def _made_earlier(stall: Stall, rules: Rules) -> Iterator[Clue]:
    """It may check that a clamp still holds. That tells which of its two switches is at fault."""
    earlier = sorted((step for step in rules.steps if step < stall.visit.step), reverse=True)
    moved: set[Point] = set()
    for step in earlier[:_STEPS_BACK]:
        ends = [each for each in rules.steps[step].awaits if each.point not in moved]
        for each in ends:
            if each.point in rules.driven and each.point.level == 1 - each.level:
                yield Clue(
                    each.point,
                    each.level,
                    Rank.HINT,
                    stall.visit.since,
                    is_firm=False,
                    rule=each,
                    weakness=1.0,
                    stall=stall,
                )
        moved.update(each.point for each in ends)
