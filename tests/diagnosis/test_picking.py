"""A picker's cup misses now and then, and its feeder may look like a cylinder or a pause."""

import pytest

from ctcterm.diagnosis.baseline import Baseline
from tests.diagnosis.benches import Riveter
from tests.diagnosis.cells import HaltingPicker, Picker, SurePicker
from tests.diagnosis.line import Look, lesson, stopped
from tests.diagnosis.press import named


@pytest.mark.parametrize("has_tasks", [True, False])
@pytest.mark.parametrize("kind", [Picker, SurePicker])
def test_a_cup_that_is_tried_in_vain_until_the_alarm_is_named(kind, has_tasks):
    found = stopped(kind, {"I3": 0}, at=2, has_tasks=has_tasks, is_watched=True)
    assert named(found) == ["I3"]


@pytest.mark.parametrize(("kind", "jam", "eye"), [(Picker, "blank", "I6"), (Riveter, "part", "I7")])
def test_a_prompt_feeder_may_be_late_though_it_looks_like_a_home_switch(kind, jam, eye):
    line, baseline = kind(2), Baseline.from_document(lesson(kind, 0.25, has_tasks=True))
    look = Look(line, baseline, "off", period=0.25, has_tasks=True)
    look.run(40)
    line.jams.add(jam)
    while line.io[eye]:
        look.run(0.25)
    waiting = look.run(13)
    assert (waiting.verdict, named(waiting)[0]) == ("unknown", eye)
    assert look.run(12).verdict == "abnormal"


@pytest.mark.parametrize("has_tasks", [True, False])
def test_short_waits_for_a_part_do_not_make_a_pause_of_a_long_one(has_tasks):
    found = stopped(HaltingPicker, "blank", has_tasks=has_tasks, is_watched=True)
    assert (found.verdict, named(found)) == ("abnormal", ["I6"])
