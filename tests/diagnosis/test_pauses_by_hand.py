"""Pauses that an operator is seen to ask for, with a stop button or a key."""

import functools

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import (
    BOOK,
    Press,
    Watch,
    named,
    one_task,
    run_into,
    views,
    with_tasks,
)

STOP, START, KEY, GUARD = "I9", "I10", "I11", "I5"
RUN_LAMP, CYCLE_FLAG = "O4", "F1"


def panel(shows):
    def watch_the_buttons(press):
        io = press.io
        io.update({STOP: 1, START: 0, shows: 1})
        while True:
            yield "handOn", lambda: not io[STOP]
            io[shows] = 0
            yield "retract", lambda: io[START]
            io[shows] = 1

    def work(press):
        for step, ends in one_task(press):
            if step == "load":
                yield "idle", lambda: press.io[shows]
            yield step, ends

    return watch_the_buttons, work


PANELS = {shows: panel(shows) for shows in (RUN_LAMP, CYCLE_FLAG)}
panels = pytest.mark.parametrize("shows", PANELS)


def push(runner, press, button, level):
    press.forced[button] = level
    runner.run(0.5)
    press.forced[button] = 1 - level
    runner.run(0.25)


def rest(watch, seconds, *, opens=None):
    """The diagnosis at the end of it."""
    press = watch.press
    run_into("clamp", press, watch)
    push(watch, press, STOP, 0)
    if opens:
        press.forced[opens] = 0
    diagnosis = watch.run(seconds)
    press.forced.clear()
    push(watch, press, START, 1)
    watch.run(90)
    return diagnosis


@functools.cache
def document(view, shows, button_name=None, learning="told"):
    baseline = Baseline()
    watch = Watch(Press(1, PANELS[shows]), baseline, view, learning=learning)
    if button_name:
        names = Names(BOOK, [Symbol(button_name, "point", BOOK.parse_one(STOP))])
        watch.watcher = Watcher(baseline, names, learning)
    watch.run(300)
    for seconds in (40, 50):
        rest(watch, seconds)
    watch.watcher.finish()
    return baseline.as_document()


def watch_of(view, shows, press=None, **lesson):
    baseline = Baseline.from_document(document(view, shows, **lesson))
    return Watch(press or Press(2, PANELS[shows]), baseline, view)


@views
@panels
def test_a_stop_buttons_pause_may_last_far_longer_than_in_the_lesson(view, shows):
    watch = watch_of(view, shows)
    watch.run(40)
    diagnosis = rest(watch, 400)
    assert (diagnosis.verdict, diagnosis.headline[:10]) == ("normal", f"Paused: {shows}")
    assert watch.watcher.stops == []


@views
@panels
def test_a_cycle_that_is_found_off_is_told_as_a_pause_but_is_not_normal(view, shows):
    press = Press(2, PANELS[shows])
    press.run(30)
    push(press, press, STOP, 0)
    press.run(60)
    diagnosis = watch_of(view, shows, press).run(9)
    assert (diagnosis.verdict, diagnosis.headline[:10]) == ("unknown", f"Paused: {shows}")
    assert diagnosis.notes[0].startswith("Nobody was seen to ask for this pause")


@views
@panels
def test_a_program_that_gives_up_and_only_shows_what_a_pause_does_has_stopped(view, shows):
    watch = watch_of(view, shows)
    watch.run(40)
    run_into("clamp", watch.press, watch)
    watch.press.forced["I4"] = 0
    run_into("cut", watch.press, watch)
    watch.run(3)
    watch.press.io.update({"O1": 0, "O2": 0, "O3": 0, shows: 0})
    diagnosis = watch.run(60)
    assert (diagnosis.verdict, named(diagnosis)[:1]) == ("abnormal", ["I4"])


@views
@pytest.mark.parametrize(
    "lesson", [{"button_name": "guardClosed"}, {"learning": "watchful"}], ids=["guard", "unvouched"]
)
def test_an_input_that_blinks_is_no_stop_button_without_the_users_word(view, lesson):
    baseline = Baseline.from_document(document(view, RUN_LAMP, **lesson))
    assert baseline.level(f"{RUN_LAMP}=0").pauses.count == 0


@views
def test_a_stop_buttons_pause_can_be_called_normal(view):
    watch = watch_of(view, RUN_LAMP, learning="watchful")
    watch.run(40)
    rest(watch, 120)
    assert watch.watcher.that_was_normal()
    before = len(watch.watcher.stops)
    assert rest(watch, 600).headline.startswith("Paused")
    assert len(watch.watcher.stops) == before


@views
@panels
def test_a_guard_may_be_opened_right_after_the_stop_button_and_is_told(view, shows):
    watch = watch_of(view, shows)
    watch.run(40)
    diagnosis = rest(watch, 60, opens=GUARD)
    assert diagnosis.headline.startswith("Paused")
    assert diagnosis.notes == ["I5 guardClosed is off, and may hold up a start"]
    assert watch.watcher.stops == []


@views
@panels
def test_a_guard_that_ends_the_cycle_with_no_button_is_a_stop(view, shows):
    watch = watch_of(view, shows)
    watch.run(40)
    run_into("clamp", watch.press, watch)
    watch.press.forced[GUARD] = watch.press.io[shows] = 0
    diagnosis = watch.run(40)
    assert (diagnosis.verdict, named(diagnosis)[:1]) == ("abnormal", [GUARD])


def holds_at_once(press):
    """Its key holds it before it loads, and also before it unloads."""
    press.io[KEY] = 1
    for step, ends in one_task(press):
        if step in ("load", "unload"):
            yield "idle" if step == "load" else "handOn", lambda: press.io[KEY]
        yield step, ends


