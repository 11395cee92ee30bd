"""A pulse leaves no trace, and a cycle that goes on at once shows few of its end switches."""

import pytest

from tests.diagnosis.cells import LiftAndCarry, Marker, shuttle
from tests.diagnosis.line import stopped
from tests.diagnosis.lines import CheckedElsewhere, LongPulses, Stations, TimedPallets, Together
from tests.diagnosis.press import named

RESTLESS = shuttle(strokes=(0.5, 0.8), pulse=0.5, dwells=(0.04, 0.04, 0, 0))


@pytest.mark.parametrize("has_tasks", [True, False])
def test_a_home_switch_that_is_made_is_not_blamed_for_a_missing_part(has_tasks):
    assert named(stopped(RESTLESS, "part", has_tasks=has_tasks)) == ["I5"]


def test_a_step_waits_for_the_switch_that_the_next_leaves_at_once():
    assert stopped(RESTLESS, {"I2": 0}).headline == "Waiting for I2 (off), in task 1, step 13"


def test_a_part_that_comes_in_time_is_missed_by_a_step_that_was_never_seen():
    kind = shuttle(strokes=(0.8, 1.2), pulse=0.1, dwells=(0.1, 1.5, 0.5, 0.5), gap=(1, 3))
    assert stopped(kind, "part").headline == "Waiting for I5 (off), in task 1, step 2"


def test_two_switches_are_one_valves_ends_though_neither_shows_it_alone():
    kind = shuttle(strokes=(1.2, 0.5), pulse=0.3, dwells=(0, 0.1, 1.5, 0.04))
    assert named(stopped(kind, {"I4": 0}, has_tasks=False)) == ["I4"]


@pytest.mark.parametrize(
    ("kind", "far_end", "has_tasks"),
    [
        (
            shuttle(strokes=(1.2, 0.8), pulse=0.3, dwells=(1.5, 0, 0.5, 0.04), gap=(12, 40)),
            3,
            False,
        ),
        (shuttle(strokes=(1.2, 0.8), pulse=0.1, dwells=(1.5, 0.04, 0.1, 0), gap=(1, 3)), 1, False),
        (shuttle(strokes=(0.8, 0.8), pulse=0.5, dwells=(0.5, 0.04, 0, 1.5)), 3, True),
    ],
    ids=["left at once", "only passed", "long pulses"],
)
def test_a_home_switch_is_not_blamed_for_a_far_end_that_is_hardly_seen(kind, far_end, has_tasks):
    found = stopped(kind, {f"I{far_end}": 0}, has_tasks=has_tasks)
    assert found.still
    assert named(found) in ([], [f"I{far_end}"])


def test_a_pulse_that_outlasts_a_quick_stroke_is_not_taken_for_a_valve_with_a_spring():
    kind = shuttle(strokes=(0.2, 0.8), pulse=0.5, dwells=(0.5, 0.5, 0.5, 1.5))
    assert named(stopped(kind, {"I1": 0}, has_tasks=False, is_watched=True)) == ["I1"]


@pytest.mark.parametrize("has_tasks", [True, False])
def test_a_valve_whose_coils_were_never_on_asks_for_neither_end(has_tasks):
    assert named(stopped(Marker, "part", period=0.2, has_tasks=has_tasks)) == ["I5"]


def test_a_stations_last_stroke_is_its_wait_and_not_the_flag_that_it_then_sets():
    found = stopped(Stations, {"I5": 0}, at=23, period=0.3)
    assert found.headline == "Waiting for I5 (off), in task 2, step 27"


@pytest.mark.parametrize(("kind", "at"), [(Stations, 47), (LongPulses, 7)])
def test_a_switch_that_goes_with_no_pulse_has_dropped_out(kind, at):
    (suspect,) = stopped(kind, {"I5": 0}, at=at, has_tasks=False, is_watched=True).suspects
    assert suspect.address == "I5"
    assert suspect.evidence.endswith("has gone though no coil was seen on")


def test_the_picture_of_a_switch_that_disagrees_has_its_partner_too():
    (suspect,) = stopped(Stations, {"I5": 0}, at=47).suspects
    lanes = [(lane.label, lane.good, lane.now[-1][1]) for lane in suspect.comparison.lanes]
    assert lanes == [("I5", [(0.0, 1)], 0), ("I4", [(0.0, 0)], 0)]


def test_a_switch_that_goes_in_its_turn_may_have_had_a_pulse_that_was_missed():
    found = stopped(Stations, {"I5": 0}, at=7, has_tasks=False, is_watched=True)
    assert found.headline == "Sensors that move together disagree: I4 off, I5 off"


def test_an_alarm_does_not_hide_a_cylinder_that_sets_off_with_another():
    found = stopped(Together, {"I4": 0}, at=4, has_tasks=False)
    assert found.headline == "Sensors that move together disagree: I4 off, I5 off"


def test_a_step_that_checks_a_cylinder_tells_which_of_its_switches_is_missing():
    found = stopped(Stations, {"I5": 0}, at=47)
    assert found.headline == "Waiting for I5 (off), in task 1, step 2"
    assert named(found) == ["I5"]


def test_stations_that_are_let_go_together_do_not_wait_for_an_input_that_comes_then():
    found = stopped(CheckedElsewhere, {"I5": 0}, at=47)
    assert (named(found), found.still) == ([], True)


def test_a_station_that_only_saw_a_switch_come_does_not_settle_its_neighbours_tie():
    found = stopped(TimedPallets, {"I21": 0})
    assert found.headline.startswith("Sensors that move together disagree")


def test_a_cylinder_that_is_at_work_tells_which_way_another_was_going():
    (suspect,) = stopped(LiftAndCarry, {"I3": 0}, has_tasks=False).suspects
    assert suspect.address == "I3"
    assert suspect.evidence.endswith("I1 is on, as it is for this stroke alone")


def test_a_cylinder_at_rest_does_not_as_it_may_belong_to_a_station_that_has_finished():
    found = stopped(LiftAndCarry, {"I4": 0}, has_tasks=False)
    assert (named(found), found.verdict) == ([], "abnormal")
    assert "disagree: I3 off, I4 off" in found.headline
    assert "What was seen does not tell which input is at fault" in found.notes
