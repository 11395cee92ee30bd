"""Someone at the keyboard, who waits for the app and never for the clock."""

import asyncio
import time

import pytest
from textual.events import Click, Key, MouseDown, MouseUp, Resize
from textual.geometry import Size

from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.dialogs.choices import Choices
from scripts.screenshots import shown_text
from tests.support import OnBench

PATIENCE_SECONDS = 60  # only a test that fails waits this long
_GLANCE_SECONDS = 0.02  # between looks at the screen, each of which costs a whole repaint
_TURN_SECONDS = 0.002


class User(OnBench):
    def __init__(self, app):
        self.app = app

    @property
    def bench(self):
        return self.app.session.settings.opener.bench

    @property
    def screen(self):
        return shown_text(self.app)

    async def until(self, condition, every=_GLANCE_SECONDS):
        give_up = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            if self.app.crash:
                raise self.app.crash
            if time.monotonic() > give_up:
                pytest.fail(f"it never happened. The screen:\n{self.screen}")
            await asyncio.sleep(every)

    async def sees(self, *texts, without=()):
        """All on one frame. Runs of spaces, and line ends, count as one space."""

        def are_shown():
            shown = " ".join(self.screen.split())
            return all(text in shown for text in texts) and not any(t in shown for t in without)

        await self.until(are_shown)

    def _wants_a_key(self):
        app = self.app
        if not app.is_running:
            return True
        asks = isinstance(app.screen, Dialog) and not app.screen.answer.done()
        is_at_work = app.talk.working or (app.busy and not asks)
        return not is_at_work and not app.talk.stray_keys.are_expected

    async def settle(self):
        """Until all keys are taken, what they began has ended or asks, and that is laid out."""
        while self.app.is_running:
            await self.until(self._wants_a_key, _TURN_SECONDS)
            await self.lay_out()
            if self._wants_a_key():
                return

    async def lay_out(self):
        """A new size makes a canvas draw anew, which may change its size again."""
        while self.app.is_running:
            screen = self.app.screen
            widgets = screen.walk_children(with_self=True)
            await self._take_messages(self.app, *widgets)
            if not self.app.is_running or screen is not self.app.screen:
                continue
            if screen._layout_required:
                screen._on_timer_update()
            elif not any(w._layout_required or w.message_queue_size for w in widgets):
                return

    async def _take_messages(self, *widgets):
        waiting = set()
        for widget in widgets:
            if widget.call_later(lambda widget=widget: waiting.discard(widget)):
                waiting.add(widget)
        for _ in range(3):
            await asyncio.sleep(0)
        await self.until(lambda: not any(w.is_running for w in waiting), _TURN_SECONDS)

    async def press(self, keys):
        await self.type(keys.split())

    async def type(self, keys):
        """Each key as soon as the app wants one. What the last one begins may still be going on."""
        for key in keys:
            await self.settle()
            self._send(key)
            await self._take_messages(self.app)
        await self.lay_out()

    async def rush(self, keys):
        """In one burst, whatever the app is doing. The last key may not have been taken yet."""
        for key in keys.split():
            self._send(key)
        await self.until(lambda: self.app._message_queue.empty() or not self.app.is_running, 0)

    def _send(self, key):
        character = " " if key == "space" else key if len(key) == 1 else None
        self.app.post_message(Key("space" if key == " " else key, character))

    async def answer(self, question, text):
        await self.sees(question)
        await self.type([*text, "enter"])

    async def agree(self, question):
        await self.sees(question)
        await self.press("y")

    async def click(self, x, y, times=1):
        """Textual's pilot waits until the process is idle, which it never is while it polls."""
        screen = self.app.screen
        for chain in range(1, times + 1):
            place = (None, x, y, 0, 0, 1, False, False, False, x, y)
            for event in (MouseDown(*place), MouseUp(*place), Click(*place, chain=chain)):
                screen._forward_event(event)
        await self._take_messages(*screen.walk_children(with_self=True))

    async def resize(self, width, height):
        self.app._driver._size = size = Size(width, height)
        self.app.post_message(Resize(size, size))
        await self.lay_out()

    def _row_of(self, label):
        lines = self.screen.split("\n")
        rows = (y for choices in self.app.screen.query(Choices) for y in choices.region.line_range)
        return next((y for y in rows if y < len(lines) and label in lines[y]), None)

    async def pick(self, key, label):
        """Click on a row of the menu that `key` opens."""
        await self.press(key)
        await self.until(lambda: self._wants_a_key() and self._row_of(label) is not None)
        await self.settle()
        choices = self.app.screen.query_one(Choices)
        await self.click(choices.region.x + 5, self._row_of(label))
