"""Which sensors are end switches, and of which valves. It is decided for all of them together.

In a sequence every sensor also follows the step before it, and the step that it ends begins at
the same moment. So each way to read a sensor gets a doubt, by how little its times look like a
stroke's. Then the sensors choose in turn, as a valve moves one thing, which has two ends.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.follows import ALWAYS, Follows
from ctcterm.diagnosis.expecting.stroke_doubts import (
    NO_END_SWITCH,
    SAME_DELAY,
    are_neighbours,
    doubt_of_arriving,
    doubt_of_haste,
    doubt_of_leaving,
    doubt_of_names,
    doubt_of_pair,
)
from ctcterm.diagnosis.learning.answers import delay_error, usual_delay
from ctcterm.diagnosis.name_sense import Likeness
from ctcterm.diagnosis.scene import Point

Sides = Sequence[Sequence[Follows]]  # what a sensor may follow to its level 0, and to its level 1

_SLOWEST_LEAVING, LONGEST_STROKE = 0.8, 10.0  # seconds

# What the other sensors add to a reading's doubt.
_OTHER_END = -1.3
_BOTH_ENDS = -2.5  # of a pulsed valve, among the likeliest readings of two sensors
_LIKELIEST = 3
_NEXT_TERMINAL = -1.0
_AS_LONG, _ALIKE_STROKES = -1.2, 0.7  # if the quicker stroke takes that part of the other's time
_MOVES_AS_ONE = 1.0  # with the sensor that has that end, as two clamps on one valve do
_VALVE_IS_TAKEN = 2.0
_ONE_COIL_NAMED = 2.5  # like the sensor, and the other not at all
_NEARLY_AS_GOOD = 1.0

_TOO_SELDOM = 0.6  # of a sensor's moves; such an output is only in step with it in some recipes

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
    likely = [r[0].leaving[0] for r in readings.values() if r and r[0].doubt < NO_END_SWITCH]
    for strokes in readings.values():
        for stroke in strokes:
            stroke.doubt += doubt_of_haste(stroke.leaving[0], likely)
        strokes.sort(key=lambda stroke: stroke.doubt)
    _favour_both_ends(readings.values())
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
        if doubts[best] < NO_END_SWITCH:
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
        edges = (stroke.leaving[0], stroke.arriving[0])
        is_one = any(_are_twins(edges, (o.leaving[0], o.arriving[0])) for o in beside)
        doubt += _MOVES_AS_ONE if is_one else _VALVE_IS_TAKEN
    elif opposite:
        doubt += _OTHER_END + _AS_LONG * any(_take_as_long(stroke, other) for other in opposite)
    elif any(_clashes(stroke, other) for other in others.difference(beside)):
        doubt += _VALVE_IS_TAKEN
    if any(are_neighbours(stroke.sensor, other.sensor) for other in opposite):
        doubt += _NEXT_TERMINAL
    return doubt


def _favour_both_ends(readings: Collection[list[Stroke]]) -> None:
    """Neither switch of a pulsed valve is convincing alone, so neither would be chosen first."""
    pulsed = [
        each
        for strokes in readings
        for each in strokes[:_LIKELIEST]
        if _has_pulsed_coils(each) and (each is strokes[0] or _is_pulsed_by_a_timer(each))
    ]
    for stroke in pulsed:
        ends = (o for o in pulsed if o.sensor is not stroke.sensor and stroke.is_other_end_of(o))
        stroke.doubt += _BOTH_ENDS * any(_take_as_long(stroke, other) for other in ends)
    for strokes in readings:
        strokes.sort(key=lambda stroke: stroke.doubt)


def _has_pulsed_coils(stroke: Stroke) -> bool:
    leaving, arriving = stroke.leaving[0], stroke.arriving[0]
    return not stroke.has_one_output and arriving.is_pulse and leaving.is_brief == arriving.is_brief


def _is_pulsed_by_a_timer(stroke: Stroke) -> bool:
    return stroke.arriving[0].is_over_by_then and not stroke.arriving[0].is_until_made


def _take_as_long(one: Stroke, other: Stroke) -> bool:
    """A cylinder's way back takes about as long as its way out."""
    quicker, slower = sorted(each.arriving[0].delay for each in (one, other))
    return quicker > _ALIKE_STROKES * slower


