"""Which of the outputs that a sensor follows really drives it.

In a sequence a sensor also follows the step before, and the step after can seem to come first.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.follows import ALWAYS, ANSWERED, Follows, is_momentary
from ctcterm.diagnosis.expecting.stroke_doubts import share_a_timer
from ctcterm.diagnosis.expecting.strokes import LONGEST_STROKE, Stroke, choose_strokes
from ctcterm.diagnosis.learning.answers import (
    FEWEST_GLIMPSES,
    delay_error,
    is_only_missed,
    is_until_made,
    jitter,
    lasts_briefly,
    usual_delay,
)
from ctcterm.diagnosis.limits import FEWEST_CYCLES, limit_of
from ctcterm.diagnosis.name_sense import Likeness
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.diagnosis.tallies import Answer, Level

_ANSWERED_BRIEFLY = 0.5  # by a sensor that is often gone again before it is sampled
_SLOWEST_ANSWER = 20.0  # seconds; what comes later than this is only the next in the cycle
_TWICE = 1.3  # answers for each arrival
_QUICK = 0.3  # seconds, of a gripper's stroke
_PROMPT = 0.6  # seconds in which a sensor is left
_LONGEST_PULSED_STROKE = 4.0  # seconds; what comes later is only the next in the cycle
_SOON = 2.0  # seconds; only what answers sooner is taken to be missed by samples
_PUSHED_OFF = 1.2  # seconds; a part that goes later after a pulse is taken by something else
_ALIKE = 0.01  # of their times, by which the two coils of a valve may differ
_FLICKER = 3.2  # periods, for which neither level lasts
_BEYOND_CHANCE = 20  # answers with hardly an exception, which nothing that flickers gives
_MADE = 0.35  # of the time; a sensor that is off for less is taken to be normally closed
_SAME_DELAY = 0.05  # seconds
_BY_HAND = (0.6, 0.15)  # seconds and share of its time; no stroke's varies by both
_IN_PAUSES = 0.5  # of their time; someone may move a cylinder by hand in one of them


def find_drivers(
    sensors: Iterable[Point],
    baseline: Baseline,
    scene: Scene,
    by_steps: Collection[tuple[str, str]],
    likeness: Likeness,
) -> dict[str, Follows]:
    """The truest for each sensor's level. `by_steps` pairs what ends a step with what that sets."""
    candidates = {
        sensor: [list(_candidates(sensor, level, baseline, scene, by_steps)) for level in (0, 1)]
        for sensor in sensors
        if not _flickers(sensor, baseline)
    }
    strokes = choose_strokes(candidates, baseline, likeness)
    follows = {}
    for sensor, sides in candidates.items():
        if sensor in strokes:
            rules = _of_strokes(*strokes[sensor], likeness=likeness)
        else:
            if baseline.level(sensor.keys[0]).held > _MADE * baseline.seconds:
                for rule in sides[0]:  # it is left just as the next step begins
                    rule.is_until_made = False
            rules = [_truest(_named_alike(found, likeness)) for found in sides if found]
            if _is_only_copied(rules, baseline):
                continue
            if back := _goes_with_its_output(rules, sides[0]):
                back.is_direct, rules[0] = True, back
        for rule in rules:
            _complete(rule, sides[rule.level])
            if rule.is_stroke and not (rule.driver_level or any(r.is_retried for r in rules)):
                held = _held_instead(rule, baseline, scene)
                pulsed = _pulsed_instead(rule, sides[rule.level])
                rule.coils = [
                    coil
                    for coil in (*held, *pulsed)
                    if not _is_named_for_another(coil, rule, strokes, likeness)
                ]
                rule.is_double = any(coil in held for coil in pulsed)
            follows[sensor.keys[rule.level]] = rule
        if sensor in strokes:
            leaving, arriving = rules
            # A switch is left while the pulse lasts, but is still due to be if it is not.
            has_two_coils = leaving.driver is not arriving.driver
            is_timed = share_a_timer(leaving, arriving, baseline)
            is_sure = arriving.share >= ALWAYS and not arriving.sensor_is_brief
            arriving.outlasts_its_pulse |= is_timed and is_sure
            leaving.outlasts_its_pulse |= has_two_coils and arriving.outlasts_its_pulse
    return follows


def _flickers(sensor: Point, baseline: Baseline) -> bool:
    """It then comes soon after anything."""
    if not all(lasts_briefly(sensor, level, baseline, _FLICKER) for level in (0, 1)):
        return False
    return not all(_has_a_match(key, baseline) for key in sensor.keys)


def _is_only_copied(rules: list[Follows], baseline: Baseline) -> bool:
    """An output that copies a wandering input seems to bring its next change, at any odd time."""
    is_one_output = len({rule.driver for rule in rules}) == 1 < len({r.key for r in rules})
    return is_one_output and all(
        rule.is_scattered and rule.is_loose and _is_let_go_as_it_comes(rule, baseline)
        for rule in rules
    )


