"""The list in a dialog."""

from collections.abc import Iterable
from typing import cast

from rich.segment import Segment
from rich.text import Text
from textual.strip import Strip
from textual.widgets import OptionList

from ctcterm.model.text import visible
from ctcterm.tui.widgets.canvas import Host, Line

_MOVES = {
    "up": OptionList.action_cursor_up,
    "down": OptionList.action_cursor_down,
    "pageup": OptionList.action_page_up,
    "pagedown": OptionList.action_page_down,
    "home": OptionList.action_first,
    "end": OptionList.action_last,
}


class Choices(OptionList, can_focus=False):
    """A line for each choice. Its first cell is left free for a pointer, which needs no colour."""

    DEFAULT_CSS = """
    Choices {
        border: none; padding: 0; height: auto; background: $background;
        text-wrap: nowrap; text-overflow: ellipsis; scrollbar-size-vertical: 1;
        scrollbar-color: $primary 60%; scrollbar-background: $surface;
    }
    Choices > .option-list--option-highlighted { background: $primary 22%; text-style: bold; }
    """

    def __init__(self, rows: Iterable[Line] = ()) -> None:
        super().__init__()
        self._rows: list[Line] = []
        self.show(rows)

    def show(self, rows: Iterable[Line], highlighted: int | None = None) -> None:
        self._rows = list(rows)
        self.set_options(map(self._as_text, self._rows))
        self.highlighted = highlighted

    def change(self, index: int, row: Line) -> None:
        if row != self._rows[index]:
            self._rows[index] = row
            self.replace_option_prompt_at_index(index, self._as_text(row))

    def _as_text(self, row: Line) -> Text:
        look = cast(Host, self.app).look
        return Text.assemble(*((visible(text), look.style(roles)) for text, roles in row))

    @property
    def in_view(self) -> range:
        top = self.scroll_offset.y
        return range(top, min(top + self.size.height, self.option_count))

    def take_key(self, key: str) -> bool:
        """At once, and not by a binding, so that no later key overtakes the move."""
        if key in _MOVES and self.option_count:
            _MOVES[key](self)
        return key in _MOVES

    def render_line(self, y: int) -> Strip:
        strip = super().render_line(y)
        if self.scroll_offset.y + y != self.highlighted or not strip.cell_length:
            return strip
        pointer = Segment("▸", next(iter(strip)).style)
        return Strip([pointer, *strip.crop(1)], strip.cell_length)
