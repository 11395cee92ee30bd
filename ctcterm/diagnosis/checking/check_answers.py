"""Sensors and values that do not do as their outputs say."""

from collections.abc import Iterator

from ctcterm.diagnosis.checking.clues import (
    NOT_SET_OFF,
    Clue,
    Rank,
    Weakness,
    is_overdue,
    noteworthy,
)
from ctcterm.diagnosis.expecting.expectations import Reaches
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.learning.answers import lasts_briefly
from ctcterm.diagnosis.learning.pauses import has_run_with
from ctcterm.diagnosis.scene import Scene, slack

_MOSTLY = 0.8  # of the times asked
_BY_HAND = 3.0  # times the usual; what has taken so long is brought by a person, or by chance
_CLEARLY_AFTER = 0.1  # seconds; what comes sooner may be why the output was let go
_MANY_STEPS = 2.0  # seconds; what answers later may wait for other strokes to be made first
_LEAVING = 3.0  # seconds; longer than most strokes


def unanswered(rules: Rules, scene: Scene, now: float, *, is_alarmed: bool) -> Iterator[Clue]:
    for rule in rules.follows.values():
        sensor, driver = rule.sensor, rule.driver
        if sensor.level != 1 - rule.level:
            continue
        if rule.is_asked and rule.comes_after_release and not rule.is_stroke:
            continue
        if _returns_once_let_go(rule, rules):
            continue
        if driver.level == rule.driver_level:
            asked_at = driver.since
        elif rule.outlasts_its_pulse and driver.level is not None and len(driver.edges) > 2:
            asked_at = driver.edges[-2]
            if sensor.since > asked_at:
                continue
        else:
            continue
        since = asked_at if asked_at > sensor.since else sensor.since
        if now - since <= noteworthy(rule.limit, scene) or not rule.is_dependable:
            continue
        if sensor in rules.wandering and now - since <= rule.limit.alarming:
            continue
        cold = not driver.was_seen_to_come and not sensor.was_seen_to_come
        has_come_and_gone = sensor.was_seen_to_come and sensor.since > asked_at
        if not (rule.holds or rule.is_until_made) and (
            cold or has_come_and_gone
        ):  # as a sensor that is passed does
            continue
        if not (rule.is_direct or rule.driver_level):
            continue  # that an output has gone off moves only what a spring takes back
        if (is_alarmed or rule.is_double) and rule.coils and not any(c.level for c in rule.coils):
            continue  # both coils may be off, and the valve then stays put
        if is_alarmed and not rule.driver_level and _is_only_glimpsed(rule, rules):
            continue  # it has never been seen to stay for as long as that output is off
        rank = _rank_of(rule, has_partner=sensor in rules.paired)
        if not rule.is_stroke and rule.is_loose and driver in rules.valves:
            rank = Rank.DOUBTFUL  # that output moves a cylinder, and this only comes meanwhile
        if rank == Rank.DOUBTFUL and rules.is_out_of_turn(sensor.keys[rule.level]):
            continue  # it belongs to a later step
        if not rule.is_stroke and _is_held_up_on_the_way(rule, rules, now):
            continue
        weakness = _weakness_of(rule)
        rivals = rule.rivals if rule.driver_level else [*rule.rivals, *rule.others]
        if rule.is_asked and any(not rival.is_asked for rival in rivals if rival.driver_level):
            if not rule.driver_level:
                continue  # it may be a valve with two coils, both off
            rank = max(rank, Rank.UNDRIVEN)  # it may belong to a station that has finished
            if not (rule.level or rule.is_stroke):  # and the next part may have come since
                weakness = Weakness.MAY_BE_A_PART
        is_contested = any(not other.is_asked for other in rule.others)
        if rule.is_asked and is_contested:
            rank = max(rank, Rank.UNDRIVEN)
        if rule.is_asked and rule.share < _MOSTLY:
            rank = max(rank, Rank.AWAITED if rule.is_stroke else Rank.UNDRIVEN)
        if cold and rule.fails_in_pauses:
            rank = max(rank, Rank.DOUBTFUL)  # so a station stands that has no work
        is_firm = rule.share >= _MOSTLY and is_overdue(now - since, rule.limit, began_unseen=cold)
        if all(has_run_with(point, rules.baseline, scene) for point in (sensor, driver)):
            rank, is_firm = max(rank, Rank.UNDRIVEN), False  # another recipe does without it
        yield Clue(
            sensor,
            rule.level,
            rank,
            since if has_come_and_gone or cold else since + rule.limit.usual,
            is_firm,
            rule,
            weakness=weakness,
            spans=rule.answer.apart,
        )


