import asyncio
import contextlib

import pytest
from textual.events import Key

from ctcterm.session.live import Launch
from ctcterm.session.viewable import Viewable
from ctcterm.tui.app import CtcApp
from scripts.screenshots import shown_text


class User:
    """Someone at the keyboard, who sees only the screen."""

    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def bench(self):
        return self.app.session.settings.opener.bench

    @property
    def device(self):
        return self.bench.controllers[0] if self.bench.controllers else self.bench.wire.port

    @property
    def log(self):
        return list(self.device.log)

    @property
    def screen(self):
        return shown_text(self.app)

    async def until(self, condition):
        for _ in range(1500):
            if condition() and not self.app.talk.stray_keys.are_expected:  # looking is a pause
                return
            await asyncio.sleep(0.02)
        pytest.fail(f"it never happened. The screen:\n{self.screen}")

    async def sees(self, *texts):
        """Runs of spaces, and line ends, count as one space."""

        def are_shown():
            shown = " ".join(self.screen.split())
            return all(text in shown for text in texts)

        await self.until(are_shown)

    async def press(self, keys):
        await self.type(keys.split())

    async def type(self, keys):
        """As fast as a terminal delivers them."""
        for key in keys:
            character = " " if key == "space" else key if len(key) == 1 else None
            self.app.post_message(Key("space" if key == " " else key, character))
            await asyncio.sleep(0.01)
            while not self.app._message_queue.empty() and self.app.is_running:
                await asyncio.sleep(0.01)

    async def answer(self, question, text):
        await self.sees(question)
        await self.type([*text, "enter"])

    async def agree(self, question):
        await self.sees(question)
        await self.press("y")

    async def pick(self, key, label):
        """Choose from the menu that `key` opens."""
        await self.until(lambda: not key or not self.app.busy)
        await self.press(key)
        await self.sees(label)
        await self.pilot.pause()
        await self.pilot.click(
            offset=(20, next(y for y, line in enumerate(self.screen.split("\n")) if label in line))
        )


@pytest.fixture
def tui():
    @contextlib.asynccontextmanager
    async def start(target, size=(80, 24), looks=None, **launch):
        session = (
            target
            if target is None or isinstance(target, Viewable)
            else Launch(**launch).open(target)
        )
        app = CtcApp(session, **looks or {})
        try:
            async with app.run_test(size=size) as pilot:
                user = User(app, pilot)
                await user.until(lambda: not session or session.source.state.phase == "up")
                yield user
        finally:
            app.close_session()

    return start
