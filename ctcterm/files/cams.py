"""Cam programs as a sheet: a row of channel, on and off for each setpoint."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from ctcterm.files.cam_columns import (
    CamColumns,
    is_heading,
    is_number,
    is_other_unit,
    lists_in,
    refuse_several_programs,
    without_words,
)
from ctcterm.files.csv_rows import Row, whole_number, write_rows
from ctcterm.files.disk import MEGABYTE
from ctcterm.files.headings import Block, blocks_of, is_lone, is_note, say_rows
from ctcterm.files.sheets import (
    Sheet,
    as_sheets,
    only_sheet,
    read_text_or_sheets,
    refuse_struck_out,
)
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Setpoints

LIMIT = MEGABYTE
_HEADS = ("channel", "on", "off")
_LAST_DEGREE = 359
_OFF_FIRST = re.compile(r"\boff\W+on\b", re.I)

_Pairs = list[tuple[int, int]]


def save_cams(path: Path, program: Mapping[int, Setpoints]) -> None:
    """An empty channel gets a row of its own, so that importing the file clears it."""
    rows: list[tuple[object, ...]] = [_HEADS]
    for channel, setpoints in program.items():
        rows += [(channel, *pair) for pair in setpoints.pairs] or [(channel, "", "")]
    write_rows(path, rows)


def load_cams(
    path: Path, channels: range, scale: int, sheet: str | None = None
) -> tuple[dict[int, Setpoints], list[str]]:
    """The channels that the file names; and which columns were taken, and warnings."""
    notes: list[str] = []
    sheets = as_sheets(path, read_text_or_sheets(path, LIMIT, sheet, notes))
    rows = only_sheet(path, sheets, _has_cams, notes).rows
    above = {row.line: before for before, row in pairwise(rows) if before.line == row.line - 1}
    blocks = blocks_of(rows, is_heading)
    if len(blocks) > 1 and blocks[0].heading is None and not any(map(_is_bare, blocks[0].rows)):
        del blocks[0]  # titles
    reader = _Reader(path, channels, scale, notes)
    for block in blocks:
        reader.read(block, above.get(block.heading.line) if block.heading else None)
    if not reader.program:
        raise UsageError(f"{path} holds no rows of channel, on and off")
    program = sorted(reader.program.items())
    return {channel: Setpoints(tuple(pairs)) for channel, pairs in program}, notes


def _has_cams(sheet: Sheet) -> bool:
    return any(is_heading(row) or _is_bare(row) for row in sheet.rows)


def _is_bare(row: Row) -> bool:
    return len(row.cells) > 2 and all(map(is_number, row.cells[:3]))


class _Reader:
    def __init__(self, path: Path, channels: range, scale: int, notes: list[str]) -> None:
        self._path, self._channels, self._scale, self._notes = path, channels, scale, notes
        self.program: dict[int, _Pairs] = {}
        self._earlier: set[int] = set()  # the channels of lists that have ended
        self._units: list[Row] = []  # what stands between the present heading and its numbers

    def read(self, block: Block, above: Row | None) -> None:
        remarks = [row for row in block.rows if _is_remark(row)]
        entries = Block(block.heading, [row for row in block.rows if not _is_remark(row)])
        if not entries.rows:
            return
        if block.heading is None:
            self._refuse_strange_heading(remarks, entries)
        lists = lists_in(self._path, entries)
        uses = [use for columns in lists for use in columns.uses()]
        self._notes += [entries.report(self._path, uses), *entries.ignoring(self._path, dict(uses))]
        self._notes += say_rows(self._path, remarks, "taken as notes")
        self._units = [
            row for row in remarks if row.line < entries.rows[0].line and not is_note(row)
        ]
        for columns in lists:
            if above and not _is_bare(above):
                refuse_several_programs(self._path, above, columns)
            for row in block.rows:
                if not _is_remark(row):
                    self._read_row(row, entries, columns)
                elif not is_note(row):  # such as "Program 2"
                    self._earlier |= set(self.program)
            self._earlier |= set(self.program)

    def _refuse_strange_heading(self, remarks: Sequence[Row], entries: Block) -> None:
        for row in remarks:
            is_wide = len(row.cells) > 2 or _OFF_FIRST.search(" ".join(row.cells))
            if is_wide and row.line < entries.rows[0].line and not is_note(row):
                raise UsageError(
                    f"{row.place(self._path)}: it is not clear which columns this heading means. "
                    "Head them Channel, On and Off"
                )

    def _read_row(self, row: Row, block: Block, columns: CamColumns) -> None:
        refuse_struck_out(self._path, row)
        filled = [pair for pair in columns.pairs if any(map(row.at, pair))]
        if not filled and not row.at(columns.channel):
            return
        channel = self._number(row, columns.channel, self._channels, "a channel")
        if channel in self._earlier:
            raise row.fail(
                self._path,
                columns.channel,
                f"channel {channel} is in an earlier list too. Keep one program in a sheet",
            )
        pairs = self.program.setdefault(channel, [])
        for on_at, off_at in filled:
            on, off = self._position(row, block, on_at), self._position(row, block, off_at)
            if on == off:
                raise row.fail(self._path, off_at, "on and off are the same position")
            pairs += [(on, off)] if (on, off) not in pairs else []
        if columns.dwell is not None and row.at(columns.dwell):
            self._check_dwell(row, columns.dwell, pairs[-1] if filled else (0, 0))

    def _check_dwell(self, row: Row, index: int, pair: tuple[int, int]) -> None:
        counts = self._scale + 1
        with contextlib.suppress(ValueError):  # a spreadsheet's off - on is negative through zero
            if (whole_number(without_words(row.at(index))) - pair[1] + pair[0]) % counts == 0:
                return
        raise row.fail(self._path, index, "the dwell is not off minus on. Mend one of them")

    def _position(self, row: Row, block: Block, index: int) -> int:
        for units in self._units:
            if is_other_unit(units.at(index)):
                raise units.fail(self._path, index, "a position is in counts. Give it so")
        words = [block.head(index), *(each.at(index) for each in [*self._units, row])]
        in_degrees = re.search(r"[°º]|deg|\bgrad", " ".join(words), re.I)
        if in_degrees and self._scale != _LAST_DEGREE:
            raise row.fail(
                self._path,
                index,
                f"it is in degrees, and the cam switch counts to {self._scale}. Give it in counts",
            )
        return self._number(row, index, range(self._scale + 1), "a position")

    def _number(self, row: Row, index: int, allowed: range, what: str) -> int:
        try:
            number = whole_number(without_words(row.at(index)))
        except ValueError as error:
            raise row.fail(self._path, index, str(error)) from None
        if number not in allowed:
            problem = f"{what} is from {allowed[0]} to {allowed[-1]}, not {number}"
            raise row.fail(self._path, index, problem)
        return number


def _is_remark(row: Row) -> bool:
    """A lone `Cam 2` is one too: only a bare number clears a channel."""
    if is_lone(row) and not re.fullmatch(r"[\d.,]+", row.cells[-1]):
        return True
    return is_note(row) or not any(cell[:1].isdigit() or is_number(cell) for cell in row.cells)
