"""What is learned, what is not, and what raises no alarm."""

import re

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from tests.diagnosis.press import (
    NAMES,
    START,
    STEPS,
    Press,
    Watch,
    break_down,
    learned,
    named,
    only_flags,
    run_into,
    views,
    with_tasks,
    without_tasks,
)


def hold_up(watch, forced, seconds):
    """The diagnosis just before the press is freed, and runs on."""
    run_into("unload", watch.press, watch)
    run_into("load", watch.press, watch)
    watch.press.forced.update(forced)
    diagnosis = watch.run(seconds)
    watch.press.forced.clear()
    watch.run(60)
    return diagnosis


@pytest.mark.parametrize("view", [with_tasks, without_tasks, only_flags])
def test_flicker_a_flashing_lamp_and_drift_raise_no_stop(view):
    watch = Watch(Press(3, noisy=True), learned(view, noisy=True), view, learning="off")
    assert watch.run(900).verdict == "normal"
    assert watch.watcher.stops == []


def test_what_was_learned_is_told():
    watch = Watch(Press(3), learned())
    watch.run(1)
    assert watch.watcher.usual(STEPS["dwell"]) == pytest.approx(0.8, abs=0.15)
    assert watch.watcher.usual(STEPS["alarm"]) is None
    assert "7 steps" in watch.watcher.summary()
    assert watch.watcher.focus().points >= {"I1", "I2", "I3", "I4", "O1", "O2"}
    assert watch.watcher.focus().extras == ["AI1"]


def test_every_input_that_moves_is_to_be_read_quickly():
    """Or its slow samples would keep the whole machine from being judged."""
    watch = Watch(Press(3, noisy=True), learned(noisy=True))
    watch.run(1)
    assert "I8" in watch.watcher.focus().points
    assert "I5" not in watch.watcher.focus().points


def test_with_learning_off_the_baseline_is_untouched():
    baseline = learned()
    watch = Watch(Press(3), baseline, learning="off")
    watch.run(60)
    watch.watcher.finish()
    assert baseline == learned()


@views
def test_a_pause_that_was_learned_is_no_stop(view):
    baseline = learned(view)
    lesson = Watch(Press(3), baseline, view, learning="told")
    for seconds in (40, 60):
        hold_up(lesson, {"I7": 0}, seconds)
    lesson.watcher.finish()
    watch = Watch(Press(4), baseline, view)
    paused = hold_up(watch, {"I7": 0}, 120)
    assert (paused.verdict, paused.still) == ("normal", True)
    assert paused.headline.startswith("Paused: I7 autoMode is off")
    assert watch.watcher.stops == []
    assert named(hold_up(watch, {"I2": 0}, 20)) == ["I2"]


@views
@pytest.mark.parametrize("sensor", ["I2", "I5"])
def test_a_stop_does_not_teach(view, sensor):
    baseline = learned(view)
    for seed in range(4):
        watch = Watch(Press(seed), baseline, view)
        assert named(hold_up(watch, {sensor: 0}, 100)) == [sensor]
        watch.watcher.finish()
    assert baseline.seconds < learned(view).seconds + 4 * 90
    assert named(hold_up(Watch(Press(9), baseline, view), {sensor: 0}, 20)) == [sensor]


def test_a_machine_that_is_found_jammed_gives_no_baseline():
    press, baseline = Press(3), Baseline()
    press.forced["I2"] = 0
    press.run(30)
    watch = Watch(press, baseline)
    watch.run(300)
    watch.watcher.finish()
    assert not baseline.is_usable


@views
def test_a_stop_with_a_flashing_lamp_does_not_teach_a_first_baseline(view):
    baseline = Baseline()
    watch = Watch(Press(3, noisy=True), baseline, view)
    watch.run(10)
    hold_up(watch, {"I5": 0}, 600)
    assert watch.run(60).verdict == "normal"
    assert baseline.levels["I5=0"].held < 35
    assert named(hold_up(watch, {"I5": 0}, 30)) == ["I5"]


def test_with_no_stop_there_is_nothing_to_call_normal():
    watch = Watch(Press(3), learned())
    watch.run(30)
    assert not watch.watcher.that_was_normal()


@pytest.mark.parametrize("step_offset", [0, 2, 100])
def test_a_program_whose_steps_have_moved_is_noticed(step_offset):
    diagnosis = Watch(Press(3, step_offset=step_offset), learned()).run(90)
    assert diagnosis.program_changed == bool(step_offset)
    assert diagnosis.verdict == ("unknown" if step_offset else "normal")


@pytest.mark.parametrize("cold", [True, False])
def test_an_alarm_routine_that_loops_is_no_changed_program(cold):
    def with_alarm_routine(press):
        steps = {f"task{task}": 100 * task + int(press.now * 4) % 2 for task in (2, 3, 4)}
        return with_tasks(press) | (steps if press.forced else {})

    press = Press(2)
    watch = Watch(press, learned(), with_alarm_routine)
    run_into("clamp", press, None if cold else watch)
    press.forced["I2"] = 0
    press.run(30 * cold)
    diagnosis = watch.run(60)
    assert not diagnosis.program_changed
    assert named(diagnosis) == ["I2"]


def test_a_changed_program_teaches_no_more():
    baseline = learned()
    watch = Watch(Press(3, step_offset=100), baseline)
    watch.run(90)
    noticed = baseline.as_document()
    watch.run(90)
    assert baseline.as_document() == noticed


