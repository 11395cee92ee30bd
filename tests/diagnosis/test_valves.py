"""Valves that are driven in other ways than by one coil that is held."""

import re

import pytest

from ctcterm.devices.ctc.addresses import BOOK
from ctcterm.diagnosis.name_sense import likeness_by
from ctcterm.diagnosis.scene import Scene
from ctcterm.diagnosis.tallies import Move, Spans
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import (
    Press,
    Watch,
    break_down,
    learned,
    named,
    one_task,
    run_into,
    without_tasks,
)


def two_coils(press):
    """The clamp's coils, O7 and O8, are on until its switch is made. The valve stays put."""
    io = press.io
    io.update(O7=0, O8=0)
    while True:
        yield "load", lambda: io["I6"]
        io["O1"] = io["O7"] = 1
        yield "clamp", lambda: io["I2"]
        io["O7"], io["O2"] = 0, 1
        yield "cut", lambda: io["I4"]
        yield "dwell", press.timer(0.8)
        io["O2"] = 0
        yield "retract", lambda: io["I3"]
        io["O1"], io["O8"] = 0, 1
        yield "release", lambda: io["I1"]
        io["O8"] = 0
        yield "unload", lambda: not io["I6"]


def coils_only(press):
    return {name: value for name, value in without_tasks(press).items() if name != "O1"}


def test_a_coil_that_is_on_until_its_switch_is_made_names_that_switch():
    for step, sensor, coil in (("load", "I2", "O7"), ("cut", "I1", "O8")):
        watch = break_down(step, {sensor: 0}, cold=True, view=coils_only, programs=(two_coils,))
        (suspect, *_) = watch.watcher.diagnosis.suspects
        assert list(suspect.channels) == [sensor, coil]


@pytest.mark.parametrize("alarm", [0, 1])
def test_two_switches_that_cannot_be_told_apart_lead_the_answer_and_neither_is_named(alarm):
    press = Press(2, (two_coils,))
    press.run(30)
    run_into("load", press)
    press.forced.update(I1=0, I2=0, I6=1, O7=0, O8=0, O5=alarm)
    press.run(30)
    press.io.update(O7=0)
    diagnosis = Watch(press, learned(coils_only, (two_coils,)), coils_only).run(10 if alarm else 4)
    assert diagnosis.verdict == ("abnormal" if alarm else "unknown")
    assert named(diagnosis) == []
    assert "I1 clampOpen off" in diagnosis.headline
    assert "I2 clampClosed off" in diagnosis.headline


def test_a_pressure_that_stands_part_of_the_way_is_named_with_every_output_off():
    press = Press(2, programs=())
    press.forced.update(AI1=450, I6=1, O5=1)
    (suspect, *_) = Watch(press, learned(without_tasks), without_tasks).run(8).suspects
    assert suspect.headline == "AI1 pressure stands part of the way (450)"
    (lane,) = suspect.comparison.lanes
    (_, start), (_, end) = lane.good
    assert start < 200 < lane.now[-1][1] == 450 < 800 < end


def test_a_pressure_that_has_been_up_and_is_on_its_way_down_does_not_stand():
    press = Press(2, programs=())
    press.forced.update(I6=1, O5=1)
    watch = Watch(press, learned(without_tasks), without_tasks)
    for pressure, seconds in ((0, 5), (450, 0.5), (1000, 2.5), (450, 0.25)):
        press.forced["AI1"] = pressure
        diagnosis = watch.run(seconds)
    assert (diagnosis.verdict, named(diagnosis)) == ("abnormal", [])


def timed_pulses(press):
    """Each coil is on for half a second, which every sample sees. The valve stays put."""
    io = press.io
    io.update(O7=0, O8=0)
    while True:
        yield "load", lambda: io["I6"]
        io["O1"] = io["O7"] = 1
        yield "interlock", press.timer(0.45)
        io["O7"] = 0
        yield "clamp", lambda: io["I2"]
        io["O2"] = 1
        yield "cut", lambda: io["I4"]
        io["O2"] = 0
        yield "retract", lambda: io["I3"]
        io["O1"], io["O8"] = 0, 1
        yield "handOn", press.timer(0.45)
        io["O8"] = 0
        yield "release", lambda: io["I1"]
        yield "unload", lambda: not io["I6"]


def test_a_cylinder_between_its_ends_is_a_tie_though_its_pulses_outlast_a_sample():
    jam = {"I1": 0, "I2": 0}
    watch = break_down("interlock", jam, cold=True, view=coils_only, programs=(timed_pulses,))
    diagnosis = watch.watcher.diagnosis
    assert named(diagnosis) == []
    assert "I1 clampOpen off" in diagnosis.headline
    assert "I2 clampClosed off" in diagnosis.headline


def turns_back_at_once(press):
    press.stroke_seconds["O2"] = 0.85
    for step, ends in one_task(press):
        if step != "dwell":
            yield step, ends


def test_of_a_cylinder_that_has_not_moved_its_far_end_is_named_though_it_is_only_glimpsed():
    dead = {"I3": 1, "I4": 0}
    watch = break_down("build", dead, cold=True, view=without_tasks, programs=(turns_back_at_once,))
    assert named(watch.watcher.diagnosis) == ["I4", "I3"]
    assert "too brief for every sample" in watch.watcher.diagnosis.suspects[0].evidence


def test_a_stroke_that_takes_longer_than_the_look_is_told_but_not_named():
    def slow_motor(press):
        press.stroke_seconds["O1"] = 9.0
        yield from two_coils(press)

    programs = (slow_motor,)
    press = Press(2, programs)
    run_into("clamp", press)
    press.forced["I2"] = 0
    press.run(60)
    diagnosis = Watch(press, learned(coils_only, programs), coils_only).run(6)
    assert (diagnosis.verdict, named(diagnosis)) == ("unknown", [])
    assert "It may be waiting for I2 clampClosed (off)" in diagnosis.headline


def test_a_valve_may_be_named_in_the_plural():
    given = {"I1": "pinLeftIn", "O1": "pins", "O2": "press", "I2": "presHigh"}
    names = Names(BOOK, [Symbol(name, "point", BOOK.parse_one(at)) for at, name in given.items()])
    pin, pins, press, pressure = map(Scene().point, given)
    likeness = likeness_by(names)
    assert (likeness(pin, pins), likeness(pressure, press)) == (1, 0)


def test_a_value_is_not_given_to_a_busier_output_while_its_own_has_too_few_samples():
    def move(count, end):
        ends = [end] * 6
        return Move(count, 0, count * end, count * end, count, ends, ends, Spans(count, count / 2))

    baseline = learned(without_tasks)
    baseline.moves["AI1"] = {"O3=1": move(13, 950), "O1=1": move(24, 400)}
    press = Press(2)
    watch = Watch(press, baseline, without_tasks, learning="off")
    watch.run(30)
    run_into("load", press, watch)
    press.forced["I2"] = 0
    assert named(watch.run(30)) == ["I2"]
    press.forced.clear()
    assert "AI1" not in watch.watcher.focus().extras


def test_coils_that_are_always_switched_together_are_both_named_to_look_at():
    def with_a_twin(press):
        return without_tasks(press) | {"O7": press.io["O1"]}

    watch = Watch(Press(2), learned(with_a_twin), with_a_twin, learning="off")
    watch.watcher.names = Names(BOOK, [])
    watch.press.forced["I2"] = 0
    watch.press.run(30)
    (suspect,) = watch.run(8).suspects
    assert re.search("what (O1 or O7|O7 or O1) moves", suspect.check)
