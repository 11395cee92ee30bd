"""Sensors that the program leaves again at once, so that samples only glimpse them.

Their times say little of which valve moves them. But the valve is let go whenever one is seen.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.learning.answers import SAME_SAMPLE, lasts_briefly
from ctcterm.diagnosis.limits import FEWEST_CYCLES, Limit, limit_of
from ctcterm.diagnosis.name_sense import Likeness
from ctcterm.diagnosis.scene import Point, Scene
from ctcterm.diagnosis.tallies import Level, Spans

_OFTEN = 0.45  # of the glimpses; a short stroke's output is missed by many samples too
_MOSTLY = 0.75
_SURE_GLIMPSES = 3  # fewer may have fallen on the end of another station's stroke by chance
_BY_CHANCE = 0.08  # of all samples; a lamp that flashes more often goes off as anything comes
_UNLIKELY = 0.001  # the chance that a flashing lamp goes off at every glimpse
_AS_BRIEF = 1.5  # times the briefest; an output that is on for longer was there before the stroke
_HELD_OTHERWISE = 2.0  # times the time of its strokes, for which a lamp is also on steadily


class Glimpsed(NamedTuple):
    """A sensor's level, and an output that may be its valve."""

    sensor: Point
    level: int
    valve: Point
    times: int  # that the valve went off just as the sensor was seen
    sightings: int
    held: Spans  # for how long the valve is on
    limit: Limit

    @property
    def is_sure(self) -> bool:
        return self.times >= max(_SURE_GLIMPSES, _MOSTLY * self.sightings)


def find_glimpsed(
    baseline: Baseline, scene: Scene, follows: Mapping[str, Follows], likeness: Likeness
) -> dict[Point, list[Glimpsed]]:
    """Several for one sensor, where stations end their strokes together."""
    found = {}
    for key, seen in baseline.levels.items():
        sensor, level = scene.level(key)
        if not seen.replies or not lasts_briefly(sensor, level, baseline):
            continue
        if lasts_briefly(sensor, 1 - level, baseline):
            continue  # it only flickers
        rules = _let_go_with(sensor, level, seen, baseline, scene)
        if (known := follows.get(key)) and known.is_stroke:
            coils = [each.driver for each in (known, *known.rivals) if each.driver_level]
            rules = [rule for rule in rules if rule.valve in coils and not known.is_leaving]
        if rules:
            found[sensor] = _likeliest(rules, likeness)
    return found


def _let_go_with(
    sensor: Point, level: int, seen: Level, baseline: Baseline, scene: Scene
) -> list[Glimpsed]:
    found = []
    for key, times in seen.replies.items():
        valve, is_switched_on = scene.level(key)
        on = baseline.levels.get(valve.keys[1])
        if on and not is_switched_on and times >= _OFTEN * seen.replied_to:
            limit = limit_of(on.spans, valve.period)
            is_no_chance = _is_beyond_chance(valve, on, times, seen.replied_to, baseline)
            if makes_strokes(valve, on) and is_no_chance:
                found.append(
                    Glimpsed(sensor, level, valve, times, seen.replied_to, on.spans, limit)
                )
    return found


def makes_strokes(output: Point, on: Level) -> bool:
    times = on.spans.count
    is_steady_too = on.held > _HELD_OTHERWISE * times * (on.spans.usual + output.learned_period)
    return times >= FEWEST_CYCLES and not is_steady_too


def _is_beyond_chance(
    output: Point, on: Level, times: int, sightings: int, baseline: Baseline
) -> bool:
    """An output that goes off very often must do so at every glimpse, and at many."""
    share = on.spans.count * output.learned_period / max(baseline.seconds, 1.0)
    by_chance = min(2 * SAME_SAMPLE * share, 1.0) ** times
    return share < _BY_CHANCE or (times == sightings and by_chance < _UNLIKELY)


def _likeliest(rules: list[Glimpsed], likeness: Likeness) -> list[Glimpsed]:
    """By name, and then those that were switched on last."""
    most = max(likeness(rule.sensor, rule.valve) for rule in rules)
    rules = [rule for rule in rules if likeness(rule.sensor, rule.valve) == most]
    briefest = min(rule.limit.usual for rule in rules)
    return [
        rule
        for rule in rules
        if rule.limit.usual <= _AS_BRIEF * briefest + rule.valve.learned_period
    ]
