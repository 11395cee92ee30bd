"""The past that the demo press is given."""

import pytest

from ctcterm.session.demo import warm_up
from ctcterm.session.live import Launch
from tests.support import wait_for


@pytest.fixture
def warmed_up(stack):
    session = Launch().open("sim://demo")
    stack.callback(session.close)
    warm_up(session.settings.opener, session.recorder, ())
    return session


def test_no_step_is_timed_across_the_unseen_moment_before_live_polling(warmed_up):
    recording = warmed_up.recorder.recording
    ended_at = recording.span[1]
    warmed_up.start()
    wait_for(lambda: recording.at("task4", 1e12).time > ended_at)
    assert [recording.at(channel, ended_at).value for channel in ("task4", "O8")] == [None, None]
    assert warmed_up.recorder.diagnosis().has_baseline
    assert warmed_up.recorder.stops() == []
