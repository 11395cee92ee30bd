"""Which of the outputs that a sensor follows really drives it.

In a sequence a sensor also follows the step before, and the step after can seem to come first.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learn_answers import clearly_leads, delay_error, mismatch, usual_delay
from ctcterm.diagnosis.limits import FEWEST_CYCLES, Limit, limit_of
from ctcterm.diagnosis.scene import Point, Scene, slack
from ctcterm.diagnosis.tallies import Answer

_ANSWERED = 0.8  # of the times asked; a stroke may be called off
_ALWAYS, _NEARLY_ALWAYS = 0.97, 0.9
_ANSWERED_BRIEFLY = 0.5  # by a sensor that is often gone again before it is sampled
_SLOWEST_ANSWER = 20.0  # seconds; what comes later than this is only the next in the cycle
_LAPSES = 0.1  # of its cycles, a sensor that holds may still flicker
_PROMPT, _LONGEST_STROKE = 0.6, 10.0  # seconds in which an end switch is left, and reached
_SLOWEST_RETURN = 3.0  # times the time for which the output was on
_SLOW_SPRING = 2.0  # seconds; an output switched on meanwhile is the likelier mover
_BRIEF = 1.6  # periods; what lasts no longer is missed by some samples
_SAME_DELAY = 0.05  # seconds
_USUAL_WIRING = 0.04  # seconds' worth of favour for the way that things are mostly built


@dataclass(slots=True, eq=False)
class Follows:
    """A sensor's level, and the level of the driver that it answers."""

    sensor: Point
    level: int
    driver: Point
    driver_level: int
    answer: Answer
    limit: Limit
    is_brief: bool  # the driver is switched on for so short a time that some samples miss it
    is_own: bool  # a step sets the driver, and ends with the sensor
    back: Answer | None = None  # if the sensor also goes when the driver does, as end switches do
    is_direct: bool = False  # no other output is switched on between the two
    rivals: list["Follows"] = field(
        default_factory=list
    )  # that healthy running cannot tell from it

    @property
    def key(self) -> str:
        return self.driver.keys[self.driver_level]

    @property
    def period(self) -> float:
        return max(self.sensor.period, self.driver.period)

    @property
    def leads(self) -> bool:
        """An end switch leaves at once, and shows its driver by the time it takes to return."""
        return any(clearly_leads(each, self.period) for each in (self.answer, self.back) if each)

    @property
    def holds(self) -> bool:
        """The sensor stays for as long as the driver does."""
        return self.answer.lapses <= _LAPSES * self.answer.asked

    @property
    def is_pulse(self) -> bool:
        """The driver may be gone again before the sensor comes."""
        gone = 5 * self.answer.after_release > self.answer.answered
        return self.driver_level == 1 and (gone or self.is_brief)

    @property
    def is_asked(self) -> bool:
        return self.driver.level == self.driver_level

    @property
    def is_close(self) -> bool:
        return self.back is not None

    @property
    def delay(self) -> float:
        return max(usual_delay(self.answer), 0.0)

    @property
    def is_dependable(self) -> bool:
        """A slow answer that is sometimes left out is more likely a coincidence."""
        share = self.answer.answered / max(self.answer.asked, 1)
        return share >= _NEARLY_ALWAYS or (self.is_direct and self.delay < 1 + self.period)

    @property
    def never_fails(self) -> bool:
        """Its answer is due now, and is not one that a sample can miss."""
        is_sure = self.is_close or self.answer.answered >= _ALWAYS * self.answer.asked
        return is_sure and self.is_asked

    @property
    def strays(self) -> int:
        """Times that the sensor came without it."""
        return 0 if self.is_brief else self.answer.arrivals - self.answer.answered


def drivers_of(
    sensor: Point, baseline: Baseline, scene: Scene, by_steps: Collection[tuple[str, str]]
) -> Iterator[Follows]:
    """The truest for each of its levels. `by_steps` pairs what ends a step with what that sets."""
    if all(_is_brief(sensor, level, baseline, 2 * _BRIEF) for level in (0, 1)):
        return  # it flickers, and so comes soon after anything
    sides = [list(_candidates(sensor, level, baseline, scene, by_steps)) for level in (0, 1)]
    opposite = {rule.driver.keys[1 - rule.driver_level]: rule for rule in sides[1]}
    for rule in sides[0]:
        if (back := opposite.get(rule.key)) and _is_pair(rule, back, sides, baseline):
            for one, other in ((rule, back), (back, rule)):
                one.back, one.limit = other.answer, limit_of(one.answer.apart, one.period)
    for found in filter(None, sides):
        for rule in found:
            rule.is_direct = rule.is_close or (
                rule.driver_level == 1 and _may_lead(rule) and not _is_remote(rule, found)
            )
        yield _truest(found)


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
        share = _ANSWERED_BRIEFLY if is_missed and usual_delay(answer) < _SLOW_SPRING else _ANSWERED
        enough = max(FEWEST_CYCLES, share * answer.asked, answer.arrivals / 3)
        if answer.answered >= enough and answer.apart.usual <= _SLOWEST_ANSWER:
            driver, driver_level = scene.level(name)
            limit = limit_of(answer.apart, max(sensor.period, driver.period), trusting=True)
            is_brief = driver_level == 1 and _is_brief(driver, 1, baseline, _BRIEF)
            is_own = (key, name) in by_steps
            yield Follows(sensor, level, driver, driver_level, answer, limit, is_brief, is_own)


def _is_brief(point: Point, level: int, baseline: Baseline, periods: float) -> bool:
    seen = baseline.levels.get(point.keys[level])
    return bool(seen and seen.spans.count and seen.spans.usual < periods * point.period)


def _may_lead(rule: Follows) -> bool:
    return usual_delay(rule.answer) > 0.02 + 2 * delay_error(rule.answer, rule.period)


def _is_pair(one: Follows, other: Follows, sides: list[list[Follows]], baseline: Baseline) -> bool:
    """Whether the sensor goes with the output as an end switch does with its valve."""
    quick, slow = sorted((one, other), key=lambda rule: usual_delay(rule.answer))
    if not (one.holds and other.holds):
        return False
    if quick.delay > max(_PROMPT, quick.period) or slow.delay > _LONGEST_STROKE:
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
    fewest = min((r.strays for r in found if r.is_direct and not r.is_brief), default=0)
    found = [r for r in found if r.strays <= fewest + 2 + r.answer.asked / 100] or found
    best = min(found, key=lambda rule: _doubt(rule, found))
    best.rivals = [
        rule
        for rule in found
        if rule is not best
        and rule.is_direct
        and abs(rule.delay - best.delay) < 2 * _SAME_DELAY
        and (rule.is_close or not best.is_close)
    ]
    return best


def _doubt(rule: Follows, rivals: list[Follows]) -> tuple[int, bool, float]:
    # Of a valve's two coils, the one that is switched on moves it; both may be off.
    if not rule.back:  # the last output to be switched on before it
        kind = 1 if rule.is_direct else 2 if rule.leads else 4
        return kind, not rule.driver_level, rule.delay - _SAME_DELAY * 2 * rule.is_own
    on, off = map(usual_delay, (rule.answer, rule.back) if rule.level else (rule.back, rule.answer))
    # Most end switches are made at the end of a stroke.
    favour = _USUAL_WIRING * (rule.driver_level + (on > off))
    # The program's reply to a sensor takes no time, while even leaving a switch takes a little.
    seconds = mismatch(rule.answer) / 100 + (on + off) / 3 - min(on, off, 0.15) - favour
    return 0 if rule.leads else 3, _is_indirect(rule, rivals), seconds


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
