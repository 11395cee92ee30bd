"""Data tables and variant arrays: as a sheet, or in the controller's `.tab` format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ctcterm.files.csv_rows import NoValue, Row, StoredNumber, plain_cell, whole_number, write_rows
from ctcterm.files.disk import MEGABYTE
from ctcterm.files.sheets import Sheet, as_sheets, only_sheet, read_text_or_sheets
from ctcterm.files.tab_format import is_tab, save_tab, tab_rows
from ctcterm.files.table_layout import Layout, is_numeric, lay_out
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Value, parse_decimal, plain

LIMIT = 16 * MEGABYTE
_DECIMAL = re.compile(r"[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_TAB = " "  # the separator of a .tab file


class Cell(NamedTuple):
    value: int | float | str | None  # None for the controller's "?", which is left alone
    text: str


_LEFT_ALONE = Cell(None, "?")


@dataclass
class TableFile:
    path: Path
    cells: list[list[Cell]]
    layout: Layout
    warnings: list[str]

    @property
    def size(self) -> tuple[int, int]:
        return len(self.cells), len(self.cells[0])

    def fail(self, row: int, column: int, problem: str) -> UsageError:
        """Names the place in the file that a cell came from."""
        return self.layout.rows[row].fail(self.path, self.layout.columns[column] or 0, problem)


def load_table(
    path: Path,
    *,
    variants: bool | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    column_names: Sequence[str] = (),
) -> TableFile:
    """Read a whole file, or name the line and column of its first bad cell.

    `variants` says whether cells may be decimals and text; None allows decimals and quoted text.
    `header` says whether leading rows of text are headings; None takes them as such.
    `column_names` are the controller's, by which headed columns are put in order.
    """
    warnings: list[str] = []
    content = read_text_or_sheets(path, LIMIT, sheet, warnings)
    if isinstance(content, str) and is_tab(content):
        rows, separator = tab_rows(path, content, warnings), _TAB
        layout = Layout([], rows, range(max((len(row.cells) for row in rows), default=0)))
    else:
        could_be_it = (lambda _: True) if variants else _has_numbers
        rows, separator, *_ = only_sheet(path, as_sheets(path, content), could_be_it, warnings)
        layout = lay_out(path, rows, column_names, warnings, variants=variants, header=header)
    if not layout.rows:
        raise UsageError(f"{path} holds no rows of data")
    reader = _CellReader(path, layout, separator, variants=variants)
    cells = [[reader.cell(row, index) for index in layout.columns] for row in layout.rows]
    return TableFile(path, cells, layout, warnings)


def _has_numbers(sheet: Sheet) -> bool:
    return any(sum(map(is_numeric, row.cells)) >= min(2, len(row.cells)) for row in sheet.rows) or (
        sum(any(map(is_numeric, row.cells)) for row in sheet.rows) > 1
    )


class _CellReader:
    def __init__(self, path: Path, layout: Layout, separator: str, *, variants: bool | None):
        self._path, self._separator, self._variants = path, separator, variants
        self._width = sum(index is not None for index in layout.columns)
        texts = [row.at(n) for row in layout.rows for n in layout.columns if n is not None]
        # The decimal marks that some cell shows beyond doubt.
        self._marks = {
            "," if "," in text else "."
            for text in texts
            if not text.isdigit() and not isinstance(text, StoredNumber)
            if _DECIMAL.fullmatch(text) and not _THOUSANDS.fullmatch(text)
        } - ({","} if separator == _TAB else set())
        self._has_whole_numbers = any(map(str.isdigit, texts))

    def cell(self, row: Row, index: int | None) -> Cell:
        if index is None:
            return _LEFT_ALONE
        if index >= len(row.cells):
            problem = f"the cell is empty, though other rows have {self._width}"
            raise row.fail(self._path, index, problem)
        text = row.cells[index]
        if text.isascii() and text.isdigit() and len(text) < 10:
            return Cell(int(text), str(text))
        if text == "?":
            return _LEFT_ALONE
        if self._separator == _TAB and text.startswith('"') and self._variants is not False:
            return Cell(text[1:-1].replace("%%", "%"), text[1:-1].replace("%%", "%"))
        if self._variants is not False and not self._may_be_thousands(text):
            has_comma = "," in self._marks and _DECIMAL.fullmatch(text)
            number = parse_decimal(text.replace(",", ".") if has_comma else text)
            if number is not None and not re.fullmatch(r"[-+]?\d+", text):
                return Cell(number, str(text))
        try:
            return Cell(whole_number(text), str(text))
        except ValueError as error:
            if self._is_text(row, index):
                return Cell(str(plain_cell(text)), str(plain_cell(text)))
            raise row.fail(self._path, index, str(error) + self._cure(text)) from None

    def _may_be_thousands(self, text: str) -> bool:
        if isinstance(text, StoredNumber) or self._separator == _TAB:
            return False
        if not _THOUSANDS.fullmatch(text):
            return False
        if self._marks or "," in text:
            return self._marks != {"," if "," in text else "."}
        # Where commas part the cells, a point is decimal. But one column has no commas, and
        # nothing that leaves 980 without decimals writes 1.2 as 1.200.
        is_padded = text.endswith("0") and self._has_whole_numbers
        is_round = self._variants is None and text.endswith("000")
        return self._separator != "," or is_padded or is_round

    def _is_text(self, row: Row, index: int) -> bool:
        text = row.cells[index]
        if isinstance(text, NoValue) or re.fullmatch(r"[-+]?\d[\d.,' \xa0\u202f]*", text):
            return False
        is_allowed = self._variants or (self._variants is None and row.is_quoted(index))
        return bool(is_allowed and self._separator != _TAB and (text or '""' in row.source))

    def _cure(self, text: str) -> str:
        is_decimal = self._variants is not False and _THOUSANDS.fullmatch(text)
        return f". If it has decimals, write {text}0" if is_decimal else ""


def save_table(
    path: Path, rows: Sequence[Sequence[Value | None]], columns: Sequence[str] = ()
) -> None:
    """The suffix picks the format. A CSV has a heading only where the columns have names."""
    if path.suffix.lower() != ".tab":
        heading = (
            [[name or f"column {n}" for n, name in enumerate(columns, 1)]] if any(columns) else []
        )
        write_rows(
            path,
            [*heading, *(["?" if c is None else plain(c) for c in row] for row in rows)],
            quote_text=True,
        )
        return
    save_tab(path, rows)
