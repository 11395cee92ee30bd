"""A program that shows a pause and a fault in much the same way."""

import functools

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import (
    NAMES,
    STEPS,
    Press,
    Watch,
    learned,
    named,
    one_task,
    run_into,
    views,
    without_tasks,
)

MOTOR, MOTOR_CONTACT, PANEL_KEY = "O6", "I9", "I10"
MOTOR_NAMES = {MOTOR: "spindle", MOTOR_CONTACT: "spindleRunning"}


def with_a_cycle_flag(press):
    """It drops its flag and its lamp for a pause. For a fault it also stops its motor."""
    io = press.io
    io.update({MOTOR: 1, MOTOR_CONTACT: 1, PANEL_KEY: 1, "F1": 1, "O4": 1})
    for step, ends in one_task(press):
        if step == "load" and not (io["I7"] and io[PANEL_KEY]):
            io["F1"] = io["O4"] = 0
            yield "idle", lambda: io["I7"] and io[PANEL_KEY]
            io["F1"] = io["O4"] = 1
        gives_up = press.timer(5)
        yield step, lambda ends=ends, gives_up=gives_up: ends() or gives_up()
        if not ends():
            io.update({"F1": 0, "O4": 0, "O5": 1, MOTOR: 0})
            yield "alarm", press.timer(0.5)
            io[MOTOR_CONTACT] = 0
            yield "alarm", lambda: False


def pause(watch, key, seconds):
    run_into("clamp", watch.press, watch)
    watch.press.forced[key] = 0
    diagnosis = watch.run(seconds)
    watch.press.forced[key] = 1
    watch.run(90)
    return diagnosis


@functools.cache
def document(view):
    baseline = Baseline()
    watch = Watch(Press(1, (with_a_cycle_flag,)), baseline, view, learning="told")
    watch.run(300)
    for seconds in (50, 70):
        pause(watch, "I7", seconds)
    watch.watcher.finish()
    return baseline.as_document()


def arrive(view, step, forced):
    press = Press(2, (with_a_cycle_flag,))
    press.run(30)
    run_into(step, press)
    press.forced.update(forced)
    press.run(60)
    return Watch(press, Baseline.from_document(document(view)), view).run(8)


@views
@pytest.mark.parametrize(("forced", "cause"), [({"I4": 0}, "I4"), ({"AI1": 300}, "AI1")])
def test_a_fault_that_drops_the_cycle_flag_is_no_pause(view, forced, cause):
    diagnosis = arrive(view, "load", forced)
    assert diagnosis.verdict == "abnormal"
    assert named(diagnosis) == [cause]


@views
def test_the_contact_of_a_motor_that_the_program_stopped_is_never_the_cause(view):
    diagnosis = arrive(view, "unload", {"I6": 1})
    assert diagnosis.verdict != "normal"
    assert MOTOR_CONTACT not in named(diagnosis)


@views
def test_a_pause_that_is_found_standing_is_normal(view):
    diagnosis = arrive(view, "clamp", {"I7": 0})
    assert (diagnosis.verdict, diagnosis.still) == ("normal", True)


@views
def test_a_new_way_to_pause_is_known_by_how_the_machine_rests(view):
    watch = Watch(Press(3, (with_a_cycle_flag,)), Baseline.from_document(document(view)), view)
    watch.run(30)
    assert pause(watch, PANEL_KEY, 60).headline.startswith("Paused")
    assert watch.watcher.stops == []


def run_lamp(press):
    """It stands in one step while the press runs, and passes through it to flash in a pause."""
    io = press.io
    while True:
        io["O4"], lit = 1, press.timer(0.8)
        yield "idle", lambda lit=lit: lit() and not io["I7"]
        io["O4"] = 0
        yield "retract", press.timer(0.8)


def test_a_lamp_task_that_flashes_in_a_pause_is_not_stuck_while_the_machine_runs():
    baseline, programs = Baseline(), (one_task, run_lamp)
    teacher = Watch(Press(1, programs), baseline, learning="told")
    teacher.run(200)
    pause(teacher, "I7", 60)
    teacher.watcher.finish()
    assert baseline.steps[str(STEPS["idle"])].spans.count >= 5
    watch = Watch(Press(2, programs), baseline, learning="off")
    assert watch.run(120).verdict == "normal"
    assert watch.watcher.stops == []


def test_a_lamp_that_flashes_in_a_pause_is_not_said_to_have_been_left_on():
    baseline, programs = Baseline(), (one_task, run_lamp)
    teacher = Watch(Press(1, programs), baseline, without_tasks, learning="told")
    teacher.run(200)
    pause(teacher, "I7", 60)
    teacher.watcher.finish()
    press = Press(2, programs)
    press.forced["I6"] = 1
    press.run(60)
    diagnosis = Watch(press, baseline, without_tasks).run(9)
    assert diagnosis.still
    assert "O4 runLamp has been on" not in " ".join([diagnosis.headline, *diagnosis.notes])


@views
def test_a_pause_that_the_end_of_the_lesson_cuts_off_is_learned(view):
    baseline, programs = Baseline(), (with_a_cycle_flag,)
    teacher = Watch(Press(1, programs), baseline, view, learning="told")
    teacher.run(300)
    teacher.press.forced[PANEL_KEY] = 0
    teacher.run(60)
    teacher.watcher.finish()
    watch = Watch(Press(2, programs), baseline, view, learning="off")
    watch.run(30)
    assert pause(watch, PANEL_KEY, 40).verdict == "normal"
    assert watch.watcher.stops == []


