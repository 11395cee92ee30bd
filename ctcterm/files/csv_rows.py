"""CSV as spreadsheets save it, and CSV that a spreadsheet can open safely."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ctcterm.files.disk import write_text
from ctcterm.model.errors import UsageError
from ctcterm.model.text import visible

_SEPARATORS = "\t;,|"  # in a tie the first wins, as commas also serve inside numbers
_FORMULA_STARTS = ("=", "+", "-", "@")
MOST_CELLS = 500_000  # far above any controller's table, and up to 500 MB once read
_MOST_LINES = 2**20  # a spreadsheet's height: it may save every empty row
_MOST_COLUMNS = 2**14  # and its width
_WIDEST_SPREAD = 10 * MOST_CELLS  # rows times columns, with the empty cells


class StoredNumber(str):
    """A workbook's number. Its point is a decimal point, whatever the user's country."""


class StoredText(str):
    """A workbook's text, which counts as quoted."""


class NoValue(str):
    """Says what a workbook's cell holds in place of a value, such as an error or a date."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    source: str
    first_column: int = 1
    sheet: str = ""  # of a workbook
    is_struck_out: bool = False

    def at(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def column(self, index: int) -> str:
        """As the user's program labels it: by a number, or in a workbook by letters."""
        number = index + self.first_column
        return f"column {_letters(number) if self.sheet else number}"

    def place(self, path: Path) -> str:
        return f"{self.origin(path)}, {'row' if self.sheet else 'line'} {self.line}"

    def origin(self, path: Path) -> str:
        return f"{path}, sheet {self.sheet}" if self.sheet else str(path)

    def fail(self, path: Path, index: int, problem: str) -> UsageError:
        return UsageError(f"{self.place(path)}, {self.column(index)}: {problem}")

    def is_quoted(self, index: int) -> bool:
        cell = self.cells[index]
        return isinstance(cell, StoredText) or '"' + cell.replace('"', '""') in self.source


def _letters(number: int) -> str:
    higher, last = divmod(number - 1, 26)
    return (_letters(higher) if higher else "") + chr(ord("A") + last)


def check_cell_count(path: Path, text: str, separators: str) -> None:
    """Counts without building, since a cell takes a hundred times its bytes once it is read."""
    gap = re.escape(separators)
    if any(islice(re.finditer(rf"[^\s{gap}][^\n{gap}]*", text), MOST_CELLS, None)):
        raise UsageError(
            f"{path} has over {MOST_CELLS:,} cells, more than any controller holds. "
            "Is it the right file?"
        )


def check_line_count(path: Path, text: str) -> None:
    if text.count("\n") > _MOST_LINES:
        raise UsageError(f"{path} has over {_MOST_LINES:,} lines. Is it the right file?")


def check_spread(path: Path, rows: int, columns: int) -> None:
    if columns > _MOST_COLUMNS or rows * columns > _WIDEST_SPREAD:
        raise UsageError(f"{path} spreads over {columns:,} columns. Delete those far to the right")


def without_margin(rows: list[Row]) -> list[Row]:
    """Without the empty columns on the left."""
    margin = min((next(n for n, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    if not margin:
        return rows
    return [row._replace(cells=row.cells[margin:], first_column=margin + 1) for row in rows]


def read_rows(path: Path, text: str) -> tuple[list[Row], str]:
    """The rows that hold anything, without empty cells at their ends; and the separator."""
    check_line_count(path, text)
    lines = text.split("\n")
    if stated := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.I):
        separator, lines[0] = stated[1], ""
    else:
        separator = _separator([line[:2000] for line in islice(filter(str.strip, lines), 200)])
    check_cell_count(path, text, separator)
    check_spread(path, 1, max(line.count(separator) for line in lines))
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=separator != "\t"
    )
    rows, start = [], 0
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            source = "\n".join(lines[start : reader.line_num])
            if source.count('"') % 2 and "\n" in source:
                raise csv.Error("a quote is never closed")
            if cells:
                rows.append(Row(start + 1, cells, source))
            start = reader.line_num
    except csv.Error as error:
        raise UsageError(f"{path}, line {start + 1}: {error}") from None
    check_spread(path, len(rows), max((len(row.cells) for row in rows), default=0))
    return without_margin(rows), separator


def _separator(lines: Sequence[str]) -> str:
    bare = [re.sub(r'"[^"]*"', "q", line).strip() for line in lines]

    def lines_agreeing(separator: str) -> int:
        return sum(separator in line for line in bare)

    best = max(_SEPARATORS, key=lines_agreeing)
    if (
        lines_agreeing(best) * 2
        < len(bare)
        <= 2 * sum(bool(re.fullmatch(r"[\d.]+( +[\d.]+)+", b)) for b in bare)
    ):
        spaced = Counter(len(line.split()) for line in bare).most_common(1)[0][0]
        if (
            not all(re.fullmatch(r"\d{1,3} \d{3}", line) for line in bare if " " in line)
            or spaced > 2
        ):
            return " "
    return best if lines_agreeing(best) else ","


def whole_number(text: str) -> int:
    """`12`, `12.0` or `12,0`. A ValueError says what is wrong."""
    if isinstance(text, NoValue):
        raise ValueError(f"the cell holds {text}")
    is_typed = not isinstance(text, StoredNumber)
    text = text.removeprefix("'").replace("\u2212", "-")
    if is_typed and re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,' \xa0\u202f]\d{3})+", text, re.ASCII):
        raise ValueError(
            f"{text!r} is ambiguous: write it without a thousands separator or decimals"
        )
    if match := re.fullmatch(r"([-+]?\d{1,18})(?:[.,]0*)?", text, re.ASCII):
        return int(match[1])
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", text):
        return int(text, 16)
    raise ValueError(f"{text[:30]!r} is not a whole number" if text else "the cell is empty")


def safe_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if not isinstance(value, str):
        return value
    text = visible(value)
    return "'" + text if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def plain_cell(text: str) -> str:
    """The reverse of `safe_cell`."""
    return text[1:] if text[:1] == "'" and text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def csv_line(cells: Iterable[object]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerow(map(safe_cell, cells))
    return buffer.getvalue()


def write_rows(path: Path, rows: Iterable[Sequence[object]], *, quote_text: bool = False) -> None:
    buffer = io.StringIO()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC if quote_text else csv.QUOTE_MINIMAL)
    writer.writerows([safe_cell(cell) for cell in row] for row in rows)
    text = buffer.getvalue()
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark
