"""A wait that is longer than any learned, and still no stop."""

from tests.diagnosis.press import (
    Press,
    Watch,
    learned,
    named,
    one_task,
    run_into,
    views,
)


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


def with_a_marker(press):
    """A recipe that the baseline has not seen holds an output on."""
    press.io["O6"] = int(bool(press.forced.get("marks")))
    yield from one_task(press)


@views
def test_an_output_that_the_machine_works_on_with_is_no_alarm_lamp(view):
    press = Press(2, (with_a_marker,))
    press.forced["marks"] = 1
    watch = Watch(press, learned(view, (with_a_marker,)), view, learning="off")
    watch.run(120)
    run_into("load", press, watch)
    press.forced["I6"] = 0
    assert watch.run(12).verdict != "abnormal"
    assert watch.watcher.stops == []