def test_a_cycle_flag_that_drops_with_no_work_left_to_finish_is_a_pause():
    def stopped_from_the_panel(press):
        io = press.io
        io.update(F1=1, O4=1)
        for step, ends in one_task(press):
            if step == "load" and press.forced:
                io["F1"] = io["O4"] = 0
                yield "idle", lambda: False
            yield step, ends

    programs = (stopped_from_the_panel,)
    watch = Watch(Press(2, programs), learned(programs=programs), learning="off")
    watch.run(30)
    watch.press.forced["I5"] = 1
    assert watch.run(60).headline.startswith("Paused: F1 partReady is off")
    assert watch.watcher.stops == []


@views
@pytest.mark.parametrize(("lights", "is_a_stop"), [({}, False), ({"O5": 1}, True)])
def test_a_first_pause_is_told_from_a_fault_by_its_lamps(view, lights, is_a_stop):
    def with_a_key(press):
        io = press.io
        io.update({PANEL_KEY: 1, "O4": 1})
        for step, ends in one_task(press):
            if step == "load" and not io[PANEL_KEY]:
                io["O4"] = 0
                yield "idle", press.timer(2)
                io.update(lights)
                yield "idle", lambda: False
            yield step, ends

    programs = (with_a_key,)
    watch = Watch(Press(2, programs), learned(view, programs), view, learning="off")
    watch.run(30)
    watch.press.forced[PANEL_KEY] = 0
    diagnosis = watch.run(60)
    assert diagnosis.still
    assert f"{PANEL_KEY} is off" in diagnosis.headline
    assert bool(watch.watcher.stops) == is_a_stop


def test_a_switch_whose_lamp_is_seen_to_answer_first_is_still_a_sign_of_a_pause():
    baseline, programs = Baseline(), (one_task,)
    teacher = Watch(Press(1, programs), baseline, learning="told")
    teacher.press.io["O4"] = 1
    teacher.run(200)
    teacher.press.io["O4"] = 0
    teacher.run(0.25)
    teacher.press.forced["I7"] = 0
    teacher.run(60)
    teacher.press.forced.clear()
    teacher.run(30)
    assert baseline.levels["I7=0"].pauses.count == 1


def test_a_flag_that_drops_as_the_machine_runs_empty_is_no_sign_of_a_pause():
    baseline = Baseline()
    teacher = Watch(Press(1), baseline, learning="told")
    teacher.press.io["F1"] = 1
    teacher.run(200)
    run_into("clamp", teacher.press, teacher)
    teacher.press.forced["I7"] = 0
    teacher.run(3)
    teacher.press.forced["F1"] = 0
    teacher.run(60)
    teacher.press.forced.update(I7=1, F1=1)
    teacher.run(30)
    assert [baseline.levels[key].pauses.count for key in ("I7=0", "F1=0")] == [1, 0]


@views
def test_a_lesson_that_ends_in_a_stop_does_not_make_it_a_pause(view):
    baseline = Baseline()
    teacher = Watch(Press(1), baseline, view, learning="told")
    teacher.run(300)
    teacher.press.forced["I5"] = 0
    teacher.run(60)
    teacher.watcher.finish()
    watch = Watch(Press(2), baseline, view, learning="off")
    watch.run(30)
    watch.press.forced["I5"] = 0
    assert named(watch.run(40)) == ["I5"]


@views
def test_a_machine_that_is_found_in_a_pause_that_was_seen_once_is_not_called_faulty(view):
    baseline = Baseline()
    watch = Watch(Press(1, (with_a_cycle_flag,)), baseline, without_flags(view), learning="told")
    watch.run(300)
    pause(watch, "I7", 60)
    watch.watcher.finish()
    press = Press(2, (with_a_cycle_flag,))
    press.forced["I7"] = 0
    press.run(30)
    diagnosis = Watch(press, baseline, without_flags(view)).run(8)
    assert (diagnosis.verdict, named(diagnosis)) == ("unknown", [])
    assert diagnosis.headline.startswith("Paused: I7 autoMode is off")


def without_flags(view):
    return lambda press: {name: level for name, level in view(press).items() if name != "F1"}


@views
def test_an_alarm_lamp_that_flashes_belies_a_pause_as_a_steady_one_does(view):
    press = Press(2, (with_a_cycle_flag,))
    press.run(30)
    run_into("load", press)
    press.forced["I2"] = 0
    press.run(60)
    press.io.update({MOTOR: 1, MOTOR_CONTACT: 1})
    watch = Watch(press, Baseline.from_document(document(view)), view)
    for flash in range(16):
        press.io["O5"] = flash % 2
        diagnosis = watch.run(0.5)
    assert named(diagnosis) == ["I2"]
    assert "O5 alarmLamp flashing" in " ".join(diagnosis.notes)


@views
def test_a_valve_that_is_held_in_vain_is_named_in_a_pause_too(view):
    press = Press(2, (one_task,))
    press.io.update({MOTOR: 1, MOTOR_CONTACT: 1, PANEL_KEY: 1})
    press.run(30)
    run_into("clamp", press)
    press.forced.update(I2=0, I7=0)
    press.run(30)
    baseline = Baseline.from_document(document(view))
    assert named(Watch(press, baseline, view).run(8))[:1] == ["I2"]


@views
def test_the_contact_of_that_motor_does_not_lead_the_answer_where_no_cause_shows(view):
    press = Press(2, ())
    press.forced.update({"O5": 1, MOTOR: 0, MOTOR_CONTACT: 0, PANEL_KEY: 1, "I6": 1})
    names = [Symbol(name, "point", NAMES.book.parse_one(at)) for at, name in MOTOR_NAMES.items()]
    watch = Watch(press, Baseline.from_document(document(view)), view)
    watch.watcher.names = Names(NAMES.book, names)
    diagnosis = watch.run(8)
    assert diagnosis.verdict == "abnormal"
    assert "O5 on" in diagnosis.headline
