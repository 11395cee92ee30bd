"""Whether the detail pane is shown under the panel, and how the two share the rows."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from textual.widget import Widget

from ctcterm.model.errors import UsageError
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.panels.base import Panel

if TYPE_CHECKING:  # it is not needed for the first frame
    from ctcterm.tui.panels.detail import DetailPane

_BORDER_ROWS = 2
_DETAIL_ROWS = 12  # that a chart needs to be worth showing unasked
_TALL_ROWS = 36  # from here on, even a long list leaves it that much
_MOST_OF_THE_ROOM = 0.6  # that a chart takes from a list on a small screen


def _refuse() -> None:
    raise UsageError("press v to show the chart first")


class ChartPlace:
    def __init__(self, session: Viewable, column: Widget, panel: Callable[[], Panel]) -> None:
        """`column` holds the panel."""
        self._session, self._column, self._panel = session, column, panel
        self._pane: DetailPane | None = None
        self._is_wanted: dict[Panel, bool] = {}  # where the user has said so
        self._arranged_for: object = None

    def actions(self) -> list[Action]:
        shown = self._pane if self._pane and self._pane.display else None
        about = "Show or hide the chart of what is chosen."
        on_bar = not shown and bool(self._panel().chosen().address)
        toggle = Action("v", "Chart", about, self._toggle, on_bar=on_bar)
        if shown:
            return [toggle, *shown.actions()]
        about = "Once the chart is shown, lay the chosen value over it."
        return [toggle, Action("V", "Lay over", about, _refuse, on_bar=False)]

    def _toggle(self) -> None:
        self._is_wanted[self._panel()] = not (self._pane and self._pane.display)

    def arrange(self) -> None:
        """The chart gets the rows that the panel has no use for."""
        if not self._session.source.profile:
            return
        panel, room = self._panel(), self._column.size.height
        wanted, is_asked = panel.rows_wanted(), self._is_wanted.get(panel)
        if (key := (panel, room, wanted, is_asked)) == self._arranged_for:
            return
        self._arranged_for = key
        rows = room if wanted is None else wanted + _BORDER_ROWS
        has_room = wanted is not None and (room - rows >= _DETAIL_ROWS or room >= _TALL_ROWS)
        shown = has_room if is_asked is None else is_asked
        least = min(max(_DETAIL_ROWS, room // 3), int(room * _MOST_OF_THE_ROOM))
        panel.styles.height = min(rows, room - least) if shown else "1fr"
        if shown and self._pane is None:
            from ctcterm.tui.panels.detail import DetailPane

            self._pane = DetailPane(self._session, lambda: self._panel().chosen())
            self._column.mount(self._pane)
        if self._pane:
            self._pane.show(shown=shown)

    def tick(self) -> None:
        if self._pane:
            self._pane.tick()
