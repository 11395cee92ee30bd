"""Which rows and columns of a sheet are a table's cells, and in which order."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ctcterm.files.csv_rows import NoValue, Row
from ctcterm.files.headings import Block, Vocabulary, heading_words, is_lone, is_note, say_rows
from ctcterm.files.sheets import refuse_struck_out

_WORDS = Vocabulary(
    {
        "row": "row, zeile",
        "label": "name, description, desc, comment, remark, note, recipe, recipe name, product, "
        "product name, part, part name, job, program, bezeichnung, kommentar, rezept, produkt, "
        "artikel, recette, produit, nom, receta, producto, nombre, ricetta, prodotto, nome",
    }
)
_ROW_LABELS = ("row", "rows", "#", "no", "no.", "nr", "nr.", "index", "")
_NUMERIC = re.compile(r"\?|['\-+\u2212]?[.,' ]*\d[\d.,' eE+-]*|0x\w+")
_BY_NUMBER = re.compile(r"(?:column|col\.?) ?(\d\d?)", re.I)
_TOTAL = re.compile(
    r"(?:grand |sub ?)?totals?|sum|summe|gesamt|somme|suma|totale|average|avg|mean|mittelwert"
)
_LIMIT = re.compile(r"min|max|minimum|maximum|(?:low|lower|high|upper) limit")
_SPARE = re.compile(r"-|\u2013|n/?a|tbd|spare|unused|not used|empty|reserved?|frei", re.I)
_WITH_UNIT = re.compile(r"(?!10? )[1-9]\d* [^\d\s]+")  # 1 ms and 10 ms are units themselves
_MOVED_UP = "moved up past an empty row. Fill that with ? to keep its place"
_MOST_TITLES = 50  # rows above a heading


class Layout(NamedTuple):
    headings: Sequence[Row]  # titles too
    rows: Sequence[Row]
    columns: Sequence[int | None]  # for each of the table's, which of the sheet's fills it
    moved_up: Sequence[Row] = ()  # past an empty row, with no number to say where they belong


def is_numeric(cell: str) -> bool:
    return isinstance(cell, NoValue) or bool(_NUMERIC.fullmatch(cell))


def lay_out(
    path: Path,
    rows: Sequence[Row],
    names: Sequence[str],
    warnings: list[str],
    *,
    variants: bool | None,
    header: bool | None,
) -> Layout:
    first = 0 if header is False else _first_of_data(rows, variants=variants)
    first = max(first, 1) if header else first
    if 0 < first < len(rows) - 1 and _continues(rows[first - 1], rows[first]):
        first += 1
    headings, rows = rows[:first], rows[first:]
    warnings += [f"{row.place(path)}: taken as a heading, not as data" for row in headings]
    if not variants:
        _refuse_rows_among(path, headings)
    heading = _most_telling(headings, names)
    counts_rows = heading is not None and len(heading.cells) > 1 and _is_row_label(heading.cells[0])
    entries = _without_notes(path, rows, warnings, variants=variants)
    block = Block(heading, entries if variants else _without_totals(path, entries, warnings))
    if not block.rows:
        return Layout(headings, [], [])
    for row in block.rows:
        refuse_struck_out(path, row)
    moved = _after_gaps([row for row in rows if row.line <= block.rows[-1].line])
    columns = list(range(max(len(row.cells) for row in block.rows)))
    if heading is None or (is_lone(heading) and len(columns) > 1):
        warnings += say_rows(path, moved, _MOVED_UP)
        return Layout(headings, block.rows, columns, moved)
    if len(columns) < len(heading.cells):
        warnings.append(f"{path}: its heading has more columns than its data")
    named = {n: _number_of(block.head(n), names) for n in columns}
    if -1 in named.values():  # there is a "column 0", so they count from there
        named = {n: at if at is None else at + 1 for n, at in named.items()}
    numbers = [0] if counts_rows and named[0] is None and _counts_rows(path, block) else []
    moved = [] if numbers else moved
    warnings += say_rows(path, moved, _MOVED_UP)
    labels = [n for n in columns if not variants and named[n] is None and _is_label(block, n)]
    data = [n for n in columns if n not in numbers + labels] or columns
    order = _in_order(path, block, {n: named[n] for n in data})
    uses = [(n, f"column {at}") for at, n in enumerate(order, 1) if n is not None]
    uses += [(n, "the row's number") for n in numbers]
    warnings += [block.report(path, uses), *block.ignoring(path, dict(uses))]
    return Layout(headings, block.rows, order, moved)


def _continues(heading: Row, row: Row) -> bool:
    """Whether a cell of the heading is merged down into `row`, as above `Zone` 1, 2, 3."""
    pairs = zip(heading.cells, row.cells, strict=False)
    is_merged = any(head == cell and any(map(str.isalpha, head)) for head, cell in pairs)
    return bool(row.sheet) and is_merged and not is_lone(heading)


def _refuse_rows_among(path: Path, headings: Sequence[Row]) -> None:
    """A first row with no bare number would pass for a heading, and the rest would move up."""
    if len(headings) < 2 or is_lone(headings[-2]) or is_note(last := headings[-1]):
        return
    filled = [cell for cell in last.cells if cell]
    if all(map(_SPARE.fullmatch, filled)) or all(map(_WITH_UNIT.fullmatch, filled)):
        problem = "it may be the table's first row. Write bare numbers or ?, or delete it"
        raise last.fail(path, last.cells.index(filled[0]), problem)


def _most_telling(headings: Sequence[Row], names: Sequence[str]) -> Row | None:
    """The last row that names most columns, so that a row of units does not hide the names."""

    def telling(row: Row) -> tuple[int, bool]:
        named = sum(_number_of(cell, names) is not None for cell in row.cells)
        return named, _WORDS.role(row.cells[0]) == "row"

    rows = [row for row in headings if not is_lone(row)] or headings[-1:]
    rows = [row for row in rows if len(row.cells) >= len(rows[-1].cells)]
    return max(reversed(rows), key=telling, default=None)


def _without_totals(path: Path, rows: list[Row], warnings: list[str]) -> list[Row]:
    def label(row: Row) -> str:
        return heading_words(next(filter(None, row.cells), ""))

    end = len(rows)
    while end and _TOTAL.fullmatch(label(rows[end - 1])):
        end -= 1
    for row in rows[:end]:
        if _TOTAL.fullmatch(label(row)) or _LIMIT.fullmatch(label(row)):
            problem = f"{label(row)!r} may not be a row of the table. Delete it, or rename it"
            raise row.fail(path, next(n for n, cell in enumerate(row.cells) if cell), problem)
    warnings += say_rows(path, rows[end:], "taken as totals, not as data")
    return rows[:end]


def _after_gaps(rows: Sequence[Row]) -> list[Row]:
    def lines_of(row: Row) -> int:
        return 1 if row.sheet else 1 + sum(cell.count("\n") for cell in row.cells)

    return [row for before, row in pairwise(rows) if row.line - before.line > lines_of(before)]


def _first_of_data(rows: Sequence[Row], *, variants: bool | None) -> int:
    first = next((n for n, row in enumerate(rows) if not _is_heading(row, rows[-1])), None)
    if first is None:
        return 0 if variants is not False else len(rows)
    # A title may hold a number, as in "Revision, 3", if a heading as wide as the data follows.
    width = max(len(row.cells) for row in rows)
    for index, row in enumerate(rows[first:_MOST_TITLES], first):
        if _is_heading(row, rows[-1]):
            if len(row.cells) == width and not is_lone(row) and row is not rows[-1]:
                return index + _first_of_data(rows[index:], variants=variants)
        elif _may_be_data(row, width, variants=variants):
            break
    return first


def _may_be_data(row: Row, width: int, *, variants: bool | None) -> bool:
    if is_lone(row):
        return row.cells[-1].isdigit()
    is_full = len(row.cells) == width and (variants or sum(map(is_numeric, row.cells)) > 1)
    return is_full or is_numeric(row.cells[0])


def _is_heading(row: Row, last: Row) -> bool:
    if not any(map(is_numeric, row.cells)):
        return True
    labels = row.cells[1:]  # as in "row, 1, 2, 3"
    counted = labels in ([str(n + base) for n in range(len(labels))] for base in (0, 1))
    return counted and _is_row_label(row.cells[0]) and len(row.cells) == len(last.cells)


def _is_row_label(head: str) -> bool:
    return head.lower() in _ROW_LABELS or _WORDS.role(head) == "row"


def _without_notes(
    path: Path, rows: Sequence[Row], warnings: list[str], *, variants: bool | None
) -> list[Row]:
    """Unmarked text between rows may hold a row's place, so only that at the end is a note."""
    is_wide = any(len(row.cells) > 1 for row in rows)

    def is_remark(row: Row) -> bool:
        return is_lone(row) and not is_numeric(row.cells[-1]) and is_wide

    end = len(rows)
    while end and is_remark(rows[end - 1]):
        end -= 1
    # A row of numbers behind a mark is refused further on: without it the rest would move up.
    marked = [row for row in rows[:end] if is_note(row) and not any(map(is_numeric, row.cells))]
    notes = [row for row in marked if is_remark(row) or not variants]
    warnings += say_rows(path, [*notes, *rows[end:]], "taken as notes")
    lines = {row.line for row in notes}
    return [row for row in rows[:end] if row.line not in lines]


def _counts_rows(path: Path, block: Block) -> bool:
    labels = [row.cells[0].partition(".")[0] for row in block.rows]
    base = 0 if labels[0] == "0" else 1
    stray = next((n for n, label in enumerate(labels) if label != str(n + base)), None)
    if stray is not None and _WORDS.role(block.head(0)) == "row":
        raise block.rows[stray].fail(
            path,
            0,
            f"row {stray + base} belongs here. Give every row in order, with ? to keep cells",
        )
    return stray is None


def _is_label(block: Block, index: int) -> bool:
    """Words for people, beside the numbers. Yes and no under another heading may be data."""
    cells = block.filled(index)
    if any(map(is_numeric, cells)) or not cells:
        return False
    return _WORDS.role(block.head(index)) == "label" or not block.head(index)


def _number_of(head: str, names: Sequence[str]) -> int | None:
    """Which of the controller's columns a heading names, counted from 0."""
    for plain in (str.casefold, _without_unit):
        known = [plain(name) for name in names]
        if plain(head) and known.count(plain(head)) == 1:
            return known.index(plain(head))
    numbered = _BY_NUMBER.fullmatch(head)
    return int(numbered[1]) - 1 if numbered else None


def _without_unit(head: str) -> str:
    """`Feed speed (rpm)` is `feed_speed`."""
    return re.sub(r"[(\[][^\d()\[\]]*[)\]]$|[\s_]", "", head.casefold())


def _in_order(path: Path, block: Block, named: dict[int, int | None]) -> list[int | None]:
    assert block.heading
    sources = {number: index for index, number in named.items() if number is not None}
    if len(sources) == len(named):
        return [sources.get(number) for number in range(max(sources) + 1)]
    for position, (index, number) in enumerate(named.items()):
        if number not in (None, position):
            raise block.heading.fail(
                path,
                index,
                f"{block.head(index).casefold()} is column {(number or 0) + 1} on the controller. "
                "Put it there, or head every column once with its name",
            )
    return list(named)
