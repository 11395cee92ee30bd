"""A press that its operator starts with two palm buttons, and leaves for a break."""

import random

import pytest

from benchmarks import verdicts
from benchmarks.trades.cases import write_machine
from ctcterm.devices.ctc.addresses import BOOK
from ctcterm.model.events import Event
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import (
    Press,
    Watch,
    break_down,
    learned,
    named,
    one_task,
    run_into,
    views,
    without_tasks,
)

LEFT, RIGHT = "I11", "I12"
AWAY = {LEFT: 0, RIGHT: 0}


def with_two_hands(press):
    io, chance = press.io, random.Random(1)
    io.update(AWAY)
    for step, ends in one_task(press):
        if step == "interlock":
            is_ready = press.timer(chance.uniform(1, 3))

            def is_pressed(is_ready=is_ready):
                io.update({palm: press.forced.get(palm, int(is_ready())) for palm in AWAY})
                return io[LEFT] and io[RIGHT]

            yield "handOn", is_pressed
        if step == "build":
            io.update(AWAY)
        yield step, ends


def waiting(names=("palmLeft", "palmRight")):
    """A Watch of the press, just after its operator has gone."""
    programs = (with_two_hands,)
    watch = Watch(Press(2, programs), learned(programs=programs), learning="off")
    palms = zip(names, map(BOOK.parse_one, AWAY), strict=True)
    watch.watcher.names = Names(BOOK, [Symbol(name, "point", at) for name, at in palms])
    watch.run(40)
    run_into("load", watch.press, watch)
    watch.press.forced.update(AWAY)
    return watch


@pytest.mark.parametrize(
    "names", [("palmLeft", "palmRight"), ("TWO_HAND_1", "TWO_HAND_2"), ("X113", "X114")]
)
def test_a_break_is_told_as_a_wait_and_is_no_stop(names):
    watch = waiting(names)
    diagnosis = watch.run(120)
    assert (diagnosis.verdict, sorted(named(diagnosis))) == ("unknown", [LEFT, RIGHT])
    watch.press.forced[LEFT] = 1
    watch.run(1)
    watch.press.forced.clear()
    assert watch.run(40).verdict == "normal"
    assert watch.watcher.stops == []


def test_the_task_may_be_seen_to_move_on_a_sample_after_both_hands():
    watch = waiting()
    watch.run(120)
    pressed = [Event(watch.press.now + 0.25, palm, 1) for palm in AWAY]
    watch.watcher.take(pressed, watch.press.now + 0.75, {})
    assert watch.watcher.stops == []


@pytest.mark.parametrize("names", [("palmLeft", "palmRight"), ("X113", "X114")])
def test_a_button_that_fails_while_the_other_is_pressed_is_a_stop(names):
    watch = waiting(names)
    watch.press.forced[LEFT] = 1
    diagnosis = watch.run(60)
    assert (diagnosis.verdict, named(diagnosis)) == ("abnormal", [RIGHT])


def test_so_it_stays_once_the_operator_has_given_up():
    watch = waiting()
    watch.run(10)
    watch.press.forced[LEFT] = 1
    watch.run(2)
    watch.press.forced[LEFT] = 0
    assert watch.run(60).verdict == "abnormal"


def test_a_wait_that_outlasts_any_break_is_a_stop():
    assert waiting().run(1000).verdict == "abnormal"


def test_two_sensors_named_for_parts_that_are_missing_together_are_a_stop():
    assert waiting(("partLeft", "partRight")).run(120).verdict == "abnormal"


def test_a_part_that_is_loaded_just_before_them_does_not_make_a_stop_of_a_break(tmp_path):
    write_machine(tmp_path, 817)
    verdicts.learn([tmp_path / "learn.ctcrec"], "welder")
    assert verdicts.alarms([tmp_path / "healthy.ctcrec"], "welder") == 0


def with_a_restless_operator(press):
    """The operator presses both buttons whenever the lamp O7 is on, also with no part sensed."""
    io, chance = press.io, random.Random(2)
    io.update(AWAY)
    while True:
        yield "idle", lambda: io.get("O7")
        yield "idle", press.timer(chance.uniform(1, 5))
        io.update({LEFT: 1, RIGHT: 1})
        yield "idle", press.timer(0.8)
        io.update(AWAY)


def starts_by_hand(press):
    io = press.io
    for step, ends in one_task(press):
        if step == "load":
            io["O7"] = 1
            yield step, lambda ends=ends: ends() and io.get(LEFT) and io.get(RIGHT)
            io["O7"] = 0
        else:
            yield step, ends


def test_buttons_that_are_pressed_in_vain_are_no_work():
    programs = (starts_by_hand, with_a_restless_operator)
    watch = break_down("cut", {"I6": 0}, cold=True, view=without_tasks, programs=programs)
    diagnosis = watch.watcher.diagnosis
    assert diagnosis.still
    assert named(diagnosis)[:1] == ["I6"]


@pytest.mark.parametrize("names", [("palmLeft", "palmRight"), ("X113", "X114")])
def test_a_guard_that_is_opened_in_a_break_is_told_and_is_no_stop(names):
    watch = waiting(names)
    watch.run(15)
    watch.press.forced["I5"] = 0
    diagnosis = watch.run(90)
    assert diagnosis.verdict == "unknown"
    assert "I5" in named(diagnosis)
    watch.press.forced.clear()
    watch.run(40)
    assert watch.watcher.stops == []


def test_a_guard_that_is_left_open_is_a_stop_once_a_start_is_tried():
    watch = waiting()
    watch.run(15)
    watch.press.forced["I5"] = 0
    watch.run(60)
    watch.press.forced.update({LEFT: 1, RIGHT: 1})
    watch.run(1)
    watch.press.forced.update(AWAY)
    diagnosis = watch.run(30)
    assert (diagnosis.verdict, named(diagnosis)[:1]) == ("abnormal", ["I5"])


@pytest.mark.parametrize("seed", [839, 845, 846])
def test_a_break_may_begin_before_the_part_is_put_in_by_hand(tmp_path, seed):
    write_machine(tmp_path, seed)
    verdicts.learn([tmp_path / "learn.ctcrec"], "press")
    assert verdicts.alarms([tmp_path / "healthy.ctcrec"], "press") == 0


def test_a_button_that_stays_pressed_is_named(tmp_path):
    causes = write_machine(tmp_path, 817)["stops"][4]["causes"]
    verdicts.learn([tmp_path / "learn.ctcrec"], "welder")
    for view in ("arrival", "lead-up"):
        assert verdicts.mark_why(tmp_path / f"{view}-4.ctcrec", "welder", causes) == "right"


def behind_a_curtain(press):
    for step, ends in with_two_hands(press):
        press.io["I9"] = int(step not in ("unload", "load"))  # the operator reaches in
        if step == "handOn":
            yield step, lambda ends=ends: ends() and press.io["I9"]
        else:
            yield step, ends


@views
def test_a_light_curtain_that_is_broken_in_every_cycle_is_named_when_it_stays_so(view):
    names = Names(BOOK, [Symbol("curtainClear", "input", BOOK.parse_one("I9"))])
    press = Press(2, (behind_a_curtain,))
    press.run(30)
    run_into("load", press)
    press.forced.update(AWAY | {"I9": 0})
    press.run(30)
    watch = Watch(press, learned(view, (behind_a_curtain,)), view)
    watch.watcher.names = names
    assert named(watch.run(8))[0] == "I9"
