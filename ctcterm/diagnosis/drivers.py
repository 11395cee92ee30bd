"""Which of the outputs that a sensor follows really drives it.

In a sequence a sensor also follows the step before, and the step after can seem to come first.
"""

from collections.abc import Callable, Collection, Iterator

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.follows import ALWAYS, ANSWERED, Follows
from ctcterm.diagnosis.learn_answers import (
    clearly_leads,
    delay_error,
    is_only_missed,
    is_until_made,
    mismatch,
    usual_delay,
)
from ctcterm.diagnosis.limits import FEWEST_CYCLES, limit_of
from ctcterm.diagnosis.scene import Point, Scene, slack

_ANSWERED_BRIEFLY = 0.5  # by a sensor that is often gone again before it is sampled
_SLOWEST_ANSWER = 20.0  # seconds; what comes later than this is only the next in the cycle
_TWICE = 1.3  # answers for each arrival
_PROMPT, _LONGEST_STROKE = 0.6, 10.0  # seconds in which an end switch is left, and reached
_LONGEST_PULSED_STROKE = 4.0  # seconds; what comes later is only the next in the cycle
_SLOWEST_RETURN = 3.0  # times the time for which the output was on
_SLOW_SPRING = 2.0  # seconds; an output switched on meanwhile is the likelier mover
_BRIEF = 1.6  # periods; what lasts no longer is missed by some samples
_SAME_DELAY = 0.05  # seconds
_USUAL_WIRING = 0.04  # seconds' worth of favour for the way that things are mostly built


def drivers_of(
    sensor: Point,
    baseline: Baseline,
    scene: Scene,
    by_steps: Collection[tuple[str, str]],
    likeness: Callable[[Point, Point], int],
) -> list[Follows]:
    """The truest for each of its levels. `by_steps` pairs what ends a step with what that sets."""
    if all(_is_brief(sensor, level, baseline, 2 * _BRIEF) for level in (0, 1)):
        return []  # it flickers, and so comes soon after anything
    sides = [list(_candidates(sensor, level, baseline, scene, by_steps)) for level in (0, 1)]
    sides = [_named_alike(found, likeness) for found in sides]
    for quick, slow in _pairs(sides, baseline):
        for one, other in ((quick, slow), (slow, quick)):
            one.back, one.limit = other.answer, limit_of(one.answer.apart, one.period)
    for found in sides:
        for rule in found:
            rule.is_direct = (
                rule.is_close
                or rule.is_until_made
                or (rule.driver_level == 1 and _may_lead(rule) and not _is_remote(rule, found))
            )
    return [_truest(found) for found in sides if found]


def _named_alike(found: list[Follows], likeness: Callable[[Point, Point], int]) -> list[Follows]:
    """Stations that run side by side can be told apart by nothing but their names."""
    fitting = [
        r for r in found if r.holds and (r.is_even or r.is_until_made) and r.delay < _LONGEST_STROKE
    ]
    most = max((likeness(rule.sensor, rule.driver) for rule in fitting), default=0)
    return [rule for rule in found if likeness(rule.sensor, rule.driver) >= most]


def _pairs(sides: list[list[Follows]], baseline: Baseline) -> list[list[Follows]]:
    """The outputs that it follows both ways as an end switch would: the quicker way first."""
    opposite = {rule.driver.keys[1 - rule.driver_level]: rule for rule in sides[1]}
    both_ways = [
        sorted((rule, opposite[rule.key]), key=lambda each: usual_delay(each.answer))
        for rule in sides[0]
        if rule.key in opposite
    ]
    fitting = [[quick, slow] for quick, slow in both_ways if _goes_with(quick, slow, sides)]
    proven = [[quick, slow] for quick, slow in fitting if _is_pair(quick, slow, sides, baseline)]
    if proven or not fitting:
        return proven
    # A switch may be left too quickly to prove its valve. Then the usual wiring is the best bet.
    quick, slow = min(fitting, key=lambda pair: (pair[0].level, pair[1].delay))
    has_coil = quick.is_brief or any(
        rule.is_until_made
        or (rule.is_brief and rule.leads and slow.period < rule.delay < slow.delay)
        for rule in sides[slow.level]
    )
    return [[quick, slow]] if slow.leads and slow.delay < _SLOW_SPRING and not has_coil else []


