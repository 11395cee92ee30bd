import contextlib
import shutil
from pathlib import Path

import pytest

from ctcterm.files.recording import Recording
from ctcterm.recording.replay import Replay
from tests.recording.flight import Flight
from tests.support import SAMPLES


@pytest.fixture
def replay():
    """The demo press: it runs, loses its link for a while, and then jams."""
    with contextlib.closing(
        Recording.open(Path(shutil.copy(SAMPLES / "recording-v1.ctcrec", ".")))
    ) as recording:
        yield Replay(recording)


@pytest.fixture
def flight(stack):
    def start(*triggers, **more):
        return Flight(
            stack.enter_context(contextlib.closing(Recording.scratch())), *triggers, **more
        )

    return start
