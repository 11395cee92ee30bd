"""How a sensor follows one output."""

from dataclasses import dataclass, field

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.learning.answers import (
    clearly_leads,
    delay_error,
    is_even,
    is_only_missed,
    jitter,
    usual_delay,
)
from ctcterm.diagnosis.limits import LONGEST_PRESS, Limit
from ctcterm.diagnosis.scene import Point
from ctcterm.diagnosis.tallies import Answer, Level

ANSWERED = 0.8  # of the times asked; a stroke may be called off
ALWAYS, _NEARLY_ALWAYS = 0.97, 0.9
_BUT_FOR_PAUSES = 0.94  # a pause cuts a cycle in two, of which only one half is learned
_SLOW_ONES, _LOOSE = 15, 1.25  # one time in so many is longer than so many times the usual
_SCATTERED = 0.2  # of its time; a cylinder's varies by a few hundredths
_SCATTERED_IF_AWAITED = 0.1  # less will do where the output runs until it comes, as a conveyor does
_RETRIES, _QUICK_GRIP = 0.1, 0.6  # of its tries, and seconds
_LAPSES = 0.1  # of its cycles, a sensor that holds may still flicker


def is_momentary(key: str, baseline: Baseline) -> bool:
    """The level lasts no longer than a press, as a rule, and not through the pauses."""
    seen = baseline.levels.get(key, Level())
    return seen.spans.usual < LONGEST_PRESS and seen.paused <= baseline.paused / 2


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
    sensor_is_brief: bool
    is_own: bool  # a step sets the driver, and ends with the sensor
    is_until_made: bool  # the driver is let go just as the sensor comes
    fails_in_pauses: bool  # the driver is there throughout them, and the sensor is not
    is_pressed: bool  # for a moment, and at a time that varies as only a person's does
    back: Answer | None = None  # if the sensor also goes when the driver does, as end switches do
    is_stroke: bool = False  # the sensor is an end switch, and the driver its valve
    is_leaving: bool = False  # of an end switch's two edges, the one at the start of a stroke
    coils: list[Point] = field(default_factory=list)  # that may move it as the driver goes off
    is_double: bool = False  # one of those is surely its valve's other coil
    outlasts_its_pulse: bool = False  # it is still due when the driver has gone
    is_direct: bool = False  # no other output is switched on between the two
    rivals: list["Follows"] = field(
        default_factory=list
    )  # that healthy running cannot tell from it
    others: list["Follows"] = field(default_factory=list)  # less likely, but as good a fit
    possible: list["Follows"] = field(default_factory=list)  # every output that could move it

    @property
    def key(self) -> str:
        return self.driver.keys[self.driver_level]

    @property
    def period(self) -> float:
        return max(self.sensor.period, self.driver.period)

    @property
    def learned_period(self) -> float:
        return max(self.sensor.learned_period, self.driver.learned_period)

    @property
    def leads(self) -> bool:
        """An end switch leaves at once, and shows its driver by the time it takes to return."""
        return any(
            clearly_leads(each, self.learned_period) for each in (self.answer, self.back) if each
        )

    @property
    def may_be_a_reply(self) -> bool:
        """The output is switched at the very moment, so the program may wait for this edge."""
        return usual_delay(self.answer) < 0.02 + delay_error(self.answer, self.learned_period)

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
    def comes_after_release(self) -> bool:
        """So it is not due while the driver is still on."""
        gone = self.answer.after_release >= _NEARLY_ALWAYS * self.answer.answered
        return self.driver_level == 1 and gone

    @property
    def is_over_by_then(self) -> bool:
        """So the step that waits for the sensor may begin as the pulse ends."""
        return self.is_brief or self.comes_after_release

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
    def share(self) -> float:
        """Of the times that it was asked, those at which it was seen to come."""
        return self.answer.answered / max(self.answer.asked, 1)

    @property
    def explains(self) -> float:
        """Of the times that the sensor came, those at which the driver was seen before it."""
        return self.answer.answered / max(self.answer.arrivals, 1)

    @property
    def is_dependable(self) -> bool:
        """A slow answer that is sometimes left out is more likely a coincidence."""
        is_prompt = self.delay < 1 + self.learned_period or is_only_missed(
            self.answer, self.learned_period
        )
        return self.share >= _NEARLY_ALWAYS or self.is_until_made or (self.is_direct and is_prompt)

    @property
    def is_even(self) -> bool:
        return all(is_even(each, self.learned_period) for each in (self.answer, self.back) if each)

    @property
    def is_retried(self) -> bool:
        """Now and then it fails, and the program tries again: as a suction cup misses its part."""
        failures = self.answer.asked - self.answer.answered
        is_seldom = 0 < failures <= _RETRIES * self.answer.asked and self.explains >= ALWAYS
        return self._is_a_grip and is_seldom and not self.is_even

    @property
    def _is_a_grip(self) -> bool:
        return bool(self.driver_level) and self.delay < _QUICK_GRIP and not self.is_scattered

    @property
    def is_loose(self) -> bool:
        """Its time varies in cycle after cycle, as a part's does and a stroke's does not."""
        slowest = self.answer.apart.highest[: 1 + self.answer.asked // _SLOW_ONES]
        return bool(slowest) and slowest[-1] > _LOOSE * self.delay + self.learned_period

    @property
    def is_scattered(self) -> bool:
        """Its time varies far too much for a stroke, though it may have a valve and a partner."""
        return self._scatter > (_SCATTERED_IF_AWAITED if self.is_until_made else _SCATTERED)

    @property
    def is_timely(self) -> bool:
        """It takes much the same time in every cycle, as what a drive moves does."""
        is_within_a_sample = jitter(self.answer, self.learned_period) < self.learned_period / 2
        return self.is_even and (is_within_a_sample or self._scatter <= _SCATTERED_IF_AWAITED)

    @property
    def _scatter(self) -> float:
        return jitter(self.answer, self.learned_period) / (self.delay + 2 * self.learned_period)

    @property
    def never_fails(self) -> bool:
        """Its answer is due now, and is not one that a sample can miss."""
        is_sure = self.share >= (ANSWERED if self.is_close else ALWAYS)
        return is_sure and self.is_asked

    @property
    def was_skipped(self) -> bool:
        """Its output was seen on for long enough, and off again, without the usual answer."""
        sensor, driver = self.sensor, self.driver
        if sensor.level != 1 - self.level or driver.level != 0 or len(driver.edges) < 3:
            return False
        asked_at = driver.edges[-2]
        was_long = driver.since - asked_at > 2 * (self.delay + self.period)
        if self.is_stroke and (self.is_retried or (was_long and self._is_a_grip)):
            return len(driver.edges) > 4 and sensor.since < driver.edges[-4]  # twice in a row
        if sensor.since > asked_at or driver.since - asked_at <= self.delay - self.period:
            return False
        is_regular = min(self.share, 1.0 if self.is_brief else self.explains) >= _BUT_FOR_PAUSES
        is_sure = self.is_direct and self.is_even and is_regular
        return self.driver_level == 1 and is_sure and not (self.is_stroke or self.sensor_is_brief)

    @property
    def strays(self) -> int:
        """Times that the sensor came without it."""
        return 0 if self.is_brief else max(self.answer.arrivals - self.answer.answered, 0)
