"""A wait that is longer than any learned, and still no stop."""

import pytest

from tests.diagnosis.press import (
    Press,
    Watch,
    learned,
    named,
    run_into,
    with_tasks,
    without_tasks,
)

views = pytest.mark.parametrize("view", [with_tasks, without_tasks])


def held_for(seconds, forced, view):
    watch = Watch(Press(2), learned(view), view, learning="off")
    watch.run(30)
    run_into("load", watch.press, watch)
    watch.press.forced.update(forced)
    watch.run(seconds)
    watch.press.forced.clear()
    watch.run(40)
    return watch.watcher.stops


@views
def test_a_part_that_is_some_seconds_late_is_no_stop(view):
    assert held_for(12, {"I6": 0}, view) == []


@views
def test_a_part_that_stays_away_is(view):
    assert [named(stop.diagnosis) for stop in held_for(25, {"I6": 0}, view)] == [["I6"]]


@views
def test_a_stroke_that_is_as_late_is_a_stop(view):
    assert [named(stop.diagnosis) for stop in held_for(12, {"I2": 0}, view)] == [["I2"]]
