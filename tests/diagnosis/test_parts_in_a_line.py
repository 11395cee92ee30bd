"""A part that does not come or go holds up the stations before it, and starves those after it."""

import pytest

from ctcterm.diagnosis.baseline import Baseline
from tests.diagnosis.cells import Loader
from tests.diagnosis.conveyors import (
    AlarmedBelt,
    Belt,
    LateBelt,
    SlowBelt,
    Stacker,
    UnpausedBelt,
    Washer,
)
from tests.diagnosis.line import Look, lesson, stopped
from tests.diagnosis.press import named

both_ways = pytest.mark.parametrize("is_watched", [False, True], ids=["cold", "watched"])
with_and_without_tasks = pytest.mark.parametrize("has_tasks", [True, False])


@both_ways
@pytest.mark.parametrize(("station", "place"), [(2, "task 2, step 27"), (3, "task 3, step 35")])
def test_a_pallet_that_stays_comes_before_the_station_that_lacks_it(station, place, is_watched):
    found = stopped(Belt, f"stop {station}", is_watched=is_watched)
    assert found.headline == f"Waiting for I{station} to go off (it is on), in {place}"


def test_a_pallet_that_was_sent_is_missed_before_its_station_has_waited_for_long():
    assert stopped(SlowBelt, "pallet 3").headline == "Waiting for I3 (off), in task 3, step 30"


def test_a_pallet_that_stays_comes_before_the_eye_that_it_would_have_passed():
    assert named(stopped(Belt, "stop 3", has_tasks=False, is_watched=True)) == ["I3"]


@both_ways
@with_and_without_tasks
def test_a_missing_lid_is_named_and_not_the_pallets_that_back_up(has_tasks, is_watched):
    assert named(stopped(Belt, "lid", has_tasks=has_tasks, is_watched=is_watched))[0] == "I5"


@both_ways
def test_a_blocked_outfeed_is_named(is_watched):
    assert named(stopped(Belt, {"I4": 1}, is_watched=is_watched))[0] == "I4"


def test_a_basket_that_stays_comes_before_the_chamber_that_it_never_reaches():
    assert named(stopped(Washer, "stays", is_watched=True))[0] == "I3"


@with_and_without_tasks
def test_a_basket_that_a_whole_stroke_has_not_brought_is_named(has_tasks):
    found = stopped(Washer, "falls", has_tasks=has_tasks, is_watched=True)
    assert found.headline == "Waiting for I4 (off)"


@both_ways
@with_and_without_tasks
def test_a_quick_stroke_that_fails_comes_before_the_carton_that_it_lifts(has_tasks, is_watched):
    found = stopped(Stacker, {"I1": 0}, has_tasks=has_tasks, is_watched=is_watched)
    assert named(found)[0] == "I1"


def test_an_infeed_eye_that_sticks_comes_before_the_stations_that_it_starves():
    found = stopped(Belt, {"I1": 1})
    assert found.headline == "Waiting for I1 to go off (it is on), in task 1, step 17"


@both_ways
def test_a_quick_stroke_that_fails_comes_before_the_part_that_it_brings(is_watched):
    found = stopped(Loader, "pusher", is_watched=is_watched)
    assert found.headline == "Waiting for I1 (off), in task 1, step 1"


@with_and_without_tasks
def test_no_pallet_is_missed_behind_a_station_that_has_given_up(has_tasks):
    found = stopped(AlarmedBelt, "tool", has_tasks=has_tasks)
    assert (found.verdict, named(found)) == ("abnormal", [])


@pytest.mark.parametrize("n", [1, 2])
def test_without_tasks_the_first_station_to_run_empty_is_the_one_that_gets_no_pallet(n):
    found = stopped(UnpausedBelt, f"pallet {n}", has_tasks=False, is_watched=True)
    assert named(found) == [f"I{n}"]


def test_a_part_stays_named_once_the_wait_for_it_is_seen_to_explain_an_overdue_station():
    line, baseline = LateBelt(2), Baseline.from_document(lesson(LateBelt, 0.25, has_tasks=True))
    line.run(20)
    line.jams.add("pallet 2")
    line.run(60)
    found = Look(line, baseline, "off", period=0.25, has_tasks=True).run(10)
    assert found.headline == "Waiting for I2 (off), in task 2, step 20"
