import contextlib
import csv
import sqlite3
from pathlib import Path

import pytest

from ctcterm.engine.source import LinkState
from ctcterm.files.recording import Recording
from ctcterm.model.sample import from_iso_time
from ctcterm.model.text import clock_time
from ctcterm.recording import storage
from ctcterm.recording.exports import export
from ctcterm.recording.replay import Replay
from ctcterm.recording.report import write_report
from ctcterm.recording.triggers import DEFAULT_TRIGGERS
from tests.recording.flight import Flight


def test_a_trigger_saves_before_and_after_rings_and_rearms(flight):
    run = flight("R1 > 100")
    for value in (1, 200, 3):
        run.run(2, R1=value)
    run.run(5)
    run.run(7, R1=300)
    first, _ = sorted(Path().glob("capture-*"))
    with contextlib.closing(Recording.open(first)) as capture:
        assert run.values("R1", capture) == [1, 200, 3]
    assert [n.text for n in run.notices if n.alarm] == [
        f"Trigger: R1 > 100 (R1 is {n})" for n in (200, 300)
    ]


def test_a_stop_and_a_fault_trigger_by_default(flight):
    run = flight(*DEFAULT_TRIGGERS)
    for state in ((False, None), (True, None), (False, None), (True, (26, 41, 3, 0))):
        run.device.stopped, run.device.fault = state
        run.run(3)
    assert run.values("trigger") == ["the machine stopped", "fault 26 Divide by zero, step 41"]


def test_an_overstay_triggers_once(flight):
    (run := flight("step 10 > 2s")).run(12)
    (reason,) = run.values("trigger")
    assert reason.startswith("task 2 has been in step 10")


def test_a_lost_link_is_a_gap(flight):
    (run := flight()).run(1)
    run.recorder.on_link(run.clock.steady(), LinkState("down", "unplugged"))
    run.run(1)
    assert (run.values("R1"), run.values("link")) == ([10, None, 10], ["lost: unplugged"])


@pytest.mark.parametrize("background", [True, False])
def test_hidden_points_are_recorded_unless_that_is_turned_off(flight, background):
    (run := flight()).recorder.in_background = background
    run.run(3)
    assert (run.values("I4"), run.values("task2")) == (([1], [10]) if background else ([], []))


def test_ten_minutes_are_kept_and_no_more_than_twelve(flight):
    (run := flight()).recorder.in_background = False
    for minute in range(15):
        run.run(60, R1=minute)
    start, end = run.recording.span
    assert 600 <= end - start <= 730


def test_a_full_disk_is_told_once_keeps_what_was_written_and_leaves_a_gap(flight):
    (run := flight()).run(2)
    ((pages,),) = run.recording._query("PRAGMA page_count")
    run.recording._query(f"PRAGMA max_page_count = {pages}")
    for value in range(300):
        run.run(1, R1=value)
    assert "disk full" in run.recorder.storage.trouble
    assert run.engine.sample(run.engine.names.resolve_one("R1")).good == 299
    assert len([notice for notice in run.notices if notice.alarm]) == 1
    run.recording._query("PRAGMA max_page_count = 100000")
    run.run(2)
    values = run.values("R1")
    assert (values[:3], values[-2:], run.recorder.storage.trouble) == ([10, 0, 1], [None, 299], "")


