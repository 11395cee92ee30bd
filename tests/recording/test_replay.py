import contextlib
import sqlite3
from pathlib import Path

from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis
from ctcterm.model.address import TASKS, Address
from ctcterm.recording.lanes import unlisted
from ctcterm.recording.replay import open_replay
from ctcterm.recording.stored_diagnosis import diagnosis_to_json
from tests.clamp import START, clamp_run

I5 = Address("I", (5,))


def test_version_1_opens_whole_at_its_trigger(replay):
    assert replay.profile.model == "2800iEA"
    assert replay.names.of(I5) == "clampClosed"
    assert [str(address) for address in replay.watched] == ["R10", "AI2"]
    assert [(task.number, task.step) for task in replay.sample(TASKS).good.tasks][2] == (3, 12)
    assert "I5 clampClosed came on" in replay.stuck()[0]
    assert replay.sample(I5).good == 0


def test_a_gap_has_no_value(replay):
    lost = replay.recording.between("link", 0, replay.end, 1)[0]
    replay.seek(lost.time + 1)
    assert replay.sample(I5).good is None
    replay.seek(lost.time - 1)
    assert replay.sample(I5).good is not None


def test_stepping_and_jumping(replay):
    trigger = replay.now()
    replay.step(forwards=False)
    assert replay.now() < trigger
    replay.step(forwards=True)
    assert replay.now() == trigger
    replay.seek(0)
    assert replay.now() == replay.start
    assert replay.jump_to_trigger()
    assert replay.now() == trigger


def test_an_older_recording_has_its_words_for_a_diagnosis(replay):
    assert replay.diagnosis().headline == replay.stuck()[0]
    replay.seek(replay.start)
    assert replay.diagnosis() == NOT_LOOKED


def test_a_baseline_outranks_what_was_recorded_of_the_diagnosis(cli, stack):
    cli("learn", clamp_run("good.ctcrec"), "--machine", "press4")
    path = clamp_run("night.ctcrec", 3, jammed_at_end="I2")
    said = Diagnosis("abnormal", "What was said then")
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("INSERT INTO channels VALUES (99, 'why', NULL, 1)")
        row = (START + 1, diagnosis_to_json(said))
        database.execute("INSERT INTO changes VALUES (?, 99, ?, 1)", row)
    plain, judged = open_replay(path), open_replay(path, "press4")
    for each in (plain, judged):
        stack.callback(each.recording.close)
    assert plain.diagnosis() == said
    assert judged.diagnosis().suspects[0].address == "I2"
    judged.seek(START + 10)
    assert judged.diagnosis().verdict == "normal"

    cli("export", path, "night.csv")
    assert said.headline not in Path("night.csv").read_text("utf-8")
    assert "why" in unlisted(plain.recording, plain.names)
