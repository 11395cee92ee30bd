"""Tasks that stay too long in a step, and what they wait for there."""

from collections.abc import Iterator

from ctcterm.diagnosis.checking.check_unseen import is_next_steps, made_earlier, needed_next
from ctcterm.diagnosis.checking.clues import (
    NOT_SET_OFF,
    UNKNOWN_STEP_SECONDS,
    Clue,
    Rank,
    Stall,
    Weakness,
    is_overdue,
    noteworthy,
)
from ctcterm.diagnosis.expecting.expectations import Awaited, Reaches, StepRule
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.posts import is_post
from ctcterm.diagnosis.expecting.rules import ENDS_IT, Rules
from ctcterm.diagnosis.learning.answers import lasts_briefly
from ctcterm.diagnosis.scene import Scene, Visit, slack
from ctcterm.diagnosis.tallies import Spans

_LINE_LENGTHS = 2  # six cycles in all, as few lines hold more parts
_NOT_YET_OVERDUE = 0.1  # weakness; it breaks a tie with a wait that is
_IN_PASSING = 1.0  # periods; a step that few samples catch has hardly been seen to wait
_WANDERS = 2.5  # times for each visit
_WELL_INTO = 1.0  # seconds; a step switches its own outputs as it begins
_LONG_AFTER = 0.35  # seconds; samples can make a step that takes no time seem so long
_NEARLY_ALWAYS = 0.9  # of its visits; of two sensors that end a step, one comes a little early


def stalls(rules: Rules, scene: Scene, now: float) -> list[Stall]:
    found = []
    for visit in rules.working_visits():
        seconds, rule = now - visit.since, rules.steps.get(visit.step)
        if _has_no_work(visit, rules, scene):
            continue
        if rule and rules.waits_aside(rule) and seconds <= rule.limit.alarming:
            continue
        if rule:
            was_sent = scene.is_found_standing and seconds > UNKNOWN_STEP_SECONDS and rule.was_sent
            if was_sent or seconds > noteworthy(rule.limit, scene):
                cold = not visit.was_seen_to_come
                found.append(Stall(visit, rule, is_overdue(seconds, rule.limit, began_unseen=cold)))
            continue
        habit = rules.baseline.steps.get(str(visit.step))
        if habit and is_post(habit, rules.baseline):
            continue  # a task that watches over the others from one step, or a long timer
        spans = habit.spans if habit else Spans()
        known = spans.longest(0) if spans.count > 1 or spans.approved else 0.0
        # What a machine waits for is told, though the wait may be one that is allowed.
        allowed = 0.0 if scene.is_found_standing or spans.approved else 1.5 * known
        if seconds > allowed + max(UNKNOWN_STEP_SECONDS, slack(scene.task_period)):
            # It may be another recipe's, so by itself it must outlast any usual step.
            usual = max((rule.limit.usual for rule in rules.steps.values()), default=0.0)
            patience = max(3 * known, min(3 * usual, 60.0), 10.0) + slack(scene.task_period)
            found.append(Stall(visit, None, is_firm=seconds > patience))
    return found


def _has_no_work(visit: Visit, rules: Rules, scene: Scene) -> bool:
    """The others have gone on without it for longer than a line takes to run empty."""
    worked = scene.work - visit.work_at_start
    return worked > _LINE_LENGTHS * rules.work_to_clear and rules.idles_in(visit.step)


def awaited_by(stall: Stall, rules: Rules) -> Iterator[Clue]:
    visit, rule = stall.visit, stall.rule
    if rule is None:
        yield from needed_next(stall, rules)
        return
    onset = stall.onset
    missing = [each for each in rule.awaits if each.is_missing(onset)]
    # The task that sets a flag does so as its own last sensor comes.
    waits_for_a_flag = any(e.point.role == "flag" and e.ends_it > ENDS_IT for e in missing)
    for each in (each for each in missing if not _is_asked_anew(each, visit, rule, rules)):
        rank = _rank_of(each, rule, rules, waits_for_a_flag=waits_for_a_flag)
        if rank is None and not waits_for_a_flag and _is_glimpsed_at_its_end(each, rule, rules):
            rank = Rank.UNDRIVEN
        if rank:
            lead = each.seen.lead / max(each.seen.just, 1)
            weakness = 1 - each.ends_it - min(lead, 0.0) + _NOT_YET_OVERDUE * (not stall.is_firm)
            yield Clue(each.point, each.level, rank, onset, stall.is_firm, each, weakness, stall)
    if not any(each.is_exact for each in rule.awaits) and not rule.reaches:
        yield from made_earlier(stall, rules)  # it ends by a timer, and may hold on a condition
        if rule.limit.usual < _IN_PASSING * rules.learned_period:
            yield from needed_next(stall, rules)
    is_at_work = not rules.idles_in(visit.step)
    if is_at_work and rule.own_waits and all(e.point.level == e.level for e in rule.own_waits):
        yield from (clue for clue in made_earlier(stall, rules) if clue.rank == Rank.HINT)
    if is_at_work and (rule.own_waits or not rule.lacks_its_flag):
        own = [each for each in missing if not is_next_steps(each, rule, rules)]
        yield from _also_checked(stall, rule, own, rules)
        yield from _not_reached(stall, rule, own, rules)


