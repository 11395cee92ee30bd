"""What the user's word allows: such a wait, and no more however often it comes."""

import pytest

from tests.diagnosis.press import (
    Press,
    Watch,
    learned,
    lubricator,
    named,
    one_task,
    run_into,
    views,
    with_tasks,
)


def wait_for(watch, point, seconds):
    """What was told in each second of it."""
    watch.run(60)
    run_into("unload", watch.press, watch)
    run_into({"I6": "load", "I2": "clamp"}[point], watch.press, watch)
    watch.press.forced[point] = 0
    told = [watch.run(1) for _ in range(seconds)]
    watch.press.forced.clear()
    watch.run(10)
    return told


def called_normal(point, seconds, view, programs=(one_task,)):
    watch = Watch(Press(2, programs), learned(view, programs), view)
    wait_for(watch, point, seconds)
    assert watch.watcher.that_was_normal()
    return watch


@views
@pytest.mark.parametrize(("point", "seconds"), [("I6", 25), ("I2", 8)])
def test_twice_as_long_is_allowed_and_does_not_widen_the_allowance(view, point, seconds):
    watch = called_normal(point, seconds, view)
    for _ in range(2):
        wait_for(watch, point, 2 * seconds - 4)
    assert watch.watcher.stops == []
    last = wait_for(watch, point, 3 * seconds)[-1]
    assert (last.verdict, named(last)) == ("abnormal", [point])


def test_a_machine_is_shown_to_stand_through_waits_that_are_allowed():
    watch = called_normal("I6", 60, with_tasks, (one_task, lubricator))
    for _ in range(3):
        assert all(told.still for told in wait_for(watch, "I6", 100)[20:])
    assert watch.watcher.stops == []


@views
def test_a_stop_that_goes_on_for_more_than_twice_as_long_is_one_again(view):
    watch = Watch(Press(2), learned(view), view)
    watch.run(60)
    run_into("load", watch.press, watch)
    watch.press.forced["I2"] = 0
    watch.run(45)
    assert watch.watcher.that_was_normal()
    assert watch.run(30).verdict != "abnormal"
    last = watch.run(60)
    assert (last.verdict, named(last)) == ("abnormal", ["I2"])
    assert watch.watcher.baseline.rests.approved < 45


@views
def test_an_open_guard_is_told_as_soon_after_a_long_wait_was_called_normal(view):
    watch = called_normal("I6", 40, view)
    run_into("load", watch.press, watch)
    watch.press.forced["I5"] = 0
    last = watch.run(6)
    assert (last.verdict, named(last)) == ("abnormal", ["I5"])


@views
def test_a_guard_that_was_called_normal_is_still_named_while_the_machine_waits_for_it(view):
    watch = Watch(Press(2), learned(view), view)
    for seconds in (40, 25):
        watch.press.forced.clear()
        watch.run(20)
        watch.press.forced["I5"] = 0
        told = [watch.run(1) for _ in range(seconds)]
        watch.watcher.that_was_normal()
    assert all(each.still and named(each) == ["I5"] for each in told[12:])
    assert told[-1].verdict == "unknown"
