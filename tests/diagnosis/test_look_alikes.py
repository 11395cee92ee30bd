"""What only looks like an end switch, a failed pressure, a pause or a task with nothing to do."""

import pytest

from ctcterm.devices.ctc.addresses import BOOK
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.rules import Rules
from ctcterm.diagnosis.scene import Scene
from ctcterm.model.names import Names
from tests.diagnosis.cells import Sealer
from tests.diagnosis.conveyors import Belt, Filler, Stacker, Staker, Supervised, Washer
from tests.diagnosis.line import lesson, stopped
from tests.diagnosis.press import named


@pytest.mark.parametrize("has_tasks", [True, False])
@pytest.mark.parametrize(("fault", "at", "cause"), [("force", None, "AI1"), ({"I4": 0}, 3, "I4")])
def test_an_eye_that_keeps_time_with_a_valve_is_not_its_second_end(fault, at, cause, has_tasks):
    assert named(stopped(Staker, fault, at=at, has_tasks=has_tasks))[0] == cause


def test_an_output_that_copies_a_float_switch_does_not_drive_it():
    rules = Rules(Baseline.from_document(lesson(Belt, 0.25, has_tasks=True)), Scene(), Names(BOOK))
    assert "I7=1" in rules.follows
    assert not {"I6=0", "I6=1"} & set(rules.follows)


@pytest.mark.parametrize("has_tasks", [True, False])
def test_the_weight_of_a_small_recipe_does_not_stand_part_of_the_way(has_tasks):
    assert named(stopped(Filler, "no room", at=1, has_tasks=has_tasks)) == ["I1"]


def test_a_pressure_that_an_alarm_has_let_off_is_told_as_it_stood():
    found = stopped(Washer, "spray", is_watched=True)
    assert found.headline == "AI1 stood part of the way (at 1500, and is now 20), in task 1, step 7"
    assert "never stood for long near 1500" in found.suspects[0].evidence


class WithANamedOption(Washer):
    names = "I7=autoMode F1=rinseOption"


class WithANamedAlarm(Washer):
    names = "I7=autoMode 99=washAlarm"


@pytest.mark.parametrize("kind", [WithANamedOption, WithANamedAlarm])
def test_the_flag_of_a_new_recipe_does_not_make_a_pause_of_a_stop(kind):
    found = stopped(kind, "recipe, falls", is_watched=True)
    assert (found.verdict, named(found)) == ("abnormal", ["I4"])


@pytest.mark.parametrize("is_watched", [False, True])
def test_a_task_that_has_started_a_watchdog_is_still_judged(is_watched):
    found = stopped(Supervised, "part", is_watched=is_watched)
    assert found.headline == "Waiting for I3 (off), in task 1, step 1"


@pytest.mark.parametrize(("kind", "end"), [(Filler, "I4"), (Stacker, "I1")])
def test_a_glimpsed_end_switch_that_sticks_on_is_no_selector(kind, end):
    assert named(stopped(kind, {end: 1}))[0] == end


def test_a_pressure_that_jumps_part_of_the_way_has_not_stood_there_since_it_was_let_off():
    assert named(stopped(Sealer, {"I3": 0}, at=1, is_watched=True))[0] == "I3"
