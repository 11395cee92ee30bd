"""One station's fault holds all the others up, and each of them seems to miss something."""

import pytest

from tests.diagnosis.cells import Twins
from tests.diagnosis.line import stopped
from tests.diagnosis.lines import Beam, Carriage, NamedBeam, Pallets
from tests.diagnosis.press import named


@pytest.mark.parametrize("period", [0.1, 0.25])
def test_a_clamp_that_drops_out_comes_before_the_force_of_another_station(period):
    assert named(stopped(NamedBeam, {"I12": 0}, at=44, period=period))[0] == "I12"


def test_a_lid_that_drops_out_comes_before_an_axis_that_moves_meanwhile():
    assert named(stopped(Carriage, {"I8": 0}, at=42))[0] == "I8"


def test_a_step_waits_for_the_stroke_whose_pulse_ends_as_it_begins():
    found = stopped(Pallets, {"I23": 0}, period=0.1)
    assert found.headline == "Waiting for I23 (off), in task 2, step 46"


@pytest.mark.parametrize("period", [0.1, 0.25, 0.4])
@pytest.mark.parametrize(
    ("forced", "at", "place"),
    [({"I12": 1}, 20, "task 1, step 24"), ({"I31": 0}, 66, "task 3, step 66")],
)
def test_the_stalled_step_tells_which_of_two_end_switches_is_wrong(forced, at, place, period):
    found = stopped(Pallets, forced, at=at, period=period)
    assert named(found)[:1] == list(forced)
    assert found.headline.endswith(place)


def test_a_station_that_waits_for_its_pallet_misses_no_switch_of_another():
    assert named(stopped(Pallets, {"I11": 0}, at=20, period=0.4))[0] == "I11"


@pytest.mark.parametrize(
    ("forced", "is_watched"), [({"I23": 0}, False), ({"I11": 0}, True)], ids=["cold", "watched"]
)
def test_a_pallet_is_not_blamed_while_the_station_before_is_held_up(forced, is_watched):
    found = stopped(Pallets, forced, at=20, has_tasks=False, is_watched=is_watched)
    assert found.still
    assert not {"I10", "I20", "I30"} & set(named(found))


@pytest.mark.parametrize("period", [0.1, 0.35, 0.4])
def test_of_a_line_that_has_run_empty_the_first_station_is_named(period):
    assert named(stopped(Pallets, "pallet 10", period=period))[0] == "I10"


def test_a_part_that_comes_while_the_line_works_is_missed_in_a_short_look():
    assert named(stopped(Beam, "part", has_tasks=False)) == ["I8"]


def test_a_full_bin_is_named_and_not_the_blank_that_has_come_since():
    assert named(stopped(Carriage, {"I11": 1}))[0] == "I11"


def test_a_cause_is_placed_in_the_task_that_works_and_in_none_that_waits():
    assert stopped(NamedBeam, {"I18": 1}, at=86).headline.endswith("task 5, step 90")
    assert "task 2" not in stopped(NamedBeam, "force").headline
    assert "task 2" not in stopped(Carriage, {"I7": 0}, at=7, period=0.4).headline


@pytest.mark.parametrize(
    ("sensor", "place"), [("I13", "task 3, step 44"), ("I19", "task 5, step 84")]
)
def test_what_ends_the_stalled_step_comes_before_a_twin_stations_switches(sensor, place):
    assert stopped(Beam, {sensor: 0}).headline == f"Waiting for {sensor} (off), in {place}"


def test_of_two_valves_in_step_the_cylinder_that_is_back_at_home_comes_second():
    assert named(stopped(Twins, {"I1": 0}, has_tasks=False))[0] == "I1"
