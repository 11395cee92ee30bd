import pytest

from ctcterm.commissioning.recovery import faulted_state, recover, recoveries
from ctcterm.model.errors import Cancelled, UsageError


def recovered(r, name, meanwhile=lambda: None, progress=lambda *_: None):
    way = next(way for way in recoveries(r.engine) if way.name == name)
    seen = faulted_state(r.engine)
    meanwhile()
    return recover(r.engine, way, seen, progress)


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("reset", 1, "is stopped"),
        ("restart", 5, "is running"),
        ("stop", 6, "is stopped"),
        ("continue", 8, "is running"),
        ("fault", 9, "fault 37"),
        ("shutdown", 10, "Cycle its power"),
    ],
)
def test_each_way_writes_the_manuals_number_once(rig, name, code, words):
    r = rig("5200?program_fault=37")
    outcome = recovered(r, name)
    assert outcome.succeeded and words in outcome.words
    assert [entry for entry in r.log if entry[0] != "run"] == [("R13041", code)]


def test_a_controller_that_ignores_it_is_not_called_recovered(rig):
    outcome = recovered(rig("5200?program_fault=37&recovery=handler-only"), "restart")
    assert outcome.result.ok and not outcome.succeeded and "still shows fault 37" in outcome.words


def test_a_fault_that_comes_back_is_told(rig):
    r = rig("5200?program_fault=37")

    def fault_again(look, _):
        r.device.fault = (20, 4, 1, 0) if look == 5 else r.device.fault

    outcome = recovered(r, "continue", progress=fault_again)
    assert not outcome.succeeded and "faulted again: fault 20" in outcome.words


def test_a_cancelled_check_still_says_that_it_was_sent(rig):
    r = rig("5200?program_fault=37")

    def cancel(*_):
        if r.log:
            raise Cancelled

    assert recovered(r, "stop", progress=cancel).words.startswith("It was sent. The check was")


@pytest.mark.parametrize("now", [None, (20, 4, 1, 0)])
def test_nothing_is_written_once_the_fault_is_gone_or_another(rig, now):
    r = rig("5200?program_fault=37")
    with pytest.raises(UsageError, match=r"no fault|another fault"):
        recovered(r, "restart", lambda: setattr(r.device, "fault", now))
    assert not r.log


def test_ascii_does_not_claim_that_the_program_runs(rig):
    outcome = recovered(rig("5200?program_fault=37", protocol="ascii"), "restart")
    assert outcome.succeeded and "does not tell" in outcome.words
