"""Which sensors are end switches, and of which valves. It is decided for all of them together.

In a sequence every sensor also follows the step before it, and the step that it ends begins at
the same moment. So each way to read a sensor gets a doubt, by how little its times look like a
stroke's. Then the sensors choose in turn, as a valve moves one thing, which has two ends.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.follows import Follows
from ctcterm.diagnosis.learn_answers import delay_error, usual_delay
from ctcterm.diagnosis.scene import Point

Sides = Sequence[Sequence[Follows]]  # what a sensor may follow to its level 0, and to its level 1
Likeness = Callable[[Point, Point], int]

# Seconds.
_VALVE_SHIFT = 0.035  # nothing moves sooner, while a program replies to a sensor at once
_USUAL_LEAVING, _SLOWEST_LEAVING = 0.3, 0.8
_USUAL_STROKE, LONGEST_STROKE = 1.0, 10.0
_CONTACT = 0.15  # within which a contactor's feedback follows, both ways
_SAME_DELAY = 0.06

# Doubts, fitted to the known wiring of the benchmarks' machines. Each 1 makes a reading about e
# times less likely, and one that stays below the first is taken for an end switch.
_NO_END_SWITCH = 2.0
_MOST_FOR_A_REPLY = 5.0
_SLOW_LEAVING, _SLOW_STROKE = 3.0, 2.0  # for each factor of e
_IS_CONTACT = 3.0
_NORMALLY_CLOSED = 1.2
_TWO_COILS, _UNLIKE_COILS = 1.2, 2.5
_EXCEPTIONS = 4.0  # if one of the two came without the other in every cycle
_OWN_STEP = -1.2
_NAMED_OTHERWISE = 2.0  # for each word that another output shares with the sensor, and this lacks
_OTHER_END = -1.3
_NEXT_TERMINAL = -1.0
_VALVE_IS_TAKEN = 3.0
_NEARLY_AS_GOOD = 1.0

_ROUNDS = 3  # in which each sensor may choose again
_MOST_READINGS = 12


@dataclass(slots=True, eq=False)
class Stroke:
    """One way to read a sensor. Each edge has all the outputs that are switched at that moment."""

    leaving: list[Follows]
    arriving: list[Follows]
    doubt: float

    @property
    def sensor(self) -> Point:
        return self.leaving[0].sensor

    @property
    def has_one_output(self) -> bool:
        return self.leaving[0].driver is self.arriving[0].driver

    @property
    def outputs(self) -> set[Point]:
        return {rule.driver for rule in (*self.leaving, *self.arriving)}

    @property
    def valves(self) -> int:
        """How many may be switched together."""
        return max(sum(r.driver_level for r in edge) for edge in (self.leaving, self.arriving))

    def is_other_end_of(self, other: "Stroke") -> bool:
        return _overlap(self.leaving, other.arriving) and _overlap(self.arriving, other.leaving)

    def is_same_end_as(self, other: "Stroke") -> bool:
        return _overlap(self.leaving, other.leaving) and _overlap(self.arriving, other.arriving)


def _overlap(ours: list[Follows], theirs: list[Follows]) -> bool:
    return any(
        one.driver is other.driver and one.driver_level == other.driver_level
        for one in ours
        for other in theirs
    )


def choose_strokes(
    candidates: Mapping[Point, Sides], baseline: Baseline, likeness: Likeness
) -> dict[Point, list[Stroke]]:
    """For each end switch its best reading, and then those that are nearly as good."""
    readings = {
        sensor: sorted(_readings(sides, baseline, likeness), key=lambda s: s.doubt)[:_MOST_READINGS]
        for sensor, sides in candidates.items()
    }
    surest_first = sorted(
        (sensor for sensor in readings if readings[sensor]), key=lambda s: readings[s][0].doubt
    )
    chosen: dict[Point, list[Stroke]] = {}
    users: dict[Point, dict[Point, Stroke]] = {}  # by output, by sensor
    for sensor in surest_first * _ROUNDS:
        for stroke in chosen.pop(sensor, [])[:1]:
            for output in stroke.outputs:
                del users[output][sensor]
        doubts = {each: each.doubt + _doubt_among(each, users) for each in readings[sensor]}
        best = min(doubts, key=doubts.__getitem__)
        if doubts[best] < _NO_END_SWITCH:
            near = [
                s for s in doubts if s is not best and doubts[s] < doubts[best] + _NEARLY_AS_GOOD
            ]
            chosen[sensor] = [best, *near]
            for output in best.outputs:
                users.setdefault(output, {})[sensor] = best
    return chosen


def _doubt_among(stroke: Stroke, users: Mapping[Point, Mapping[Point, Stroke]]) -> float:
    """What the other sensors on its outputs say of it."""
    others = {other for output in stroke.outputs for other in users.get(output, {}).values()}
    opposite = [other for other in others if stroke.is_other_end_of(other)]
    beside = [other for other in others if stroke.is_same_end_as(other)]
    doubt = 0.0
    if len(beside) >= max(stroke.valves, 1):
        doubt += _VALVE_IS_TAKEN
    elif opposite:
        doubt += _OTHER_END
    elif any(_clashes(stroke, other) for other in others.difference(beside)):
        doubt += _VALVE_IS_TAKEN
    if any(_are_neighbours(stroke.sensor, other.sensor) for other in opposite):
        doubt += _NEXT_TERMINAL
    return doubt


def _clashes(stroke: Stroke, other: Stroke) -> bool:
    """Stations may start their coils together, and switch the opposite ones apart."""
    edges = (stroke.leaving, stroke.arriving)
    return stroke.has_one_output or any(
        len(edge) == 1 and edge[0].driver in other.outputs for edge in edges
    )


def _are_neighbours(one: Point, other: Point) -> bool:
    numbers = [point.name[1:] for point in (one, other)]
    is_alike = one.name[0] == other.name[0] and all(map(str.isdecimal, numbers))
    return is_alike and abs(int(numbers[0]) - int(numbers[1])) == 1


def _readings(sides: Sides, baseline: Baseline, likeness: Likeness) -> Iterator[Stroke]:
    fitting = [
        [r for r in side if r.holds and r.is_even and r.delay <= LONGEST_STROKE] for side in sides
    ]
    words = {rule: likeness(rule.sensor, rule.driver) for side in fitting for rule in side}
    most = max(words.values(), default=0)
    for level in (0, 1):
        prompt = [r for r in fitting[level] if r.delay <= max(_SLOWEST_LEAVING, r.period)]
        pairs = [
            (leaving, arriving)
            for leaving in prompt
            for arriving in fitting[1 - level]
            if usual_delay(leaving.answer) <= usual_delay(arriving.answer)
            and _may_be_one_valve(leaving, arriving)
        ]
        doubts = {
            pair: _doubt(*pair, baseline) + _NAMED_OTHERWISE * (most - max(words[r] for r in pair))
            for pair in pairs
        }
        pairs.sort(key=doubts.__getitem__)
        while pairs:
            best = pairs[0]
            twins = [pair for pair in pairs if _are_twins(pair, best)]
            pairs = [pair for pair in pairs if pair not in twins]
            twins = [p for p in twins if _has_one_output(p) == _has_one_output(best)]
            leaving, arriving = (list(dict.fromkeys(edge)) for edge in zip(*twins, strict=True))
            yield Stroke(leaving, arriving, doubts[best])


def _has_one_output(pair: tuple[Follows, Follows]) -> bool:
    return pair[0].driver is pair[1].driver


def _may_be_one_valve(leaving: Follows, arriving: Follows) -> bool:
    if leaving.driver is arriving.driver:
        return leaving.driver_level != arriving.driver_level
    return bool(leaving.driver_level and arriving.driver_level)


def _are_twins(ours: tuple[Follows, Follows], theirs: tuple[Follows, Follows]) -> bool:
    return all(
        abs(usual_delay(one.answer) - usual_delay(other.answer))
        < _SAME_DELAY + delay_error(one.answer, one.period)
        and abs(one.strays - other.strays) <= 2 + one.answer.arrivals / 20
        and one.is_brief == other.is_brief
        for one, other in zip(ours, theirs, strict=True)
    )


def _doubt(leaving: Follows, arriving: Follows, baseline: Baseline) -> float:
    edges = (leaving, arriving)
    doubt = _SLOW_LEAVING * _times_over(leaving.delay, _USUAL_LEAVING)
    doubt += _SLOW_STROKE * _times_over(arriving.delay, _USUAL_STROKE)
    movement = sum(map(_doubt_of_reply, edges)) + _NORMALLY_CLOSED * leaving.level
    if leaving.driver is arriving.driver:
        is_contact = arriving.delay < _CONTACT + delay_error(arriving.answer, arriving.period)
        doubt += min(movement, _IS_CONTACT) if is_contact else movement
        # A valve with one coil is held for as long as its stroke takes.
        doubt += _UNLIKE_COILS * (arriving.is_pulse or (leaving.is_brief and _is_slow(arriving)))
    else:
        doubt += movement + _doubt_of_coils(leaving, arriving, baseline)
    doubt += sum(_EXCEPTIONS * _exceptions(rule) for rule in edges)
    return doubt + _OWN_STEP * arriving.is_own


def _is_slow(rule: Follows) -> bool:
    return rule.delay > 3 * rule.period


def _times_over(seconds: float, usual: float) -> float:
    return math.log(max(seconds / usual, 1.0))


def _doubt_of_reply(rule: Follows) -> float:
    """The output may be what the program does about the sensor, and not what moves it."""
    measured = NormalDist(usual_delay(rule.answer), delay_error(rule.answer, rule.period))
    chance = 1 - measured.cdf(_VALVE_SHIFT)
    return -math.log(max(chance, math.exp(-_MOST_FOR_A_REPLY)))


def _doubt_of_coils(leaving: Follows, arriving: Follows, baseline: Baseline) -> float:
    """Coils that are not held are pulsed, or are on until their stroke has ended."""
    on = baseline.level(leaving.key).spans.usual
    is_pulsed = leaving.is_brief and arriving.is_pulse
    is_timed = arriving.is_until_made and on < 3 * arriving.delay + 1
    doubt = _TWO_COILS if is_pulsed or is_timed else _TWO_COILS + _UNLIKE_COILS
    return doubt + _NEXT_TERMINAL * _are_neighbours(leaving.driver, arriving.driver)


def _exceptions(rule: Follows) -> float:
    """The share of cycles in which only one of the two came, where no sample can be to blame."""
    answer = rule.answer
    unanswered = 0 if rule.sensor_is_brief else answer.asked - answer.answered
    return max(rule.strays + unanswered - 1, 0) / max(answer.asked, answer.arrivals)
