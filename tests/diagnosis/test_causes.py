"""Each kind of stop, met cold and watched, with and without a task tree."""

from ctcterm.model.names import Names
from tests.diagnosis.press import (
    NAMES,
    arrivals,
    break_down,
    clamping_station,
    cutting_station,
    named,
    only_flags,
    views,
    without_tasks,
)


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


def test_a_good_pressure_is_not_drawn_on_after_its_valve_has_closed():
    (suspect,) = diagnose("load", {"AI1": 150}, cold=False, view=without_tasks).suspects
    valve, pressure = suspect.comparison.lanes
    closes_at, level = valve.good[-1]
    assert (level, pressure.good[-1]) == (0, (closes_at, None))
    assert pressure.good[-2][0] < closes_at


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


@arrivals
@views
def test_a_sensor_that_is_stuck_on(cold, view):
    diagnosis = diagnose("dwell", {"I2": 1}, cold=cold, view=view)
    assert named(diagnosis) == ["I2"]
    assert (diagnosis.suspects[0].found, diagnosis.suspects[0].expected) == (1, 0)


@arrivals
@views
def test_a_sensor_that_drops_out(cold, view):
    diagnosis = diagnose("cut", {"I2": 0}, cold=cold, view=view)
    assert named(diagnosis) == ["I2"]
    assert ("dropped out" in diagnosis.headline) != cold


@arrivals
@views
def test_a_program_that_times_out_into_an_alarm_step(cold, view):
    diagnosis = diagnose("load", {"I4": 0}, cold=cold, view=view, timeout=4)
    assert named(diagnosis) == ["I4"]
    assert any("O5 alarmLamp on" in note for note in diagnosis.notes)


@arrivals
@views
def test_noise_is_not_named(cold, view):
    assert named(diagnose("load", {"I4": 0}, cold=cold, view=view, noisy=True)) == ["I4"]


@arrivals
def test_stations_that_hand_on_by_flags_lead_to_the_one_at_fault(cold):
    diagnosis = diagnose("load", {"I4": 0}, cold=cold, programs=(clamping_station, cutting_station))
    assert named(diagnosis) == ["I4"]
    at_fault, held_up = diagnosis.notes[:2]
    assert at_fault.startswith("Task 2 has been in step 5 cut")
    assert held_up.startswith("Task 1 has been in step 9 handOn")
    assert held_up.endswith("it may wait for F1 partReady, which task 2 clears")


@views
def test_of_a_cylinder_that_has_not_moved_the_awaited_end_comes_first(view):
    diagnosis = diagnose("load", {"I1": 1, "I2": 0}, cold=True, view=view)
    assert named(diagnosis) == ["I2", "I1"]


@arrivals
def test_the_headline_tells_a_goal_from_a_state(cold):
    stuck = break_down("cut", {"I2": 1}, cold=cold).watcher.diagnosis
    assert stuck.headline.startswith("Waiting for I2 clampClosed to go off (it is on)")
    leak = break_down("load", {"AI1": 20}, cold=cold).watcher.diagnosis
    assert leak.headline.startswith("Waiting for AI1 pressure to rise (it is 20)")


def test_of_flags_that_are_set_together_none_is_said_to_be_the_one_awaited():
    def sets_two_flags(press):
        for step, ends in clamping_station(press):
            press.io["F2"] = press.io["F1"]
            yield step, ends

    programs = (sets_two_flags, cutting_station)
    notes = break_down("load", {"I2": 0}, cold=True, programs=programs).watcher.diagnosis.notes
    (waiting,) = (note for note in notes if note.startswith("Task 2"))
    assert waiting.endswith(("may wait for F1 partReady or F2", "may wait for F2 or F1 partReady"))


def test_a_normally_closed_suspect_is_said_to_be_so():
    watch = break_down("clamp", {"I2": 0}, cold=True)
    assert "normally closed" not in watch.run(1).suspects[0].check
    symbols = [each._replace(normally_closed=each.name == "clampClosed") for each in NAMES.symbols]
    watch.watcher.names = Names(NAMES.book, symbols)
    assert (
        watch.run(1).suspects[0].check.endswith("I2 is normally closed, so it is active when off")
    )
