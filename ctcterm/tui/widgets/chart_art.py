"""Drawing values against time in braille dots: two columns and four rows of them to a cell.

plotext takes 7 ms for such a frame before it is coloured, which is most of the CPU that the
screen may spend on a chart.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.recording.lanes import Column, number_range
from ctcterm.tui.widgets.canvas import Line, Span, merged

DOTS_ACROSS, _DOTS_DOWN = 2, 4
_BRAILLE = 0x2800
_DOT_BITS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # by column, from the top
_GAP: Span = ("░", "quiet")


class Curve(NamedTuple):
    columns: Sequence[Column]  # one for each column of dots
    low: float
    high: float
    roles: str
    mark: str  # at its end, so that it is known without colour


def curve_of(columns: Sequence[Column], roles: str, mark: str, *, is_bit: bool) -> Curve:
    low, high = (0, 1) if is_bit else number_range(columns)
    if low == high:  # a steady value runs through the middle
        low, high = low - 1, high + 1
    return Curve(columns, low, high, roles, mark)


def draw_curves(curves: Sequence[Curve], rows: int, cursor: int | None) -> list[Line]:
    """The first lies on top, and its gaps are marked. `cursor` is a cell's column."""
    width = len(curves[0].columns) // DOTS_ACROSS
    cells: list[list[Span]] = [[(" ", "")] * width for _ in range(rows)]
    if cursor is not None and 0 <= cursor < width:
        for row in cells:
            row[cursor] = ("│", "text")
    for x, column in enumerate(curves[0].columns):
        if column.gap:
            cells[-1][x // DOTS_ACROSS] = _GAP
    for curve in reversed(curves):
        dots = _dots(curve, rows)
        for (x, y), bits in dots.items():
            cells[y][x] = (chr(_BRAILLE + bits), curve.roles)
        if dots and len(curves) > 1:
            x, y = max(dots)
            cells[y][x] = (curve.mark, curve.roles)
    return [merged(row) for row in cells]


def _dots(curve: Curve, rows: int) -> dict[tuple[int, int], int]:
    """Each column is filled from its lowest value to its highest, so that no spike is lost."""
    dots: dict[tuple[int, int], int] = {}
    scale = (rows * _DOTS_DOWN - 1) / (curve.high - curve.low)
    for x, column in enumerate(curve.columns):
        if column.low is None or column.high is None:
            continue
        top, bottom = (round((curve.high - each) * scale) for each in (column.high, column.low))
        for y in range(max(top, 0), min(bottom + 1, rows * _DOTS_DOWN)):
            cell = (x // DOTS_ACROSS, y // _DOTS_DOWN)
            dots[cell] = dots.get(cell, 0) | _DOT_BITS[x % DOTS_ACROSS][y % _DOTS_DOWN]
    return dots