def _goes_with_its_output(rules: list[Follows], offs: Sequence[Follows]) -> Follows | None:
    """As a gripper's one switch does, whose strokes are too quick to be told for strokes."""

    def is_prompt(rule: Follows) -> bool:
        is_sure = rule.holds and rule.share >= ALWAYS and not rule.sensor_is_brief
        return is_sure and rule.is_even and rule.delay < _QUICK

    on = rules[-1] if len(rules) > 1 else None
    if not (on and on.is_direct and on.driver_level and is_prompt(on)):
        return None
    own = (rule for rule in offs if rule.driver is on.driver and not rule.driver_level)
    return next(filter(is_prompt, own), None)


def _is_let_go_as_it_comes(rule: Follows, baseline: Baseline) -> bool:
    seen = baseline.level(rule.sensor.keys[rule.level])
    return seen.replies.get(rule.driver.keys[1 - rule.driver_level], 0) > ANSWERED * seen.replied_to


def _has_a_match(key: str, baseline: Baseline) -> bool:
    """Some output comes just as often, and it answers each time: so it is only quick."""
    return any(
        each.answered >= max(ALWAYS * max(each.asked, each.arrivals), _BEYOND_CHANCE)
        for each in baseline.answers.get(key, {}).values()
    )


def _of_strokes(best: Stroke, *others: Stroke, likeness: Likeness) -> list[Follows]:
    for stroke in (*others, best):
        for edge, back in ((stroke.leaving, stroke.arriving), (stroke.arriving, stroke.leaving)):
            for rule in edge:
                rule.is_direct = rule.is_stroke = True
                if stroke.has_one_output:
                    rule.back = next(each.answer for each in back if each.driver is rule.driver)
                    rule.limit = limit_of(rule.answer.apart, rule.period)
    rules = []
    for edge in (best.leaving, best.arriving):
        # Of a valve's two coils, the one that is switched on moves it; both may be off.
        rule, *rule.rivals = sorted(_own(edge, likeness), key=lambda each: -each.driver_level)
        alike = (each for stroke in others for each in (*stroke.leaving, *stroke.arriving))
        rule.others = [each for each in alike if each.level == rule.level and each not in edge]
        rule.others += rule.rivals
        rule.is_leaving = edge is best.leaving
        rules.append(rule)
    return rules


def _own(twins: list[Follows], likeness: Likeness) -> list[Follows]:
    """Of outputs that are switched together, the one or two coils named most like the sensor."""
    first = max(twins, key=lambda rule: likeness(rule.sensor, rule.driver))
    own = []
    for level in (first.driver_level, 1 - first.driver_level):
        alike = [rule for rule in twins if rule.driver_level == level]
        most = max((likeness(rule.sensor, rule.driver) for rule in alike), default=0)
        if most >= likeness(first.sensor, first.driver) - 1:
            own += [rule for rule in alike if likeness(rule.sensor, rule.driver) == most]
    return own


def _named_alike(found: list[Follows], likeness: Likeness) -> list[Follows]:
    """Names tell apart stations that run side by side."""
    fitting = [
        r for r in found if r.holds and (r.is_even or r.is_until_made) and r.delay < LONGEST_STROKE
    ]
    most = max((likeness(rule.sensor, rule.driver) for rule in fitting), default=0)
    named = [rule for rule in found if likeness(rule.sensor, rule.driver) >= most]
    if any(map(_may_lead, named)):
        return named
    # Those are the program's replies; a conveyor need not be named like what it brings.
    return [rule for rule in found if rule in named or rule.is_until_made]


def _candidates(
    sensor: Point,
    level: int,
    baseline: Baseline,
    scene: Scene,
    by_steps: Collection[tuple[str, str]],
) -> Iterator[Follows]:
    key = sensor.keys[level]
    is_missed = any(lasts_briefly(sensor, each, baseline) for each in (0, 1))
    is_glimpsed = lasts_briefly(sensor, level, baseline)
    may_be_a_press = is_momentary(key, baseline) and not is_glimpsed
    for name, answer in baseline.answers.get(key, {}).items():
        if answer.answered < FEWEST_GLIMPSES:
            continue
        driver, driver_level = scene.level(name)
        until = bool(driver_level) and is_until_made(
            answer, driver, baseline, is_glimpsed=is_glimpsed
        )
        share = _ANSWERED_BRIEFLY if is_missed and usual_delay(answer) < _SOON else ANSWERED
        enough = max(FEWEST_CYCLES, share * answer.asked, answer.arrivals / 3)
        if is_glimpsed and until:
            enough = FEWEST_GLIMPSES
        elif is_missed and is_only_missed(answer, sensor.learned_period):
            enough = FEWEST_CYCLES - 1
        is_counted_twice = answer.answered > _TWICE * answer.arrivals  # the driver is busier
        if answer.answered < enough or is_counted_twice or answer.apart.usual > _SLOWEST_ANSWER:
            continue
        yield Follows(
            sensor,
            level,
            driver,
            driver_level,
            answer,
            limit_of(answer.apart, max(sensor.period, driver.period), trusting=True),
            is_brief=driver_level == 1 and lasts_briefly(driver, 1, baseline),
            sensor_is_brief=is_missed,
            is_own=(key, name) in by_steps,
            is_until_made=until,
            is_pressed=may_be_a_press and _varies_by_hand(answer, sensor.learned_period),
            fails_in_pauses=_last_through_pauses(name, sensor.keys[1 - level], baseline),
        )