def test_a_key_may_catch_a_task_where_no_learned_pause_has():
    baseline = Baseline()
    teacher = Watch(Press(1, (holds_at_once,)), baseline, learning="told")
    teacher.run(300)
    for seconds in (50, 70):
        run_into("unload", teacher.press, teacher)
        teacher.press.forced[KEY] = 0
        teacher.run(seconds)
        teacher.press.forced[KEY] = 1
        teacher.run(90)
    watch = Watch(Press(2, (holds_at_once,)), baseline, with_tasks)
    watch.run(30)
    run_into("dwell", watch.press, watch)
    watch.press.forced[KEY] = 0
    assert watch.run(60).headline.startswith("Paused")
    assert watch.press.is_in("handOn")
    assert watch.watcher.stops == []


@views
def test_a_first_pause_stays_one_when_the_guard_is_opened_well_into_it(view):
    def puts_out_its_lamp(press):
        press.io.update({STOP: 1, RUN_LAMP: 1})
        for step, ends in one_task(press):
            if step == "load" and not press.io[STOP]:
                press.io[RUN_LAMP] = 0
                yield "idle", lambda: press.io[STOP]
                press.io[RUN_LAMP] = 1
            yield step, ends

    watch = Watch(Press(1, (puts_out_its_lamp,)), Baseline(), view)
    watch.run(300)
    watch.press.forced[STOP] = 0
    watch.run(30)
    watch.press.forced[GUARD] = 0
    assert watch.run(40).headline.startswith("Paused")
    assert watch.watcher.stops == []


def blink(watch, point, shows):
    """The input opens for a moment, and the program lets go of its cycle."""
    press = watch.press
    run_into("unload", press, watch)
    press.forced[point] = press.io[shows] = 0
    watch.run(0.75)
    press.forced[point] = 1


@views
@panels
@pytest.mark.parametrize("point", [GUARD, "I7"], ids=["named", "unnamed"])
def test_an_interlock_that_blinks_and_ends_the_cycle_is_a_stop(view, shows, point):
    watch = watch_of(view, shows)
    watch.watcher.names = Names(BOOK, [Symbol("guardClosed", "point", BOOK.parse_one(GUARD))])
    watch.run(40)
    blink(watch, point, shows)
    diagnosis = watch.run(40)
    assert (diagnosis.verdict, named(diagnosis)) == ("abnormal", [point])
    watch.press.io[shows] = 1
    watch.run(40)
    assert [(stop.ended, named(stop.diagnosis)) for stop in watch.watcher.stops] == [
        (True, [point])
    ]


@views
@panels
def test_a_guard_that_blinks_is_a_stop_before_any_pause_is_learned(view, shows):
    baseline = Baseline()
    Watch(Press(1, PANELS[shows]), baseline, view, learning="told").run(300)
    watch = Watch(Press(2, PANELS[shows]), baseline, view)
    watch.run(40)
    blink(watch, GUARD, shows)
    diagnosis = watch.run(60)
    assert (diagnosis.verdict, named(diagnosis)) == ("abnormal", [GUARD])


@views
def test_a_second_stop_button_is_known_once_it_is_called_normal(view):
    watch = watch_of(view, CYCLE_FLAG)
    watch.watcher.names = Names(BOOK, [])
    for _ in range(2):
        watch.run(60)
        blink(watch, "I7", CYCLE_FLAG)
        diagnosis = watch.run(40)
        watch.press.io[CYCLE_FLAG] = 1
        watch.run(20)
        watch.watcher.that_was_normal()
    assert diagnosis.headline.startswith("Paused")


def stops_at_the_end_of_its_cycle(press):
    io = press.io
    io.update({STOP: 1, START: 0, RUN_LAMP: 1})
    was_pressed = False
    for step, ends in one_task(press):
        if step == "load" and was_pressed:
            io[RUN_LAMP], was_pressed = 0, False
            yield "idle", lambda: io[START]
            io[RUN_LAMP] = 1

        def notes_the_button(ends=ends):
            nonlocal was_pressed
            was_pressed |= not io[STOP]
            return ends()

        yield step, notes_the_button


@views
def test_a_run_lamp_may_go_out_only_as_the_last_cycle_ends(view):
    baseline, programs = Baseline(), (stops_at_the_end_of_its_cycle,)
    teacher = Watch(Press(1, programs), baseline, view, learning="told")
    teacher.run(300)
    for seconds in (40, 50):
        rest(teacher, seconds)
    watch = Watch(Press(2, programs), baseline, view)
    watch.run(40)
    diagnosis = rest(watch, 400)
    assert (diagnosis.verdict, diagnosis.headline[:10]) == ("normal", "Paused: O4")
    assert watch.watcher.stops == []


def test_an_input_with_no_name_that_opens_in_a_pause_is_told():
    watch = watch_of(with_tasks, CYCLE_FLAG)
    watch.watcher.names = Names(BOOK, [])
    watch.run(40)
    assert rest(watch, 60, opens=GUARD).notes == ["I5 is off, and may hold up a start"]


@views
def test_a_pressure_that_is_read_falling_just_before_its_pump_is_off_has_not_failed(view):
    watch = watch_of(view, CYCLE_FLAG)
    watch.run(40)
    run_into("dwell", watch.press, watch)
    watch.run(0.25)
    watch.press.forced["AI1"] = 500
    run_into("release", watch.press, watch)
    watch.press.forced.clear()
    watch.run(1)
    watch.press.io[CYCLE_FLAG] = 0
    assert watch.run(60).headline.startswith("Paused")
    assert watch.watcher.stops == []
