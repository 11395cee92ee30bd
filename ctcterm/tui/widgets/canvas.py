"""A widget drawn as lines of (text, roles), of which only those that changed are repainted.

Text is never parsed as markup here, and control characters are spelled out.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import zip_longest
from typing import Protocol, TypeAlias, cast

from rich.cells import cell_len, chop_cells, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.content import Content
from textual.events import Click, MouseScrollDown, MouseScrollUp
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from ctcterm.model.text import visible
from ctcterm.tui.actions import Action
from ctcterm.tui.themes import Look

Span: TypeAlias = tuple[str, str]
Line: TypeAlias = list[Span]
_NO_LINE: Line = []
_WHEEL_ROWS = 3  # for each notch, as most desktops scroll
_NARROWEST_WRAP = 8  # cells; with fewer, every word would be chopped


@lru_cache(8192)
def fit(text: str, width: int, *, right: bool = False) -> str:
    """`text` in exactly `width` cells. A cut shows, so half a number never passes for one."""
    text = visible(text)
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, width - 1) + "…" if width > 0 else ""
    return " " * spare + text if right else text + " " * spare


def wrap(text: str, width: int, roles: str = "", indent: str = " ") -> list[Line]:
    room, lines = max(width - len(indent) - 1, _NARROWEST_WRAP), [""]
    for word in visible(text).split(" "):
        for piece in chop_cells(word, room) or [""]:
            if lines[-1] and cell_len(lines[-1] + piece) > room:
                lines.append("")
            lines[-1] += piece + " "
    return [[(indent + line.rstrip(), roles)] for line in lines]


def width_of(line: Sequence[Span]) -> int:
    return sum(_spelled(text)[1] for text, _ in line)


def highlighted(line: Line, width: int) -> Line:
    """`line` under the cursor: on a band, with a pointer in its first cell."""
    (first, roles), *rest = line
    spans = [("▸", "accent"), (first[1:], roles), *rest, (" " * (width - width_of(line)), "")]
    return [(text, f"{roles} band") for text, roles in spans]


def merged(spans: Sequence[Span]) -> Line:
    line: Line = []
    for text, roles in spans:
        if line and line[-1][1] == roles:
            line[-1] = (line[-1][0] + text, roles)
        else:
            line.append((text, roles))
    return line


@lru_cache(8192)
def _spelled(text: str) -> tuple[str, int]:
    """As it is drawn, and in how many cells."""
    text = visible(text)
    return text, cell_len(text)


def changed_cells(was: Line, now: Line, y: int, width: int) -> Region:
    """The cells to repaint. Sending a terminal a whole line for one digit is most of the cost."""
    if len(was) != len(now):
        return Region(0, y, width, 1)
    x, start, end = 0, width, 0
    for before, after in zip(was, now, strict=True):
        cells = _spelled(after[0])[1]
        if before != after:
            start = min(start, x)
            if _spelled(before[0])[1] != cells:
                end = width
                break
            end = x + cells
        x += cells
    if x >= width:  # the mark of a cut may have moved
        end = width
    start = min(start, width - 1)
    return Region(start, y, max(min(end, width) - start, 1), 1)


class Host(Protocol):
    """What a canvas needs of the app that Textual mounts it in."""

    look: Look

    def perform(self, action: Action) -> None: ...

    def respond(self, widget: Widget, response: Callable[[], None]) -> None:
        """To a resize or the mouse, unless the widget's page has been left."""


class Canvas(Widget):
    ALLOW_SELECT = False

    def __init__(
        self,
        draw: Callable[[int, int], list[Line]] | None = None,
        click: Callable[[int, int], None] | None = None,
        scroll: Callable[[int], None] | None = None,
        classes: str = "",
    ) -> None:
        super().__init__(classes=classes)
        self._hooks = draw, click, scroll
        self.lines: list[Line] = []
        self._base_style, self._columns_drawn = Style(), 0
        self._drawn_look: Look
        self._labels = ("", "")

    @property
    def host(self) -> Host:
        return cast(Host, self.app)

    def draw(self, width: int, height: int) -> list[Line]:
        return self._hooks[0](width, height) if self._hooks[0] else []

    def clicked(self, x: int, y: int, *, twice: bool) -> None:
        if self._hooks[1]:
            self._hooks[1](x, y)

    def scrolled(self, rows: int) -> None:
        if self._hooks[2]:
            self._hooks[2](rows)

    def label(self, title: str, caption: str = "") -> None:
        """In its border. That repaints all of it, so only a change is passed on."""
        if self._labels != (title, caption):
            self._labels = title, caption
            self.border_title, self.border_subtitle = (Content(visible(t)) for t in self._labels)

    def redraw(self) -> None:
        width, height = self.size
        if not width or not height:
            return
        old, self.lines = self.lines, self.draw(width, height)[:height]
        pairs = enumerate(zip_longest(old, self.lines, fillvalue=_NO_LINE))
        changed = [changed_cells(was, now, y, width) for y, (was, now) in pairs if was != now]
        if changed:
            self.refresh(*changed)

    def render_lines(self, crop: Region) -> list[Strip]:
        # These are too slow to work out for each line.
        self._base_style, self._columns_drawn, self._drawn_look = (
            self.rich_style,
            self.size.width,
            self.host.look,
        )
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        base, look, room = self._base_style, self._drawn_look, self._columns_drawn
        segments = []
        for text, roles in self.lines[y] if y < len(self.lines) else ():
            text, cells = _spelled(text)
            if cells > room:
                text, cells = fit(text.rstrip(), room), room
            segments.append(Segment(text, base + look.style(roles)))
            room -= cells
        return Strip([*segments, Segment(" " * room, base)], self._columns_drawn)

    def on_resize(self) -> None:
        self.host.respond(self, self.redraw)

    def on_click(self, event: Click) -> None:
        self.host.respond(self, partial(self._take_click, event))

    def on_mouse_scroll_down(self, _: MouseScrollDown) -> None:
        self.host.respond(self, partial(self._take_wheel, _WHEEL_ROWS))

    def on_mouse_scroll_up(self, _: MouseScrollUp) -> None:
        self.host.respond(self, partial(self._take_wheel, -_WHEEL_ROWS))

    def _take_click(self, event: Click) -> None:
        if offset := event.get_content_offset(self):
            self.clicked(offset.x, offset.y, twice=event.chain > 1)
        elif offset is not None:
            self.clicked(0, 0, twice=event.chain > 1)
        self.redraw()

    def _take_wheel(self, rows: int) -> None:
        self.scrolled(rows)
        self.redraw()
