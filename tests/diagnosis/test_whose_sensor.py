"""Which output a sensor belongs to, where others are switched at nearly the same moments."""

import pytest

from tests.diagnosis.benches import Gripper, Riveter
from tests.diagnosis.line import stopped
from tests.diagnosis.lines import Beam, Carriage, Feeder, NamedBeam, Pallets
from tests.diagnosis.press import named


@pytest.mark.parametrize("period", [0.1, 0.4])
def test_a_home_switch_is_not_given_to_the_clamp_of_another_station(period):
    found = stopped(Beam, {"I13": 0}, at=40, period=period, has_tasks=False)
    assert named(found)[0] == "I13"


def test_clamped_is_named_like_clamp():
    found = stopped(NamedBeam, {"I18": 1}, at=86, period=0.1, has_tasks=False, is_watched=True)
    (suspect,) = found.suspects
    assert (suspect.address, suspect.channels[1]) == ("I18", "O9")


def test_a_switch_that_a_pulse_should_have_left_is_still_due_after_it():
    found = stopped(Pallets, {"I33": 1}, at=68, period=0.1, has_tasks=False, is_watched=True)
    assert named(found) == ["I33"]


def test_a_quick_arm_is_not_taken_for_a_flicker():
    assert named(stopped(Carriage, {"I6": 0}, at=7, period=0.4, has_tasks=False))[0] == "I6"


def test_a_feeder_keeps_its_part_though_a_sample_misses_it_now_and_then():
    (suspect,) = stopped(Feeder, "part", period=0.4, has_tasks=False).suspects
    assert (suspect.address, suspect.channels[1]) == ("I3", "O3")


class UnnamedRiveter(Riveter):
    """Its clamp is on for just as long as the ram is off, and at another time."""

    names = "I12=autoMode"

    def _cycle(self):
        while True:
            yield from self.check(1, "I12")
            yield from self.step(10, "I10", 2.0, sets={"O6": 1})
            yield from self.step(13, "I11", 1.5, sets={"O6": 0})
            yield from self.timed(14, "I9", O5=0)
            yield from self.step(15, seconds=0.95)
            yield from self.step(16, "I8", 2.5, sets={"O5": 1})


@pytest.mark.parametrize("kind", [Riveter, UnnamedRiveter])
def test_another_cylinders_valve_is_not_this_ones_second_coil(kind):
    assert named(stopped(kind, {"I9": 0}, at=13, has_tasks=False)) == ["I9"]


@pytest.mark.parametrize(("end", "valve"), [("I1", "O1 pinLeftFwd"), ("I3", "O2 pinRightFwd")])
def test_of_a_left_and_a_right_valve_the_evidence_cites_the_sensors_own(end, valve):
    first, *_ = stopped(Riveter, {end: 0}, at=6, is_watched=True).suspects
    assert (first.address, valve in first.evidence) == (end, True)


def test_a_quick_grippers_one_switch_is_named_with_its_valve_when_it_sticks_on():
    (suspect,) = stopped(Gripper, {"I3": 1}, at=4, has_tasks=False).suspects
    assert suspect.channels == ["I3", "O2"]