def _not_reached(
    stall: Stall, step: StepRule, missing: list[Awaited], rules: Rules
) -> Iterator[Clue]:
    waits_for_an_input = any(each.is_the_wait for each in missing)
    one_has_set_off = any(
        0 < each.shortfall() <= NOT_SET_OFF for each in step.reaches if each.number.is_measured
    )
    for reaches in step.reaches:
        if (short := reaches.shortfall()) > 0 and _may_await(step, reaches, rules):
            number, weakness = reaches.number, 2 - min(short, 1.0)
            is_likely = number.is_measured and not waits_for_an_input
            has_been = reaches.was_there_since(stall.visit.since + number.period)
            rank = Rank.AWAITED if is_likely and not has_been else Rank.DOUBTFUL
            if short > NOT_SET_OFF and (one_has_set_off or not _is_asked_for(reaches, rules)):
                rank, weakness = max(rank, Rank.UNDRIVEN), Weakness.NOT_ASKED_FOR
            yield Clue(
                number, reaches.goal, rank, stall.onset, stall.is_firm, reaches, weakness, stall
            )


def _also_checked(
    stall: Stall, step: StepRule, missing: list[Awaited], rules: Rules
) -> Iterator[Clue]:
    """What the step moves has arrived, so it also checks what is there by then when healthy."""
    come = (e for e in step.awaits if e.is_the_wait and e.point.level == e.level)
    is_done = any(rules.movers(e.point.keys[e.level], step.sets) for e in come)
    if len(missing) != 1 or not is_done:
        return
    (each,) = missing
    is_always_there = each.is_always_there and each.ends_it <= ENDS_IT
    follows = rules.follows.get(each.point.keys[each.level])
    if is_always_there and each.point.role == "input" and not (follows and follows.is_stroke):
        rank, weakness = Rank.UNDRIVEN, Weakness.ALSO_CHECKED
        yield Clue(each.point, each.level, rank, stall.onset, stall.is_firm, each, weakness, stall)


def _is_asked_anew(awaited: Awaited, visit: Visit, step: StepRule, rules: Rules) -> bool:
    """Its valve was switched well into the wait, so it is another task's, which works."""
    movers = rules.movers(awaited.point.keys[awaited.level], step.sets)
    began = visit.since + _WELL_INTO
    return bool(movers) and all(
        each.is_asked
        and each.driver.was_seen_to_come
        and each.driver.since > began + slack(each.period)
        for each in movers
    )