def _clashes(stroke: Stroke, other: Stroke) -> bool:
    """Stations may start their coils together, and switch the opposite ones apart."""
    edges = (stroke.leaving, stroke.arriving)
    return stroke.has_one_output or any(
        len(edge) == 1 and edge[0].driver in other.outputs for edge in edges
    )


def _readings(sides: Sides, baseline: Baseline, likeness: Likeness) -> Iterator[Stroke]:
    fitting = [
        [r for r in side if r.holds and (r.is_even or r.is_retried) and r.delay <= LONGEST_STROKE]
        for side in sides
    ]
    fitting = [
        [rule for rule in side if not (rule.fails_in_pauses or rule.is_pressed)] for side in fitting
    ]
    is_explained = _comes_and_goes_with_one_output(fitting)
    words = {rule: likeness(rule.sensor, rule.driver) for side in fitting for rule in side}
    most = max(words.values(), default=0)
    for level in (0, 1):
        prompt = [r for r in fitting[level] if r.delay <= max(_SLOWEST_LEAVING, r.learned_period)]
        pairs = [
            (leaving, arriving)
            for leaving in prompt
            for arriving in fitting[1 - level]
            if usual_delay(leaving.answer) <= usual_delay(arriving.answer)
            and _may_be_one_valve(leaving, arriving)
            and not (is_explained and _is_seldom_there(leaving, arriving))
        ]
        own = {rule: doubt_of_leaving(rule, prompt) for rule in prompt}
        own |= {rule: doubt_of_arriving(rule, sides[1 - level]) for rule in fitting[1 - level]}
        doubts = {
            pair: sum(own[rule] for rule in pair)
            + doubt_of_pair(*pair, baseline)
            + doubt_of_names(max(words[rule] for rule in pair), most)
            + _ONE_COIL_NAMED * (bool(words[pair[0]]) != bool(words[pair[1]]))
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


def _comes_and_goes_with_one_output(sides: Sides) -> bool:
    """Every time, and it comes clearly later: so that output is no reply of the program's."""
    off, on = ([rule for rule in side if rule.explains >= ALWAYS] for side in sides)
    goes_with = {rule.driver for rule in off if not rule.driver_level}
    return any(rule.driver in goes_with and rule.driver_level and rule.leads for rule in on)


def _is_seldom_there(leaving: Follows, arriving: Follows) -> bool:
    """Pulsed coils are often missed, but a valve with one coil is held for its whole stroke."""
    is_held = leaving.driver is arriving.driver
    return is_held and max(leaving.explains, arriving.explains) < _TOO_SELDOM


def _has_one_output(pair: tuple[Follows, Follows]) -> bool:
    return pair[0].driver is pair[1].driver


def _may_be_one_valve(leaving: Follows, arriving: Follows) -> bool:
    if leaving.driver is arriving.driver:
        return leaving.driver_level != arriving.driver_level
    is_retried = leaving.is_retried or arriving.is_retried  # as suction is, with its one valve
    return bool(leaving.driver_level and arriving.driver_level and not is_retried)


def _are_twins(ours: tuple[Follows, Follows], theirs: tuple[Follows, Follows]) -> bool:
    return all(
        abs(usual_delay(one.answer) - usual_delay(other.answer))
        < SAME_DELAY + delay_error(one.answer, one.learned_period)
        and abs(one.strays - other.strays) <= 2 + one.answer.arrivals / 20
        and one.is_brief == other.is_brief
        for one, other in zip(ours, theirs, strict=True)
    )
