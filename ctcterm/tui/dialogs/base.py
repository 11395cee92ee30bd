"""What all dialogs share: a box with a title, a body and a key bar."""

import asyncio
from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widget import Widget

from ctcterm.tui.actions import Action, action_for
from ctcterm.tui.widgets.canvas import Canvas, Line, Span, wrap
from ctcterm.tui.widgets.cursor import Cursor
from ctcterm.tui.widgets.key_bar import KeyBar

T = TypeVar("T")
_LONGEST_LABEL = 16  # more text than this before a tab is a sentence, not a label


class Dialog(ModalScreen[None], Generic[T]):
    # A narrow margin would show only scraps of the page, so there is a wide one or none.
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (110, "wide")]  # noqa: RUF012
    takes_type_ahead = False  # keys that were pressed before it appeared
    DEFAULT_CSS = """
    Dialog { align: center middle; background: $background 60%; }
    Dialog > Vertical {
        width: 100%; height: auto; max-height: 100%;
        border: round $primary; background: $background;
    }
    Dialog.wide > Vertical { width: 80; }
    Dialog.danger > Vertical { border: round $error; }
    Dialog Canvas { height: 1; }
    Dialog Input, Dialog Input:focus {
        border: none; height: 1; margin: 0 1; padding: 0 1; background: $surface;
    }
    """

    def __init__(self, title: str, text: Sequence[Span] = (), *, danger: bool = False) -> None:
        super().__init__(classes="danger" if danger else "")
        self.answer: asyncio.Future[T | None] = asyncio.get_running_loop().create_future()
        self.heading: Span = (f" {title}", "bad bold" if danger else "accent bold")
        self.text = text
        self.cursor = Cursor()
        self.body = Canvas(self._draw_body, self.clicked, self.cursor.move)
        self.key_bar = KeyBar(self.actions)
        self._wrapped: tuple[int, list[Line]] = (0, [])

    def compose(self) -> ComposeResult:
        yield Vertical(self.body, *self.extras(), self.key_bar)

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

    def clicked(self, x: int, y: int) -> None:
        """`y` counts from the title."""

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

    def _draw_body(self, width: int, height: int) -> list[Line]:
        room = max(self.app.size.height - 6 - 2 * len(list(self.extras())), 2)
        lines = [[self.heading], [], *self.content(width, room), []]
        if len(lines) != height:
            self.body.styles.height = len(lines)
        return lines


def _lines(text: str, width: int, roles: str) -> list[Line]:
    """A tab parts a key or label from what it stands for, which is wrapped beside it."""
    label, tab, rest = text.partition("\t")
    if not tab or len(label) > _LONGEST_LABEL:
        return wrap(text, width, roles)
    first, *others = wrap(rest, width, roles, " " * 14)
    return [[(f" {label:<12} ", "accent bold"), (first[0][0][14:], roles)], *others]
