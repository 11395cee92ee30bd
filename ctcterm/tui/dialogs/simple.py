"""Dialogs that show text, offer a list, or show progress."""

from collections.abc import Mapping, Sequence
from functools import partial

from ctcterm.model.errors import Cancelled
from ctcterm.tui.actions import Action, action_for
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.widgets.canvas import Line, Span, fit, highlighted, wrap

_NUMBERED = 9  # choices that a digit key picks
_TITLE_ROWS = 2
_LEAST_ROWS = 7  # that a menu keeps for its choices and the line about one


class Question(Dialog[str]):
    """Text, and a key for each answer. Enter is never one, so a key held down decides nothing."""

    def __init__(
        self, title: str, text: Sequence[Span], answers: Mapping[str, str], *, danger: bool = False
    ) -> None:
        self._answers = answers
        super().__init__(title, text, danger=danger)

    def actions(self) -> list[Action]:
        if not self._answers:
            return [Action("escape enter q ? ctrl+c", "Close", "", lambda: self.finish(None))]
        answers = [
            Action(f"{k} {k.upper()}", label, "", partial(self.finish, k))
            for k, label in self._answers.items()
        ]
        return [*answers, Action("escape n ctrl+c", "Cancel", "", lambda: self.finish(None))]


class Menu(Dialog[int]):
    def __init__(
        self, title: str, choices: Sequence[tuple[str, str]], text: Sequence[Span] = ()
    ) -> None:
        """Each choice has a label and a line about it. `text` stands above them, unwrapped."""
        super().__init__(title, text)
        self._first_row = _TITLE_ROWS
        self._choices = choices
        self.cursor.count = len(choices)

    def actions(self) -> list[Action]:
        numbered = [
            Action(str(n + 1), "", "", partial(self.finish, n), on_bar=False)
            for n in range(min(len(self._choices), _NUMBERED))
        ]
        return [
            Action("enter", "Choose", "", lambda: self.finish(self.cursor.index)),
            *numbered,
            *super().actions(),
        ]

    def clicked(self, x: int, y: int) -> None:
        row = y - self._first_row
        if 0 <= row < min(self.cursor.page, len(self._choices) - self.cursor.top):
            self.finish(self.cursor.top + row)

    def content(self, width: int, room: int) -> list[Line]:
        lines = [[(f" {text}", roles)] for text, roles in self.text[: max(room - _LEAST_ROWS, 0)]]
        self._first_row = _TITLE_ROWS + len(lines)
        for index in self.cursor.window(len(self._choices), room - 3 - len(lines)):
            number = f"  {index + 1} " if index < _NUMBERED else "    "
            line = [(number, "accent"), (fit(self._choices[index][0], width - 5), "")]
            lines.append(highlighted(line, width) if index == self.cursor.index else line)
        about = wrap(self._choices[self.cursor.index][1], width, "quiet")
        return [*lines, [], *[*about, []][:2]] if any(text for _, text in self._choices) else lines


class Working(Dialog[None]):
    """`progress` and `report` are called from the thread that does the work."""

    takes_type_ahead = True

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.part = 0.0
        self.detail = ""
        self.cancelled = False
        self.was_typed_at = False

    def progress(self, done: float, total: float) -> None:
        self.part = min(done / total, 1.0) if total else 0.0
        if self.cancelled:
            raise Cancelled

    def report(self, detail: str, done: float, total: float) -> None:
        self.detail = detail
        self.progress(done, total)

    def actions(self) -> list[Action]:
        return [Action("escape ctrl+c", "Cancel", "", self._cancel)]

    async def take_key(self, key: str) -> bool:
        self.was_typed_at = action_for(key, self.actions()) is None
        return await super().take_key(key)

    def _cancel(self) -> None:
        self.cancelled = True

    def content(self, width: int, room: int) -> list[Line]:
        filled = int(self.part * (width - 8))
        bar = [
            (" " + "█" * filled, "accent"),
            ("░" * (width - 8 - filled), "quiet"),
            (f" {self.part:4.0%}", ""),
        ]
        detail = "Stopping after the request in flight" if self.cancelled else self.detail
        return [bar, [(f" {detail}", "quiet")]]
