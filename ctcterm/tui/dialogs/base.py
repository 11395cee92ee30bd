"""What all dialogs share: a box with a title, a body and a key bar."""

import asyncio
from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget

from ctcterm.model.text import visible
from ctcterm.tui.actions import Action, action_for
from ctcterm.tui.widgets.canvas import Canvas, Line, Span, wrap
from ctcterm.tui.widgets.cursor import Cursor
from ctcterm.tui.widgets.key_bar import KeyBar

T = TypeVar("T")
_LONGEST_LABEL = 16  # more text than this before a tab is a sentence, not a label
_FRAME_ROWS = 5  # the border, the keys, and a blank line above and below the text


class Dialog(ModalScreen[None], Generic[T]):
    # A narrow margin would show only scraps of the page, so there is a wide one or none.
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (110, "wide")]  # noqa: RUF012
    takes_type_ahead = False  # keys that were pressed before it appeared
    DEFAULT_CSS = """
    Dialog { align: center middle; background: $background 60%; }
    Dialog > Vertical {
        width: 100%; height: auto; max-height: 100%;
        border: round $primary; background: $background;
        border-title-color: $primary; border-title-style: bold;
    }
    Dialog.wide > Vertical { width: 80; }
    Dialog.danger > Vertical { border: round $error; border-title-color: $error; }
    Dialog Canvas { height: 1; }
    Dialog Input, Dialog Input:focus {
        border: none; height: 1; margin: 0 1; padding: 0 1; background: $surface;
    }
    """

    def __init__(self, title: str, text: Sequence[Span] = (), *, danger: bool = False) -> None:
        super().__init__(classes="danger" if danger else "")
        self.answer: asyncio.Future[T | None] = asyncio.get_running_loop().create_future()
        self._heading = title
        self.text = text
        self.cursor = Cursor()
        # A canvas, as it paints only the lines in view, and a plan may have thousands.
        self.body = Canvas(self._draw_body, scroll=self.cursor.move)
        self._wrapped: tuple[int, list[Line]] = (0, [])

    def compose(self) -> ComposeResult:
        box = Vertical(self.body, *self.extras(), self.foot())
        box.border_title = Content(visible(self._heading))
        yield box

    def foot(self) -> Widget:
        return KeyBar(self.actions)

    def extra_rows(self) -> int:
        """What the text must leave for the extras."""
        return 0

    def extras(self) -> Iterable[Widget]:
        return ()

    def actions(self) -> list[Action]:
        return [Action("escape ctrl+c", "Cancel", "", lambda: self.finish(None))]

    def finish(self, answer: T | None) -> None:
        if not self.answer.done():
            self.answer.set_result(answer)
            self.close()

    def close(self) -> None:
        if self.app.screen is self:
            self.app.pop_screen()

    async def take_key(self, key: str) -> bool:
        if action := action_for(key, self.actions()):
            action.run()
        else:
            self.cursor.take_key(key)
            self.body.redraw()
        return True

    def tick(self) -> None:
        self.body.redraw()

    def content(self, width: int, room: int) -> list[Line]:
        """At most `room` lines."""
        if self._wrapped[0] != width:
            self._wrapped = (
                width,
                [line for text, roles in self.text for line in _lines(text, width, roles)],
            )
        lines = self._wrapped[1]
        if len(lines) <= room:
            return lines
        shown = self.cursor.page_window(len(lines), room - 1)
        place = f" ↑↓ lines {shown.start + 1} to {shown.stop} of {len(lines)}"
        return [*lines[shown.start : shown.stop], [(place, "quiet")]]

    def body_lines(self, width: int, room: int) -> list[Line]:
        content = self.content(width, room)
        return [[], *content, []] if content else [[]]

    def _draw_body(self, width: int, height: int) -> list[Line]:
        room = max(self.app.size.height - _FRAME_ROWS - self.extra_rows(), 2)
        lines = self.body_lines(width, room)
        if len(lines) != height:
            self.body.styles.height = len(lines)
        return lines


def labelled(label: str, words: str) -> str:
    """A line of a dialog, for a label that comes from a device and may have any length."""
    return f"{label}\t{words}" if len(label) <= _LONGEST_LABEL else f"{label}: {words}"


def _lines(text: str, width: int, roles: str) -> list[Line]:
    """A tab parts a key or label from what it stands for, which is wrapped beside it."""
    label, tab, rest = text.partition("\t")
    if not tab or len(label) > _LONGEST_LABEL:
        return wrap(text, width, roles)
    first, *others = wrap(rest, width, roles, " " * 14)
    return [[(f" {label:<12} ", "accent bold"), (first[0][0][14:], roles)], *others]
