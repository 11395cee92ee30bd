"""A clue in words."""

from collections.abc import Sequence

from ctcterm.diagnosis.checking.clues import (
    Clue,
    GaveUp,
    Kept,
    PartWay,
    Rank,
    Split,
    TiedDown,
    Unsettled,
)
from ctcterm.diagnosis.expecting.expectations import Awaited, Reaches, Seldom
from ctcterm.diagnosis.expecting.follows import ANSWERED, Follows
from ctcterm.diagnosis.expecting.glimpses import Glimpsed
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.findings import Suspect
from ctcterm.diagnosis.learning.numbers import usual_end, usual_start
from ctcterm.diagnosis.limits import LONGEST_GAP
from ctcterm.diagnosis.name_sense import is_lamp
from ctcterm.diagnosis.scene import Number, Point
from ctcterm.diagnosis.tallies import Range
from ctcterm.diagnosis.telling.comparisons import comparison_of
from ctcterm.diagnosis.words import Words, level_word
from ctcterm.model.text import count, duration

_PART_CHECK = "See whether a part or a person is awaited; then check the sensor and its wire"
_MOST_VALVES = 4
_FALLEN_BACK = 1.2  # times as far from its goal; less is ripple
_RIPPLE = 0.05  # of its range
NEVER_HEALTHY = "as it never is when healthy"
_WRITER_CHECK = "Find what writes it: another task, an operator panel or another controller"


def suspect_of(clue: Clue, rules: Rules, words: Words, now: float) -> Suspect:
    signal, rule = clue.signal, clue.rule
    label, channels = words.label(signal.name), [signal.name]
    if isinstance(signal, Point):
        found: float = 1 - clue.expected if signal.level is None else signal.level
        amiss = level_word(1 - int(clue.expected))
        state = amiss if found != clue.expected else f"it was {amiss}"
    else:
        found = clue.expected if signal.value is None else signal.value
        state = words.number(signal.name, found)
    headline = f"Waiting for {label} {_wait_in_words(clue, found, state, words)}"
    if isinstance(rule, Follows):
        channels.append(rule.driver.name)
        headline, evidence, check = _of_follows(rule, rules, words, headline)
    elif isinstance(rule, Glimpsed):
        channels.append(rule.valve.name)
        evidence, check = _of_glimpsed(rule, words)
    elif isinstance(rule, Seldom):
        headline, evidence, check = _of_seldom(rule, rules, words, state)
    elif isinstance(rule, Reaches):
        channels += [rule.driver.name] if rule.driver else []
        evidence, check = _of_reaches(rule, clue, words)
    elif isinstance(rule, Range):
        way = "low" if (found < clue.expected) != words.is_inverted(signal.name) else "high"
        headline = f"{label} is far too {way} ({state})"
        evidence = (
            f"it {_stayed(signal.name, rule, words)} "
            f"in {duration(rules.baseline.seconds)} of healthy running"
        )
        check = "Check that supply, heater or cooler, and then its transducer and wiring"
    elif isinstance(rule, Split):
        channels += [partner.name for partner in rule.partners]
        since = "has gone though no coil was seen on" if rule.left_unasked else "now disagrees"
        if rule.shown_by:
            since += f". {words.label(rule.shown_by.name)} is on, as it is for this stroke alone"
        evidence = (
            f"it moved with {', '.join(words.label(each.name) for each in rule.partners)} "
            f"within {duration(rule.limit.longest)} in {count(rule.cycles, 'cycle')}, and {since}"
        )
        check = "See whether the movement has ended. If so, check the sensor; if not, find the jam"
    elif isinstance(rule, PartWay):
        stood, headline = state, f"{label} stands part of the way ({state})"
        if clue.value is not None and abs(found - clue.value) > _RIPPLE * (rule.high - rule.low):
            stood = words.number(signal.name, clue.value)
            headline = f"{label} stood part of the way (at {stood}, and is now {state})"
        evidence = (
            f"it moved between {words.span(signal.name, rule.low, rule.high, 'and')}, "
            f"and never stood for long near {stood}, "
            f"in {duration(rules.baseline.seconds)} of healthy running"
        )
        check = _check_for(signal, is_an_axis=True)
    elif isinstance(rule, Unsettled):
        evidence = (
            f"it went {level_word(int(clue.expected))} by itself, usually within "
            f"{duration(rule.seen.spans.usual)}, in {count(rule.seen.spans.count, 'cycle')}, "
            "and is the only such input that is not as it is at rest"
        )
        check = _PART_CHECK
    elif isinstance(rule, Kept):
        evidence = (
            f"it went {level_word(rule.level)} in {words.names.step(rule.step)} in "
            f"{rule.seen.there:,} of {count(rule.seen.chances, 'cycle')}, "
            "and no step from there to here undoes that"
        )
        check = f"Look for a loose sensor or wire at {signal.name}, or for the part slipping away"
    elif isinstance(rule, TiedDown):
        evidence = (
            f"it was {level_word(rule.level)} for at most {duration(rule.presses.longest(0))} "
            f"at a time, over {count(rule.presses.count, 'cycle')}"
        )
        check = "If it is a button, see whether it sticks or is tied down; then check its wire"
    elif isinstance(rule, GaveUp):
        headline = headline.replace("Waiting for", "Gave up waiting for", 1)
        evidence, check = _of_an_alarm_step(rule, clue, words)
    else:
        evidence, check = _of_awaited(rule, clue, rules, words)
    if stall := clue.stall:
        channels.append(f"task{stall.visit.task}")
        headline += f", in {words.place(stall.visit)}"
    expected = int(clue.expected) if isinstance(signal, Point) else round(clue.expected, 3)
    comparison = comparison_of(clue, rules, words, now)
    name, details = words.name(signal.name), words.symbol(signal.name).details
    check = ". ".join([check, *_of_its_contact(signal, words), *_where_to_look(channels, words)])
    return Suspect(
        signal.name, name, found, expected, headline, evidence, check, channels, comparison, details
    )


