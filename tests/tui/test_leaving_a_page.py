"""A page outlives its session for a moment, and a recording may become unreadable at any time."""

import asyncio
import threading

import pytest

from ctcterm.files.recording import Recording, RecordingError
from ctcterm.session.viewable import ReplaySession
from ctcterm.tui.actions import Action
from tests.clamp import clamp_run

# The chart under the watch list, and the timeline, read the recording whenever they are drawn.
READERS = pytest.mark.parametrize(("key", "shown"), [("1", "{ } cursor"), ("6", "span")])


async def fidget(user):
    await user.resize(90, 30)
    await user.click(40, 20)
    await user.lay_out()


def open_replay(user):
    replay = ReplaySession(clamp_run("good.ctcrec"))
    user.app.perform(Action("", "", "", lambda: user.app.open(replay)))


@READERS
async def test_a_resize_or_a_click_while_the_session_closes_does_no_harm(tui, key, shown):
    closed, go_on = threading.Event(), threading.Event()
    async with tui("sim://2800?baud=0", watch=["R1"]) as user:
        await user.press(key)
        await user.sees(shown)
        close = user.app.session.close

        def close_slowly():
            notices = close()
            closed.set()
            go_on.wait()
            return notices

        user.app.session.close = close_slowly
        try:
            open_replay(user)
            await user.until(closed.is_set)
            await fidget(user)
        finally:
            go_on.set()
        await user.sees("REPLAY")
        assert "cannot read" not in user.app.talk.message()[0]


@READERS
async def test_a_recording_that_cannot_be_read_is_told_of_at_any_event(
    tui, monkeypatch, key, shown
):
    def pulled_out(*_):
        raise RecordingError("cannot read the stick")

    async with tui("sim://2800?baud=0", watch=["R1"]) as user:
        await user.press(key)
        await user.sees(shown)
        with monkeypatch.context() as patch:
            patch.setattr(Recording, "_query", pulled_out)
            await fidget(user)
            await user.press("left")
            await user.until(lambda: "Cannot read the stick" in user.app.talk.message()[0])
        assert user.app.crash is None


async def test_the_app_may_end_while_the_old_page_is_taken_down(tui):
    is_going = asyncio.Event()
    async with tui("sim://2800?baud=0") as user:
        old_page, take_down = user.app.page, user.app.page._message_loop_exit

        async def take_down_slowly():
            is_going.set()
            await user.until(lambda: not user.app.busy)
            await take_down()

        old_page._message_loop_exit = take_down_slowly
        open_replay(user)
        await is_going.wait()
    assert not old_page.is_attached
