"""Choosing one of several things."""

from collections.abc import Iterable, Sequence
from functools import partial

from textual.widget import Widget
from textual.widgets import Static

from ctcterm.model.text import visible
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.dialogs.choices import Choices
from ctcterm.tui.widgets.canvas import Line, Span

_NUMBERED = 9  # choices that a digit key picks
_LEAST_CHOICES = 4  # that stay in view, however much text stands above them
_ABOUT_ROWS = 3


class Menu(Dialog[int]):
    DEFAULT_CSS = """
    Menu Static { padding: 1 1 0 1; color: $foreground 70%; }
    """

    def __init__(
        self, title: str, choices: Sequence[tuple[str, str]], text: Sequence[Span] = ()
    ) -> None:
        """Each choice has a label and a line about it. `text` stands above them, unwrapped."""
        super().__init__(title, text)
        self._abouts = [visible(about) for _, about in choices]
        self._list = Choices()
        self._list.show((_row(index, label) for index, (label, _) in enumerate(choices)), 0)
        self._about = Static(self._abouts[0], markup=False)
        self._about.styles.height = self._about_rows = _ABOUT_ROWS if any(self._abouts) else 1

    def extras(self) -> Iterable[Widget]:
        return self._list, self._about

    def extra_rows(self) -> int:
        return self._about_rows

    def actions(self) -> list[Action]:
        numbered = [
            Action(str(n + 1), "", "", partial(self.finish, n), on_bar=False)
            for n in range(min(len(self._abouts), _NUMBERED))
        ]
        return [Action("enter", "Choose", "", self._choose), *numbered, *super().actions()]

    def _choose(self) -> None:
        self.finish(self._list.highlighted)

    async def take_key(self, key: str) -> bool:
        return self._list.take_key(key) or await super().take_key(key)

    def on_option_list_option_highlighted(self, event: Choices.OptionHighlighted) -> None:
        self._about.update(self._abouts[event.option_index])

    def on_option_list_option_selected(self, event: Choices.OptionSelected) -> None:
        self.finish(event.option_index)

    def body_lines(self, width: int, room: int) -> list[Line]:
        shown = self.text[: max(room - _LEAST_CHOICES, 0)]
        self._list.styles.max_height = room - len(shown) + 1
        return [[], *([(f" {text}", roles)] for text, roles in shown)]


def _row(index: int, label: str) -> Line:
    return [(f"  {index + 1} " if index < _NUMBERED else "    ", "accent"), (label, "")]
