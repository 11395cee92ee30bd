"""Analog values that mislead: read once a stroke, noisy at rest, or left to drift by an alarm."""

import pytest

from ctcterm.diagnosis.baseline import Baseline
from tests.diagnosis.benches import (
    CoarseBench,
    CrowdedBench,
    DumpingBench,
    FlaggedBench,
    NoisyBench,
    Oven,
)
from tests.diagnosis.line import Look, lesson, stopped
from tests.diagnosis.press import named


@pytest.mark.parametrize("has_tasks", [True, False])
def test_one_that_stands_part_of_the_way_in_an_alarm_is_named(has_tasks):
    assert named(stopped(CoarseBench, "pressure", has_tasks=has_tasks))[0] == "AI1"


@pytest.mark.parametrize("kind", [DumpingBench, CrowdedBench])
def test_one_that_an_alarm_has_let_off_is_named_with_its_own_valve(kind):
    first, *_ = stopped(kind, "pressure", has_tasks=False, is_watched=True).suspects
    assert first.channels[:2] == ["AI1", "O3"]


def test_noise_at_rest_is_not_part_of_the_way():
    line, baseline = NoisyBench(2), Baseline.from_document(lesson(NoisyBench, 0.25, False))
    line.forced["I3"] = 0
    line.run(60)
    looks = (Look(line, baseline, "off", period=0.25, has_tasks=False).run(6) for _ in range(8))
    assert [named(found) for found in looks] == [[]] * 8


def test_a_plate_that_cools_once_an_alarm_has_left_its_heater_off_is_no_cause():
    assert named(stopped(Oven, {"I3": 0}, has_tasks=False)) == []


def test_one_that_cools_though_its_heater_is_on_is():
    assert named(stopped(Oven, "heater", has_tasks=False)) == ["AI2"]


def test_a_quick_pressure_is_named_and_neither_the_part_that_stays_nor_the_task_that_waits():
    found = stopped(FlaggedBench, "no pressure")
    assert (found.headline, named(found)) == ("Waiting for AI1 to rise (it is 60)", ["AI1"])