def skipped(rules: Rules) -> Iterator[Clue]:
    """As a part is that stays where it was, though its ejector has come and gone."""
    found = [rule for rule in rules.follows.values() if rule.was_skipped]
    not_taken_by = {rule.driver for rule in found if not rule.level}
    for rule in found:
        if not (rule.level and rule.driver in not_taken_by):  # or it is that same part
            onset, weakness = rule.driver.edges[-2] + rule.limit.usual, _weakness_of(rule)
            yield Clue(
                rule.sensor,
                rule.level,
                Rank.UNDRIVEN,
                onset,
                is_firm=False,
                rule=rule,
                weakness=weakness,
            )


def _returns_once_let_go(rule: Follows, rules: Rules) -> bool:
    """As the home switch of a stroke does that is over within a sample or two."""
    if not (rule.is_asked and rule.is_brief) or rule.is_stroke or rule.is_until_made:
        return False
    after = rule.delay - rules.baseline.level(rule.key).spans.usual
    return after > (0.0 if rule.sensor_is_brief else _CLEARLY_AFTER)


def _is_held_up_on_the_way(rule: Follows, rules: Rules, now: float) -> bool:
    """A briefer output, which is always over by the time that this comes, has stayed on."""
    level = rules.baseline.level
    meanwhile = level(rule.sensor.keys[rule.level]).after
    return rule.delay > _MANY_STEPS and any(
        output.keys[0] in meanwhile
        and level(output.keys[1]).spans.usual < rule.delay
        and not level(output.keys[1]).paused
        and rules.is_held_on(output, now)
        for output in rules.valves
    )


def _is_only_glimpsed(rule: Follows, rules: Rules) -> bool:
    return not rule.is_leaving and lasts_briefly(rule.sensor, rule.level, rules.baseline)


def _weakness_of(rule: Follows) -> float:
    """Of a cylinder that has not moved, the program waits for the end that it was sent to."""
    return rule.limit.usual + 10 * (not rule.leads) + _LEAVING * rule.is_leaving


def _rank_of(rule: Follows, *, has_partner: bool) -> Rank:
    if rule.is_stroke:
        is_fed = not rule.driver_level and not rule.is_leaving and rule.is_loose
        return Rank.UNDRIVEN if is_fed and not has_partner else Rank.UNANSWERED
    is_prompt = rule.is_direct and (rule.holds or rule.is_until_made)
    is_by_hand = rule.is_pressed or rule.limit.longest > _BY_HAND * max(rule.delay, 1.0)
    if is_prompt and not is_by_hand and (rule.is_until_made or (rule.leads and rule.is_brief)):
        return Rank.AWAITED
    return Rank.UNDRIVEN if is_prompt and (rule.is_own or rule.is_asked) else Rank.DOUBTFUL


def falling_short(rules: Rules, now: float) -> Iterator[Clue]:
    for rule in rules.reaches:
        driver = rule.driver
        if not driver or driver.level != rule.driver_level or now - driver.since <= rule.limit.odd:
            continue
        if (short := rule.shortfall()) > 0 and not _has_only_just_left(rule, now):
            held = rules.baseline.level(driver.keys[rule.driver_level]).spans
            # Another recipe may ask for less; but then the program does not wait on for it.
            waits_on = now - driver.since > held.longest(0) + slack(driver.period)
            cold = not driver.was_seen_to_come
            firm = is_overdue(now - driver.since, rule.limit, began_unseen=cold) and (
                short > 0.5 or waits_on
            )
            onset = driver.since + (0 if cold else rule.limit.usual)
            onset = max(onset, rule.left_at())  # as it does once an alarm has stopped its pump
            spans = rule.move.settling
            # A pressure that is not let off is more often held by a valve that was not told apart.
            is_due = rule.driver_level and not (rule.is_contested and short > NOT_SET_OFF)
            rank = Rank.AWAITED if is_due else Rank.HINT
            yield Clue(rule.number, rule.goal, rank, onset, firm, rule, 1 - short, None, spans)


def _has_only_just_left(rule: Reaches, now: float) -> bool:
    """A value may be read falling before its output is read off."""
    assert rule.driver
    before = rule.number.at(now - slack(rule.driver.period))
    return before is not None and (before >= rule.goal) == rule.move.rises
