import contextlib
from pathlib import Path

import pytest

from ctcterm.diagnosis.words import Words
from ctcterm.files.recording import Recording
from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.recording.lanes import columns_of, event_words, lane_of, range_words
from ctcterm.recording.replay import Replay
from ctcterm.session.viewable import ReplaySession
from tests.recording.flight import Flight

R1 = Address("R", (1,))
DEPTH = Display("scaled", -0.1, 50, "mm")


@pytest.fixture
def recording():
    """R1 goes from 10 to 200, and has its scale corrected on the way."""
    with contextlib.closing(Recording.create(Path("a.ctcrec"))) as made:
        flight = Flight(made)
        for display, raw in ((Display("scaled", 5), 10), (DEPTH, 200)):
            flight.engine.names.displays[R1] = display
            flight.recorder.refresh()
            flight.run(1, R1=raw)
        yield made


def test_changes_stay_raw_and_the_last_format_shows_them_all(recording):
    replay = Replay(recording)
    events = recording.between("R1", 0, replay.end, 9)
    assert [event.value for event in events] == [10, 200]
    assert [event_words(e, replay.names) for e in events] == ["R1 = 49.0 mm", "R1 = 30.0 mm"]
    lane = lane_of("R1", replay.names)
    columns = columns_of(recording, "R1", events[0].time, replay.end, 10, lane.display)
    assert (columns[0].last, range_words(lane, columns)) == (49, "30 to 49 mm")


def test_a_replay_keeps_its_formats_when_a_name_is_typed(recording):
    with contextlib.closing(ReplaySession(Path("a.ctcrec"))) as session:
        session.renew_names()
        assert session.lists.displays[R1] == session.source.names.display(R1) == DEPTH


def test_evidence_is_worded_in_the_unit(recording):
    words = Words(Replay(recording).names)
    assert words.span("R1", 10.0, 200.0, "and") == "30.0 and 49.0 mm"
    assert (words.number("R1", 99.6, ".0f"), words.number("R2", 99.6)) == ("40.0 mm", "99.6")


@pytest.mark.parametrize("show", [[], {"R1": 5}, {"R1": {"scale": 0}}, {"R1": {"low": "x"}}])
def test_a_damaged_format_is_reported(recording, show):
    recording.add([], {"show": show})
    with pytest.raises(UsageError, match="damaged"):
        Replay(recording)
