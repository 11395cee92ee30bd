"""A machine that is freed, and stops again before it has made a cycle."""

import pytest

from benchmarks.stops_in_a_row import Shift
from tests.diagnosis.press import (
    break_down,
    lubricator,
    named,
    one_task,
    pump_with_a_switch,
    run_into,
    views,
)


@views
@pytest.mark.parametrize(
    ("step", "first", "second"),
    [("load", "I5", "I2"), ("clamp", "I2", "AI1"), ("clamp", "AI1", "I4")],
)
def test_each_is_a_stop_with_its_own_cause(view, step, first, second):
    watch = break_down(step, {first: 0}, cold=False, view=view)
    watch.press.forced = {second: 0}
    assert named(watch.run(20)) == [second]
    earlier, later = watch.watcher.stops
    assert (named(earlier.diagnosis), earlier.ended) == ([first], True)
    assert earlier.time + earlier.seconds <= later.time
    assert earlier.seconds == pytest.approx(40, abs=5)


def test_the_second_is_told_with_its_task_and_step():
    watch = break_down("clamp", {"I2": 0}, cold=False)
    watch.press.forced.clear()
    run_into("load", watch.press, watch)
    run_into("clamp", watch.press, watch)
    watch.press.forced["I2"] = 0
    assert watch.run(5).headline == "Waiting for I2 clampClosed (off), in task 1, step 3 clamp"


@views
@pytest.mark.parametrize("beside", [lubricator, pump_with_a_switch])
def test_a_guard_that_is_opened_next_is_one_stop_and_never_a_pause(view, beside):
    watch = break_down("clamp", {"I2": 0}, cold=False, view=view, programs=(one_task, beside))
    watch.press.forced.clear()
    run_into("release", watch.press, watch)
    watch.press.forced["I5"] = 0
    watch.run(15)
    assert {tuple(named(watch.run(0.5))) for _ in range(80)} == {("I5",)}
    watch.press.forced.clear()
    watch.run(40)
    assert [stop.cause for stop in watch.watcher.stops] == ["I2 clampClosed", "I5 guardClosed"]
    assert watch.watcher.baseline.paused == 0


@pytest.mark.parametrize("seed", [6, 9], ids=["with tasks", "without tasks"])
def test_a_bad_shift_on_the_demo_press_is_listed_jam_by_jam(seed):
    shift = Shift(seed)
    jams = shift.jams()
    assert [named(jam.told)[:1] for jam in jams] == [[jam.cause] for jam in jams]
    assert all(map(shift.is_listed, jams))
