"""Sensors and values that answer more slowly than in the baseline."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from ctcterm.diagnosis.expecting.expectations import Reaches
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.findings import Slowed
from ctcterm.diagnosis.learning.numbers import settling, usual_end, usual_start
from ctcterm.diagnosis.limits import FEWEST_CYCLES, LONGEST_GAP, Limit
from ctcterm.diagnosis.scene import Number, Point, slack
from ctcterm.diagnosis.words import Words

_SLOWER = 1.2  # less is within what warmth and air pressure do
_SLOWER_VALUE = 1.4  # a pressure's time also depends on the part, and on the recipe
_RECENT_ANSWERS = 50  # so that a sensor that slows late in the night still shows
_LATE_ONES, _AMONG = 4, 10  # so many answers in so many are its new time, and no jams


@dataclass(slots=True)
class _Delay:
    answers: int = 0
    mean: float = 0.0
    were_late: deque[bool] = field(default_factory=lambda: deque(maxlen=_AMONG))

    def add(self, seconds: float, limit: Limit) -> None:
        is_late = seconds > limit.alarming
        if is_late and seconds > limit.usual + LONGEST_GAP:
            return
        self.were_late.append(is_late)
        if not is_late or sum(self.were_late) >= _LATE_ONES:
            self.answers += 1
            self.mean += (seconds - self.mean) / min(self.answers, _RECENT_ANSWERS)

    def exceeds(self, usual: float, spread: float, timed: int) -> bool:
        """By more than the scatter of both means explains."""
        if self.answers < FEWEST_CYCLES:
            return False
        error: float = spread / 2 / min(self.answers, timed, _RECENT_ANSWERS) ** 0.5
        return self.mean > usual + 4 * error


class Delays:
    def __init__(self) -> None:
        self._delays: dict[tuple[str, str], _Delay] = {}

    def _of(self, key: str, driver: Point) -> _Delay:
        if (delay := self._delays.get((key, driver.name))) is None:
            delay = self._delays[key, driver.name] = _Delay()
        return delay

    def on_answer(self, rule: Follows, time: float, before: float) -> None:
        driver = rule.driver
        asked_at = driver.came(rule.driver_level, before, time)
        if asked_at is None or asked_at < before - driver.period or asked_at == driver.edges[0]:
            return
        # Where samples miss a pulse, the answer is timed from the one before.
        is_sure = rule.is_stroke and not (rule.is_leaving or rule.is_brief or rule.sensor_is_brief)
        if is_sure or time - asked_at <= rule.limit.alarming:
            self._of(rule.sensor.keys[rule.level], driver).add(time - asked_at, rule.limit)

    def on_let_go(self, output: Point, rules: Rules, asked_at: float) -> None:
        """The values that it builds have had their time."""
        for rule in rules.reaches:
            if rule.driver is output and rule.driver_level and asked_at != output.edges[0]:
                number, move = rule.number, rule.move
                if seconds := settling(number, asked_at, usual_start(move), usual_end(move)):
                    self._of(number.name, output).add(seconds, rule.limit)

    def slowed(self, rules: Rules, words: Words) -> list[Slowed]:
        found: dict[str, Slowed] = {}
        for signal, driver, usual, delay in (*self._of_sensors(rules), *self._of_values(rules)):
            name, label = signal.name, words.label(driver.name)
            slowed = Slowed(name, words.name(name), label, usual, delay.mean, delay.answers)
            found[name] = max(found.get(name, slowed), slowed, key=_lost)
        return sorted(found.values(), key=_lost, reverse=True)

    def _of_sensors(self, rules: Rules) -> Iterator[tuple[Point | Number, Point, float, _Delay]]:
        for key, rule in rules.follows.items():
            delay, usual = self._delays.get((key, rule.driver.name)), rule.delay
            spread = max(rule.limit.longest - usual, rule.sensor.period)
            # Of answers within a sample, only those that were seen after their output are timed.
            least = slack(rule.period) if usual < rule.period else _SLOWER * usual
            is_slower = (
                delay and delay.mean > least and delay.exceeds(usual, spread, rule.answer.timed)
            )
            if delay and is_slower and rule.is_close:
                yield rule.sensor, rule.driver, usual, delay

    def _of_values(self, rules: Rules) -> Iterator[tuple[Point | Number, Point, float, _Delay]]:
        for rule in rules.reaches:
            assert rule.driver
            delay = self._delays.get((rule.number.name, rule.driver.name))
            if delay and rule.driver_level and _is_slower(delay, rule):
                yield rule.number, rule.driver, rule.move.settling.usual, delay


def _is_slower(delay: _Delay, rule: Reaches) -> bool:
    usual, period = rule.move.settling.usual, rule.number.period
    spread = max(rule.limit.longest - usual, period)
    least = max(_SLOWER_VALUE * usual, usual + period / 2)
    return delay.mean > least and delay.exceeds(usual, spread, rule.move.count)


def _lost(slowed: Slowed) -> float:
    return slowed.now - slowed.usual
