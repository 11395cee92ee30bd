"""A door that stops a machine leaves its cylinders and axes as a jam would."""

import pytest

from tests.diagnosis.cells import Cell, Finisher, Gantry, NamedCell
from tests.diagnosis.line import stopped
from tests.diagnosis.press import named

with_and_without_tasks = pytest.mark.parametrize("has_tasks", [True, False])


@with_and_without_tasks
def test_cylinders_whose_air_was_dumped_are_not_blamed(has_tasks):
    assert named(stopped(NamedCell, {"I5": 0}, at=2, has_tasks=has_tasks)) == ["I5"]


@with_and_without_tasks
def test_an_unnamed_door_leads_the_answer_but_may_be_the_airs_own_switch(has_tasks):
    found = stopped(Cell, {"I5": 0}, at=2, has_tasks=has_tasks)
    assert named(found) == []
    assert found.headline.endswith("perhaps only because outputs are off: I5 off")


@with_and_without_tasks
def test_a_door_that_was_seen_to_open_comes_before_the_strokes_that_it_cut_short(has_tasks):
    found = stopped(Cell, {"I5": 0}, at=3, has_tasks=has_tasks, is_watched=True)
    assert named(found)[0] == "I5"


def test_a_door_comes_before_an_axis_that_only_stands_part_of_the_way():
    assert named(stopped(Gantry, {"I3": 0}, at=3, has_tasks=False))[0] == "I3"


@with_and_without_tasks
def test_a_door_is_named_though_the_machine_runs_empty_with_it_open(has_tasks):
    assert named(stopped(Finisher, {"I5": 0}, has_tasks=has_tasks)) == ["I5"]
