"""A bowl feeder, an operator and a selector each keep a time of their own."""

import pytest

from benchmarks import verdicts
from benchmarks.mills.cases import write_machine as write_mill
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.machines.catalogue import find_machine
from tests.diagnosis.benches import (
    Bench,
    ButtonBench,
    Gripper,
    HandBench,
    HandingBench,
    LatePauseBench,
    OftenLateBench,
    SeldomLateBench,
    SelectorBench,
    SlowFlagBench,
)
from tests.diagnosis.line import Look, lesson, stopped
from tests.diagnosis.press import named

views = pytest.mark.parametrize("has_tasks", [True, False])


@views
def test_a_bowls_eye_is_not_blamed_at_whatever_moment_one_looks(has_tasks):
    line = Bench(2)
    baseline = Baseline.from_document(lesson(Bench, 0.25, has_tasks))
    line.forced["I3"] = 0
    line.run(60)
    for _ in range(12):
        found = Look(line, baseline, "off", period=0.25, has_tasks=has_tasks).run(10)
        assert (found.verdict, named(found)) == ("abnormal", [])
        assert not any(note.startswith("Task 2") for note in found.notes)


@pytest.mark.parametrize("kind", [SeldomLateBench, OftenLateBench])
def test_a_part_that_has_been_later_than_the_look_is_long_is_named_without_an_alarm(kind):
    found = stopped(kind, "part")
    assert found.verdict == "unknown"
    assert found.headline == "Waiting for I5 (off), in task 1, step 2"


@pytest.mark.parametrize("is_watched", [False, True])
def test_start_buttons_are_not_due_before_the_part_is_in(is_watched):
    assert named(stopped(HandBench, "part", has_tasks=False, is_watched=is_watched))[0] == "I5"


def test_a_pause_is_learned_though_a_selector_was_turned_a_minute_before_it():
    baseline = Baseline.from_document(lesson(SelectorBench, 0.25, has_tasks=True))
    assert baseline.level("F1=0").pauses.count == 1
    assert baseline.rests.longest(0) < 5


def test_a_long_run_out_does_not_hide_the_flag_of_a_pause():
    class Lesson(ButtonBench):
        pause, run_out = (570, 1e9), 5

    class Shift(ButtonBench):
        pause, run_out = (60, 200), 5

    baseline = Baseline.from_document(lesson(Lesson, 0.25, has_tasks=True))
    look = Look(Shift(2), baseline, "off", period=0.25, has_tasks=True)
    assert look.run(180).headline.startswith("Paused: F1 is off")
    look.run(60)
    assert look.watcher.stops == []


def test_nobody_is_sent_to_see_what_a_lamp_moves():
    class Named(HandBench):
        names = "I6=autoMode O6=loadLamp"

    first, *_ = stopped(Named, "part", has_tasks=False).suspects
    assert first.check.startswith("See whether a part or a person is awaited")


def test_nor_to_an_output_that_is_on_whenever_the_machine_rests():
    class Vented(Bench):
        points = Bench.points + " O6"

        def start(self):
            self.io["O6"] = 1
            while "order" in self.jams:
                yield from self.step(1)
            yield from super().start()
            yield from self.step(11, seconds=1.5)
            self.io["O6"] = 0

    found = stopped(Vented, "order", has_tasks=False, is_watched=True)
    assert found.still
    assert not any("O6 has been on" in text for text in (found.headline, *found.notes))


def test_a_pause_is_learned_though_its_flag_is_read_only_after_the_first_strokes():
    baseline = Baseline.from_document(lesson(SlowFlagBench, 0.25, has_tasks=True))
    assert baseline.level("F1=0").pauses.count == 1


def test_a_stop_buttons_pause_may_be_long_though_the_lesson_cut_its_only_one_short():
    baseline = Baseline.from_document(lesson(LatePauseBench, 0.25, has_tasks=True))
    look = Look(ButtonBench(2), baseline, "off", period=0.25, has_tasks=True)
    assert look.run(238).headline.startswith("Paused: F1 is off")


def test_a_recipe_that_ran_only_as_the_lesson_began_counts_as_healthy():
    class Turned(Gripper):
        turned_at = 80

    assert named(stopped(Turned, {"I4": 0, "I6": 0}, has_tasks=False)) == ["I4"]


def test_a_flag_that_has_been_off_for_a_moment_at_work_is_no_sign_of_a_pause():
    found = stopped(HandingBench, "part", is_watched=True)
    assert (found.verdict, named(found)) == ("abnormal", ["I5"])


def test_but_it_is_one_when_a_door_is_opened_with_it(tmp_path):
    write_mill(tmp_path, 5007)  # its lesson holds a short pause, and ends in another
    verdicts.learn([tmp_path / "learn.ctcrec"], "mill")
    assert KeptBaseline(find_machine("mill")).baseline.level("F6=0").pauses.count == 1
