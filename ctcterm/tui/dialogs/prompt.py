"""Asking for a line of text, with completion."""

import asyncio
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from textual.widget import Widget
from textual.widgets import Input

from ctcterm.model.errors import CtctermError
from ctcterm.model.text import sentence, visible
from ctcterm.tui.actions import Action, action_for
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.widgets.canvas import Canvas, Line, Span, fit, wrap

T = TypeVar("T")
_LONGEST_TEXT = 2000  # so that a file pasted by mistake cannot stall the screen
_HINTED_CHOICES = 12  # about what one line holds
Completer = Callable[[str], Sequence[str]]


class TextBox(Input):
    def __init__(self, value: str = "", placeholder: str = "") -> None:
        super().__init__(visible(value), placeholder, max_length=_LONGEST_TEXT)
        self.cursor_blink = False

    def validate_value(self, value: str) -> str:
        return visible(value)

    async def settled(self) -> str:
        """The text, once the keys that are on their way here have arrived."""
        arrived = asyncio.Event()
        if self.call_later(arrived.set):
            await arrived.wait()
        return self.value

    def replace_all(self, text: str) -> None:
        self.value = text
        self.cursor_position = len(self.value)


def last_word_from(words: Iterable[str]) -> Completer:
    """Complete the last word typed: first those that begin with it, then those that hold it."""
    known = list(words)

    def complete(text: str) -> list[str]:
        before, word = re.findall(r"(?s)^(.*?)([^\s,]*)$", text)[0]
        found = [name for name in known if word and word.casefold() in name.casefold()]
        return [
            before + name
            for name in sorted(found, key=lambda n: not n.casefold().startswith(word.casefold()))
        ]

    return complete


class Prompt(Dialog[T]):
    """`read` turns the text into the answer; its error is shown, and the dialog stays.

    It also stays after an answer, which may yet be refused, until it is closed.
    """

    takes_type_ahead = True

    def __init__(
        self,
        title: str,
        text: Sequence[Span],
        read: Callable[[str], T],
        value: str = "",
        complete: Completer | None = None,
        *,
        danger: bool = False,
        appends: bool = False,
    ) -> None:
        self._read, self._complete = read, complete
        self._box = TextBox(value)
        self._box.select_on_focus = not appends  # so that typing replaces a suggestion
        self._hint = Canvas(self._draw_hint)
        self._problem = ""
        self._cycle: list[str] = []
        super().__init__(title, text, danger=danger)

    def extras(self) -> Iterable[Widget]:
        return self._box, self._hint

    def on_mount(self) -> None:
        self.set_focus(self._box)

    def actions(self) -> list[Action]:
        completion = (
            [Action("tab", "Complete", "", self._take_completion)] if self._complete else []
        )
        return [Action("enter", "OK", "", self._submit), *completion, *super().actions()]

    async def take_key(self, key: str) -> bool:
        if action := action_for(key, self.actions()):
            await self._box.settled()
            action.run()
        else:
            self._problem, self._cycle = "", []
        return action is not None or key in ("tab", "shift+tab")

    def tick(self) -> None:
        super().tick()
        self._hint.redraw()

    def _submit(self) -> None:
        if self.answer.done():
            return
        try:
            self.answer.set_result(self._read(self._box.value))
        except CtctermError as error:
            self.refuse(error)

    def refuse(self, error: CtctermError) -> None:
        if self.answer.done():
            self.answer = asyncio.get_running_loop().create_future()
        if not self._complete:  # a short value is typed anew, a path or a list is mended
            self._box.select_all()
        self._problem = sentence(str(error))
        self._hint.redraw()

    def _take_completion(self) -> None:
        assert self._complete
        self._cycle = self._cycle[1:] + self._cycle[:1] or list(self._complete(self._box.value))
        if self._cycle:
            self._box.replace_all(self._cycle[0])
            self._cycle = self._cycle if len(self._cycle) > 1 else []

    def _draw_hint(self, width: int, height: int) -> list[Line]:
        lines = wrap(self._problem, width, "bad")[:3]
        if self._complete and not self._problem:
            choices = (self._cycle or self._complete(self._box.value))[:_HINTED_CHOICES]
            words = (re.split(r"[\s,/\\]", choice.rstrip("/\\"))[-1] for choice in choices)
            lines = [[(fit(" " + "  ".join(words), width), "quiet")]]
        if len(lines) != height:
            self._hint.styles.height = len(lines)
        return lines
