"""A program that has stopped or faulted leaves much undone, and none of that is the cause."""

import json

import pytest

from ctcterm.recording.judging import rank_causes
from tests.diagnosis.press import (
    Press,
    Watch,
    arrivals,
    learned,
    named,
    only_flags,
    run_into,
    with_tasks,
)

FAULT = {"run": "fault", "fault": json.dumps({"code": 13, "name": "Stack overflow"})}
STOPPED = {"run": "stopped"}


def halted(state, view, *, cold=False, jammed_for=0):
    """Its clamp does not close, since the program halted or since so long before."""
    press, shown = Press(2), {"run": "running"}
    watch = Watch(press, learned(view), lambda press: view(press) | shown)
    runner = press if cold else watch
    runner.run(30)
    run_into("clamp", press, runner)
    press.forced["I2"] = 0
    runner.run(jammed_for)
    shown.update(state)
    watch.run(20)
    return watch.watcher


@arrivals
@pytest.mark.parametrize(
    ("state", "view", "cause"),
    [
        (FAULT, only_flags, "Fault 13 Stack overflow"),
        (FAULT, with_tasks, "Fault 13 Stack overflow"),
        (STOPPED, only_flags, "The program is stopped"),
    ],
)
def test_the_halt_is_the_cause_and_is_ranked_under_its_own_name(state, view, cause, cold):
    watcher = halted(state, view, cold=cold)
    assert (watcher.diagnosis.headline, named(watcher.diagnosis)) == (cause, [])
    assert [(each.words, each.address) for each in rank_causes(watcher.stops)] == [(cause, None)]


def test_a_jam_that_came_before_the_fault_is_named_beside_it():
    watcher = halted(FAULT, with_tasks, jammed_for=10)
    assert watcher.diagnosis.headline.startswith("Fault 13 Stack overflow. Waiting for I2")
    assert [stop.cause for stop in watcher.stops] == ["I2 clampClosed"]


def test_an_end_switch_that_does_not_answer_is_named_though_someone_has_stopped_the_program():
    assert named(halted(STOPPED, with_tasks, cold=True).diagnosis)[0] == "I2"
