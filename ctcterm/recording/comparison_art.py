"""This cycle beside a good one, drawn as plain lines of text for the command line and the TUI."""

import math
import unicodedata
from typing import NamedTuple

from ctcterm.diagnosis.findings import Comparison, Lane, Trace
from ctcterm.model.text import duration, visible

_WIDEST_LABEL = 22
_FEWEST_COLUMNS = 8
_TAGS = ("good", "now")


class _Ink(NamedTuple):
    levels: str  # from the lowest to the highest
    unknown: str
    cut: str


_BLOCKS, _ASCII = _Ink("▁▂▃▄▅▆▇", "░", "…"), _Ink("_.-=+*#", "?", "~")


def draw_comparison(comparison: Comparison, width: int, *, ascii_only: bool = False) -> list[str]:
    """Two lines for each lane, `good` and then `now`, and a time axis. None exceeds `width`."""
    if not comparison.lanes or not 0 < comparison.seconds < math.inf:
        return []
    ink = _ASCII if ascii_only else _BLOCKS
    labels = [_narrow(lane.label, ascii_only=ascii_only) for lane in comparison.lanes]
    label_width = min(max(map(len, labels)), _WIDEST_LABEL, width // 3)
    margin = label_width + len(" good ")
    columns = width - margin
    if columns < _FEWEST_COLUMNS:
        return []
    lines = []
    for lane, label in zip(comparison.lanes, labels, strict=True):
        if len(label) > label_width:
            label = label[: label_width - 1] + ink.cut
        scale = level_range(lane)
        for text, tag, trace in zip((label, ""), _TAGS, (lane.good, lane.now), strict=True):
            levels = _levels(trace, comparison.seconds, columns)
            cells = "".join(_cell(level, scale, ink) for level in levels)
            lines.append(f"{text:{label_width}} {tag:4} {cells}")
    axis = "0" + duration(comparison.seconds).rjust(columns - 1)
    return [*lines, " " * margin + axis[:columns]]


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


def _cell(level: float | None, scale: tuple[float, float], ink: _Ink) -> str:
    if level is None or not math.isfinite(level):
        return ink.unknown
    low, high = scale
    part = min(max((level - low) / ((high - low) or 1), 0), 1)
    return ink.levels[round(part * (len(ink.levels) - 1))]
