"""Symbol files: Quickstep 2, QuickBuilder, or an I/O list. Content tells which."""

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path

from ctcterm.files.csv_rows import Row, check_line_count, write_rows
from ctcterm.files.disk import MEGABYTE
from ctcterm.files.headings import listed
from ctcterm.files.io_columns import Places, is_heading
from ctcterm.files.io_lists import Reading, read_io_list
from ctcterm.files.program_symbols import Parser, quickbuilder, quickstep
from ctcterm.files.sheets import Sheet, as_sheets, read_text_or_sheets
from ctcterm.model.address import AddressBook
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol

LIMIT = 8 * MEGABYTE
LONGEST_TYPED_NAME = 60
LONGEST_DESCRIPTION = 200
_MOST_WARNINGS = 20
_SAMPLED_LINES = 300
_HEADS = ("Address", "Name", "Description", "Contact", "Kind", "Wire", "Terminal")
_PROGRAM_HEADING = re.compile(r"\bresource\b|^\W*type\W+\w+\W+state\W+name\W*$", re.I)


def save_symbols(path: Path, symbols: Sequence[Symbol]) -> int:
    """As a CSV, in their order of rank. It gives how many: constants and the like are left out."""
    rows: dict[tuple[str, str], tuple[str, ...]] = {}
    for each in symbols:
        if each.address or each.kind in ("step", "column"):
            contact = "NC" if each.normally_closed else ""
            row = each.subject, each.name, each.description, contact, each.kind
            rows.setdefault((each.subject, each.name), (*row, each.wire, each.terminal))
    if not rows:
        raise UsageError("there are no names to save. N in the TUI or `machines name` gives one")
    width = len(_HEADS) if any(each.wiring for each in symbols) else _HEADS.index("Wire")
    write_rows(path, [row[:width] for row in (_HEADS, *rows.values())])
    return len(rows)


def load_symbols(path: Path, books: Sequence[AddressBook]) -> tuple[list[Symbol], list[str]]:
    """The symbols, and warnings of all that was left out."""
    reading = read_symbols(path, books)
    return reading.symbols, reading.warnings


def read_symbols(path: Path, books: Sequence[AddressBook], sheet: str | None = None) -> Reading:
    reading, places = Reading(path), Places(books)
    content = read_text_or_sheets(path, LIMIT, sheet, reading.warnings)
    parts: Sequence[str | Sheet] = [content] if isinstance(content, str) else content
    for part in parts:
        lines = _lines(path, part)
        if parse := _program_format([line.source for line in lines[:_SAMPLED_LINES]], places):
            _read_lines(lines, parse, places, reading)
        else:
            rows = as_sheets(path, part)[0].rows if isinstance(part, str) else part.rows
            read_io_list(rows, places, reading)
    reports = [f"{row.place(path)}: {problem}" for row, problem in reading.problems]
    if not reading.symbols:
        first = f" {reports[0]}." if reports else ""
        raise UsageError(
            f"no symbols in {path}.{first} It should be a Quickstep 2 or QuickBuilder "
            "symbol file, or a CSV or .xlsx with columns of addresses and names"
        )
    if len(reports) > _MOST_WARNINGS:
        numbers = ", ".join(str(row.line) for row, _ in reading.problems[_MOST_WARNINGS:200])
        reports[_MOST_WARNINGS:] = [
            f"{path}: {len(reports) - _MOST_WARNINGS} more lines: {numbers}"
        ]
    reading.warnings += reports + _shadowed(path, reading.symbols, books)
    return reading


def _lines(path: Path, part: str | Sheet) -> list[Row]:
    """Rows whose `source` is the line."""
    if isinstance(part, Sheet):
        return [row._replace(source="\t".join(row.cells)) for row in part.rows]
    check_line_count(path, part)
    numbered = enumerate(part.split("\n"), 1)
    return [Row(n, [], line.rstrip()) for n, line in numbered if line.strip(" \t,;\xa0")]


def _program_format(lines: Sequence[str], places: Places) -> Parser | None:
    """Slot, point and wire numbers can look like Quickstep's, so the lines must agree on it."""
    fitting = {
        parse: [_fits(line, parse, places) for line in lines] for parse in (quickstep, quickbuilder)
    }
    parse, fits = max(fitting.items(), key=lambda entry: sum(entry[1]))
    if not any(fits):
        return None
    first = fits.index(True)
    separators = [each for each in "\t;,|" if each in lines[first]]
    # One that the first line lacks is only text, as in a description.
    separator = min(separators, key=lambda each: each not in lines[0], default=None)
    others = [
        (n, [cell.strip(' "') for cell in line[:1000].split(separator) if cell.strip(' "')])
        for n, line in enumerate(lines)
        if not fits[n] and not _PROGRAM_HEADING.search(line[:1000])
    ]
    for number, cells in others:
        is_wordy = separator and len(cells) > 3 and not any(map(str.isdigit, cells))
        if number < first and (is_wordy or is_heading(cells, places)):
            return None
    entries = sum(any(map(places.is_numbered, cells)) for _, cells in others)
    return parse if sum(fits) > entries else None


def _fits(line: str, parse: Parser, places: Places) -> bool:
    with contextlib.suppress(ValueError):
        return not any(map(places.is_numbered, parse(line).left_over))
    return False


def _read_lines(lines: Sequence[Row], parse: Parser, places: Places, reading: Reading) -> None:
    for line in lines:
        try:
            symbol, left_over = parse(line.source)
            if symbol.address and not any(book.knows(symbol.address) for book in places.books):
                raise ValueError(f"there is no {symbol.address}")
        except ValueError as error:
            reading.problems.append((line, f"{error}: {line.source.strip()[:40]!r}"))
            continue
        reading.symbols.append(symbol)
        if left_over:
            rest = ", ".join(left_over)[:40]
            problem = f"the name is {symbol.name}, and {rest!r} after it is ignored"
            reading.problems.append((line, f"{problem}. If that is part of it, put it in quotes"))


def _shadowed(path: Path, symbols: Sequence[Symbol], books: Sequence[AddressBook]) -> list[str]:
    names = [
        f"{symbol.name} (for {symbol.address})"
        for symbol in symbols
        if symbol.address
        for book in [next(book for book in books if book.knows(symbol.address))]
        if book.looks_like(symbol.name) and book.spelled(symbol.name) != str(symbol.address)
    ]
    if not names:
        return []
    return [
        f"{path}: a name is also an address: {listed(names)}. "
        "A read takes it as the address, and a write refuses it as ambiguous"
    ]


def typed_symbol(place: str, name: str, book: AddressBook) -> Symbol:
    """A name that the user gives to an address, to `step 12` or to `column 3`."""
    name = " ".join(name.split())
    if len(name) > LONGEST_TYPED_NAME or not name.isprintable():
        raise UsageError(f"a name has at most {LONGEST_TYPED_NAME} characters, all printable")
    if book.looks_like(name):
        raise UsageError(f"{name} is an address, so it cannot be a name. Choose another")
    try:
        return Places([book]).symbol(place.strip(), name)
    except ValueError as error:
        raise UsageError(str(error)) from None


def typed_description(text: str) -> str:
    text = " ".join(text.split())
    if len(text) > LONGEST_DESCRIPTION or not text.isprintable():
        raise UsageError(
            f"a description has at most {LONGEST_DESCRIPTION} characters, all printable"
        )
    return text
