"""A list with a tick box for each item. Textual's SelectionList shows a tick by colour alone."""

from collections.abc import Iterable, Sequence

from textual.content import Content
from textual.widget import Widget
from textual.widgets import OptionList

from ctcterm.model.text import visible
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.widgets.canvas import Line, Span

_ROWS_AROUND = 12  # the dialog's border, title, text, count and keys
_MOVES = {
    "up": OptionList.action_cursor_up,
    "down": OptionList.action_cursor_down,
    "pageup": OptionList.action_page_up,
    "pagedown": OptionList.action_page_down,
    "home": OptionList.action_first,
    "end": OptionList.action_last,
}


class TickBoxes(Dialog[list[int]]):
    DEFAULT_CSS = """
    TickBoxes OptionList, TickBoxes OptionList:focus {
        border: none; height: auto; padding: 0 1; background: $background; background-tint: 0%;
        text-wrap: nowrap; text-overflow: ellipsis;
    }
    """

    def __init__(
        self,
        title: str,
        text: Sequence[Span],
        items: Sequence[tuple[str, bool]],
        *,
        confirm: str,
        danger: bool,
    ) -> None:
        super().__init__(title, text, danger=danger)
        self._confirm = confirm
        self._labels = [visible(label) for label, _ in items]
        self._ticked = {index for index, (_, ticked) in enumerate(items) if ticked}
        self._list = OptionList(*map(self._row, range(len(items))))

    def _row(self, index: int) -> Content:
        return Content(f"[{'x' if index in self._ticked else ' '}] {self._labels[index]}")

    def extras(self) -> Iterable[Widget]:
        return (self._list,)

    def on_mount(self) -> None:
        self._list.styles.max_height = max(self.app.size.height - _ROWS_AROUND, 3)
        self.set_focus(self._list)

    def actions(self) -> list[Action]:
        return [
            Action("enter", self._confirm, "", lambda: self.finish(sorted(self._ticked))),
            Action("space", "Tick", "", self._toggle),
            Action("a", "All", "", lambda: self._tick_all(ticked=True)),
            Action("n", "None", "", lambda: self._tick_all(ticked=False)),
            *super().actions(),
        ]

    async def take_key(self, key: str) -> bool:
        """Moves are made here too, so that a tick never overtakes the move before it."""
        if move := _MOVES.get(key):
            move(self._list)
            return True
        return await super().take_key(key)

    def on_option_list_option_selected(self) -> None:
        self._toggle()  # by a click

    def _toggle(self) -> None:
        if (index := self._list.highlighted) is not None:
            self._ticked ^= {index}
            self._list.replace_option_prompt_at_index(index, self._row(index))

    def _tick_all(self, *, ticked: bool) -> None:
        every, highlighted = range(len(self._labels)), self._list.highlighted
        self._ticked = set(every) if ticked else set()
        self._list.set_options(map(self._row, every))
        self._list.highlighted = highlighted

    def content(self, width: int, room: int) -> list[Line]:
        ticked = f" {len(self._ticked):,} of {self._list.option_count:,} ticked"
        return [*super().content(width, room), [(ticked, "bold")]]
