"""Which of the outputs that a sensor follows really drives it.

In a sequence a sensor also follows the step before, and the step after can seem to come first.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learn_answers import (
    clearly_leads,
    delay_error,
    exceptions,
    mismatch,
    usual_delay,
)
from ctcterm.diagnosis.limits import FEWEST_CYCLES, Limit, limit_of
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.diagnosis.tallies import Answer

_ANSWERED = 0.8  # of the times asked; a stroke may be called off, and a brief sensor missed
_SLOWEST_ANSWER = 20.0  # seconds; what comes later than this is only the next in the cycle
_LAPSES = 0.1  # of its cycles, a sensor that holds may still flicker
_PROMPT, _LONGEST_STROKE = 0.6, 10.0  # seconds in which an end switch is left, and reached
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
    leads: bool  # the driver is known to come first
    holds: bool  # the sensor stays for as long as the driver does
    is_pulse: bool  # the driver may be gone again before the sensor comes
    back: Answer | None  # if the sensor also goes when the driver does, as an end switch does
    is_direct: bool  # that; or the driver stays on just until the sensor comes
    is_own: bool  # a step sets the driver, and ends with the sensor

    @property
    def is_asked(self) -> bool:
        return self.driver.level == self.driver_level

    @property
    def is_close(self) -> bool:
        return self.back is not None

    @property
    def delay(self) -> float:
        return max(usual_delay(self.answer), 0.0)


def drivers_of(
    key: str, baseline: Baseline, scene: Scene, by_steps: Collection[str]
) -> list[Follows]:
    """Those that a sensor's level follows, the truest first.

    `by_steps` are the levels that are set by a step which this level ends.
    """
    sensor, level = scene.level(key)
    opposite = baseline.answers.get(sensor.keys[1 - level], {})
    answers = {
        name: answer for name, answer in baseline.answers[key].items() if _is_answered(answer)
    }
    found = []
    for name, answer in answers.items():
        driver, driver_level = scene.level(name)
        period = max(sensor.period, driver.period)
        back = opposite.get(driver.keys[1 - driver_level])
        holds = _holds(answer)
        if back and not (
            holds
            and _is_answered(back)
            and _holds(back)
            and _is_pair(answer, back, answers, opposite, period)
        ):
            back = None
        # An end switch leaves at once, and shows its driver by the time it takes to return.
        leads = any(clearly_leads(each, period) for each in (answer, back) if each)
        limit = limit_of(answer.apart, period, trusting=not back)
        is_pulse = driver_level == 1 and 5 * answer.after_release > answer.answered
        is_cut = driver_level == 1 and answer.releases >= _ANSWERED * answer.answered
        is_direct = bool(back) or (leads and is_cut and not _is_passed_on(answer, answers, period))
        found.append(
            Follows(
                sensor,
                level,
                driver,
                driver_level,
                answer,
                limit,
                leads,
                holds,
                is_pulse,
                back,
                is_direct,
                leads and name in by_steps,
            )
        )
    # What the sensor has moved without, again and again, is not its driver if a rival fits.
    fewest = min(
        (exceptions(rule.answer) for rule in found if rule.is_direct or rule.is_own), default=0
    )
    found = [r for r in found if exceptions(r.answer) <= fewest + 2 + r.answer.asked / 100] or found
    return sorted(found, key=lambda rule: _doubt(rule, found))


def _is_pair(
    answer: Answer,
    back: Answer,
    rivals: Mapping[str, Answer],
    others: Mapping[str, Answer],
    period: float,
) -> bool:
    """Whether the sensor goes with the output as an end switch does with its valve."""
    (quick, _), (slow, beside) = sorted(
        ((answer, rivals), (back, others)), key=lambda pair: usual_delay(pair[0])
    )
    if usual_delay(quick) > max(_PROMPT, period) or usual_delay(slow) > _LONGEST_STROKE:
        return False
    # The step before leads one edge, and may be ended by the other: but that takes no time at all.
    return usual_delay(quick) > 0.01 + delay_error(quick, period) or not _is_passed_on(
        slow, beside, period
    )


def _is_passed_on(answer: Answer, rivals: Mapping[str, Answer], period: float) -> bool:
    """Whether another output is switched on between it and the sensor."""
    return any(
        name.endswith("=1")
        and _is_answered(rival)
        and exceptions(rival) <= exceptions(answer) + 2
        and 0.01 + delay_error(rival, period)
        < usual_delay(rival)
        < usual_delay(answer) - 2 * _SAME_DELAY
        for name, rival in rivals.items()
    )


def _is_answered(answer: Answer) -> bool:
    enough = max(FEWEST_CYCLES, _ANSWERED * answer.asked, answer.arrivals / 3)
    return answer.answered >= enough and answer.apart.usual <= _SLOWEST_ANSWER


def _holds(answer: Answer) -> bool:
    return answer.lapses <= _LAPSES * answer.asked


def _doubt(rule: Follows, rivals: list[Follows]) -> tuple[bool, bool, bool, bool, float]:
    # Of a valve's two coils, the one that is switched on moves it; both may be off.
    favour = _USUAL_WIRING * rule.driver_level
    if not rule.back:  # the last output to be switched on before it
        return not rule.leads, not rule.is_own, not rule.is_direct, True, rule.delay - 100 * favour
    on, off = map(usual_delay, (rule.answer, rule.back) if rule.level else (rule.back, rule.answer))
    favour += _USUAL_WIRING * (on > off)  # most end switches are made at the end of a stroke
    # The program's reply to a sensor takes no time, while even leaving a switch takes a little.
    seconds = mismatch(rule.answer) / 100 - min(on, off, 0.15) - favour
    return not rule.leads, not rule.is_own, False, _is_indirect(rule, rivals), seconds - 100


def _is_indirect(rule: Follows, rivals: list[Follows]) -> bool:
    """Whether another output comes between it and the sensor, coming or going."""
    return any(
        ours
        and theirs
        and clearly_leads(theirs, rule.sensor.period)
        and usual_delay(theirs) + _SAME_DELAY < usual_delay(ours)
        for rival in rivals
        if rival.back
        for ours, theirs in ((rule.answer, rival.answer), (rule.back, rival.back))
    )