def _varies_by_hand(answer: Answer, period: float) -> bool:
    least, share = _BY_HAND
    return jitter(answer, period) > max(least, share * usual_delay(answer))


def _last_through_pauses(one: str, other: str, baseline: Baseline) -> bool:
    """A pause takes the cycle's timing away, and leaves only what is really connected."""
    each = sum(baseline.levels.get(key, Level()).paused for key in (one, other))
    together = each - baseline.paused  # at the least
    return together > max(_IN_PAUSES * baseline.paused, LONGEST_STROKE)


def _may_lead(rule: Follows) -> bool:
    return usual_delay(rule.answer) > 0.02 + 2 * delay_error(rule.answer, rule.learned_period)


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
    """For what is no end switch: the last output to be switched on before it."""
    for rule in found:
        if not rule.holds and _is_passed_on(rule, found):
            rule.is_until_made = False  # no cam, but a switch that is left as the output goes
        rule.is_direct = rule.is_until_made or (
            rule.driver_level == 1 and _may_lead(rule) and not _is_remote(rule, found)
        )
    # What the sensor has moved without, again and again, is not its driver if a rival fits.
    fitting = [r for r in found if r.is_direct or (r.is_even and r.holds and r.delay < _PROMPT)]
    fewest = min((r.strays for r in fitting if not r.is_brief), default=0)
    found = [r for r in found if r.strays <= fewest + _strays_allowed(r)] or found
    if any(rule.is_direct and rule.is_even and rule.holds for rule in found):
        # What is uneven only runs beside it.
        found = [rule for rule in found if rule.is_even or rule.is_until_made]
    if any(
        rule.is_own and rule.is_direct and rule.is_even and not rule.is_pressed for rule in found
    ):
        found = [rule for rule in found if not rule.is_pressed]  # no hand is so even
    best = min(found, key=_doubt)
    rest = [rule for rule in found if rule is not best]
    best.rivals = [r for r in rest if r.is_direct and abs(r.delay - best.delay) < 2 * _SAME_DELAY]
    best.others = [rule for rule in rest if rule.is_until_made]
    return best


def _strays_allowed(rule: Follows) -> float:
    """A feeder that is stopped as its part comes is at times too quick to be sampled."""
    return 2 + rule.answer.asked / (10 if rule.is_until_made else 100)


def _complete(best: Follows, found: Sequence[Follows]) -> None:
    is_pulsed = best.is_pulse and best.is_direct and not best.is_until_made
    is_sure = best.share >= ALWAYS and best.limit.longest < _LONGEST_PULSED_STROKE
    # A part may be long on its way, but is gone as soon as it has been pushed.
    is_prompt = best.level or best.is_stroke or best.delay < _PUSHED_OFF
    best.outlasts_its_pulse = is_pulsed and is_sure and bool(is_prompt)
    best.possible = [r for r in found if r.driver_level and r.holds and r.is_even and _may_lead(r)]


def _is_named_for_another(
    coil: Point, rule: Follows, ends: Iterable[Point], likeness: Likeness
) -> bool:
    """Unlike `release` beside `clamp`, which is named like no end switch."""
    own = likeness(rule.sensor, coil)
    return own < likeness(rule.sensor, rule.driver) and any(likeness(e, coil) > own for e in ends)


def _held_instead(rule: Follows, baseline: Baseline, scene: Scene) -> list[Point]:
    """Outputs that are on for just as long as its driver is off."""
    off = baseline.level(rule.key).spans
    meanwhile = baseline.level(rule.sensor.keys[rule.level]).after
    return [
        point
        for point in scene.points.values()
        if point.role == "output"
        and (on := baseline.levels.get(point.keys[1]))
        and on.spans.count >= FEWEST_CYCLES
        and abs(on.spans.count - off.count) <= 2 + off.count / 10
        and abs(on.spans.usual - off.usual) <= _ALIKE * off.usual + point.learned_period / 2
        and point is not rule.driver
        and point.keys[0] not in meanwhile
    ]


def _pulsed_instead(rule: Follows, found: Sequence[Follows]) -> list[Point]:
    """Outputs that are on briefly as its driver goes off."""
    return [r.driver for r in found if r.is_brief and abs(r.delay - rule.delay) < 2 * _SAME_DELAY]


def _doubt(rule: Follows) -> tuple[int, bool, float]:
    if rule.is_until_made:
        return 1, False, rule.delay
    kind = 2 if rule.is_direct else 3 if rule.leads else 5
    return kind, not rule.driver_level, rule.delay - _SAME_DELAY * 2 * rule.is_own


def partners_among(follows: dict[str, Follows]) -> list[tuple[Follows, Follows]]:
    """Sensors that are moved there and back together, as a cylinder's two end switches are."""

    def movers(rule: Follows | None) -> set[str]:
        return {each.key for each in (rule, *rule.rivals)} if rule and rule.is_stroke else set()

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
