import contextlib

import pytest

from ctcterm.model.events import Event
from ctcterm.recording.flashing import flashing
from ctcterm.recording.replay import open_replay
from tests.clamp import ABOUT, START, clamp_run, save


def toggling(channel, every, start=0, end=60):
    count = int((end - start) / every)
    return [Event(START + start + n * every, channel, n % 2) for n in range(count)]


def found_in(path):
    replay = open_replay(path)
    with contextlib.closing(replay.recording):
        return sorted(flashing(replay.recording, replay.names, replay.end, []))


ONCE = [Event(START + 1, "I1", 1)]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        pytest.param(ONCE + toggling("O1", 1) + toggling("O2", 2, 40), ["O1", "O2"], id="lamp"),
        pytest.param(toggling("O1", 0.5) + toggling("task1", 2), ["O1"], id="while running"),
        pytest.param(toggling("O1", 1) + toggling("task1", 1), [], id="a task's work"),
        pytest.param(ONCE + toggling("O2", 2) + toggling("I2", 2, 0.3), [], id="valve and sensor"),
        pytest.param(ONCE + toggling("O1", 1) + toggling("O2", 1), ["O1", "O2"], id="two lamps"),
        pytest.param(ONCE + toggling("O4", 10, end=300), [], id="a pump that tops up"),
        pytest.param(ONCE + toggling("I2", 0.1, 10, 12), [], id="a bounce"),
        pytest.param(ONCE + toggling("R1", 1), [], id="a number"),
        pytest.param(toggling("O1", 1), [], id="nothing else happens"),
        pytest.param(ONCE + toggling("O1", 1, end=900), ["O1"], id="long after the stop"),
    ],
)
def test_what_flashes(events, expected):
    events = sorted(events, key=lambda event: event.time)
    assert found_in(save("made.ctcrec", events, ABOUT)) == expected


def test_a_working_cycle_does_not_flash():
    assert found_in(clamp_run("cycle.ctcrec")) == []
