"""A clue in a picture: this cycle beside a good one."""

from collections.abc import Sequence

from ctcterm.diagnosis.checking.clues import Clue, PartWay, Split
from ctcterm.diagnosis.expecting.expectations import Reaches, Seldom
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.glimpses import Glimpsed
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.findings import Comparison, Lane, Trace
from ctcterm.diagnosis.learning.numbers import usual_end, usual_start
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.scene import Number, Point
from ctcterm.diagnosis.words import Words


def comparison_of(clue: Clue, rules: Rules, words: Words, now: float) -> Comparison | None:
    signal, rule, stall = clue.signal, clue.rule, clue.stall
    driver = rule.driver if isinstance(rule, Follows | Reaches) else None
    if isinstance(rule, Glimpsed):
        driver, asked, began = rule.valve, 1, rule.valve.since
        delay = held = rule.limit.usual
        longest, label = rule.limit.longest, words.label(driver.name)
    elif isinstance(rule, PartWay):
        return _part_way_comparison(clue, rules, words, now)
    elif isinstance(rule, Follows | Reaches) and driver:
        delay = rule.delay if isinstance(rule, Follows) else rule.limit.usual
        longest, label = rule.limit.longest, words.label(driver.name)
        began = driver.came(rule.driver_level, -1e18, now) or driver.since
        asked, held = (
            rule.driver_level,
            rules.baseline.level(driver.keys[rule.driver_level]).spans.usual,
        )
    elif stall and stall.rule and not isinstance(rule, Seldom):
        delay = held = stall.rule.limit.usual
        longest, label = stall.rule.limit.longest, words.names.step(stall.visit.step)
        began, asked = stall.visit.since, 1
    else:
        return _steady_comparison(clue, words, now)
    seconds = max(min(max(now - began, 2 * longest), 8 * max(longest, 0.5)), 1.0)
    lead = seconds / 8
    good: Trace = [(0.0, 1 - asked), (lead, asked), (lead + max(held, delay), 1 - asked)]
    present: Trace = [
        (0.0, 1 - asked if stall and stall.visit.was_seen_to_come else None),
        (lead, 1),
    ]
    if driver:
        present = _trace(driver, began - lead)
    lanes = [Lane(label, good, _until(present, now - began + lead))]
    if isinstance(rule, Reaches):
        good = [(0.0, usual_start(rule.move)), (lead + delay, usual_end(rule.move))]
        if driver and held > delay:  # what it does once the output lets go is not in this rule
            good = _until(good, lead + held)
    else:
        good = [(0.0, 1 - clue.expected), (lead + delay, clue.expected)]
        stay = rules.baseline.levels.get(clue.key)
        if stay and stay.spans.count:
            good = [*good, (lead + delay + stay.spans.usual, 1 - clue.expected)]
    present = _until(_trace(signal, began - lead), now - began + lead)
    lanes.append(Lane(words.label(signal.name), good, present, is_bit=isinstance(signal, Point)))
    return Comparison(
        lead + seconds,
        [
            lane._replace(
                good=_within(lane.good, lead + seconds), now=_within(lane.now, lead + seconds)
            )
            for lane in lanes
        ],
    )


def _part_way_comparison(clue: Clue, rules: Rules, words: Words, now: float) -> Comparison | None:
    """Beside its longest rise. None if no move of it has been timed."""
    moves = rules.baseline.moves.get(clue.signal.name, {}).values()
    rises = [move for move in moves if move.count >= FEWEST_CYCLES and move.rises]
    if not rises:
        return None
    move = max(rises, key=lambda move: usual_end(move) - usual_start(move))
    lead = max(move.settling.usual, clue.signal.period)
    seconds = 3 * lead
    good = [(0.0, usual_start(move)), (lead + move.settling.usual, usual_end(move))]
    present = _trace(clue.signal, now - seconds)
    return Comparison(seconds, [Lane(words.label(clue.signal.name), good, present, is_bit=False)])


def _steady_comparison(clue: Clue, words: Words, now: float) -> Comparison:
    signal, seconds = clue.signal, max(min(now - clue.onset, 60.0), 2.0) * 1.25
    start = (
        max(now - seconds, clue.onset - seconds)
        if now - clue.onset < seconds
        else clue.onset - seconds / 5
    )
    good, present = [(0.0, clue.expected)], _within(_trace(signal, start), seconds)
    lanes = [Lane(words.label(signal.name), good, present, isinstance(signal, Point))]
    if isinstance(clue.rule, Split):
        partner = clue.rule.partners[0]
        present = _within(_trace(partner, start), seconds)
        lanes.append(Lane(words.label(partner.name), [(0.0, partner.level)], present))
    return Comparison(seconds, lanes)


def _trace(signal: Point | Number, start: float) -> Trace:
    changes: Sequence[tuple[float, float]]
    if isinstance(signal, Number):
        changes = list(signal.history)
    else:
        level, last = signal.level or 0, len(signal.edges) - 1
        changes = [(time, (level + last - n) % 2) for n, time in enumerate(signal.edges)]
    first = next((value for time, value in reversed(changes) if time <= start), None)
    return [(0.0, first), *((time - start, value) for time, value in changes if time > start)]


def _until(trace: Trace, seconds: float) -> Trace:
    return [*trace, (seconds, None)]


def _within(trace: Trace, seconds: float) -> Trace:
    return [point for point in trace if point[0] < seconds]
