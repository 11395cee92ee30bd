"""Drawing one lane of the timeline, a character for each column."""

from collections.abc import Sequence

from ctcterm.model.display import PLAIN
from ctcterm.model.names import Names
from ctcterm.model.text import visible
from ctcterm.recording.lanes import Column, Lane, number_range, value_words
from ctcterm.tui.widgets.canvas import Span

_FIRST_COMBINING = "\u0300"  # from here on, a character may not be one cell wide
GAP: Span = ("░", "quiet")
_BLOCKS = " ▁▂▃▄▅▆▇█"


def draw_lane(lane: Lane, columns: Sequence[Column], rows: int, names: Names) -> list[list[Span]]:
    if lane.kind == "bit":
        return [[_bit(column, row, rows) for column in columns] for row in range(rows)]
    if lane.kind == "number" and not any(isinstance(column.last, str) for column in columns):
        return _trend(columns, rows)
    return [_stretches(lane, columns, names, row) for row in range(rows)]


def _bit(column: Column, row: int, rows: int) -> Span:
    if column.gap:
        return GAP
    if column.changes > 1 and column.first == column.last:  # a pulse too short for this zoom
        return "▒", "good"
    if column.last:
        return "█" if row else "▆", "good"
    return "▁" if row == rows - 1 else " ", "quiet"


def _trend(columns: Sequence[Column], rows: int) -> list[list[Span]]:
    low, high = number_range(columns)
    drawn: list[list[Span]] = [[] for _ in range(rows)]
    for column in columns:
        # Of a column's extremes, the one further from where it began: spikes must show.
        first = column.first if isinstance(column.first, int | float) else low
        value = max((column.low or 0, column.high or 0), key=lambda extreme: abs(extreme - first))
        level = 1 + round((value - low) / ((high - low) or 1) * (8 * rows - 2))
        for row, cells in enumerate(reversed(drawn)):
            cells.append(
                GAP if column.gap else (_BLOCKS[max(0, min(level - 8 * row, 8))], "accent")
            )
    return drawn


def _stretches(lane: Lane, columns: Sequence[Column], names: Names, row: int) -> list[Span]:
    """Words that do not fit go on in the next row."""
    plain = lane._replace(display=PLAIN)  # the columns are converted already
    cells: list[Span] = []
    start = 0
    while start < len(columns):
        value, end = columns[start].last, start + 1
        if columns[start].gap or not value:
            cells.append(GAP if columns[start].gap else (" ", ""))
        else:
            while end < len(columns) and not columns[end].gap and not columns[end].changes:
                end += 1
            words = visible(value_words(plain, value, names).removeprefix("step "))
            words = "".join(char if char < _FIRST_COMBINING else "?" for char in words)
            room = end - start - 1
            text = (
                words[row * room : (row + 1) * room] if len(words.partition(" ")[0]) <= room else ""
            )
            roles = {"fault": "bad", "stopped": "warn", "running": "good"}.get(
                str(value), ""
            ) + " band"
            cells += [
                ("▏" if start or columns[0].changes else " ", "quiet band"),
                *((char, roles) for char in text.ljust(room)),
            ]
        start = end
    return cells
