"""An .xlsx workbook's sheets as rows of text, like a CSV's."""

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from openpyxl import load_workbook
from openpyxl.utils.cell import range_boundaries

from ctcterm.files.csv_rows import (
    NoValue,
    Row,
    StoredNumber,
    StoredText,
    check_spread,
    without_margin,
)
from ctcterm.files.disk import MEGABYTE
from ctcterm.model.errors import UsageError

MOST_CELLS = 250_000  # openpyxl builds every one, at about 10 microseconds and 500 bytes each
LARGEST_UNPACKED = 64 * MEGABYTE
_DIGITS = 15  # all that a spreadsheet shows; more would turn 0.1 * 30 into 3.0000000000000004
_CELL = re.compile(rb"<(?:\w+:)?c[ />]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]")
_SPAN = re.compile(rb"<(?:\w+:)?(?:mergeCell|hyperlink) [^>]*?\bref=.([A-Z]+\d+:[A-Z]+\d+)")
_NOT_WORKED_OUT = "a formula with no result. Open the workbook in a spreadsheet, and save it"
_DATE = "a date or a time. Format it as a number or as text, and type it again"


class Worksheet(NamedTuple):
    name: str
    rows: list[Row]
    is_hidden: bool
    hidden_rows: int


def read_workbook(path: Path) -> list[Worksheet]:
    try:
        has_formulas = _look_over(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and drawings that openpyxl leaves out
            values = _load(path, results=True)
            formulas = _load(path, results=False) if has_formulas else values
        return [_worksheet(path, sheet, formulas[sheet.title]) for sheet in values.worksheets]
    except UsageError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes it trip over
        raise UsageError(
            f"{path} is damaged, or no .xlsx workbook ({str(error)[:80]}). "
            "Save it again as .xlsx or CSV"
        ) from None


def _load(path: Path, *, results: bool) -> Any:
    with path.open("rb") as file:  # given a name, openpyxl would go by its suffix
        return load_workbook(file, data_only=results, keep_links=False)


def _look_over(path: Path) -> bool:
    """Refuses what is too large before any of it is built. Gives whether there are formulas."""
    cells, has_formulas = 0, False
    with zipfile.ZipFile(path) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith((".xml", ".rels"))]
        if not any(part.filename.endswith("workbook.xml") for part in parts):
            raise UsageError(f"{path} is no .xlsx workbook. Save it as .xlsx or CSV")
        if sum(part.file_size for part in parts) > LARGEST_UNPACKED:
            raise _too_large(path, f"{LARGEST_UNPACKED // MEGABYTE} MB of cells when unpacked")
        for part in parts:
            if b"sheetData" in (xml := archive.read(part)):
                cells += sum(1 for _ in _CELL.finditer(xml))
                cells += sum(_area(span[1].decode()) for span in _SPAN.finditer(xml))
                has_formulas |= bool(_FORMULA.search(xml))
    if cells > MOST_CELLS:
        raise _too_large(path, f"{MOST_CELLS:,} cells")
    return has_formulas


def _too_large(path: Path, limit: str) -> UsageError:
    return UsageError(
        f"{path} has over {limit}, the limit for a workbook. Save the sheet that you need as CSV"
    )


def _area(span: str) -> int:
    left, top, right, bottom = (edge or 0 for edge in range_boundaries(span))
    return (right - left + 1) * (bottom - top + 1)


def _worksheet(path: Path, sheet: Any, formulas: Any) -> Worksheet:
    texts: dict[int, dict[int, str]] = {}
    struck: dict[int, bool] = {}
    # `iter_rows` would make every cell up to the farthest formatted one, which can be billions.
    for (line, column), cell in sheet._cells.items():
        if text := _text(cell, is_formula=formulas.cell(line, column).data_type == "f"):
            texts.setdefault(line, {})[column] = text
            struck[line] = struck.get(line, True) and bool(cell.has_style and cell.font.strike)
    for merged in sheet.merged_cells.ranges:
        if text := texts.get(merged.min_row, {}).get(merged.min_col, ""):
            for line in range(merged.min_row, merged.max_row + 1):
                if line in texts:  # it stands for each row that it spans
                    texts[line][merged.min_col] = text
    check_spread(path, len(texts), max(map(max, texts.values()), default=0))
    rows = [
        Row(
            line,
            [cells.get(column, "") for column in range(1, max(cells) + 1)],
            "",
            sheet=sheet.title,
            is_struck_out=struck[line],
        )
        for line, cells in sorted(texts.items())
    ]
    hidden = sum(each.hidden and line in texts for line, each in sheet.row_dimensions.items())
    return Worksheet(sheet.title, without_margin(rows), sheet.sheet_state != "visible", hidden)


def _text(cell: Any, *, is_formula: bool) -> str:
    value = cell.value
    if value is None:  # a formula that gives "" is marked as text
        return NoValue(_NOT_WORKED_OUT) if is_formula and cell.data_type == "n" else ""
    if cell.data_type == "e":
        return NoValue(f"the error {value}. Mend its formula")
    if isinstance(value, str | bool):
        return StoredText(str(value).strip())
    if not isinstance(value, int | float):
        return NoValue(_DATE)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return StoredNumber(f"{value:0{len(cell.number_format)}}")  # as for wire 0105
    return StoredNumber(f"{value:.{_DIGITS}g}")
