"""A file of rows, whether it is text or a workbook; and which of its sheets is meant."""

import contextlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ctcterm.files.csv_rows import Row, read_rows
from ctcterm.files.disk import read_text
from ctcterm.model.errors import UsageError
from ctcterm.model.text import count

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"  # an .xls, or an .xlsx under a password


class Sheet(NamedTuple):
    rows: list[Row]
    separator: str = ""  # of a CSV
    name: str = ""  # in a workbook
    hidden_rows: int = 0


class NeedsSheet(UsageError):
    """Several sheets could be meant."""

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        super().__init__(
            f"{path} has several sheets that could be meant: {', '.join(names)}. "
            "Choose one with --sheet"
        )
        self.names = names


def read_text_or_sheets(
    path: Path, limit: int, wanted: str | None, warnings: list[str]
) -> str | list[Sheet]:
    """A text file's text; or a workbook's `wanted` sheet, or else all that show and hold cells."""
    start = b""
    with contextlib.suppress(OSError):  # `read_text` says what is wrong
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(len(_ZIP))
    if start == _OLE:
        raise UsageError(
            f"{path} is an old .xls workbook, or has a password. Save it as .xlsx or CSV, with none"
        )
    if start != _ZIP:
        text = read_text(path, limit, warnings)
        if wanted is not None:
            raise UsageError(f"{path} is no workbook, so it has no sheets. Leave out --sheet")
        return text

    from ctcterm.files.workbooks import read_workbook

    every = read_workbook(path)
    if wanted is None:
        chosen = [sheet for sheet in every if sheet.rows and not sheet.is_hidden]
        if hidden := [sheet.name for sheet in every if sheet.rows and sheet.is_hidden]:
            warnings.append(f"{path}: hidden sheets are left out: {', '.join(hidden)}")
    elif not (chosen := [s for s in every if s.name.strip().lower() == wanted.strip().lower()]):
        names = ", ".join(sheet.name for sheet in every)
        raise UsageError(f"{path} has no sheet {wanted}. It has {names}")
    return [Sheet(sheet.rows, "", sheet.name, sheet.hidden_rows) for sheet in chosen]


def as_sheets(path: Path, content: str | list[Sheet]) -> list[Sheet]:
    return [Sheet(*read_rows(path, content))] if isinstance(content, str) else content


def only_sheet(
    path: Path, sheets: Sequence[Sheet], could_be_it: Callable[[Sheet], bool], warnings: list[str]
) -> Sheet:
    """The sheet to write to a machine from. One with a mistake must still count as a candidate."""
    candidates = [sheet for sheet in sheets if could_be_it(sheet)] or sheets
    if len(candidates) > 1:
        raise NeedsSheet(path, [sheet.name for sheet in candidates])
    sheet = candidates[0] if candidates else Sheet([])
    if others := [other.name for other in sheets if other is not sheet]:
        warnings.append(f"{path}: took sheet {sheet.name}, and left out {', '.join(others)}")
    if sheet.hidden_rows:
        warnings.append(f"{path}: {count(sheet.hidden_rows, 'hidden row')} taken like any other")
    return sheet


def refuse_struck_out(path: Path, row: Row) -> None:
    if row.is_struck_out:
        raise UsageError(f"{row.place(path)}: it is struck out. Delete the row, or clear that")
