import contextlib

import pytest

from ctcterm.session.live import Launch, LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.app import CtcApp
from tests.tui.user import User


def has_started(app):
    """Whether the link is up and the machine judged, which may change lists and messages."""
    session = app.session
    if session and session.source.state.phase != "up":
        return False
    app.tick()
    is_live = isinstance(session, LiveSession)
    return not is_live or not session.identity.in_question or session.identity.offer


@pytest.fixture(autouse=True)
def lasting_messages(monkeypatch):
    """A message stays until a key is pressed, and news joins it, however slow the computer is."""
    for name in ("_MESSAGE_SECONDS", "_READING_SECONDS"):
        monkeypatch.setattr(f"ctcterm.tui.dialogs.talk.{name}", 1000.0)


@pytest.fixture
def tui():
    @contextlib.asynccontextmanager
    async def start(target, size=(80, 24), looks=None, *, before=None, waits=True, **launch):
        """`before` is given the simulated controller, before anything of it has been read."""
        session = (
            target
            if target is None or isinstance(target, Viewable)
            else Launch(**launch).open(target)
        )
        app = CtcApp(session, **looks or {})
        user = User(app)
        if before:
            before(user.device)
        try:
            async with app.run_test(size=size):
                await user.until(lambda: not waits or has_started(app))
                yield user
        finally:
            app.close_session()

    return start
