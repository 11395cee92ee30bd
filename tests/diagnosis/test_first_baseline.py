"""A first baseline, learned by watching a machine beside whose cycle a pump goes on."""

import pytest

from ctcterm.diagnosis.baseline import Baseline
from tests.diagnosis.press import (
    Press,
    Watch,
    learned,
    lubricator,
    named,
    one_task,
    pump,
    pump_with_a_switch,
    run_into,
    views,
    without_tasks,
)


def slow_press():
    press = Press(3, (one_task, pump))
    press.stroke_seconds = {"O1": 3.0, "O2": 6.0}
    return press


def jam(watch, seconds=40):
    run_into("clamp", watch.press, watch)
    watch.press.forced["I2"] = 0
    return watch.run(seconds)


def test_a_slow_cycle_is_learned_though_the_pump_is_known_first():
    watch = Watch(slow_press(), Baseline())
    assert not any(watch.run(10).still for _ in range(30))
    assert named(jam(watch)) == ["I2"]


def test_a_program_that_polls_in_a_loop_is_not_judged_before_its_sensors_are_known():
    def polling(press):
        return without_tasks(press) | {"task1": 1 + int(press.now * 2) % 2}

    watch = Watch(slow_press(), Baseline(), polling)
    assert not watch.run(60).has_baseline
    assert watch.run(240).verdict == "normal"
    assert watch.watcher.stops == []


def test_a_stop_ends_though_no_sensor_is_known_to_show_it():
    watch = Watch(Press(3, (pump,)), learned(programs=(pump,)))
    watch.run(20)
    watch.press.forced["I5"] = 0
    assert named(watch.run(60)) == ["I5"]
    watch.press.forced.clear()
    assert watch.run(20).verdict == "normal"


@pytest.mark.parametrize("beside", [pump, pump_with_a_switch])
def test_a_machine_that_stops_in_its_first_cycle_is_learned_once_it_runs(beside):
    watch = Watch(Press(3, (one_task, beside)), Baseline())
    watch.run(8)
    watch.press.forced["I5"] = 0
    assert not watch.run(60).has_baseline
    watch.press.forced.clear()
    diagnosis = watch.run(180)
    assert (diagnosis.verdict, diagnosis.still) == ("normal", False)
    assert named(jam(watch)) == ["I2"]


def test_a_baseline_that_knows_no_sensor_yet_goes_on_learning():
    baseline = Baseline()
    lesson = Watch(slow_press(), baseline, learning="told")
    lesson.run(40)
    lesson.watcher.finish()
    watch = Watch(slow_press(), baseline)
    watch.run(300)
    assert not any(watch.run(1).still for _ in range(60))
    assert named(jam(watch)) == ["I2"]


def test_a_wait_that_was_called_normal_is_timed_from_its_step_and_not_from_the_pump():
    programs = (one_task, pump_with_a_switch)
    watch = Watch(Press(3, programs), learned(programs=programs))
    watch.run(30)
    began = jam(watch, 13).since
    assert watch.watcher.that_was_normal()
    waits = [told.since for _ in range(30) if (told := watch.run(1)).still]
    assert waits
    assert waits == pytest.approx([began] * len(waits), abs=2)


@views
@pytest.mark.parametrize("learning", ["watchful", "told"])
@pytest.mark.parametrize("healthy_seconds", [24, 32, 60])
def test_a_stop_in_the_first_minutes_is_not_learned(view, learning, healthy_seconds):
    press, baseline = Press(3, (one_task, pump_with_a_switch)), Baseline()
    watch = Watch(press, baseline, view, learning=learning)
    watch.run(healthy_seconds)
    press.forced["I5"] = 0
    watch.run(25)
    assert all(watch.run(5).still for _ in range(20))
    watch.watcher.finish()
    assert baseline.seconds < healthy_seconds + 20
    assert Watch(press, baseline, view, learning="off").run(10).verdict != "normal"


@views
def test_a_lesson_on_a_machine_that_is_jammed_throughout_teaches_nothing(view):
    press, baseline = Press(2, (one_task, lubricator)), Baseline()
    press.forced["I2"] = 0
    press.run(60)
    watch = Watch(press, baseline, view, learning="told")
    watch.run(100)
    watch.watcher.finish()
    assert (baseline.seconds, baseline.is_usable, baseline.steps) == (0, False, {})
    (stop,) = watch.watcher.stops
    assert (round(stop.seconds), stop.was_learned) == (100, False)


def test_a_machine_with_one_sensor_is_still_learned_on_the_users_word():
    def small(press):
        return {name: press.io[name] for name in ("I2", "I5", "O1")}

    watch = Watch(Press(2), baseline := Baseline(), small, learning="told")
    watch.run(100)
    watch.watcher.finish()
    assert baseline.is_usable
    assert watch.watcher.stops == []


def flashes_its_alarm(press):
    press.io["O1"] = 1
    while True:
        for level, step in ((1, "idle"), (0, "retract")):
            press.io["O5"] = level
            yield step, press.timer(0.6)


@pytest.mark.parametrize("learning", ["told", "watchful"])
def test_a_routine_that_only_flashes_a_lamp_never_becomes_the_baseline(learning):
    press = Press(2, (flashes_its_alarm,))
    press.run(30)
    watch = Watch(press, baseline := Baseline(), learning=learning)
    diagnosis = watch.run(120)
    watch.watcher.finish()
    assert (diagnosis.verdict, diagnosis.still, baseline.is_usable) == ("unknown", True, False)


@pytest.mark.parametrize("sensors", [(), ("I2",), ("I1", "I2")])
def test_a_small_machine_with_a_task_that_keeps_watch_is_learned_from_short_lessons(sensors):
    def small(press):
        steps = {"task1": press.steps[1], "task2": 40}
        return steps | {name: press.io[name] for name in (*sensors, "I5", "I7", "O1")}

    baseline = Baseline()
    for seed in range(6):
        watch = Watch(Press(seed), baseline, small, learning="told")
        watch.run(30)
        watch.watcher.finish()
        assert watch.watcher.stops == []
    assert (baseline.is_usable, round(baseline.seconds, -1)) == (True, 180)
