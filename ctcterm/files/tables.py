"""Data tables and variant arrays as CSV, and in the controller's `.tab` format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ctcterm.files.csv_rows import Row, plain_cell, read_rows, whole_number, write_rows
from ctcterm.files.disk import MEGABYTE, read_text
from ctcterm.files.tab_format import is_tab, save_tab, tab_rows
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Value, parse_decimal, plain

LIMIT = 16 * MEGABYTE
_ROW_LABELS = ("row", "rows", "#", "no", "no.", "nr", "nr.", "index", "")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


class Cell(NamedTuple):
    value: int | float | str | None  # None for the controller's "?", which is left alone
    text: str


@dataclass
class TableFile:
    path: Path
    cells: list[list[Cell]]
    rows: list[Row]  # where each row of cells came from
    headings: list[Row]
    warnings: list[str]

    @property
    def size(self) -> tuple[int, int]:
        return len(self.cells), len(self.cells[0])


def load_table(
    path: Path, *, variants: bool | None = None, header: bool | None = None
) -> TableFile:
    """Read a whole file, or name the line and column of its first bad cell.

    `variants` says whether cells may be decimals and text; None allows decimals and quoted text.
    `header` says whether leading rows of text are headings; None takes them as such.
    """
    warnings: list[str] = []
    text = read_text(path, LIMIT, warnings)
    headings: list[Row] = []
    if is_tab(text):
        rows, separator = tab_rows(path, text, warnings), " "
    else:
        rows, separator = read_rows(path, text)
        all_text = 0 if variants is not False else len(rows)
        first = next((n for n, row in enumerate(rows) if not _is_heading(row, rows[-1])), all_text)
        first = 0 if header is False else max(first, 1) if header else first
        headings, rows = rows[:first], rows[first:]
        warnings += [
            f"{path}, line {row.line}: taken as a heading, not as data" for row in headings
        ]
        rows = _without_row_numbers(rows, headings)
    if not rows:
        raise UsageError(f"{path} holds no rows of data")
    width = max(len(row.cells) for row in rows)
    commas = separator != " " and any(
        _DECIMAL_COMMA.fullmatch(cell) and not _THOUSANDS.fullmatch(cell)
        for row in rows
        for cell in row.cells
        if "," in cell
    )
    if headings and width < len(headings[-1].cells) - (
        rows[0].first_column > headings[-1].first_column
    ):
        warnings.append(f"{path}: its heading has more columns than its data")
    cells = []
    for row in rows:
        if len(row.cells) < width:
            raise row.fail(
                path, len(row.cells), f"the cell is empty, though other rows have {width}"
            )
        cells.append(
            [_cell(path, row, n, separator, variants=variants, commas=commas) for n in range(width)]
        )
    return TableFile(path, cells, rows, headings, warnings)


def _is_heading(row: Row, last: Row) -> bool:
    numeric = [
        cell == "?" or bool(re.fullmatch(r"['\-+\u2212]?[\d.,' ]*\d[\d.,eE+-]*|0x\w+", cell))
        for cell in row.cells
    ]
    if not any(numeric):
        return True
    labels = row.cells[1:]  # as in "row, 1, 2, 3"
    counted = labels in ([str(n + base) for n in range(len(labels))] for base in (0, 1))
    return counted and row.cells[0].lower() in _ROW_LABELS and len(row.cells) == len(last.cells)


def _without_row_numbers(rows: list[Row], headings: list[Row]) -> list[Row]:
    if (
        not headings
        or headings[-1].cells[0].lower() not in _ROW_LABELS
        or len(headings[-1].cells) < 2
    ):
        return rows
    labels = [row.cells[0].partition(".")[0] for row in rows]
    if labels in ([str(n + base) for n in range(len(rows))] for base in (0, 1)):
        return [Row(r.line, r.cells[1:], r.source, r.first_column + 1) for r in rows]
    return rows


def _cell(
    path: Path, row: Row, index: int, separator: str, *, variants: bool | None, commas: bool
) -> Cell:
    text = row.cells[index]
    if text.isascii() and text.isdigit() and len(text) < 10:
        return Cell(int(text), text)
    if text == "?":
        return Cell(None, text)
    if separator == " " and text.startswith('"') and variants is not False:
        return Cell(text[1:-1].replace("%%", "%"), text[1:-1].replace("%%", "%"))
    in_doubt = _THOUSANDS.fullmatch(text) and (
        "," in text and not commas
        if "," in text
        else commas or (variants is None and text.endswith("000") and separator != " ")
    )
    if variants is not False and not in_doubt:
        number = parse_decimal(
            text.replace(",", ".") if commas and _DECIMAL_COMMA.fullmatch(text) else text
        )
        if number is not None and not re.fullmatch(r"[-+]?\d+", text):
            return Cell(number, text)
    try:
        return Cell(whole_number(text), text)
    except ValueError as error:
        numeric = re.fullmatch(r"[-+]?\d[\d.,' \xa0\u202f]*", text)
        is_text = variants or (variants is None and row.is_quoted(index))
        if is_text and separator != " " and not numeric and (text or '""' in row.source):
            return Cell(plain_cell(text), plain_cell(text))
        raise row.fail(path, index, str(error)) from None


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
