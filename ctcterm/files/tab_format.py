"""The controller's own `.tab` format for tables."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from ctcterm.files.csv_rows import Row, check_cell_count, check_line_count
from ctcterm.files.disk import write_text
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Value, plain


def is_tab(text: str) -> bool:
    return bool(re.match(r'(?s)(?:[^\n{]*\n){0,6}(?:[^\n"{]*=)?[ \t$]*\{', text))


def tab_rows(path: Path, text: str, warnings: list[str]) -> list[Row]:
    check_line_count(path, text)
    check_cell_count(path, text, " \t")
    head, _, body = text.partition("{")
    rows, closed = [], False
    for number, line in enumerate(body.split("\n"), head.count("\n") + 1):
        tokens = re.findall(r'"[^"]*"|[}"]|[^\s}"]+', line)
        cells = [
            token.rstrip(",") if token[0] != '"' else token for token in tokens if token != ","
        ]
        if '"' in cells:
            raise UsageError(f"{path}, line {number}: a quote is never closed")
        if any(a[0] == b[0] == '"' and a + b in line for a, b in pairwise(cells)):
            raise UsageError(
                f"{path}, line {number}: doubled quotes, as if a spreadsheet had saved "
                "this .tab file. Edit it in a text editor, or use CSV"
            )
        if closed and line.strip(" \t;$"):
            raise UsageError(f"{path}, line {number}: there is more after the closing brace")
        if "}" in cells:
            cells, closed = cells[: cells.index("}")], True
        rows += [Row(number, cells, line)] if cells and (not closed or "}" in tokens) else []
    if not closed:
        raise UsageError(f"{path} has no closing brace: it may have been cut short")
    if stated := re.search(r"\[(\d{1,6})\]\s*\[(\d{1,6})\]", head):
        height, width = map(int, stated.groups())
        if len(rows) == 1 and height > 1 and len(rows[0].cells) == height * width:
            return [
                rows[0]._replace(cells=rows[0].cells[n * width : (n + 1) * width])
                for n in range(height)
            ]
        if rows and (len(rows), len(rows[0].cells)) != (height, width):
            warnings.append(
                f"{path} says {height}x{width}, but holds {len(rows)}x{len(rows[0].cells)}"
            )
    return rows


def save_tab(path: Path, rows: Sequence[Sequence[Value | None]]) -> None:
    lines = [f"data_table[{len(rows)}][{len(rows[0]) if rows else 0}] =", "{"]
    lines += [(" " * 7).join(map(_tab_text, row)) for row in rows]
    write_text(path, "\r\n".join([*lines, "}", ""]), "latin-1")


def _tab_text(value: Value | None) -> str:
    if value is None:
        return "?"
    if isinstance(value, str):
        if '"' in value or not value.isprintable():
            raise UsageError(f"a .tab file cannot hold the text {value[:30]!r}. Export a .csv")
        return '"' + value.replace("%", "%%") + '"'
    if isinstance(value, float):
        from decimal import Decimal

        digits = f"{Decimal(repr(float(value))):f}"  # the controller knows no exponents
        return "?" if isinstance(plain(value), str) else digits if "." in digits else digits + ".0"
    return str(value)
