"""Guesses from symbol names alone, where nothing that was learned says better."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.name_sense import (
    could_be_an_answer,
    is_button,
    is_lamp,
    is_pumped_by,
    should_be_on,
    tells_of_trouble,
)
from ctcterm.diagnosis.scene import Number, Point, Scene, Visit
from ctcterm.diagnosis.standstill import flickers
from ctcterm.diagnosis.telling.named_movements import (
    Movement,
    movements_of,
    read_name,
    read_name_of,
)
from ctcterm.diagnosis.words import Words

_MOST = 3
# What each kind of reason counts, by how often it is right. A signal's reasons add up.
_STEP_NAMES_IT = 4.0
_OUTPUT_IS_ON = 3.0
_SHOULD_BE_ON = 3.5
_SHOULD_BE_ON_AT_A_STATION = 1.0  # as `st2TorqueOk` is only once the work is done
_STEP_NAMES_ITS_THING = 2.5
_BETWEEN_ITS_ENDS = 2.0
_SPRING_TAKES_IT_BACK = 1.0  # or its second coil has another name
_HAS_NOT_LEFT = 2.0
_AT_BOTH_ENDS = 1.0  # so a switch reads that is normally closed, and not marked so
_WORTH_TELLING = 2.0


class _Reason(NamedTuple):
    signal: Point | Number
    weight: float
    words: str  # of which the signal is the subject
    output: Point | None = None
    visit: Visit | None = None


class Learned(NamedTuple):
    rules: Rules
    late_outputs: Collection[Point]


def guesses(
    scene: Scene, standing: Sequence[Visit], words: Words, learned: Learned | None = None
) -> list[str]:
    """The likeliest first."""
    return [_in_words(each, words) for each in _likeliest(scene, standing, words, learned)]


def visits_of_first_guess(scene: Scene, standing: Sequence[Visit], words: Words) -> list[Visit]:
    first = _likeliest(scene, standing, words, None)[:1]
    return [reason.visit for reasons in first for reason in reasons if reason.visit]


def unanswered_by_name(scene: Scene, words: Words) -> list[Point]:
    """Outputs that have been on throughout, while a sensor of their name has stayed off."""
    return [
        output
        for reasons in _likeliest(scene, (), words, None)
        for sensor, _, _, output, _ in reasons
        if output and words.is_active(output) and isinstance(sensor, Point)
        if not (output.was_seen_to_come or sensor.was_seen_to_come)
    ]


def _likeliest(
    scene: Scene, standing: Sequence[Visit], words: Words, learned: Learned | None
) -> list[list[_Reason]]:
    movements = movements_of(scene, words)
    reasons = [reason for each in movements for reason in _of_a_movement(each, words)]
    reasons += _of_other_inputs(scene, movements, words)
    reasons += _of_steps(scene, standing, movements, {each.signal for each in reasons}, words)
    by_signal: dict[Point | Number, list[_Reason]] = {}
    for reason in sorted(reasons, key=lambda reason: -reason.weight):
        by_signal.setdefault(reason.signal, []).append(reason)
    open_ones = [each for each in by_signal.values() if not _is_settled(each, learned, words)]
    likeliest = sorted(open_ones, key=_weight, reverse=True)[:_MOST]
    return [each for each in likeliest if _weight(each) >= _WORTH_TELLING]


def _weight(reasons: Sequence[_Reason]) -> float:
    return sum(reason.weight for reason in reasons)


def _in_words(reasons: Sequence[_Reason], words: Words) -> str:
    signal = reasons[0].signal
    if isinstance(signal, Point):
        state = words.state(signal)
    else:
        state = words.number(signal.name, signal.value or 0)
    why = ". It ".join(reason.words for reason in reasons[:2])
    return f"{words.label(signal.name)} is {state}, and {why}"


def _is_settled(reasons: Sequence[_Reason], learned: Learned | None, words: Words) -> bool:
    """The counts know it better than its name does, and have found no fault with it."""
    if not learned or any(reason.output in learned.late_outputs for reason in reasons):
        return False
    signal = reasons[0].signal
    if isinstance(signal, Number) or any(key in learned.rules.follows for key in signal.keys):
        return True
    return should_be_on(signal, words.names) or tells_of_trouble(signal, words.names)


def _of_a_movement(movement: Movement, words: Words) -> Iterator[_Reason]:
    asked, valve = movement.sent_to() or (None, None)
    if asked and valve and not words.is_active(asked):
        weight = _OUTPUT_IS_ON if words.is_active(valve) else _SPRING_TAKES_IT_BACK
        yield _Reason(asked, weight, _is_named_like(valve, words), valve)
    for switch, partner in movement.alike_ends():
        if asked and (switch is asked) == words.is_active(switch):
            continue  # it is as the valve asks
        weight = _BETWEEN_ITS_ENDS
        if words.is_active(switch):
            weight = _HAS_NOT_LEFT if asked and movement.rests_at(switch) else _AT_BOTH_ENDS
        too = " too" if words.state(switch) == words.state(partner) else ""
        other_end = f"{words.label(partner.name)}, which is {words.state(partner)}{too}"
        yield _Reason(switch, weight, f"is named as the opposite of {other_end}")


def _is_named_like(other: Point, words: Words) -> str:
    return f"is named like {words.label(other.name)}, which is {words.state(other)}"


def _of_other_inputs(scene: Scene, movements: list[Movement], words: Words) -> Iterator[_Reason]:
    names = words.names
    moved = {switch for each in movements if each.valves for switch in each.switches}
    outputs = {
        point: read_name_of(point, words)
        for point in scene.points.values()
        if point.role == "output" and not is_lamp(point, names)
    }
    for point in scene.points.values():
        if point.role != "input" or point.level is None or point in moved or flickers(point):
            continue
        if words.is_active(point):
            if tells_of_trouble(point, names):
                healthy = "off" if point.level else "on"
                yield _Reason(point, _SHOULD_BE_ON, f"should be {healthy}, by its name")
            continue
        if point.level and should_be_on(point, names):
            continue  # an I/O list calls `estopOk` normally closed, and means its contact
        thing, ends = read_name_of(point, words)
        own = [output for output, its in outputs.items() if its.thing and its.thing <= thing]
        pumps = [output for output in outputs if is_pumped_by(point, output, names)]
        on = [each for each in own if words.is_active(each) and not (ends or outputs[each].ends)]
        if on and could_be_an_answer(thing - outputs[on[0]].thing):
            yield _Reason(point, _OUTPUT_IS_ON, _is_named_like(on[0], words), on[0])
        feeds = own or pumps
        if should_be_on(point, names) and (not feeds or any(map(words.is_active, feeds))):
            is_local = not feeds and any(thing & its.thing for its in outputs.values())
            weight = _SHOULD_BE_ON_AT_A_STATION if is_local else _SHOULD_BE_ON
            yield _Reason(point, weight, "should be on, by its name")


def _may_be_awaited(point: Point, words: Words) -> bool:
    is_healthy = point.level and should_be_on(point, words.names)
    return not (words.is_active(point) or is_healthy or is_button(point, words.names))


def _of_steps(
    scene: Scene,
    standing: Sequence[Visit],
    movements: list[Movement],
    doubted: set[Point | Number],
    words: Words,
) -> Iterator[_Reason]:
    steps = {visit: read_name(words.names.numbered("step", visit.step).name) for visit in standing}
    settled = {switch for each in movements if each.sent_to() for switch in each.switches}
    inputs = (p for p in scene.points.values() if p.role == "input" and p.level is not None)
    numbers = (n for n in scene.numbers.values() if n.is_measured and n.value is not None)
    signals: list[Point | Number] = [*inputs, *numbers]
    for signal in signals:
        named = read_name_of(signal, words)
        is_off = isinstance(signal, Number) or _may_be_awaited(signal, words)
        for visit, step in steps.items():
            if not (named.thing and named.thing <= step.thing):
                continue
            if not is_off and named.ends and named.ends <= step.ends:
                continue  # it is where the step sends it
            is_whole = is_off and named.ends <= step.ends
            if is_whole or signal in doubted or (is_off and not (step.ends or signal in settled)):
                weight = _STEP_NAMES_IT if is_whole else _STEP_NAMES_ITS_THING
                where = f"{words.names.step(visit.step)}, where task {visit.task} stands"
                yield _Reason(signal, weight, f"is named like {where}", visit=visit)
                break
