import contextlib
import sqlite3
from pathlib import Path

import pytest

from ctcterm.files.recording import Recording
from ctcterm.model.errors import UsageError
from ctcterm.model.events import Event

PATH = Path("a.ctcrec")


@pytest.fixture
def counting():
    with contextlib.closing(Recording.scratch()) as recording:
        recording.add([Event(1.0, "I1", 1, False)], {})
        recording.add([Event(1.0 + n // 3, "R1", n) for n in range(12_000)], {})
        yield recording


def test_batches_give_every_event_once_in_order(counting):
    batches = list(counting.batches(*counting.span))
    assert len(batches) > 1
    assert [e.value for batch in batches for e in batch if e.channel == "R1"] == list(range(12_000))


def test_a_recording_may_begin_at_time_0(counting):
    counting.add([Event(0.0, "I2", 1, False)], {})
    assert counting.span == (0.0, 4000.0)


def test_forgetting_keeps_what_each_channel_held(counting):
    counting.forget_before(3000.5)
    assert counting.span[0] == 3000.5
    assert [counting.at(channel, 3000.6).value for channel in ("I1", "R1")] == [1, 8999]


def test_a_part_begins_with_what_each_channel_held(counting):
    counting.save_part(PATH, 100.5, 102.5)
    with contextlib.closing(Recording.open(PATH)) as part:
        assert part.span == (100.5, 102.5)
        assert (part.at("I1", 101).value, part.at("R1", 999).value) == (1, 305)


def test_an_existing_file_is_not_overwritten_unasked():
    PATH.write_bytes(b"precious")
    with pytest.raises(UsageError, match="--force"):
        Recording.create(PATH)
    with pytest.raises(UsageError, match="cannot open"):
        Recording.open(PATH)
    assert PATH.read_bytes() == b"precious"


def test_what_is_no_whole_recording_is_refused_in_plain_words(counting):
    counting.save_part(PATH, *counting.span)
    Path("cut.ctcrec").write_bytes(PATH.read_bytes()[:30_000])
    Path("text.ctcrec").write_bytes(b"I1,1\n" * 100)
    Path("folder.ctcrec").mkdir()
    for name, words in {"cut": "cut short", "text": "not a ctcterm", "folder": "a folder"}.items():
        with pytest.raises(UsageError, match=words):
            Recording.open(Path(f"{name}.ctcrec"))


def test_a_newer_version_is_refused():
    Recording.create(PATH).close()
    with contextlib.closing(sqlite3.connect(PATH)) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(UsageError, match="newer ctcterm"):
        Recording.open(PATH)


def test_a_file_that_is_being_recorded_reads_as_it_was_when_opened(stack):
    writer = stack.enter_context(contextlib.closing(Recording.create(PATH)))
    writer.add([first := Event(1.0, "R1", 1)], {"end": 2.0})
    reader = stack.enter_context(contextlib.closing(Recording.open(PATH)))
    writer.add([Event(1.5, "R2", 5), Event(3.0, "R1", 2)], {"end": 4.0})
    assert reader.span == (1.0, 2.0)
    assert reader.changes_after(0, 9) == [first]
