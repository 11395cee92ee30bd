"""Sensors that answer more slowly than in the baseline."""

from dataclasses import dataclass

from ctcterm.diagnosis.findings import Slowed
from ctcterm.diagnosis.follows import Follows
from ctcterm.diagnosis.limits import FEWEST_CYCLES
from ctcterm.diagnosis.rules import Rules
from ctcterm.diagnosis.scene import slack
from ctcterm.diagnosis.words import Words

_SLOWER = 1.2  # less is within what warmth and air pressure do
_RECENT_ANSWERS = 50  # so that a sensor that slows late in the night still shows


@dataclass(slots=True)
class _Delay:
    answers: int = 0
    mean: float = 0.0


class Delays:
    def __init__(self) -> None:
        self._delays: dict[tuple[str, str], _Delay] = {}

    def on_answer(self, rule: Follows, time: float, before: float) -> None:
        driver = rule.driver
        asked_at = driver.came(rule.driver_level, before, time)
        if asked_at is None or asked_at < before - driver.period or asked_at == driver.edges[0]:
            return
        key = (rule.sensor.keys[rule.level], driver.name)
        if (delay := self._delays.get(key)) is None:
            delay = self._delays[key] = _Delay()
        if time - asked_at <= rule.limit.alarming:
            delay.answers += 1
            delay.mean += (time - asked_at - delay.mean) / min(delay.answers, _RECENT_ANSWERS)

    def slowed(self, rules: Rules, words: Words) -> list[Slowed]:
        found: dict[str, Slowed] = {}
        for key, rule in rules.follows.items():
            delay, usual = self._delays.get((key, rule.driver.name)), rule.delay
            if not delay or delay.answers < FEWEST_CYCLES or not rule.is_close:
                continue
            spread = max(rule.limit.longest - usual, rule.sensor.period) / 2
            error = spread / min(delay.answers, rule.answer.timed, _RECENT_ANSWERS) ** 0.5
            # Of answers within a sample, only those that were seen after their output are timed.
            least = slack(rule.period) if usual < rule.period else usual
            if delay.mean > max(_SLOWER * usual, usual + 4 * error, least):
                name = rule.sensor.name
                driver = words.label(rule.driver.name)
                slowed = Slowed(name, words.name(name), driver, usual, delay.mean, delay.answers)
                found[name] = max(found.get(name, slowed), slowed, key=_lost)
        return sorted(found.values(), key=_lost, reverse=True)


def _lost(slowed: Slowed) -> float:
    return slowed.now - slowed.usual
