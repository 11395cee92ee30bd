"""Inputs and values that hardly change when healthy. Not every change of one is a cause."""

import random

import pytest

from tests.diagnosis import press as scripted
from tests.diagnosis.press import (
    Press,
    Watch,
    arrivals,
    break_down,
    learned,
    named,
    one_task,
    run_into,
    views,
    without_tasks,
)

SPARE = "I9"


def with_a_spare_input(press):
    press.io[SPARE] = 0
    yield from one_task(press)


def checks_its_oil(press):
    for step, ends in one_task(press):
        yield step, ends
        if step == "interlock":
            yield "interlock", lambda: 300 < press.io["AI2"] < 560


def latches_its_guard(press):
    for step, ends in one_task(press):
        yield step, lambda ends=ends: ends() or not press.io["I5"]
        if not press.io["I5"]:
            press.io["O5"] = 1
            yield "alarm", lambda: False


@arrivals
@views
@pytest.mark.parametrize(("value", "way"), [(280, "low"), (620, "high")])
def test_a_steady_value_that_has_left_its_band(cold, view, value, way):
    watch = break_down("dwell", {"AI2": value}, cold=cold, view=view, programs=(checks_its_oil,))
    assert watch.watcher.diagnosis.headline == f"AI2 oilHeat is far too {way} ({value})"


@views
def test_an_input_that_is_found_on_does_not_outrank_a_stroke_that_has_failed(view):
    forced = {SPARE: 1, "I2": 0}
    watch = break_down("load", forced, cold=True, view=view, programs=(with_a_spare_input,))
    assert named(watch.watcher.diagnosis) == ["I2"]


def name_the_guard(name, monkeypatch):
    symbol = scripted.Symbol(name, "point", scripted.BOOK.parse_one("I5"))
    monkeypatch.setattr(scripted, "NAMES", scripted.Names(scripted.BOOK, [symbol]))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("guardClosed", "I5"), ("productLow", "I5"), ("recipeSelector", "I6"), ("sizeB", "I6")],
)
def test_an_input_that_is_named_as_a_setting_is_no_cause(name, cause, monkeypatch):
    name_the_guard(name, monkeypatch)
    watch = break_down("load", {"I5": 0, "I6": 0}, cold=True)
    assert named(watch.watcher.diagnosis)[0] == cause


@views
def test_a_guard_that_opened_for_a_moment_is_named_while_its_alarm_shows(view):
    press = Press(2, (latches_its_guard,))
    watch = Watch(press, learned(view, (latches_its_guard,)), view)
    watch.run(30)
    run_into("dwell", press, watch)
    press.forced["I5"] = 0
    watch.run(0.25)
    del press.forced["I5"]
    assert watch.run(30).headline == "I5 guardClosed was off for a while"


@views
def test_an_input_that_comes_and_goes_during_a_stop_is_no_cause(view):
    programs = (with_a_spare_input,)
    press = Press(2, programs)
    watch = Watch(press, learned(view, programs), view)
    watch.run(30)
    run_into("load", press, watch)
    press.forced["I6"] = 0
    watch.run(20)
    for level in (1, 0):
        press.forced[SPARE] = level
        diagnosis = watch.run(3)
    assert named(diagnosis) == ["I6"]


def opened_beside_a_jam(view, forced):
    press = Press(2)
    press.run(30)
    run_into("load", press)
    press.forced.update(forced)
    press.run(30)
    press.forced["I5"] = 0
    return named(Watch(press, learned(view), view).run(10))


@views
def test_a_guard_that_was_opened_to_look_at_a_jam_comes_after_the_jam(view):
    assert opened_beside_a_jam(view, {"I2": 0}) == ["I2", "I5"]


@views
def test_a_steady_input_comes_first_where_the_cylinder_has_not_set_off(view):
    assert opened_beside_a_jam(view, {"I1": 1, "I2": 0})[0] == "I5"


@views
def test_a_supply_comes_before_the_stroke_that_has_failed(view, monkeypatch):
    name_the_guard("airOk", monkeypatch)
    assert opened_beside_a_jam(view, {"I2": 0})[0] == "I5"


def shuts_down_in_order(press):
    """For an open guard it stops its motor and lights its lamp, and goes on moving."""
    press.io["O6"] = 1
    for step, ends in one_task(press):
        if not press.io["I5"]:
            press.io.update(O5=1, O6=0)
        if step != "interlock":
            yield step, ends


@views
def test_a_steady_input_that_the_program_has_answered_is_named_before_all_stands(view):
    programs = (shuts_down_in_order,)
    watch = Watch(Press(2, programs), learned(view, programs), view)
    watch.run(30)
    watch.press.forced["I5"] = 0
    assert named(watch.run(8)) == ["I5"]


def with_a_spare_station(press):
    press.io.update(O6=0, I9=1, I10=1, I11=0)
    yield from one_task(press)


@views
def test_the_switches_of_a_station_that_was_never_seen_to_move_are_no_causes(view):
    forced = {"O6": 1, "I9": 0, "I10": 0, "I11": 1, "I2": 0}
    watch = break_down("load", forced, cold=True, view=view, programs=(with_a_spare_station,))
    assert named(watch.watcher.diagnosis) == ["I2"]


def with_a_motor(press):
    press.io["O6"] = 1
    yield from one_task(press)


@views
def test_a_supply_comes_first_though_the_program_has_switched_something_off(view, monkeypatch):
    name_the_guard("airOk", monkeypatch)
    forced = {"O6": 0, "I2": 0, "I5": 0}
    press = Press(2, (with_a_motor,))
    press.run(30)
    run_into("clamp", press)
    press.forced.update(forced)
    press.run(30)
    diagnosis = Watch(press, learned(view, (with_a_motor,)), view).run(10)
    assert named(diagnosis)[0] == "I5"


def retracting_first(press):
    for step, ends in one_task(press):
        yield step, ends
        if step == "dwell":
            press.io["O2"] = 0
            yield "retract", lambda: press.io["I3"]


def without_the_tools_far_end(press):
    return {name: value for name, value in press.io.items() if name != "I4"}


def test_an_open_guard_comes_before_a_lone_sensor_that_no_output_is_on_for():
    view, programs = without_the_tools_far_end, (retracting_first,)
    watch = break_down("unload", {"I5": 0, "I3": 0}, cold=True, view=view, programs=programs)
    assert named(watch.watcher.diagnosis) == ["I5", "I3"]


def with_an_outfeed(press):
    """It is full for two seconds now and then, at no place in the cycle."""
    chance = random.Random(3)
    while True:
        for level, seconds in ((0, chance.uniform(25, 55)), (1, 2)):
            press.io[SPARE] = level
            yield "idle", press.timer(seconds)


def waits_for_room(press):
    for step, ends in one_task(press):
        if step == "load":
            yield "handOn", lambda: not press.forced.get(SPARE)
        yield step, ends


def test_an_input_that_is_on_only_for_moments_is_named_when_it_stays_on():
    programs = (waits_for_room, with_an_outfeed)
    watch = break_down("cut", {SPARE: 1}, cold=True, view=without_tasks, programs=programs)
    assert named(watch.watcher.diagnosis) == [SPARE]