def _candidates(
    sensor: Point,
    level: int,
    baseline: Baseline,
    scene: Scene,
    by_steps: Collection[tuple[str, str]],
) -> Iterator[Follows]:
    key = sensor.keys[level]
    is_missed = any(_is_brief(sensor, each, baseline, _BRIEF) for each in (0, 1))
    for name, answer in baseline.answers.get(key, {}).items():
        if answer.answered < FEWEST_CYCLES - 1:
            continue
        share = _ANSWERED_BRIEFLY if is_missed and usual_delay(answer) < _SLOW_SPRING else ANSWERED
        enough = max(FEWEST_CYCLES, share * answer.asked, answer.arrivals / 3)
        if is_only_missed(answer, sensor.period):
            enough = FEWEST_CYCLES - 1
        is_counted_twice = answer.answered > _TWICE * answer.arrivals  # the driver is busier
        if (
            answer.answered >= enough
            and not is_counted_twice
            and answer.apart.usual <= _SLOWEST_ANSWER
        ):
            driver, driver_level = scene.level(name)
            limit = limit_of(answer.apart, max(sensor.period, driver.period), trusting=True)
            is_brief = driver_level == 1 and _is_brief(driver, 1, baseline, _BRIEF)
            is_own = (key, name) in by_steps
            until = bool(level and driver_level) and is_until_made(answer, driver, baseline)
            yield Follows(
                sensor, level, driver, driver_level, answer, limit, is_brief, is_own, until
            )


def _is_brief(point: Point, level: int, baseline: Baseline, periods: float) -> bool:
    seen = baseline.levels.get(point.keys[level])
    return bool(seen and seen.spans.count and seen.spans.usual < periods * point.period)


def _may_lead(rule: Follows) -> bool:
    return usual_delay(rule.answer) > 0.02 + 2 * delay_error(rule.answer, rule.period)


def _goes_with(quick: Follows, slow: Follows, sides: list[list[Follows]]) -> bool:
    """Whether the sensor's times would do for an end switch's."""
    if not (quick.holds and slow.holds and quick.is_even and slow.is_even):
        return False
    if any(rule.is_until_made and rule.is_even for rule in sides[quick.level]):
        return False
    return quick.delay <= max(_PROMPT, quick.period) and slow.delay <= _LONGEST_STROKE


def _is_pair(quick: Follows, slow: Follows, sides: list[list[Follows]], baseline: Baseline) -> bool:
    """Whether the sensor goes with the output as an end switch does with its valve."""
    ended = [rule.delay for rule in sides[slow.level] if rule.is_until_made]
    if slow.driver_level == 0 and min(ended, default=slow.delay) < slow.delay:
        return False
    passed_on = _is_passed_on(slow, sides[slow.level])
    if slow.driver_level == 0:  # a spring takes about as long as the valve was given
        given = baseline.level(slow.driver.keys[1]).spans.usual
        if slow.delay > _SLOWEST_RETURN * given + slack(slow.period):
            return False
        if passed_on and (quick.is_brief or slow.delay > _SLOW_SPRING):
            return False
    # The step before leads one edge, and may be ended by the other: but that takes no time at all.
    # So does the reply to a part that has come, while most end switches go off as they are left.
    return _may_lead(quick) or not (passed_on or quick.level)


def _is_passed_on(rule: Follows, rivals: list[Follows]) -> bool:
    """Whether another output is switched on between it and the sensor."""
    return any(
        rival.driver_level == 1
        and rival.strays <= rule.strays + 2
        and _may_lead(rival)
        and rival.delay < rule.delay - 2 * _SAME_DELAY
        for rival in rivals
    )


def _is_remote(rule: Follows, rivals: list[Follows]) -> bool:
    """Passed on; or so slow that a valve which is let go meanwhile may be what moves it."""
    lets_go = any(
        rival.driver is not rule.driver and rival.holds and _PROMPT < rival.delay < rule.delay - 1
        for rival in rivals
    )
    return _is_passed_on(rule, rivals) or (lets_go and not rule.is_own)


