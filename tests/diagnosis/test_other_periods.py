"""A machine is learned at one sampling period, and met at another."""

import pytest

from ctcterm.diagnosis.baseline import Baseline, merge_documents
from ctcterm.diagnosis.learning.paces import learned_periods
from tests.diagnosis.press import (
    Press,
    Watch,
    learned,
    named,
    one_task,
    run_into,
    views,
    with_tasks,
    without_tasks,
)


def learned_at(*lessons, view=with_tasks):
    baseline, press = Baseline(), Press(1, noisy=True)
    watch = Watch(press, baseline, view, learning="told")
    for watch.period, seconds in lessons:
        watch.run(seconds)
    watch.watcher.finish()
    return baseline


@views
@pytest.mark.parametrize(("lesson", "look"), [(0.55, 0.05), (0.1, 0.8)])
@pytest.mark.parametrize(("step", "forced"), [("load", {"I2": 0}), ("dwell", {"I4": 1})])
def test_the_answer_is_the_same_at_any_period(view, lesson, look, step, forced):
    baseline, press = learned_at((lesson, 300), view=view), Press(2, noisy=True)
    run_into(step, press)
    press.forced.update(forced)
    press.run(40)
    alike, unlike = (Watch(press, baseline, view, period=each) for each in (lesson, look))
    assert named(alike.run(10))[:1] == named(unlike.run(10))[:1] == list(forced)
    assert alike.watcher.sensors == unlike.watcher.sensors


@pytest.mark.parametrize(
    ("lessons", "period"),
    [([(0.9, 10), (0.1, 200)], 0.1), ([(0.1, 200), (0.5, 60)], 0.5), ([(0.25, 15)], 0.25)],
)
def test_the_slowest_period_that_lasted_counts(lessons, period):
    periods = learned_periods(learned_at(*lessons))
    assert periods["I2"] == periods["tasks"] == pytest.approx(period, rel=0.03)
    assert "I5" not in periods


def test_two_computers_periods_add_up():
    quick, slow = (learned_at((period, 60)).as_document() for period in (0.1, 0.5))
    both = Baseline.from_document(merge_documents(Baseline().as_document(), quick, slow))
    assert sorted(both.paces["I2"]) == ["101", "500"]


@pytest.mark.parametrize("key", ["0", "quick", "1e3", "-5"])
def test_a_period_that_is_none_is_refused(key):
    with pytest.raises(ValueError, match="misplaced"):
        Baseline.from_document(Baseline().as_document() | {"paces": {"I1": {key: 5.0}}})


def resting(press):
    while True:
        yield "idle", press.timer(40)
        yield "retract", press.timer(1)


@pytest.mark.parametrize("learning", ["off", "watchful"])
def test_after_a_lesson_without_tasks_a_long_step_is_no_stop(learning):
    watch = Watch(Press(2, (one_task, resting)), learned(without_tasks), learning=learning)
    watch.run(400)
    assert watch.watcher.stops == []


def test_a_baseline_that_was_stored_without_its_paces_still_knows_its_steps():
    document = learned().as_document()
    del document["paces"]
    watch = Watch(Press(2), Baseline.from_document(document))
    watch.run(30)
    watch.press.forced["I2"] = 0
    assert "in task 1, step" in watch.run(30).headline
