"""This cycle beside a good one, drawn as plain lines of text for the command line and the TUI."""

import math
import unicodedata
from typing import NamedTuple

from ctcterm.diagnosis.findings import Comparison, Lane, Trace
from ctcterm.model.text import duration, visible

_NARROWEST_LABEL, _WIDEST_LABEL = 5, 22  # the legend stands under the labels
_FEWEST_COLUMNS = 8
_TAGS = ("good", "now")
_LARGE_BIT_ROWS, _LARGE_NUMBER_ROWS = 2, 3  # for each trace
_COLUMNS_A_TIME = 15  # on a large axis, so that the times stand well apart


class _Ink(NamedTuple):
    levels: str  # from the lowest to the highest
    full: str  # under a level that reaches into the row above
    unknown: str
    cut: str


_BLOCKS, _ASCII = _Ink("▁▂▃▄▅▆▇", "█", "░", "…"), _Ink("_.-=+*#", "#", "?", "~")


class Row(NamedTuple):
    tag: str  # of the trace that it is part of, if any
    text: str


def draw_comparison(comparison: Comparison, width: int, *, ascii_only: bool = False) -> list[str]:
    """Two lines for each lane, `good` and then `now`, and a time axis. None exceeds `width`."""
    return [row.text for row in comparison_rows(comparison, width, ascii_only=ascii_only)]


def comparison_rows(
    comparison: Comparison, width: int, *, large: bool = False, ascii_only: bool = False
) -> list[Row]:
    """A large one has taller traces, a line between lanes, and more times on its axis."""
    if not comparison.lanes or not 0 < comparison.seconds < math.inf:
        return []
    ink = _ASCII if ascii_only else _BLOCKS
    labels = [_narrow(lane.label, ascii_only=ascii_only) for lane in comparison.lanes]
    label_width = min(max(_NARROWEST_LABEL, *map(len, labels)), _WIDEST_LABEL, width // 3)
    margin = label_width + len(" good ")
    columns = width - margin
    if columns < _FEWEST_COLUMNS:
        return []
    rows: list[Row] = []
    for lane, label in zip(comparison.lanes, labels, strict=True):
        if len(label) > label_width:
            label = label[: label_width - 1] + ink.cut
        scale, height = level_range(lane), 1
        if large:
            height = _LARGE_BIT_ROWS if lane.is_bit else _LARGE_NUMBER_ROWS
            rows += [Row("", "")] * bool(rows)
        for text, tag, trace in zip((label, ""), _TAGS, (lane.good, lane.now), strict=True):
            levels = _levels(trace, comparison.seconds, columns)
            bars = [_bar(level, scale, ink, height) for level in levels]
            heads = [*[""] * (height - 1), f"{text:{label_width}} {tag}"]
            for head, cells in zip(heads, zip(*bars, strict=True), strict=True):
                rows.append(Row(tag, f"{head:{margin}}{''.join(cells)}"))
    parts = max(columns // _COLUMNS_A_TIME, 1) if large else 1
    legend = f"{ink.unknown} not seen"
    has_gaps = any(ink.unknown in row.text[margin:] for row in rows)
    head = legend if has_gaps and len(legend) < margin else ""
    return [*rows, Row("", head.ljust(margin) + _axis(comparison.seconds, columns, parts))]


def _axis(seconds: float, columns: int, parts: int) -> str:
    """Each time ends where it is reached."""
    axis = "0"
    for part in range(1, parts + 1):
        axis += duration(seconds * part / parts).rjust(columns * part // parts - len(axis))
    return axis[:columns]


def level_range(lane: Lane) -> tuple[float, float]:
    """The scale that a lane's two traces share."""
    if lane.is_bit:
        return 0, 1
    known = [v for _, v in (*lane.good, *lane.now) if v is not None and math.isfinite(v)]
    return min(known, default=0), max(known, default=0)


def _narrow(label: str, *, ascii_only: bool) -> str:
    """One cell for each character, so that the lanes line up."""

    def fits(char: str) -> bool:
        wide = unicodedata.east_asian_width(char) in "WF" or unicodedata.combining(char)
        return char.isascii() or not (ascii_only or wide)

    return "".join(char if fits(char) else "?" for char in visible(label))


def _levels(trace: Trace, seconds: float, columns: int) -> list[float | None]:
    """A column shows a level that is new in it, so a pulse shorter than a column is seen."""
    levels: list[float | None] = []
    held, upcoming = None, list(reversed(trace))
    while upcoming and upcoming[-1][0] <= 0:
        held = upcoming.pop()[1]
    for column in range(1, columns + 1):
        before, news = held, []
        while upcoming and upcoming[-1][0] <= seconds * column / columns:
            held = upcoming.pop()[1]
            if held is not None and held != before:
                news.append(held)
        levels.append(news[-1] if news else held)
    return levels


def _bar(level: float | None, scale: tuple[float, float], ink: _Ink, height: int) -> str:
    """One column's cells, from the top down."""
    if level is None or not math.isfinite(level):
        return ink.unknown * height
    low, high = scale
    part = min(max((level - low) / ((high - low) or 1), 0), 1)
    full, rest = divmod(round(part * (height * len(ink.levels) - 1)), len(ink.levels))
    return (ink.levels[rest] + ink.full * full).rjust(height)
