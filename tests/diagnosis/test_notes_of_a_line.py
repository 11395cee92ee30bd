"""What the tasks that are held up are said to wait for."""

from tests.diagnosis.cells import Idler
from tests.diagnosis.conveyors import InspectedBelt
from tests.diagnosis.line import stopped
from tests.diagnosis.lines import NamedBeam, Pallets


def note_of(task, diagnosis):
    (note,) = (note for note in diagnosis.notes if note.startswith(f"Task {task} "))
    return note


def test_a_task_may_wait_for_its_pallet_as_well_as_for_the_flag_that_it_then_clears():
    assert ": it may wait for I30 or " in note_of(3, stopped(Pallets, {"I11": 0}, at=20))


def test_a_flag_that_is_never_the_last_to_come_is_listed_when_it_is_missing():
    assert "F5" in note_of(1, stopped(NamedBeam, {"I11": 0}, at=26, is_watched=True))


def test_the_task_that_stalled_first_leads_and_is_not_said_to_wait_for_its_own_flag():
    found = stopped(InspectedBelt, "camera", is_watched=True)
    assert found.headline.startswith("Task 3 has been in step 31")
    assert found.headline.endswith(": it may wait for the answer to F4")


def test_only_a_flag_that_another_task_moves_is_said_to_be_waited_for():
    found = stopped(Pallets, {"I23": 0})
    assert note_of(1, found).endswith(": it waits for F2, which task 2 sets")


def test_a_step_that_was_long_once_is_not_said_never_to_last():
    assert stopped(Idler, "order").headline.endswith("and has taken up to 79 s when healthy")


def test_a_machine_that_often_idles_is_not_normal_with_an_output_left_on():
    found = stopped(Idler, "heater", has_tasks=False, is_watched=True)
    assert found.verdict == "unknown"
    assert "O5 has been on for" in found.headline


def test_an_alarm_step_leads_before_a_step_that_only_checks_for_room():
    assert stopped(InspectedBelt, "reject").headline.startswith("Task 3 has been in step 99")
