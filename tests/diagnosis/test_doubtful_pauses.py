"""An input that healthy running has shown only once may ask for a pause, and may not."""

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import (
    BOOK,
    Press,
    Watch,
    arrivals,
    named,
    one_task,
    run_into,
    views,
    with_tasks,
    without_tasks,
)

HOPPER_LOW, KEY = "I9", "I10"


def with_a_hopper_and_a_key(press):
    """The hopper only warns. The key stops it at the end of its cycle, and no lamp shows that."""
    press.io.update({HOPPER_LOW: 0, KEY: 1})
    for step, ends in one_task(press):
        if step == "load":
            yield "idle", lambda: press.io[KEY]
        yield step, ends


PROGRAMS = (with_a_hopper_and_a_key,)


def learned_with(view, point, level, *spells, programs=PROGRAMS):
    baseline = Baseline()
    teacher = Watch(Press(1, programs), baseline, view, learning="told")
    teacher.run(300)
    for seconds in spells:
        run_into("release", teacher.press, teacher)
        teacher.press.forced[point] = level
        teacher.run(seconds)
        teacher.press.forced = {KEY: 1, HOPPER_LOW: 0}
        teacher.run(200)
    teacher.watcher.finish()
    return baseline


def give_name(watch, point, name):
    watch.watcher.names = Names(BOOK, [Symbol(name, "point", BOOK.parse_one(point))])


def standing(forced):
    press = Press(2, PROGRAMS)
    press.run(30)
    run_into("load", press)
    press.forced.update(forced)
    press.run(60)
    return press


@views
@pytest.mark.parametrize("cause", ["I2", "AI1", "I5"])
def test_a_jam_is_named_though_a_warning_came_just_before_it(view, cause):
    watch = Watch(Press(2, PROGRAMS), learned_with(view, HOPPER_LOW, 1, 15), view)
    watch.run(30)
    watch.press.forced[HOPPER_LOW] = 1
    run_into("load", watch.press, watch)
    watch.press.forced[cause] = 0
    diagnosis = watch.run(30)
    assert (diagnosis.verdict, named(diagnosis)[:1]) == ("abnormal", [cause])


@views
def test_a_standstill_is_not_called_normal_for_an_input_that_never_brought_one(view):
    watch = Watch(Press(2, PROGRAMS), learned_with(view, HOPPER_LOW, 1, 15), view)
    watch.run(30)
    run_into("release", watch.press, watch)
    watch.press.forced.update({HOPPER_LOW: 1, "I6": 0})
    diagnosis = watch.run(40)
    assert diagnosis.verdict != "normal"
    assert diagnosis.still


@views
def test_what_comes_once_the_machine_stands_is_not_why_it_does(view):
    watch = Watch(standing({"I6": 0}), learned_with(view, HOPPER_LOW, 1, 15), view)
    watch.run(4)
    watch.press.forced[HOPPER_LOW] = 1
    assert named(watch.run(5))[:1] == ["I6"]


@views
@pytest.mark.parametrize(
    ("spells", "headline", "evidence"),
    [
        ((), "as it never is when healthy", "it was on through all"),
        ((0.5,), "as it hardly ever is when healthy", "it was off only once"),
        ((0.5, 0.5, 0.5), "for longer than it ever is when healthy", "it was off for at most"),
    ],
)
def test_an_input_is_said_never_to_be_so_only_if_it_never_was(view, spells, headline, evidence):
    diagnosis = Watch(standing({"I5": 0}), learned_with(view, "I5", 0, *spells), view).run(9)
    assert diagnosis.suspects[0].headline.startswith(f"I5 guardClosed is off, {headline}")
    assert diagnosis.suspects[0].evidence.startswith(evidence)


def with_a_long_cure(press):
    for step, ends in with_a_hopper_and_a_key(press):
        if step == "idle":
            yield "dwell", press.timer(6)
        yield step, ends


@views
def test_a_pause_that_is_asked_for_late_in_a_dwell_is_learned(view):
    baseline = Baseline()
    teacher = Watch(Press(1, (with_a_long_cure,)), baseline, view, learning="told")
    teacher.run(300)
    run_into("unload", teacher.press, teacher)
    run_into("dwell", teacher.press, teacher)
    teacher.run(4.5)
    teacher.press.forced[KEY] = 0
    teacher.run(40)
    teacher.press.forced[KEY] = 1
    teacher.run(30)
    assert baseline.levels[f"{KEY}=0"].pauses.count == 1


@views
@arrivals
def test_what_was_learned_as_a_pause_is_a_stop_once_it_is_named_as_a_guard(view, cold):
    press = Press(2, PROGRAMS)
    watch = Watch(press, learned_with(view, KEY, 0, 25, 26), view)
    give_name(watch, KEY, "doorClosed")
    runner = press if cold else watch
    runner.run(30)
    press.forced[KEY] = 0
    runner.run(120)
    assert named(watch.run(9))[:1] == [KEY]