def _wait_in_words(clue: Clue, found: float, state: str, words: Words) -> str:
    """With a verb before it, a bare state would read as the goal."""
    if isinstance(clue.signal, Number):
        if found == clue.expected:
            return f"({state})"
        rises = clue.rule.move.rises if isinstance(clue.rule, Reaches) else found < clue.expected
        way = "rise" if rises != words.is_inverted(clue.signal.name) else "fall"
        has_come = isinstance(clue.rule, Reaches) and clue.rule.shortfall() <= 0
        if has_come:
            return f"to {way} (it has since, to {state})"
        if clue.value is not None and _has_fallen_back(clue.value, found, clue.expected):
            then = words.number(clue.signal.name, clue.value)
            return f"to {way} (it was {then}, and is now {state})"
        return f"to {way} (it is {state})"
    if clue.expected:
        return f"({state})"
    return f"to go off ({'it is on' if found else state})"


def _has_fallen_back(then: float, now: float, goal: float) -> bool:
    return abs(goal - now) > _FALLEN_BACK * abs(goal - then)


def _stayed(channel: str, extent: Range, words: Words) -> str:
    low, high = extent.usual
    if words.number(channel, low) == words.number(channel, high):
        return f"stayed at {words.number(channel, low)}"
    return f"stayed between {words.span(channel, low, high, 'and')}"


def _of_its_contact(signal: Point | Number, words: Words) -> list[str]:
    """Or else waiting for `clampClosed` to go off would read as waiting for the clamp to open."""
    is_normally_closed = words.symbol(signal.name).normally_closed
    return [f"{signal.name} is normally closed, so it is active when off"] * is_normally_closed


def _where_to_look(channels: Sequence[str], words: Words) -> list[str]:
    """What the I/O list says of the suspect, and of the output that drives it."""
    symbols = (words.symbol(channel) for channel in channels[:2])
    return [f"{each.address}: {each.in_detail.rstrip('.')}" for each in symbols if each.details]


def _of_follows(rule: Follows, rules: Rules, words: Words, waiting: str) -> tuple[str, str, str]:
    sensor, driver, answer = rule.sensor, rule.driver, rule.answer
    label, asked = words.label(sensor.name), level_word(rule.driver_level)
    within = duration(max(rule.limit.longest, sensor.period))
    state = f"is {asked}" if rule.is_asked else f"was {asked}"
    is_often_missed = rule.sensor_is_brief and rule.share < ANSWERED
    missed = " (it is too brief for every sample to catch)" if is_often_missed else ""
    evidence = (
        f"it went {level_word(rule.level)} within {within} "
        f"of {words.label(driver.name)} going {asked} in {min(answer.answered, answer.asked):,} of "
        f"{count(answer.asked, 'cycle')}{missed}, and {driver.name} {state}"
    )
    # A conveyor's eye is left as the last part goes, before the next is due.
    had_come = len(sensor.edges) > 2 and sensor.edges[-2] > driver.since - sensor.period
    if had_come and rule.is_asked and sensor.since > driver.since and sensor.level != rule.level:
        went = "come on again" if sensor.level else "dropped out"
        check = f"Look for a loose sensor or wire at {sensor.name}, or for the part slipping away"
        return f"{label} has {went}", evidence, check
    # Coils that are always switched together cannot be told apart.
    twins = [each.driver for each in rule.rivals if each.driver_level and rule.driver_level]
    is_by_hand = rule.is_pressed or is_lamp(driver, words.names)
    check = _PART_CHECK if is_by_hand else _check_of_a_stroke([driver, *twins], rule.level)
    return waiting, evidence, check


def _check_of_a_stroke(valves: Sequence[Point], level: int) -> str:
    names = " or ".join(valve.name for valve in valves[:_MOST_VALVES])
    if level:
        found = "has arrived. If so, check the sensor, its gap and its wire"
    else:
        found = "has left. If so, the sensor is stuck, dirty or bridged"
    return (
        f"See whether what {names} moves {found}; "
        "if not, look for a jam, then at the valve and its supply"
    )


