"""Diagnosis at 9600 baud, where each point takes a request of its own."""

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.recording.judging import teach


@pytest.fixture
def demo(flight):
    return lambda switches="": flight(
        target=f"demo?baud=9600{switches}", watch="", protocol="ascii"
    )


def test_with_no_baseline_what_moves_is_read_quickly_once_the_machine_works(demo):
    (run := demo()).run(40)
    periods = run.recording.periods
    assert periods["I5"] < 0.5 < periods["I30"]


def test_with_no_baseline_all_inputs_of_a_machine_that_stands_are_read_alike(demo):
    (run := demo("&jam=sensor")).run(40)
    periods = run.recording.periods
    assert periods["I5"] == pytest.approx(periods["I12"], rel=0.3)


def test_a_failed_stroke_is_named_before_its_samples_are_known_to_be_quick(demo):
    lesson, baseline = demo(), Baseline()
    lesson.bench.machine.random.seed(3)
    lesson.run(180)
    teach(lesson.recording, lesson.engine.names, baseline)
    (run := demo("&jam=sensor")).recorder.use_baseline(baseline, learns=False)
    run.run(6)
    assert run.recorder.diagnosis().suspects[0].address == "I5"


def test_steady_inputs_and_brief_moves_are_read_as_quickly_as_what_was_seen_to_move(demo):
    (run := demo()).run(30)
    periods = run.recording.periods
    assert max(periods[name] for name in ("I2", "I7", "I9", "O4", "O8")) < 0.3
    assert periods["AI1"] < 1.5
    assert run.values("I7").count(1) >= 5


@pytest.mark.parametrize(("jam", "cause"), [("guard", "I2"), ("stuck", "I7")])
def test_a_watched_jam_is_named_within_seconds_and_alone(demo, jam, cause):
    lesson, baseline = demo("&seed=5"), Baseline()
    lesson.run(120)
    teach(lesson.recording, lesson.engine.names, baseline)
    (run := demo()).recorder.use_baseline(baseline, learns=False)
    run.run(43)
    run.bench.machine.set_jam(jam, present=True)
    run.run(12)
    assert [suspect.address for suspect in run.recorder.diagnosis().suspects] == [cause]
