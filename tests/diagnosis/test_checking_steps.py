"""Steps that take no time when healthy, and check what an earlier step brought about."""

import pytest

from tests.diagnosis.press import break_down, named


def checks_before_cutting(press):
    io = press.io
    while True:
        yield "load", lambda: io["I6"]
        io["O1"] = 1
        yield "interlock", press.timer(0.5)
        yield "clamp", lambda: io["I2"]
        yield "build", press.timer(1.5)
        yield "cut", lambda: io["I6"]
        io["O2"] = 1
        yield "dwell", lambda: io["I4"]
        io["O1"] = io["O2"] = 0
        yield "release", lambda: io["I1"] and io["I3"]
        yield "unload", lambda: not io["I6"]


@pytest.mark.parametrize("cold", [True, False])
def test_a_part_that_is_lost_is_named_with_the_step_that_saw_it_come(cold):
    watch = break_down("build", {"I6": 0}, cold=cold, programs=(checks_before_cutting,))
    diagnosis = watch.watcher.diagnosis
    assert named(diagnosis) == ["I6"]
    assert diagnosis.suspects[0].evidence.startswith("it went on in step 1 load in ")


@pytest.mark.parametrize("cold", [True, False])
def test_a_part_that_stays_is_awaited_to_go(cold):
    diagnosis = break_down("dwell", {"I6": 1}, cold=cold).watcher.diagnosis
    assert diagnosis.headline.startswith("Waiting for I6 partPresent to go off (it is on)")