def _of_glimpsed(rule: Glimpsed, words: Words) -> tuple[str, str]:
    evidence = (
        f"it is {level_word(rule.level)} only for a moment. {words.label(rule.valve.name)} went "
        f"off just then at {rule.times:,} of {count(rule.sightings, 'sighting')}, "
        f"and has now been on for longer than its {duration(rule.limit.longest)}"
    )
    return evidence, _check_of_a_stroke([rule.valve], rule.level)


def _of_seldom(rule: Seldom, rules: Rules, words: Words, state: str) -> tuple[str, str, str]:
    name, seen, level = rule.point.name, rule.seen, level_word(rule.level)
    running = f"{duration(rules.baseline.seconds)} of healthy running"
    if seen.spans.count > 1:
        how = "for longer than it ever is when healthy"
        evidence = f"it was {level} for at most {duration(rule.limit.longest)} in {running}"
    elif seen.spans.count:
        how, evidence = (
            "as it hardly ever is when healthy",
            f"it was {level} only once in {running}",
        )
    elif seen.spans.approved:
        how = "as it has been only in a stop that was called normal"
        evidence = f"it was {level} for {duration(seen.spans.approved)} then, but not in {running}"
    elif seen.held > 2 * LONGEST_GAP:  # its first stay is not timed, as it was not seen to begin
        how = "as it seldom is when healthy"
        evidence = f"it was {level} for {duration(seen.held)} of {running}"
    elif seen.paused or seen.pauses.count:
        how, evidence = "as it is only in a pause", f"it was {level} only in pauses, in {running}"
    else:
        how = NEVER_HEALTHY
        evidence = f"it was {level_word(1 - rule.level)} through all {running}"
    check = f"Go to what {name} watches, such as a guard or a level; then check its switch"
    if ends := [each for each in rules.glimpsed.get(rule.point, ()) if each.is_sure]:
        check = _check_of_a_stroke([each.valve for each in ends], 1 - rule.level)
    if state.startswith("it was"):
        return f"{words.label(name)} was {level} for a while", evidence, check
    return f"{words.label(name)} is {state}, {how}", evidence, check


def _of_reaches(rule: Reaches, clue: Clue, words: Words) -> tuple[str, str]:
    move = rule.move
    start, end = (
        words.number(rule.number.name, usual(move), ".0f") for usual in (usual_start, usual_end)
    )
    way = f"from about {start} to about {end}"
    if rule.driver:
        evidence = (
            f"it went {way} within {duration(rule.limit.longest)} of "
            f"{words.label(rule.driver.name)} going {level_word(rule.driver_level)}, "
            f"over {count(move.count, 'cycle')}"
        )
    else:
        step = words.names.step(clue.stall.visit.step) if clue.stall else "its step"
        evidence = f"it went {way} before {step} ended, over {count(move.count, 'cycle')}"
    return evidence, _check_for(rule.number)


def _check_for(number: Point | Number, *, is_an_axis: bool = False) -> str:
    if number.role == "analog":
        return "Look for a leak or a failed supply, and then at the transducer and its wire"
    if number.name.startswith("S") or is_an_axis:
        return "Look for a blocked axis, a drive fault or a limit switch"
    return _WRITER_CHECK


def _of_an_alarm_step(rule: GaveUp, clue: Clue, words: Words) -> tuple[str, str]:
    assert clue.stall
    alarm, step = (words.names.step(each) for each in (clue.stall.visit.step, rule.step))
    is_bit = isinstance(clue.signal, Point)
    came = f"it went {level_word(int(clue.expected))}" if is_bit else "it rose"
    evidence = (
        f"{alarm} is named after {step}, which ended as {came} in {count(rule.cycles, 'cycle')}"
    )
    check = "Watch what that step moves as you restart; then check the sensor and its wire"
    return evidence, check if is_bit else _check_for(clue.signal)


def _of_awaited(rule: Awaited, clue: Clue, rules: Rules, words: Words) -> tuple[str, str]:
    seen, level = rule.seen, level_word(rule.level)
    assert clue.stall
    step = words.names.step(clue.stall.visit.step)
    counts = f"in {seen.there:,} of {count(seen.chances, 'cycle')}"
    if clue.stall.rule:
        evidence = f"it was {level} when {step} ended {counts}"
    else:
        evidence = (
            f"{step} takes no time when healthy, and it was {level} as the next step began {counts}"
        )
    if rule.point.role == "flag":
        return f"{evidence}, and no task was seen to switch it", _WRITER_CHECK
    if clue.rank == Rank.AWAITED:
        return (
            evidence,
            "See whether what this step moves has arrived; then check the sensor and its wire",
        )
    return (
        evidence,
        "See whether a part or a person is awaited here; then check the sensor and its wire",
    )
