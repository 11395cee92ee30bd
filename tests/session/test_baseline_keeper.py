"""Whose baseline a live session judges by, and teaches. The press runs in virtual time."""

import contextlib
import json
from pathlib import Path

import pytest

from ctcterm.engine.source import LinkState
from ctcterm.files.recording import Recording
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.machines.catalogue import find_machine
from ctcterm.model.errors import UsageError
from ctcterm.session.baseline_keeper import BaselineKeeper
from ctcterm.session.live import Launch
from tests.recording.flight import Flight
from tests.support import wait_for


class Word:
    """What an identity says, as set by the test."""

    machine, sure, mismatch, doubt = None, False, "", ""


@pytest.fixture
def press4(cli):
    assert cli("machines", "add", "press4", "sim://demo").code == 0
    return find_machine("press4")


@pytest.fixture
def visit(stack, press4):
    def start(*, sure=True):
        recording = stack.enter_context(contextlib.closing(Recording.scratch()))
        run = Flight(recording, "stuck", target="demo", watch="")
        run.word = Word()
        run.word.machine, run.word.sure = press4, sure
        run.keeper = BaselineKeeper(run.engine, run.word, run.recorder, run.notices.append)
        run.recorder.before_judging = run.keeper.tend
        return run

    return start


def stored_seconds(machine):
    return KeptBaseline(machine).baseline.seconds


def suspects(run):
    return [suspect.address for suspect in run.recorder.diagnosis().suspects[:1]]


def test_what_is_learned_is_saved_each_minute_and_serves_once_the_machine_is_confirmed(
    visit, press4
):
    visit().run(63)
    assert stored_seconds(press4) == pytest.approx(60, abs=6)
    run = visit(sure=False)
    run.bench.machine.set_jam("sensor", present=True)
    run.run(15)
    assert not run.recorder.diagnosis().has_baseline
    run.word.sure = True
    run.recorder.flush()
    assert suspects(run) == ["I5"]
    assert len(run.values("trigger")) == 1


@pytest.mark.parametrize("change", [{"sure": False}, {"doubt": "its values differ"}])
def test_a_machine_in_question_is_judged_and_not_taught(visit, press4, change):
    (run := visit()).run(63)
    before = run.recorder.lookout.baseline.as_document()
    vars(run.word).update(change)
    run.run(1)  # in which the strokes that were under way are taken back
    learned = run.recorder.lookout.baseline.as_document()
    assert learned | {"answers": None} == before | {"answers": None}
    run.run(30)
    run.bench.machine.set_jam("sensor", present=True)
    run.run(12)
    assert suspects(run) == ["I5"]
    assert run.recorder.lookout.baseline.as_document() == learned
    with pytest.raises(UsageError, match="known to be press4"):
        run.keeper.that_was_normal()


def test_another_device_is_neither_judged_by_it_nor_teaches_it(visit, press4):
    (run := visit()).run(50)
    run.recorder.on_link(run.clock.steady(), LinkState("down", "unplugged"))
    run.engine.connection += 1
    run.word.sure, run.word.mismatch = False, "it has 64 inputs"
    run.run(3)
    assert not run.recorder.diagnosis().has_baseline
    run.run(70)
    run.keeper.save()
    assert stored_seconds(press4) == pytest.approx(48, abs=5)


def test_a_wrong_answer_that_is_taken_back_teaches_nothing(visit, press4):
    (run := visit()).run(40)
    run.word.machine, run.word.sure = None, False
    run.run(30)
    run.keeper.save()
    assert not press4.baseline_file.exists()


def test_a_damaged_baseline_is_told_once_and_left_alone_until_started_afresh(visit, press4):
    press4.baseline_file.write_text("{")
    (run := visit()).run(65)
    (notice,) = run.notices
    assert "left alone" in notice.text
    assert press4.baseline_file.read_text() == "{"
    run.keeper.start_afresh()
    run.run(62)
    assert stored_seconds(press4) == pytest.approx(58, abs=6)


def test_starting_afresh_does_not_learn_the_past_again(visit, press4):
    (run := visit()).run(63)
    run.keeper.start_afresh()
    run.run(7)
    assert (stored_seconds(press4), run.recorder.diagnosis().has_baseline) == (0, False)
    assert 0 < run.recorder.lookout.baseline.seconds < 8


def test_that_was_normal_ends_the_alarm_and_is_saved_at_once(visit, press4):
    (run := visit()).run(63)
    run.bench.machine.set_jam("part", present=True)
    run.run(12)
    before = press4.baseline_file.read_text()
    assert run.keeper.that_was_normal()
    run.run(1)
    assert run.recorder.diagnosis().verdict != "abnormal"
    assert press4.baseline_file.read_text() != before


def test_record_teaches_its_machine_and_a_look_does_not(cli, press4):
    assert cli("report", "sim://demo", "a.html", "--machine", "press4", "--duration", "1").code == 0
    assert not press4.baseline_file.exists()
    outcome = cli("record", "sim://demo", "a.ctcrec", "--machine", "press4", "--duration", "2")
    assert (outcome.code, Path("a.ctcrec").exists()) == (0, True)
    assert stored_seconds(press4) > 0


@pytest.mark.parametrize("machine", [None, "press5"])
def test_the_jammed_demo_is_met_cold(stack, machine):
    session = Launch(machine=machine).open("sim://demo?jam=sensor")
    stack.callback(session.close)
    arrived_at = session.engine.now()
    session.start()
    wait_for(lambda: session.tick() or session.machine_name == (machine or ""), 30)
    session.recorder.flush()
    wait_for(lambda: session.recorder.recording.at("trigger", 1e12), 30)
    found = session.recorder.diagnosis()
    assert (found.suspects[0].address, found.since_is_exact) == ("I5", False)
    assert session.recorder.recording.span[0] >= arrived_at
    assert json.loads(session.recorder.recording.at("why", 1e12).value)["verdict"] == "abnormal"
