"""The detail pane: a tall chart of what is chosen, with further values laid over it."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial

from ctcterm.model.address import Address
from ctcterm.model.arrays import array_hint, size_address
from ctcterm.model.display import VIEWS, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.text import clock_time, duration
from ctcterm.recording.lanes import Column, columns_of
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.widgets.canvas import Canvas, Line, fit, wrap
from ctcterm.tui.widgets.chart_art import DOTS_ACROSS, Curve, curve_of, draw_curves

_SPANS = (5, 20, 60, 300, 600, 3600, 8 * 3600)  # seconds
_ROLES = ("accent", "warn", "good", "text")  # of the chosen value, and of those laid over it
_MARKS = "ABCD"
_REDRAW_SECONDS = 0.5  # the recording is written no more often
_AFTER_THE_KEY = 0.08  # seconds; the list answers a key first, and the chart follows
_SETTLE_SECONDS = 0.4  # a cursor that only passes over a row does not start its recording
_SCALE_WIDTH = 11
_LABEL_EVERY = 16  # cells between times on the axis
_FEWEST_CELLS, _FEWEST_ROWS = 10, 2


class DetailPane(Canvas):
    def __init__(self, session: Viewable, chosen: Callable[[], Chosen]) -> None:
        super().__init__(classes="pane")
        self._session, self._chosen = session, chosen
        self._subscription = session.source.subscribe((), session.interval)
        self._address: Address | None = None  # that the title names
        self._coming: Address | None = None
        self._laid_over: list[Address] = []
        self._span = _SPANS.index(60)
        self._cursor: float | None = None  # a time; None while it follows the present
        self._end = self._cell_seconds = 0.0
        self._chosen_at = self._drawn_at = -math.inf
        self.display = False

    def show(self, *, shown: bool) -> None:
        self.display = shown
        if not shown:
            self._subscription.set(())

    def actions(self) -> list[Action]:
        over = "Lay the chosen value over the chart, so that it stays; or take it off."
        back, on = "Move the chart's cursor back.", "Move it on; past the end it follows again."
        return [
            Action("V", "Lay over", over, self._lay_over),
            Action("{", "Chart back", back, partial(self._move, -1), on_bar=False),
            Action("}", "Chart on", on, partial(self._move, 1), on_bar=False),
            Action("(", "Chart in", "Chart a shorter time.", partial(self._zoom, -1), on_bar=False),
            Action(")", "Chart out", "Chart a longer time.", partial(self._zoom, 1), on_bar=False),
        ]

    @property
    def _addresses(self) -> list[Address]:
        return list(dict.fromkeys(filter(None, (self._address, *self._laid_over))))

    def _lay_over(self) -> None:
        if (address := self._chosen().address) is None:
            raise UsageError("choose a point or a register first")
        if address in self._laid_over:
            self._laid_over.remove(address)
        elif len(self._laid_over) >= len(_ROLES) - 1:
            raise UsageError("the chart is full. Choose one that is on it, and press V again")
        else:
            self._laid_over.append(address)
        self._drawn_at = -math.inf

    def _move(self, cells: int) -> None:
        moved = (self._end if self._cursor is None else self._cursor) + cells * self._cell_seconds
        self._put_cursor(moved)

    def _put_cursor(self, moment: float) -> None:
        start, end = self._session.history.recording.span[0], self._present()
        self._cursor = max(moment, start) if moment < end else None
        self._drawn_at = -math.inf

    def clicked(self, x: int, y: int, *, twice: bool) -> None:
        from_end = self.size.width - 1 - max(x, _SCALE_WIDTH) - 0.5
        self._put_cursor(self._end - from_end * self._cell_seconds)

    def _zoom(self, steps: int) -> None:
        self._span = max(0, min(self._span + steps, len(_SPANS) - 1))
        self._drawn_at = -math.inf

    def _present(self) -> float:
        now = self._session.source.now()
        return min(now, self._session.history.recording.span[1] or now)  # 0 while it is empty

    def tick(self) -> None:
        if not (self.display and self.is_mounted):
            return
        now, address = time.perf_counter(), self._chosen().address
        if address != self._coming:
            self._coming, self._chosen_at = address, now
            self._drawn_at = now - _REDRAW_SECONDS + _AFTER_THE_KEY
        if now - self._drawn_at < _REDRAW_SECONDS:
            return
        self._address, self._drawn_at = address, now
        if now - self._chosen_at > _SETTLE_SECONDS:
            readable = self._session.harmless_to_read(self._addresses)
            self._subscription.set(readable)
            self._session.history.record_too(readable)
        self.redraw()
        names = self._session.source.names
        words = (names.label(address), names.description(address)) if address else ("Detail",)
        span = duration(_SPANS[self._span]).replace(".0 ", " ")
        self.label(" ─ ".join(filter(None, words)), f"{span} ─ ( ) span ─ {{ }} cursor")

    def draw(self, width: int, height: int) -> list[Line]:
        addresses, cells = self._addresses, width - _SCALE_WIDTH - 1
        if not addresses:
            return wrap("Choose a point or a register to see it drawn here.", width, "quiet")
        rows = height - len(addresses) - 1
        if cells < _FEWEST_CELLS or rows < _FEWEST_ROWS:
            return wrap("There is too little room for the chart.", width, "quiet")
        start = self._place_window(cells)
        recording, book = self._session.history.recording, self._session.source.names.book
        curves = [
            curve_of(
                _as_shown(
                    columns_of(recording, str(each), start, self._end, cells * DOTS_ACROSS),
                    self._display(each),
                ),
                roles,
                mark,
                is_bit=book.area(each).kind == "bit",
            )
            for each, roles, mark in zip(addresses, _ROLES, _MARKS, strict=False)
        ]
        cursor = None if self._cursor is None else int((self._cursor - start) / self._cell_seconds)
        scale = self._scale(addresses[0], curves[0], rows)
        drawn = draw_curves(curves, rows, cursor)
        return [
            *(self._legend(each, curve) for each, curve in zip(addresses, curves, strict=True)),
            *([(label, "quiet"), *line] for label, line in zip(scale, drawn, strict=True)),
            self._axis(start, cells),
        ]

    def _place_window(self, cells: int) -> float:
        """It moves by whole columns, and stands still while it holds the cursor."""
        span = _SPANS[self._span]
        self._cell_seconds = span / cells
        column = self._cell_seconds / DOTS_ACROSS
        if self._cursor is None:
            self._end = math.floor(self._present() / column) * column
        elif not self._end - span <= self._cursor < self._end:
            self._end = min(self._cursor + span / 2, self._present())
        return self._end - span

    def _display(self, address: Address) -> Display:
        return self._session.lists.displays.get(address, Display())

    def _level_text(self, address: Address, level: float) -> str:
        if self._session.source.names.book.area(address).kind == "bit":
            return "on" if level else "off"
        return f"{level:.7g}"

    def _scale(self, address: Address, curve: Curve, rows: int) -> list[str]:
        levels = {0: curve.high, rows - 1: curve.low}
        is_bit = self._session.source.names.book.area(address).kind == "bit"
        if rows % 2 and not is_bit:
            levels[rows // 2] = (curve.high + curve.low) / 2
        if not _has_values(curve):
            levels = {}
        return [
            fit(
                f"{self._level_text(address, levels[y])} ┤" if y in levels else "│",
                _SCALE_WIDTH,
                right=True,
            )
            for y in range(rows)
        ]

    def _legend(self, address: Address, curve: Curve) -> Line:
        source, display = self._session.source, self._display(address)
        if self._cursor is None:
            value, when = source.sample(address).good, ""
        else:
            event = self._session.history.recording.at(str(address), self._cursor)
            value, when = event.value if event else None, f" at {self._clock(self._cursor)}"
        lows = [column.low for column in curve.columns if column.low is not None]
        highs = [column.high for column in curve.columns if column.high is not None]
        extent = "nothing to draw"
        if lows:
            low, high = (self._level_text(address, each) for each in (min(lows), max(highs)))
            unit = display.unit if display.format == "scaled" else ""
            extent = f"{low} to {high} {unit}" if low != high else "steady"
        mark = f"{curve.mark}: " if len(self._addresses) > 1 else ""
        size = size_address(address)
        hint = array_hint(address, source.sample(size).value) if size else ""
        return [
            (f" {mark}{source.names.label(address)}  ", curve.roles),
            ("?" if value is None else display.text(value), "bold"),
            (f"{when}  {extent}  {hint}", "quiet"),
        ]

    def _clock(self, moment: float) -> str:
        return clock_time(self._session.history.recording.wall(moment))

    def _axis(self, start: float, cells: int) -> Line:
        labels = (
            "▏" + self._clock(start + cell * self._cell_seconds).partition(".")[0]
            for cell in range(0, cells - len("▏00:00:00"), _LABEL_EVERY)
        )
        return [
            (" " * _SCALE_WIDTH + "".join(each.ljust(_LABEL_EVERY) for each in labels), "quiet")
        ]


def _has_values(curve: Curve) -> bool:
    return any(column.low is not None for column in curve.columns)


def _as_shown(columns: Sequence[Column], display: Display) -> Sequence[Column]:
    """An infinity has no place on a scale, so it is drawn as a gap."""
    is_raw = display.format not in ("scaled", *VIEWS)
    for column in columns:
        if column.low is None or column.high is None:
            continue
        ends = [each if is_raw else display.scaled(each) for each in (column.low, column.high)]
        if math.isfinite(ends[1] - ends[0]):
            column.low, column.high = sorted(ends)
        else:
            column.low, column.high, column.gap = None, None, True
    return columns
