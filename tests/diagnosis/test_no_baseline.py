import re

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.model.names import Names, Symbol
from tests.diagnosis.press import (
    NAMES,
    STEPS,
    Press,
    Watch,
    lubricator,
    one_task,
    pump_with_a_switch,
    run_into,
    views,
    without_tasks,
)


@pytest.fixture
def jammed():
    press = Press(2)
    press.forced["I2"] = 0
    press.run(60)
    return press


def test_it_says_so_and_tells_what_stands_and_what_is_on(jammed):
    diagnosis = Watch(jammed, Baseline()).run(10)
    assert (diagnosis.verdict, diagnosis.still, diagnosis.has_baseline) == ("unknown", True, False)
    assert diagnosis.headline.startswith("Task 1 has been in step 3 clamp for over")
    assert "No baseline" in diagnosis.headline
    assert "Outputs that are on: O1 clampOn" in diagnosis.notes


def test_a_guess_is_never_a_suspect(jammed):
    diagnosis = Watch(jammed, Baseline()).run(10)
    assert not diagnosis.suspects
    assert diagnosis.guesses[0].startswith("I2 clampClosed is off")
    assert "I2" not in diagnosis.headline


def test_the_end_that_a_cylinder_was_sent_from_is_no_guess(jammed):
    guesses = Watch(jammed, Baseline()).run(10).guesses
    assert [guess.split()[0] for guess in guesses] == ["I2"]


def test_without_tasks_it_tells_that_nothing_changes(jammed):
    diagnosis = Watch(jammed, Baseline(), without_tasks).run(10)
    assert diagnosis.still
    assert diagnosis.headline.startswith("No point has changed for over")


def test_it_tells_which_input_freed_the_machine(jammed):
    watch = Watch(jammed, Baseline())
    watch.run(20)
    jammed.forced.clear()
    diagnosis = watch.run(2)
    assert diagnosis.headline == "Task 1 moved on from step 3 clamp just as I2 clampClosed went on"
    assert not diagnosis.still


@pytest.mark.parametrize(
    "programs", [(one_task,), (one_task, lubricator), (one_task, pump_with_a_switch)]
)
def test_without_tasks_it_tells_which_input_freed_the_machine(programs):
    press = Press(2, programs)
    press.forced["I2"] = 0
    watch = Watch(press, Baseline(), without_tasks, learning="off")
    assert not says_moved_on(watch, 40)
    press.forced.clear()
    assert watch.run(8).headline == "The machine moved on just as I2 clampClosed went on"


def test_without_tasks_nothing_is_said_to_free_a_machine_that_works():
    assert not says_moved_on(Watch(Press(2, noisy=True), Baseline(), without_tasks), 120)


def test_without_tasks_a_pump_that_its_switch_starts_has_freed_nothing(jammed):
    def with_a_pump(press):
        is_low = int(press.now % 25 < 2)
        return without_tasks(press) | {"I9": is_low, "O9": is_low}

    assert not says_moved_on(Watch(jammed, Baseline(), with_a_pump), 80)


def test_a_look_of_five_seconds_sees_the_standstill_behind_a_flashing_lamp(jammed):
    def flashing(press):
        return without_tasks(press) | {"O4": int(press.now * 2) % 2}

    assert Watch(jammed, Baseline(), flashing).run(5).still


def test_what_freed_it_before_does_not_pass_for_news_of_the_next_stop(jammed):
    watch = Watch(jammed, Baseline())
    watch.run(20)
    jammed.forced.clear()
    watch.run(10)
    jammed.forced["I2"] = 0
    diagnosis = watch.run(20)
    (freed,) = (note for note in diagnosis.notes if "moved on" in note)
    assert diagnosis.still
    assert freed.startswith("After an earlier wait, task 1 moved on from step 3 clamp")


def greaser(press):
    while True:
        yield "idle", press.timer(6)
        press.io["I8"] = 1
        yield "retract", press.timer(0.5)
        press.io["I8"] = 0


def says_moved_on(watch, seconds):
    told = [watch.run(1) for _ in range(seconds)]
    return any("moved on" in line for each in told for line in (each.headline, *each.notes))


def test_no_input_is_said_to_free_a_timer_while_the_machine_works():
    assert not says_moved_on(Watch(Press(2, (one_task, greaser)), Baseline()), 28)


def test_a_timer_that_runs_on_through_a_jam_is_soon_known_for_one():
    press = Press(2, (one_task, greaser))
    press.forced["I2"] = 0
    watch = Watch(press, Baseline())
    watch.run(150)
    assert not says_moved_on(watch, 30)