@pytest.mark.parametrize(("step", "words"), [(-3600, "back"), (3600, "forward")])
def test_a_clock_that_is_set_moves_only_the_times_that_are_shown(flight, step, words):
    (run := flight("R1 > 100")).run(2)
    shown = {}
    for value in (1, 2, 200, 4):
        if value == 2:
            run.clock.set_forward = step
            run.run(1)
        shown[str(value)] = run.clock.wall()
        run.run(3, R1=value)
    assert run.values("R1") == [10, 1, 2, 200, 4]
    assert run.values("clock") == [f"set {words} by 60 min"]
    (saved,) = Path().glob("capture-*")
    with contextlib.closing(Recording.open(saved)) as capture:
        export(replay := Replay(capture), Path("a.csv"))
        write_report(replay, Path("a.html"))
    with open("a.csv", encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["address"] == "R1"][1:]
    assert {r["value"]: from_iso_time(r["time"]) for r in rows} == pytest.approx(shown, abs=0.5)
    assert [float(row["seconds"]) for row in rows] == pytest.approx([2, 6, 9, 12], abs=0.5)
    fired = clock_time(replay.now() + step)
    assert f"Triggered at {fired}" in (page := Path("a.html").read_text("utf-8"))
    assert clock_time(replay.now()) not in page
    assert fired[:8].replace(":", "") in saved.name


def test_an_overstay_is_timed_across_a_clock_that_is_set(flight):
    (run := flight("step 10 > 5s")).run(2)
    run.clock.set_forward = 3600
    run.run(2)
    assert run.values("trigger") == []
    run.clock.set_forward = -3600
    run.run(3)
    assert len(run.values("trigger")) == 1


def test_a_computer_that_slept_leaves_a_gap_of_that_length(flight):
    (run := flight()).run(2)
    run.clock.slept += 300
    run.run(2)
    _, gap, again = run.recording.between("R1", 0, 1e12, 9)
    assert (gap.value, again.value, run.values("clock")) == (None, 10, [])
    assert again.time - gap.time == pytest.approx(300, abs=1)


def test_a_stall_of_the_line_is_no_stop(flight):
    (run := flight(target="demo")).run(90)
    assert run.recorder.diagnosis().verdict == "normal"
    for tenths in range(12, 36):
        run.clock.sleep(tenths / 10)
        run.run(4)
    assert run.recorder.stops() == []


@pytest.fixture(params=["BEGIN", "BEGIN EXCLUSIVE"])
def locked(request, stack):
    """A flight whose file another program has just begun to read, or to write."""
    run = Flight(stack.enter_context(contextlib.closing(Recording.create(Path("a.ctcrec")))))
    run.run(2)
    other = stack.enter_context(contextlib.closing(sqlite3.connect("a.ctcrec")))
    other.execute(request.param)
    other.execute("SELECT count(*) FROM changes").fetchall()
    return run, other


def test_changes_and_captures_wait_for_another_programs_lock(locked):
    run, other = locked
    run.recorder.fire("by hand")
    for value in range(14):
        run.run(1, R1=value)
    other.rollback()
    run.run(1)
    assert run.values("R1") == [10, *range(14)]
    (saved,) = Path().glob("capture-*")
    with contextlib.closing(Recording.open(saved)) as capture:
        assert run.values("R1", capture)[:5] == [10, 0, 1, 2, 3]
        assert run.values("trigger", capture) == ["by hand"]
    assert [notice.text for notice in run.notices[1:]] == [
        "Another program has a.ctcrec locked. Changes wait in memory",
        "Recording again",
        f"Saved {saved}",
    ]


def test_what_waits_for_a_lock_is_bounded_and_the_rest_is_a_gap(locked, monkeypatch):
    run, other = locked
    for value in range(8):
        if value == 3:
            monkeypatch.setattr(storage, "MOST_HELD", len(run.recorder.storage._held))
        run.run(1, R1=value)
    assert "locked" in run.recorder.storage.trouble
    other.rollback()
    run.run(1)
    assert run.values("R1") == [10, 0, 1, 2, None, 7]
    assert not any("disk" in notice.text for notice in run.notices)


def test_changes_that_are_still_locked_out_at_the_end_get_a_file_of_their_own(locked):
    run, _ = locked
    for value in (1, 2):
        run.run(1, R1=value)
    run.recorder.close()
    (saved,) = Path().glob("capture-rest-*")
    assert str(saved) in run.notices[-1].text
    with contextlib.closing(Recording.open(saved)) as rest:
        assert run.values("R1", rest)[-2:] == [1, 2]
        assert Replay(rest).profile.model == run.engine.profile.model
