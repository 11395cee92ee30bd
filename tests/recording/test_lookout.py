"""The recorder's diagnosis of the demo press, in virtual time."""

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.telling.overview import Focus
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.recording.stored_diagnosis import diagnosis_from_json, diagnosis_to_json
from ctcterm.recording.triggers import DEFAULT_TRIGGERS
from tests.tui.findings import HEALTHY, JAM, STANDSTILL


@pytest.fixture
def press(flight):
    (run := flight(*DEFAULT_TRIGGERS, target="demo", watch="")).run(70)
    return run


def jam(run, seconds):
    run.bench.machine.set_jam("sensor", present=True)
    run.run(seconds)


def test_each_stop_triggers_once_and_its_diagnosis_is_stored(press):
    for _ in range(2):
        jam(press, 25)
        found = diagnosis_from_json(press.recording.at("why", 1e12).value)
        assert (found.verdict, found.suspects[0].address) == ("abnormal", "I5")
        words = press.recording.at("stuck", 1e12).value
        assert words == f"{found.headline}: {found.suspects[0].evidence}"
        press.bench.machine.set_jam("sensor", present=False)
        press.run(25)
        assert press.recording.at("stuck", 1e12).value == ""
    assert len(press.values("trigger")) == len(press.recorder.stops()) == 2
    assert len(press.values("why")) < 15
    listed = {event.channel for event in press.recording.changes_after(0, 100_000)}
    assert listed.isdisjoint({"why", "stuck"})


def test_a_stopped_program_is_the_stop_triggers_alone(press):
    press.device.stopped = True
    press.run(10)
    press.device.stopped = False
    press.run(10)
    assert press.values("trigger") == ["the machine stopped"]


def test_a_stop_that_another_baseline_finds_again_does_not_trigger_again(press):
    jam(press, 12)
    copy = Baseline.from_document(press.recorder.lookout.baseline.as_document())
    press.recorder.use_baseline(copy)
    press.run(5)
    assert press.recorder.diagnosis().suspects[0].address == "I5"
    assert len(press.values("trigger")) == 1


def test_a_long_watch_list_raises_no_alarm(press):
    press.engine.subscribe(press.engine.names.resolve("R17-500"), 0.2)
    press.run(60)
    assert (press.values("trigger"), press.recorder.diagnosis().verdict) == ([], "normal")


def test_a_bug_in_diagnosis_is_told_and_costs_no_recording(flight, monkeypatch):
    (run := flight()).run(2)
    monkeypatch.setattr(Watcher, "take", lambda *_: 1 / 0)
    run.run(3, R1=5)
    (notice,) = run.notices
    assert "Diagnosis has failed" in notice.text
    assert (run.values("R1"), run.recorder.diagnosis().verdict) == ([10, 5], "unknown")


def test_in_ascii_the_points_that_the_baseline_uses_are_read_quickly(flight, monkeypatch):
    (run := flight(watch="", protocol="ascii")).run(10)
    assert run.recording.periods["I5"] > 0.5
    monkeypatch.setattr(Watcher, "focus", lambda _: Focus(frozenset({"I5", "O2"}), []))
    run.run(20)
    periods = run.recording.periods
    assert periods["I5"] < 0.3 < 0.9 < periods["I30"] < 30
    assert None not in run.values("I30")


def test_what_the_baseline_uses_is_read_unless_reading_it_acts(flight, monkeypatch):
    monkeypatch.setattr(Watcher, "focus", lambda _: Focus(frozenset(), ["R7", "R12304", "?"]))
    (run := flight(target="5200", watch="")).run(6)
    assert run.values("R7") == [70]
    assert run.engine.names.resolve_one("R12304") not in run.engine.scheduler.lane_of


@pytest.mark.parametrize("found", [JAM._replace(since=12.5), STANDSTILL, HEALTHY])
def test_a_stored_diagnosis_comes_back_the_same(found):
    back = diagnosis_from_json(stored := diagnosis_to_json(found))
    assert (diagnosis_to_json(back), back.as_json()) == (stored, found.as_json())


@pytest.mark.parametrize(
    ("old", "new"),
    [('"abnormal"', '"odd"'), ('"I5"', "5"), ("3.0", "NaN"), ('"notes"', '"n"'), ("{", "[")],
)
def test_a_damaged_one_is_not_shown(old, new):
    assert diagnosis_from_json(diagnosis_to_json(JAM).replace(old, new, 1)) is None


def test_a_stall_beside_a_standing_machine_is_not_stored_as_its_period(press):
    jam(press, 25)
    assert press.recorder.diagnosis().still
    usual = press.recording.periods["I5"]
    press.clock.sleep(2.5)
    press.run(1)
    assert press.recording.periods["I5"] < 2 * usual
