"""A pressure that is read about once in a stroke, and is let off at once."""

import pytest

from tests.diagnosis.benches import CoarseBench, DumpingBench
from tests.diagnosis.line import stopped
from tests.diagnosis.press import named


@pytest.mark.parametrize("has_tasks", [True, False])
def test_one_that_stands_part_of_the_way_in_an_alarm_is_named(has_tasks):
    assert named(stopped(CoarseBench, "pressure", has_tasks=has_tasks))[0] == "AI1"


def test_one_that_an_alarm_has_let_off_is_named_with_its_own_valve():
    first, *_ = stopped(DumpingBench, "pressure", has_tasks=False, is_watched=True).suspects
    assert first.channels[:2] == ["AI1", "O3"]