def _truest(found: list[Follows]) -> Follows:
    # What the sensor has moved without, again and again, is not its driver if a rival fits.
    fitting = [r for r in found if r.is_direct or (r.is_even and r.holds and r.delay < _PROMPT)]
    fewest = min((r.strays for r in fitting if not r.is_brief), default=0)
    found = [r for r in found if r.strays <= fewest + 2 + r.answer.asked / 100] or found
    if any(rule.is_direct and rule.is_even and rule.holds for rule in found):
        # What is uneven only runs beside it.
        found = [rule for rule in found if rule.is_even or rule.is_until_made]
    best = min(found, key=lambda rule: _doubt(rule, found))
    best.rivals = [
        rule
        for rule in found
        if rule is not best
        and rule.is_direct
        and abs(rule.delay - best.delay) < 2 * _SAME_DELAY
        and (rule.is_close or not best.is_close or (rule.driver_level and rule.holds))
    ]
    is_pulsed = best.is_pulse and best.is_direct and not best.is_until_made
    is_sure = best.share >= ALWAYS and best.limit.longest < _LONGEST_PULSED_STROKE
    best.outlasts_its_pulse = is_pulsed and is_sure
    best.possible = [r for r in found if r.driver_level and r.holds and r.is_even and _may_lead(r)]
    best.others = [r for r in found if r is not best and (r.is_close or r.is_until_made)]
    return best


def _doubt(rule: Follows, rivals: list[Follows]) -> tuple[int, bool, float]:
    # Of a valve's two coils, the one that is switched on moves it; both may be off.
    if not rule.back:  # the last output to be switched on before it
        if rule.is_until_made:
            return 1, False, rule.delay
        kind = 2 if rule.is_direct else 3 if rule.leads else 5
        return kind, not rule.driver_level, rule.delay - _SAME_DELAY * 2 * rule.is_own
    on, off = map(usual_delay, (rule.answer, rule.back) if rule.level else (rule.back, rule.answer))
    # Most end switches are made at the end of a stroke.
    favour = _USUAL_WIRING * (rule.driver_level + (on > off))
    # The program's reply to a sensor takes no time, while even leaving a switch takes a little.
    seconds = mismatch(rule.answer) / 100 + (on + off) / 3 - min(on, off, 0.15) - favour
    return 0 if rule.leads else 4, _is_indirect(rule, rivals), seconds


def _is_indirect(rule: Follows, rivals: list[Follows]) -> bool:
    """Whether another output comes between it and the sensor, coming or going."""
    for rival in rivals:
        if not (rule.back and rival.back and rival.leads):
            continue
        edges = ((rule.answer, rival.answer), (rule.back, rival.back))
        gains = [usual_delay(ours) - usual_delay(theirs) for ours, theirs in edges]
        if min(gains) < -_PROMPT:
            continue
        if min(gains) > -_SAME_DELAY and max(gains) > _PROMPT:
            return True
        # What comes at the same time as the sensor may be the program's reply to it.
        for (_, theirs), gain in zip(edges, gains, strict=True):
            if gain > _SAME_DELAY and clearly_leads(theirs, rule.sensor.period):
                return True
    return False


def partners_among(follows: dict[str, Follows]) -> list[tuple[Follows, Follows]]:
    """Sensors that are moved there and back together, as a cylinder's two end switches are."""

    def movers(rule: Follows | None) -> set[str]:
        is_sure = rule and rule.is_direct and rule.holds
        return {each.key for each in (rule, *rule.rivals)} if rule and is_sure else set()

    def reverse(rule: Follows) -> Follows | None:
        return follows.get(rule.sensor.keys[1 - rule.level])

    moved_by: dict[str, list[Follows]] = {}
    for rule in follows.values():
        for key in sorted(movers(rule)):
            moved_by.setdefault(key, []).append(rule)
    pairs = {
        (one, other): None
        for moved in moved_by.values()
        for one in moved
        for other in moved
        if one.level == 1
        and one.sensor.name < other.sensor.name
        and movers(reverse(one)) & movers(reverse(other))
    }
    return list(pairs)