def _rank_of(
    awaited: Awaited, step: StepRule, rules: Rules, *, waits_for_a_flag: bool
) -> Rank | None:
    """None for what only happens to come during the step."""
    point, ends_it = awaited.point, awaited.ends_it > ENDS_IT
    key = point.keys[awaited.level]
    follows, movers = rules.follows.get(key), rules.movers(key, step.sets)
    is_idle = waits_for_a_flag and rules.idles_in(step.step)
    if follows and awaited.always_ends_it and _is_left_too_late(follows, step):
        movers = []
    if follows and follows.is_leaving and not (movers or follows.is_asked or awaited.level):
        return None  # the next step moves it
    if follows and not (follows.is_close or follows.is_pressed) and ends_it:
        movers += _possible_movers(awaited, follows, step)
    if movers:
        if not any(each.is_asked or each.is_pulse for each in movers):
            return None  # the step has not switched it, or it is another station's that is done
        if is_idle and not any(map(_is_at_work, movers)):
            return None  # it is switched as the wait for work begins
        if not (ends_it or any(each.is_asked for each in movers)) and _lacks_its_own(step):
            return None  # a pulse that only keeps time with the step is another station's
        is_sure = ends_it or any(each.is_asked or each.is_stroke for each in movers)
        return Rank.AWAITED if is_sure else Rank.DOUBTFUL
    if follows and follows.is_close and follows.leads and not follows.is_asked:
        if (
            follows.may_be_a_reply
            and awaited.is_the_wait
            and awaited.level
            and not waits_for_a_flag
        ):
            return Rank.UNDRIVEN  # as a cam is, that stops its motor
        return None  # nothing asks for it: it is the next step's, or another station's
    if follows and _is_taken_by_another_step(follows):
        return None
    if point.role == "flag":
        return None  # the program's own doing; the chain of tasks tells of it
    # A flag that is cleared again at once is never seen, and the task seems to wait for the sensor.
    waits_for_work = waits_for_a_flag or (point in rules.paired and rules.idles_in(step.step))
    is_moved = point in rules.paired or bool(follows and follows.is_stroke)
    is_anothers = waits_for_work and point in rules.driven and (is_moved or not awaited.is_the_wait)
    if is_idle and follows and follows.is_brief:  # the end of a pulsed stroke
        is_anothers |= follows.is_even and not follows.is_scattered
    is_anothers |= step.lacks_its_flag and not awaited.is_the_wait
    is_pulsed = follows and follows.is_stroke and follows.is_brief and not follows.is_leaving
    if not (awaited.is_exact or (is_pulsed and awaited.ends_it > _NEARLY_ALWAYS)) or is_anothers:
        return None
    if not (follows or awaited.always_ends_it) and _wanders(key, step, rules):
        return None
    # A hopper's task waits through whole cycles, and for good once nothing is used up.
    return Rank.HINT if rules.outlasts_a_cycle(step.limit.usual) else Rank.UNDRIVEN


def _possible_movers(awaited: Awaited, follows: Follows, step: StepRule) -> list[Follows]:
    """Not for what the step often ends without, nor for a part that goes at any odd time."""
    if not (follows.sensor_is_brief or awaited.is_mostly_there):
        return []
    return [
        each
        for each in follows.possible
        if each.key in step.sets and each.is_asked and (each.level or not each.is_scattered)
    ]


def _is_taken_by_another_step(gone: Follows) -> bool:
    """A station says that it is free as its part leaves, by a flag too brief to be seen."""
    is_prompt = gone.is_own and gone.is_direct and gone.is_even
    return is_prompt and not gone.level and bool(gone.driver_level) and not gone.is_asked


def _is_at_work(mover: Follows) -> bool:
    return mover.is_asked and (mover.is_stroke or mover.is_until_made)


def _lacks_its_own(step: StepRule) -> bool:
    return any(each.point.level != each.level and each.level for each in step.own_waits)


def _is_left_too_late(follows: Follows, step: StepRule) -> bool:
    """A coil that the step pulses would have moved it long before the step ends."""
    is_long = step.limit.usual > follows.delay + _LONG_AFTER
    return follows.is_leaving and is_long and not follows.is_asked


def _wanders(key: str, step: StepRule, rules: Rules) -> bool:
    """It comes so often that it ends many a visit by chance."""
    return rules.baseline.level(key).spans.count > _WANDERS * step.habit.spans.count


def _is_glimpsed_at_its_end(awaited: Awaited, step: StepRule, rules: Rules) -> bool:
    """What is known of such a sensor's valve and of its exact moment is mostly chance."""
    point = awaited.point
    is_brief = lasts_briefly(point, awaited.level, rules.baseline)
    is_moving = any(
        out.role == "output" and level and out.level for out, level in step.sets.values()
    )
    return point.role == "input" and is_brief and is_moving and awaited.ends_it > ENDS_IT


def _may_await(step: StepRule, reaches: Reaches, rules: Rules) -> bool:
    """Not a value that gets there only after the step, or whose own output is off."""
    if reaches.move.settling.usual > step.limit.usual + reaches.number.learned_period / 2:
        return False
    moves = rules.baseline.moves[reaches.number.name]
    own = [
        key for key, (point, level) in step.sets.items() if level and point.level and key in moves
    ]
    if any(rules.is_whole(moves[key], reaches) for key in own):
        return True
    return _is_asked_for(reaches, rules)


def _is_asked_for(reaches: Reaches, rules: Rules) -> bool:
    """By the output that it follows best, if there is one."""
    own = [rule for rule in rules.reaches if rule.number is reaches.number and rule.driver]
    for rule in own:
        if rule.move.rises == reaches.move.rises:
            return rule.is_asked and not rule.is_contested
    return not any(rule.is_asked and rule.driver_level for rule in own)  # it is held the other way
