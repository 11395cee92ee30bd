"""Holding the scene against the rules: everything that is amiss, cause and effect alike."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from ctcterm.diagnosis.drivers import Follows
from ctcterm.diagnosis.guesses import are_named_alike, is_monitor
from ctcterm.diagnosis.limits import FEWEST_CYCLES, Limit
from ctcterm.diagnosis.rules import ENDS_IT, Awaited, Reaches, Rules, Seldom, StepRule
from ctcterm.diagnosis.scene import Number, Point, Scene, Visit, slack
from ctcterm.diagnosis.tallies import Level, Range, Spans
from ctcterm.model.names import Names

_UNKNOWN_STEP_SECONDS = 3.0  # a step that was too quick ever to be sampled has now lasted long
_FEEDBACK_SECONDS = 10.0  # within which an input may follow an output that seldom moves
_RUN_DOWN_SECONDS = 4.0  # in which a pressure fails once its pump is off
_LONGEST_LOOK = 15.0  # seconds; whoever has watched longer can wait for certainty
_BY_CHANCE = 0.3  # of the time; points that stand so more often tell nothing
_LONGEST_PULSED_STROKE = 4.0  # seconds; what comes later is only the next in the cycle
_FAR_OUT = 0.4  # of its size; less may be drift


class Rank(IntEnum):
    """How directly a clue points at a cause; the lowest first."""

    STEADY = 0  # an input that never changes has changed
    UNANSWERED = 1  # a sensor does not follow its own output
    STEADY_OR_CUT = 2  # a steady input, but the program has cut off what may have fed it
    AWAITED = 3  # a step's own sensor or value has not come
    UNDRIVEN = 4  # what the machine waits for and cannot bring about, such as a part
    DOUBTFUL = 5  # it may well be an effect
    HINT = 6  # never named by itself, though it may bear another clue out


class Stall(NamedTuple):
    visit: Visit
    rule: StepRule | None  # None for a step that healthy running has hardly shown
    is_firm: bool


class Split(NamedTuple):
    """A sensor that disagrees with those that always move with it."""

    partners: list[Point]
    limit: Limit
    cycles: int


class Turn(NamedTuple):
    """An input that has always come when the other points stood as they do now."""

    level: int
    seen: Level


@dataclass(slots=True)
class Clue:
    signal: Point | Number
    expected: float
    rank: Rank
    onset: float
    is_firm: bool  # long enough to raise an alarm by itself
    rule: Follows | Seldom | Reaches | Awaited | Range | Split | Turn
    weakness: float = 0.0  # orders clues of one rank
    stall: Stall | None = None
    spans: Spans | None = None  # that would have to be longer for it to be normal


def _overdue(seconds: float, limit: Limit, *, began_unseen: bool) -> bool:
    return seconds > (limit.odd if began_unseen and limit.odd < _LONGEST_LOOK else limit.alarming)


def unanswered(rules: Rules, now: float) -> Iterator[Clue]:
    for rule in rules.follows.values():
        sensor, driver = rule.sensor, rule.driver
        if sensor.level != 1 - rule.level or not rule.is_dependable:
            continue
        if driver.level == rule.driver_level:
            asked_at = driver.since
        elif _outlasts_its_pulse(rule) and driver.level is not None and len(driver.edges) > 2:
            asked_at = driver.edges[-2]
            if sensor.since > asked_at:
                continue
        else:
            continue
        since = asked_at if asked_at > sensor.since else sensor.since
        if now - since <= rule.limit.odd:
            continue
        cold = not driver.was_seen_to_come and not sensor.was_seen_to_come
        has_come_and_gone = sensor.was_seen_to_come and sensor.since > asked_at
        if not rule.holds and (cold or has_come_and_gone):  # as a sensor that is passed does
            continue
        if not (rule.is_direct or rule.driver_level):
            continue  # that an output has gone off moves only what a spring takes back
        rank = Rank.UNANSWERED if rule.is_close or _is_cut_by_it(rule) else Rank.DOUBTFUL
        if rule.is_direct and rule.holds and rank == Rank.DOUBTFUL:
            rank = Rank.AWAITED if rule.is_own or rule.is_asked else Rank.DOUBTFUL
        if rule.is_asked and any(not rival.is_asked for rival in rule.rivals if rival.driver_level):
            if not rule.driver_level:
                continue  # it may be a valve with two coils, both off
            rank = max(rank, Rank.UNDRIVEN)  # it may belong to a station that has finished
        yield Clue(
            sensor,
            rule.level,
            rank,
            since if has_come_and_gone or cold else since + rule.limit.usual,
            _overdue(now - since, rule.limit, began_unseen=cold),
            rule,
            weakness=rule.limit.usual if rule.leads else rule.limit.usual + 10,
            spans=rule.answer.apart,
        )


def _outlasts_its_pulse(rule: Follows) -> bool:
    return rule.is_pulse and rule.is_direct and rule.limit.longest < _LONGEST_PULSED_STROKE


def _is_cut_by_it(rule: Follows) -> bool:
    return rule.is_direct and rule.leads and rule.is_brief and rule.holds


def split_partners(rules: Rules, now: float) -> Iterator[Clue]:
    """Both end switches on, or neither. Of more than two, the odd one out is at fault."""
    against: dict[Point, list[tuple[Point, Follows]]] = {}
    for one, other in rules.partners:
        first, second = one.sensor, other.sensor
        if first.level is None or second.level is None:
            continue
        if (first.level == one.level) != (second.level == other.level):
            slowest = max(
                (rules.follows[key] for key in (*first.keys, *second.keys)),
                key=lambda rule: rule.limit.odd,
            )
            if now - max(first.since, second.since) > slowest.limit.odd:
                against.setdefault(first, []).append((second, slowest))
                against.setdefault(second, []).append((first, slowest))
    for point, found in against.items():
        partners, slowest = [partner for partner, _ in found], found[0][1]
        most = max(len(against[partner]) for partner in partners)
        if len(found) >= most:
            last = max((point, *partners), key=lambda each: each.since)
            cold = not last.was_seen_to_come
            yield Clue(
                point,
                1 - (point.level or 0),
                Rank.AWAITED if len(found) > most else Rank.HINT,
                last.since,
                _overdue(now - last.since, slowest.limit, began_unseen=cold),
                Split(partners, slowest.limit, slowest.answer.answered),
            )


def next_in_turn(rules: Rules, scene: Scene, now: float, *, is_alarmed: bool) -> Iterator[Clue]:
    """What a machine that stands would do next. It is named only if nothing drives it."""
    undriven = []
    for point in scene.points.values():
        if point.role != "input" or point.level is None:
            continue
        if now - point.since < _UNKNOWN_STEP_SECONDS or point in rules.steady:
            continue
        level, is_driven = 1 - point.level, point in rules.driven
        # A part may come at any time, but is taken in its turn.
        for turn in (level,) if is_driven or not level else (1, 0):
            seen = rules.baseline.levels.get(point.keys[turn])
            if seen and (onset := _due_since(seen, rules, scene)) is not None:
                onset = max(onset, point.since)
                clue = Clue(point, level, Rank.HINT, onset, is_firm=False, rule=Turn(turn, seen))
                # A part that is not taken away is what any stop leaves behind.
                if is_driven or (is_alarmed and not level):
                    yield clue
                else:
                    undriven.append(clue)
                break
    if len(undriven) == 1:
        cold = scene.worked_at < (scene.seen_since or 0.0)
        yield replace(undriven[0], rank=Rank.UNDRIVEN, weakness=3.0, is_firm=cold)


def _due_since(seen: Level, rules: Rules, scene: Scene) -> float | None:
    """Since when the other points have stood as they always do when this level comes."""
    if seen.sampled < FEWEST_CYCLES:
        return None
    others = [scene.level(key) for key, misses in seen.after.items() if not misses]
    if any(other.level == 1 - wanted for other, wanted in others):
        return None
    held = [rules.baseline.level(other.keys[wanted]).held for other, wanted in others]
    by_chance = math.prod(min(seconds / max(rules.baseline.seconds, 1.0), 1.0) for seconds in held)
    return max(other.since for other, _ in others) if by_chance < _BY_CHANCE else None


def falling_short(rules: Rules, now: float) -> Iterator[Clue]:
    for rule in rules.reaches:
        driver = rule.driver
        if not driver or driver.level != rule.driver_level or now - driver.since <= rule.limit.odd:
            continue
        if (short := rule.shortfall()) > 0:
            held = rules.baseline.level(driver.keys[rule.driver_level]).spans
            # Another recipe may ask for less; but then the program does not wait on for it.
            waits_on = now - driver.since > held.longest(0) + slack(driver.period)
            cold = not driver.was_seen_to_come
            firm = _overdue(now - driver.since, rule.limit, began_unseen=cold) and (
                short > 0.5 or waits_on
            )
            onset = driver.since + (0 if cold else rule.limit.usual)
            spans = rule.move.settling
            yield Clue(
                rule.number, rule.goal, Rank.AWAITED, onset, firm, rule, 1 - short, None, spans
            )


def lit_signals(rules: Rules, now: float) -> list[Seldom]:
    """Outputs and flags that healthy running hardly ever has so."""
    return [
        rule
        for rule in rules.signals
        if not rule.is_routine
        and rule.point.came(rule.level, now - _UNKNOWN_STEP_SECONDS, now)
        is not None  # it may flash
    ]


def steady_changed(
    rules: Rules, scene: Scene, lit: list[Seldom], names: Names, now: float
) -> Iterator[Clue]:
    switched = [each.point for each in lit if each.point.role == "output"]
    for rule in rules.seldom:
        point = rule.point
        if point.level != rule.level or now - point.since <= rule.limit.odd:
            continue
        if scene.work - point.work_at_edge > rules.work_to_clear:  # the machine has run with it
            continue
        leads = [point.since - o.since for o in switched if o.was_seen_to_come]
        if any(slack(point.period) < lead < _FEEDBACK_SECONDS for lead in leads) and rule.level:
            continue  # it has come on in answer to an output that is seldom used
        cut = [each.point for each in lit if each.level == 0 and each.point.role == "output"]
        rank = _rank_of_steady(rule, cut, rules, names)
        firm = _overdue(now - point.since, rule.limit, began_unseen=not point.was_seen_to_come)
        # A monitor is wired to drop out, so that a broken wire stops the machine too.
        weakness = rule.level - 2 * is_monitor(point, names)
        yield Clue(
            point, 1 - rule.level, rank, point.since, firm, rule, weakness, None, rule.seen.spans
        )


def _rank_of_steady(rule: Seldom, cut: list[Point], rules: Rules, names: Names) -> Rank:
    """`cut` are the outputs that are off, as they never are when healthy."""
    point = rule.point
    rattles = rule.limit.longest <= slack(point.period) + point.period
    if rule.is_routine and not rattles:
        return Rank.DOUBTFUL
    if not cut:
        return Rank.STEADY_OR_CUT if rule.is_routine else Rank.STEADY
    is_feedback = any(are_named_alike(point, output, names) for output in cut)
    if rule.seen.echoes or (is_feedback and not is_monitor(point, names)):
        return Rank.HINT
    if point.was_seen_to_come and all(output.was_seen_to_come for output in cut):
        if any(point.period < point.since - o.since < _RUN_DOWN_SECONDS for o in cut):
            return Rank.DOUBTFUL
        return Rank.STEADY_OR_CUT
    # One output may be a lamp. Of several, one may have fed it, unless their echoes are known.
    knows_echoes = any(other.seen.echoes for other in rules.seldom if not other.seen.spans.count)
    is_cause = len(cut) == 1 or knows_echoes or is_monitor(point, names)
    return Rank.STEADY_OR_CUT if is_cause else Rank.HINT


def far_out(rules: Rules, scene: Scene, now: float) -> Iterator[Clue]:
    """Analog values that are steady when healthy, such as the air supply's."""
    for name, extent in rules.baseline.ranges.items():
        number = scene.numbers.get(name)
        if number is None or number.value is None or not extent.lowest or not extent.highest:
            continue
        low, high = extent.lowest[0], extent.highest[0]
        if low - number.value > max(_FAR_OUT * abs(low), 2 * (high - low), 1):
            yield Clue(number, low, Rank.UNDRIVEN, now, is_firm=False, rule=extent, weakness=2.0)


