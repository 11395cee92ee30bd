"""A list with a tick box for each item. Textual's SelectionList shows a tick by colour alone."""

from collections.abc import Iterable, Sequence

from textual.widget import Widget

from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.dialogs.choices import Choices
from ctcterm.tui.widgets.canvas import Line, Span

_LEAST_ROWS = 4  # of the list, however much text stands above it


class TickBoxes(Dialog[list[int]]):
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
        self._labels = [label for label, _ in items]
        self._ticked = {index for index, (_, ticked) in enumerate(items) if ticked}
        self._list = Choices()
        self._list.show(map(self._row, range(len(items))), 0 if items else None)

    def _row(self, index: int) -> Line:
        box = (" [x] ", "accent") if index in self._ticked else (" [ ] ", "quiet")
        return [box, (self._labels[index], "")]

    def extras(self) -> Iterable[Widget]:
        return (self._list,)

    def extra_rows(self) -> int:
        return _LEAST_ROWS + 1  # and the count

    def actions(self) -> list[Action]:
        return [
            Action("enter", self._confirm, "", lambda: self.finish(sorted(self._ticked))),
            Action("space", "Tick", "", self._toggle),
            Action("a", "All", "", lambda: self._tick_all(ticked=True)),
            Action("n", "None", "", lambda: self._tick_all(ticked=False)),
            *super().actions(),
        ]

    async def take_key(self, key: str) -> bool:
        return self._list.take_key(key) or await super().take_key(key)

    def on_option_list_option_selected(self) -> None:
        self._toggle()  # by a click

    def _toggle(self) -> None:
        if (index := self._list.highlighted) is not None:
            self._ticked ^= {index}
            self._list.change(index, self._row(index))

    def _tick_all(self, *, ticked: bool) -> None:
        every, highlighted = range(len(self._labels)), self._list.highlighted
        self._ticked = set(every) if ticked else set()
        self._list.show(map(self._row, every), highlighted)

    def content(self, width: int, room: int) -> list[Line]:
        ticked = f" {len(self._ticked):,} of {self._list.option_count:,} ticked"
        text = super().content(width, room)
        self._list.styles.max_height = room - len(text) + _LEAST_ROWS
        return [*text, [(ticked, "bold")]]