@views
@pytest.mark.parametrize("cause", ["I4", "AI1"])
def test_a_jam_on_the_way_into_a_known_pause_is_a_stop(view, cause):
    watch = Watch(Press(2, PROGRAMS), learned_with(view, KEY, 0, 50, 70), view)
    watch.run(30)
    run_into("clamp", watch.press, watch)
    watch.press.forced.update({KEY: 0, cause: 0})
    diagnosis = watch.run(30)
    assert (diagnosis.verdict, named(diagnosis)[:1]) == ("abnormal", [cause])


@views
def test_a_program_that_gives_up_on_the_way_into_a_pause_has_stopped(view):
    def gives_up(press):
        for step, ends in with_a_hopper_and_a_key(press):
            is_late = press.timer(3) if step == "cut" else lambda: False
            yield step, lambda ends=ends, is_late=is_late: ends() or is_late()
            if not ends():
                press.io.update(O1=0, O2=0, O3=0, O5=1)
                yield "alarm", lambda: False

    watch = Watch(Press(2, (gives_up,)), learned_with(view, KEY, 0, 50, 70), view)
    watch.run(30)
    run_into("clamp", watch.press, watch)
    watch.press.forced.update({KEY: 0, "I4": 0})
    diagnosis = watch.run(120)
    assert (diagnosis.verdict, named(diagnosis)[:1]) == ("abnormal", ["I4"])


@views
@pytest.mark.parametrize(
    ("step", "seconds", "frozen"),
    [
        pytest.param("release", 30, {"I3": 0}, id="the tool sags once the air is off"),
        pytest.param("clamp", 0, {"I1": 0, "I2": 0}, id="a feed hold stops the clamp midway"),
    ],
)
def test_what_a_pause_does_to_a_cylinder_is_no_stop(view, step, seconds, frozen):
    watch = Watch(Press(2, PROGRAMS), learned_with(view, KEY, 0, 50, 70), view)
    watch.run(30)
    run_into(step, watch.press, watch)
    watch.press.forced[KEY] = 0
    watch.run(seconds)
    watch.press.forced.update(frozen)
    assert watch.run(30).verdict == "normal"
    assert watch.watcher.stops == []


@views
def test_a_pause_that_is_asked_for_just_after_arriving_is_normal(view):
    programs = (with_a_long_cure,)
    press = Press(2, programs)
    press.run(30)
    run_into("unload", press)
    run_into("dwell", press)
    watch = Watch(press, learned_with(view, KEY, 0, 70, programs=programs), view)
    watch.run(1)
    press.forced[KEY] = 0
    assert watch.run(45).verdict == "normal"


@views
def test_the_next_machines_ready_signal_may_ask_for_a_pause(view):
    watch = Watch(standing({KEY: 0}), learned_with(view, KEY, 0, 50, 70), view)
    give_name(watch, KEY, "downstreamReady")
    assert watch.run(9).verdict == "normal"


@views
def test_an_input_that_is_never_on_is_named_though_it_came_after_arriving(view):
    watch = Watch(standing({"I6": 0}), learned_with(view, KEY, 0), view)
    watch.run(5)
    watch.press.forced.update({HOPPER_LOW: 1})
    assert HOPPER_LOW in named(watch.run(40))


@pytest.mark.parametrize(("name", "cause"), [("feederJam", HOPPER_LOW), ("jamReset", "I6")])
def test_an_input_that_is_named_for_a_fault_comes_before_the_missing_part(name, cause):
    watch = Watch(standing({"I6": 0, HOPPER_LOW: 1}), learned_with(with_tasks, KEY, 0))
    give_name(watch, HOPPER_LOW, name)
    assert named(watch.run(9))[0] == cause


def test_a_machine_that_often_idles_is_not_calm_once_it_has_stood_for_a_while():
    watch = Watch(Press(2, PROGRAMS), learned_with(without_tasks, "I6", 0, 70), without_tasks)
    watch.run(30)
    run_into("load", watch.press, watch)
    watch.press.forced["I6"] = 0
    assert not watch.run(10).still
    assert watch.run(15).still
    assert watch.run(65).still
    assert watch.watcher.stops == []


@views
def test_a_pump_that_stops_in_a_pause_that_was_hardly_seen_makes_it_no_stop(view):
    def stops_its_pump(press):
        press.io.update(O6=1, I11=1)
        for step, ends in with_a_hopper_and_a_key(press):
            if step == "idle" and not press.io[KEY]:
                press.io["O6"] = 0
                yield step, press.timer(1)
                press.io["I11"] = 0
                yield step, ends
                press.io.update(O6=1, I11=1)
            yield step, ends

    baseline, programs = Baseline(), (stops_its_pump,)
    teacher = Watch(Press(1, programs), baseline, view, learning="told")
    teacher.run(300)
    run_into("clamp", teacher.press, teacher)
    teacher.press.forced[KEY] = 0
    teacher.run(6)
    teacher.press.forced[KEY] = 1
    teacher.run(200)
    watch = Watch(Press(2, programs), baseline, view, learning="off")
    watch.run(30)
    watch.press.forced[KEY] = 0
    assert watch.run(60).headline.startswith("Paused")
    assert watch.watcher.stops == []
