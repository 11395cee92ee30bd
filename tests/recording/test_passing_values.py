from pathlib import Path

import pytest

from ctcterm.devices.registry import family_named
from ctcterm.files.recording import Recording
from ctcterm.model.address import Address
from ctcterm.model.sample import Failure
from ctcterm.recording.passing_values import PassingValues
from ctcterm.recording.storage import Storage
from ctcterm.sim.link import VirtualClock

R1 = Address("R", (1,))


@pytest.fixture
def line(stack):
    clock, recording = VirtualClock(), Recording.scratch()
    stack.callback(recording.close)
    values = PassingValues(family_named("ctc").names(), Storage(recording, Path(), print), clock)

    def after(seconds, value=None):
        clock.sleep(seconds)
        values.take(clock.steady(), {} if value is None else {R1: value})
        values.store(clock.steady())
        return values.sample(R1).quality

    return values, after


def test_a_slow_poll_stays_fresh_between_passes_once_its_period_is_known(line):
    _, after = line
    assert [after(1, 5), after(9), after(1, 5), after(10, 5)] == [
        "fresh",
        "stale",
        "fresh",
        "fresh",
    ]
    assert [after(24), after(2)] == ["fresh", "stale"]


def test_a_page_that_was_left_for_a_while_does_not_lengthen_the_patience(line):
    values, after = line
    for seconds in (0.2, 0.2, 0.2, 300):
        after(seconds, 5)
    assert after(1.1) == "stale"
    events = values.recording.between("R1", 0, values.now(), 9)
    assert [event.value for event in events] == [5, None, 5, None]
    assert events[1].time - events[0].time == pytest.approx(0.4, abs=0.01)


def test_a_refusal_ends_the_value_and_its_bits(line):
    values, after = line
    after(0.2, 5)
    assert values.sample(R1._replace(part="2")).good == 1
    assert after(0.2, Failure("no such register")) == "failed"
    assert values.sample(R1._replace(part="2")).good is None