def stalls(rules: Rules, scene: Scene, now: float) -> list[Stall]:
    found = []
    for visit in scene.working_visits():
        seconds, rule = now - visit.since, rules.steps.get(visit.step)
        if rule:
            if seconds > rule.limit.odd:
                cold = not visit.was_seen_to_come
                found.append(Stall(visit, rule, _overdue(seconds, rule.limit, began_unseen=cold)))
            continue
        habit = rules.baseline.steps.get(str(visit.step))
        if habit and 5 * habit.stood > rules.baseline.seconds:
            continue  # a task that watches over the others from one step, or a long timer
        known = (
            habit.spans.longest(0)
            if habit and (habit.spans.count > 1 or habit.spans.approved)
            else 0.0
        )
        if seconds > 1.5 * known + max(_UNKNOWN_STEP_SECONDS, slack(scene.task_period)):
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
    for awaited in rule.awaits:
        point = awaited.point
        if not _is_missing(awaited, onset):
            continue
        key = point.keys[awaited.level]
        follows = rules.follows.get(key)
        if movers := rules.movers(key, rule.sets):
            if not any(each.is_asked or each.is_pulse for each in movers):
                continue  # the step has not switched it, or it is another station's that is done
            is_sure = awaited.ends_it > ENDS_IT or any(each.is_asked for each in movers)
            rank = Rank.AWAITED if is_sure else Rank.DOUBTFUL
        elif follows and follows.is_close and follows.leads and not follows.is_asked:
            continue  # nothing asks for it: it is the next step's, or another station's
        elif awaited.ends_it < ENDS_IT:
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
            register = reaches.number.role == "number" and reaches.number.name[0] != "S"
            rank = Rank.DOUBTFUL if register else Rank.AWAITED
            weakness = 2 - min(short, 1.0)
            yield Clue(
                reaches.number, reaches.goal, rank, onset, stall.is_firm, reaches, weakness, stall
            )


def _may_await(step: StepRule, reaches: Reaches, rules: Rules) -> bool:
    """Not a value whose own output is off, and is not this step's to switch."""
    rises = reaches.move.end > reaches.move.start
    for rule in rules.reaches:
        if (
            rule.number is reaches.number
            and (rule.move.end > rule.move.start) == rises
            and rule.driver
        ):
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
