"""Which of the outputs that a sensor follows really drives it.

In a sequence a sensor also follows the step before, and the step after can seem to come first.
"""

from dataclasses import dataclass

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learn_answers import clearly_leads, exceptions, mismatch, usual_delay
from ctcterm.diagnosis.limits import FEWEST_CYCLES, Limit, limit_of
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.diagnosis.tallies import Answer

_ANSWERED = 0.8  # of the times asked; a stroke may be called off, and a brief sensor missed
_SLOWEST_ANSWER = 20.0  # seconds; what comes later than this is only the next in the cycle
_LAPSES = 0.1  # of its cycles, a sensor that holds may still flicker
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

    @property
    def is_asked(self) -> bool:
        return self.driver.level == self.driver_level

    @property
    def is_close(self) -> bool:
        return self.back is not None

    @property
    def delay(self) -> float:
        return max(usual_delay(self.answer), 0.0)


def drivers_of(key: str, baseline: Baseline, scene: Scene) -> list[Follows]:
    """Those that a sensor's level follows, the truest first."""
    sensor, level = scene.level(key)
    opposite = baseline.answers.get(sensor.keys[1 - level], {})
    found = []
    for name, answer in baseline.answers[key].items():
        if not _is_answered(answer):
            continue
        driver, driver_level = scene.level(name)
        period = max(sensor.period, driver.period)
        back = opposite.get(driver.keys[1 - driver_level])
        if back and not (_is_answered(back) and _holds(back) and _holds(answer)):
            back = None
        # An end switch leaves at once, and shows its driver by the time it takes to return.
        leads = any(clearly_leads(each, period) for each in (answer, back) if each)
        is_pulse = 5 * answer.after_release > answer.answered
        limit = limit_of(answer.apart, period)
        found.append(
            Follows(
                sensor,
                level,
                driver,
                driver_level,
                answer,
                limit,
                leads,
                _holds(answer),
                is_pulse,
                back,
            )
        )
    # What the sensor has moved without, again and again, is not its driver if a rival fits.
    fewest = min((exceptions(rule.answer) for rule in found if rule.is_close), default=0)
    found = [r for r in found if exceptions(r.answer) <= fewest + 2 + r.answer.asked / 100] or found
    return sorted(found, key=lambda rule: _doubt(rule, found))


def _is_answered(answer: Answer) -> bool:
    enough = max(FEWEST_CYCLES, _ANSWERED * answer.asked, answer.arrivals / 3)
    return answer.answered >= enough and answer.apart.usual <= _SLOWEST_ANSWER


def _holds(answer: Answer) -> bool:
    return answer.lapses <= _LAPSES * answer.asked


def _doubt(rule: Follows, rivals: list[Follows]) -> tuple[bool, bool, bool, float]:
    # Of a valve's two coils, the one that is switched on moves it; both may be off.
    favour = _USUAL_WIRING * rule.driver_level
    if not rule.back:
        return not rule.leads, True, True, mismatch(rule.answer) - favour
    on, off = map(usual_delay, (rule.answer, rule.back) if rule.level else (rule.back, rule.answer))
    favour += _USUAL_WIRING * (on > off)  # most end switches are made at the end of a stroke
    # The program's reply to a sensor takes no time, while even a sensor that is left takes a little.
    return (
        not rule.leads,
        False,
        _is_indirect(rule, rivals),
        -min(on, off, 0.15) - favour + mismatch(rule.answer) / 100,
    )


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