@views
def test_watching_alone_learns_enough_to_name_a_cause(view):
    watch = Watch(Press(3, noisy=True), Baseline(), view)
    assert watch.run(180).verdict == "normal"
    assert watch.watcher.stops == []
    assert named(hold_up(watch, {"I4": 0}, 30)) == ["I4"]


@views
@pytest.mark.parametrize("ended", [True, False], ids=["afterwards", "meanwhile"])
def test_a_stop_that_was_called_normal_raises_no_alarm_again(view, ended):
    watch = break_down("load", {"I6": 0}, cold=False, view=view)
    assert len(watch.watcher.stops) == 1
    if ended:
        watch.press.forced.clear()
        watch.run(60)
    assert watch.watcher.that_was_normal()
    assert watch.watcher.diagnosis.verdict != "abnormal"
    assert watch.watcher.stops == []
    watch.watcher.finish()
    later = Watch(Press(4), Baseline.from_document(watch.watcher.baseline.as_document()), view)
    hold_up(later, {"I6": 0}, 35)
    assert later.watcher.stops == []
    assert named(hold_up(later, {"I2": 0}, 20)) == ["I2"]


@views
@pytest.mark.parametrize("period", [2.0, 4.0, 8.0])
def test_samples_too_slow_to_tell_raise_no_stop(view, period):
    watch = Watch(Press(3), learned(view), view, period=period)
    watch.run(600)
    assert watch.watcher.stops == []


def test_a_pressure_that_is_let_off_before_its_valve_is_seen_to_close_still_has_its_end():
    """The output is seen 0.2 s late, and in every third cycle the gauge is read meanwhile."""
    events = [Event(START, "O3", 0, False), Event(START, "AI1", 0, False)]
    for cycle in range(30):
        on = START + 5 + 10 * cycle
        read = on + (4.1 if cycle % 3 == 0 else 4.5)
        events += [Event(on + 0.2, "O3", 1), Event(on + 4.2, "O3", 0), Event(read, "AI1", 0)]
        events += [Event(read - back, "AI1", 1000 - back) for back in (3, 2, 1)]
    baseline = Baseline()
    watcher = Watcher(baseline, NAMES, "told")
    watcher.take(sorted(events), START + 310, {"O3": 0.25, "AI1": 1.0})
    assert baseline.moves["AI1"]["O3=1"].lowest[0] == 999


@views
def test_the_stroke_that_jams_is_not_counted(view):
    watch = break_down("load", {"I2": 0}, cold=False, view=view)
    (stop,) = watch.watcher.stops
    for diagnosis in (stop.diagnosis, watch.watcher.diagnosis):
        assert re.search(r" in (\d+) of \1 cycles", diagnosis.suspects[0].evidence)


def test_a_value_that_peaks_between_two_reviews_has_its_whole_range():
    events = [Event(START, "O3", 0, False), Event(START, "AI1", 0, False)]
    for cycle in range(30):
        on = START + 2 + 5 * cycle
        events += [Event(on, "O3", 1), Event(on + 0.3, "AI1", 900)]
        events += [Event(on + 1, "O3", 0), Event(on + 1.3, "AI1", 0)]
    baseline = Baseline()
    Watcher(baseline, NAMES, "told").take(events, START + 150, {})
    assert baseline.ranges["AI1"].usual == (0, 900)


@views
def test_a_lesson_that_ends_in_a_stop_leaves_it_out(view):
    press, baseline = Press(3), Baseline()
    lesson = Watch(press, baseline, view, learning="told")
    lesson.run(200)
    press.forced["I5"] = 0
    lesson.run(600)
    lesson.watcher.finish()
    assert 190 < baseline.seconds < 230
    assert named(Watch(press, baseline, view, learning="off").run(10)) == ["I5"]


def test_a_few_coarse_samples_do_not_say_which_output_a_value_follows():
    def counted(times):
        baseline = learned(without_tasks)
        for move in baseline.moves["AI1"].values():
            share = times / move.count
            move.start, move.end = move.start * share, move.end * share
            move.distance, move.count, move.coarse = move.distance * share, times, times
        press = Press(2)
        press.forced["AI1"] = 0
        press.run(40)
        return named(Watch(press, baseline, without_tasks, learning="off").run(10))

    assert (counted(10), counted(40)) == ([], ["AI1"])


@views
def test_a_lesson_learns_a_long_wait_but_not_an_open_guard_and_tells_which(view):
    watch = Watch(Press(1), Baseline(), view, learning="told")
    for point in ("I6", "I5"):
        watch.run(200)
        run_into("load", watch.press, watch)
        watch.press.forced[point] = 0
        watch.run(60)
        watch.press.forced.clear()
    watch.run(60)
    watch.watcher.finish()
    told = [(stop.cause, stop.was_learned) for stop in watch.watcher.stops]
    assert told == [("I6 partPresent", True), ("I5 guardClosed", False)]
    later = Watch(watch.press, watch.watcher.baseline, view)
    later.run(30)
    watch.press.forced["I5"] = 0
    assert named(later.run(40)) == ["I5"]


def test_the_first_step_of_a_task_that_its_parent_starts_is_learned():
    events = [Event(START, "task1", 1), Event(START, "task2.parent", 1)]
    for cycle in range(20):
        began = START + 1 + 5 * cycle
        events += [Event(began, "task1", 2), Event(began, "task2", 30)]
        events += [Event(began + 2, "task2", 0), Event(began + 2, "task1", 1)]
    watcher = Watcher(Baseline(), NAMES, "told")
    watcher.take(events, START + 100, {})
    assert watcher.usual(30) == pytest.approx(2)