def test_a_running_machine_is_not_called_normal_at_first_sight():
    diagnosis = Watch(Press(2), Baseline()).run(10)
    assert (diagnosis.verdict, diagnosis.still) == ("unknown", False)


def test_without_tasks_a_lubricator_does_not_hide_the_standstill():
    press = Press(2, (one_task, lubricator))
    press.forced["I2"] = 0
    press.run(60)
    diagnosis = Watch(press, Baseline(), without_tasks).run(10)
    assert diagnosis.still
    assert diagnosis.headline.startswith("No input but I8 chipSensor has changed for over")
    assert any(note.startswith("Outputs that are on: O1 clampOn") for note in diagnosis.notes)
    assert diagnosis.guesses[0].startswith("I2 clampClosed is off")


def test_a_timer_is_no_standstill_while_the_machine_works():
    watch = Watch(Press(2, (one_task, greaser)), Baseline())
    assert not any(watch.run(0.5).still for _ in range(50))


def test_a_timer_that_began_in_the_jam_is_not_said_to_be_freed():
    press = Press(2, (one_task, greaser))
    press.forced["I2"] = 0
    press.run(62)
    assert not says_moved_on(Watch(press, Baseline()), 14)


def test_a_timer_that_was_found_running_is_not_said_to_be_freed_while_the_jam_lasts():
    press = Press(2, (one_task, greaser))
    press.forced["I2"] = 0
    press.run(30)
    run_into("retract", press)
    press.run(0.6)
    watch = Watch(press, Baseline())
    assert not says_moved_on(watch, 20)
    press.forced.clear()
    assert "Task 1 moved on from step 3 clamp just as I2" in watch.run(6).headline


def test_a_number_or_a_direction_that_two_names_share_is_no_guess(jammed):
    step = Symbol("st1AntiTieDown", "step", number=STEPS["clamp"])
    sensor = Symbol("st1RamDown", "point", NAMES.book.parse_one("I4"))
    watch = Watch(jammed, Baseline())
    watch.watcher.names = Names(NAMES.book, [step, sensor])
    assert not watch.run(10).guesses


def polls_and_flashes(press):
    while True:
        for level, step in ((1, "alarm"), (0, "idle")):
            press.io["O5"] = level
            yield step, press.timer(0.5)


def keeps_watch(press):
    yield "idle", lambda: False


@views
def test_an_alarm_routine_that_goes_round_does_not_hide_the_standstill(view):
    diagnosis = Watch(Press(2, (polls_and_flashes,)), Baseline(), view).run(10)
    assert diagnosis.still
    assert not diagnosis.since_is_exact
    assert re.match(r"No input (but I6 partPresent )?has changed for", diagnosis.headline)


def test_two_inputs_that_flicker_do_not_hide_the_standstill(jammed):
    def restless(press):
        return without_tasks(press) | {"I8": int(press.now) % 2, "I9": int(press.now / 2) % 2}

    diagnosis = Watch(jammed, Baseline(), restless).run(10)
    assert diagnosis.still
    assert "I8 chipSensor" in diagnosis.headline
    assert diagnosis.guesses[0].startswith("I2 clampClosed is off")


def test_a_small_machine_with_two_sensors_is_not_said_to_stand():
    def small(press):
        return {name: press.io[name] for name in ("I1", "I2", "O1")}

    watch = Watch(Press(2), Baseline(), small, learning="off")
    assert not any(" but I1 clampOpen and " in watch.run(1).headline for _ in range(40))


def test_a_small_machine_that_was_seen_to_stop_was_not_found_so():
    watch = Watch(Press(2), Baseline(), lambda press: {"I2": press.io["I2"]}, learning="off")
    watch.run(30)
    run_into("load", watch.press, watch)
    watch.press.forced["I2"] = 0
    diagnosis = watch.run(20)
    assert diagnosis.since_is_exact
    assert 20 < watch.press.now - diagnosis.since < 25


def test_a_task_that_only_keeps_watch_is_no_standstill_and_does_not_date_one():
    press = Press(2, (keeps_watch, one_task))
    watch = Watch(press, Baseline(), learning="off")
    watch.run(8)
    assert not any(watch.run(1).still for _ in range(60))
    assert "while others work" in watch.watcher.diagnosis.notes[0]
    run_into("clamp", press, watch)
    press.forced["I2"] = 0
    diagnosis = watch.run(20)
    assert diagnosis.headline.startswith("Task 2 has been in step 3 clamp for 20 s")
    assert diagnosis.since_is_exact
    assert press.now - diagnosis.since == pytest.approx(20, abs=0.5)
