"""Each kind of stop, met cold and watched, with and without a task tree."""

import pytest

from tests.diagnosis.press import (
    break_down,
    named,
    only_flags,
    with_tasks,
    without_tasks,
)

arrivals = pytest.mark.parametrize("cold", [True, False], ids=["cold", "watched"])
views = pytest.mark.parametrize("view", [with_tasks, without_tasks])


def diagnose(*args, **options):
    diagnosis = break_down(*args, **options).watcher.diagnosis
    assert diagnosis.verdict == "abnormal"
    assert diagnosis.still
    return diagnosis


@arrivals
@views
def test_a_sensor_that_never_arrives_is_named_and_the_next_steps_are_not(cold, view):
    diagnosis = diagnose("load", {"I2": 0}, cold=cold, view=view)
    assert named(diagnosis) == ["I2"]
    assert diagnosis.headline.startswith("Waiting for I2 clampClosed (off)")
    assert diagnosis.since_is_exact != cold


@arrivals
@views
def test_of_two_awaited_sensors_the_missing_one_is_named(cold, view):
    assert named(diagnose("dwell", {"I3": 0}, cold=cold, view=view)) == ["I3"]


@arrivals
@views
def test_an_interlock_whose_step_was_never_seen(cold, view):
    assert named(diagnose("unload", {"I5": 0}, cold=cold, view=view)) == ["I5"]


@arrivals
@views
def test_a_pressure_that_never_builds(cold, view):
    diagnosis = diagnose("load", {"AI1": 150}, cold=cold, view=view)
    assert named(diagnosis) == ["AI1"]
    assert diagnosis.suspects[0].found == 150


@arrivals
@views
def test_a_part_that_never_comes(cold, view):
    assert named(diagnose("load", {"I6": 0}, cold=cold, view=view)) == ["I6"]


@arrivals
def test_a_machine_that_shows_only_flags(cold):
    assert named(diagnose("load", {"I4": 0}, cold=cold, view=only_flags))[:1] == ["F4"]


def test_the_evidence_names_the_output_and_draws_both_cycles():
    (suspect,) = diagnose("load", {"I2": 0}, cold=False, view=without_tasks).suspects
    assert "O1 clampOn going on" in suspect.evidence
    assert list(suspect.channels) == ["I2", "O1"]
    driver, sensor = suspect.comparison.lanes
    assert (driver.label, sensor.label) == ("O1 clampOn", "I2 clampClosed")
    assert 1 in [level for _, level in sensor.good]
    assert 1 not in [level for _, level in sensor.now]
