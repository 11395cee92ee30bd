"""An electrician's I/O list, or any other sheet of addresses and names, as symbols."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ctcterm.files.csv_rows import NoValue, Row
from ctcterm.files.headings import Block, blocks_of, is_lone, is_note, one_line, say_rows
from ctcterm.files.io_columns import WORDS, Columns, Places, is_heading, lists_in
from ctcterm.files.io_sections import Section, doubt_of, sections_of
from ctcterm.files.program_symbols import ADDRESSED_KINDS
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol

_CLOSED = re.compile(r"n[./ -]?c\.?( contact)?|norm(ally|\.)?[ _-]?closed|öffner", re.I)
_OPEN = re.compile(r"n[./ -]?o\.?( contact)?|norm(ally|\.)?[ _-]?open|schlie(ß|ss)er", re.I)
_YES = ("x", "y", "yes", "1", "true", "ja", "closed", "\u2713", "\u2714")
_NOTHING = ("", "-", "\u2013", "n/a", "n", "0", "false", "nein", "open")


@dataclass
class Reading:
    path: Path
    symbols: list[Symbol] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    taken: list[str] = field(default_factory=list)  # which columns were taken for what
    problems: list[tuple[Row, str]] = field(default_factory=list)
    counted: dict[str, str] = field(default_factory=dict)  # names, of what a bare number gave

    def warn_of(self, rows: Sequence[Row], what: str) -> None:
        self.warnings += say_rows(self.path, rows, what)


def read_io_list(rows: Sequence[Row], places: Places, reading: Reading) -> None:
    reading.warn_of([row for row in rows if row.is_struck_out], "struck out, so left out")
    rows = [_mended(row, places) for row in rows if not row.is_struck_out]
    found = len(reading.symbols)
    blocks = blocks_of(rows, lambda row: not is_note(row) and is_heading(row.cells, places))
    for before, block in zip([Block(None, []), *blocks], blocks, strict=False):
        has_entries = any(places.is_numbered(cell) for row in block.rows for cell in row.cells)
        if block.heading is None:
            # Above a heading these are titles, in which a word may well look like an address.
            is_list = len(blocks) == 1 and (has_entries or not rows[0].sheet)
            if is_list or (has_entries and not _are_titles(block, places)):
                _read_by_content(block, places, reading)
            continue
        try:
            _read_headed(block, before.rows, places, reading)
        except ValueError as error:
            if has_entries or block is blocks[-1]:
                reading.problems.append((block.heading, str(error)))
    if rows and rows[0].sheet and len(reading.symbols) == found:
        reading.warnings.append(
            f"{rows[0].origin(reading.path)}: no list of addresses, so left out"
        )


def _are_titles(block: Block, places: Places) -> bool:
    return not any(places.is_numbered(row.cells[0]) and not is_lone(row) for row in block.rows)


def _mended(row: Row, places: Places) -> Row:
    """What was typed without a spreadsheet: `I5 clamp closed`, or `D2,7` with no quotes."""
    cells = row.cells
    if len(cells) == 1 and len(words := cells[0].split(None, 1)) == 2 and not row.sheet:
        is_pair = any(map(places.is_numbered, words)) or all(map(WORDS.role, words))
        cells = words if is_pair else cells
    if len(cells) > 2 and re.fullmatch(r"[dD]\d+", cells[0]) and cells[1].isdecimal():
        cells = [f"{cells[0]},{cells[1]}", *cells[2:]]
    return row._replace(cells=cells)


def _read_headed(block: Block, above: Sequence[Row], places: Places, reading: Reading) -> None:
    lists = lists_in(block, places)
    uses = [use for columns in lists for use in columns.uses()]
    reading.taken.append(block.report(reading.path, uses))
    contacts = [n for n in range(block.width) if any(map(_CLOSED.fullmatch, block.filled(n)))]
    reading.warnings += block.ignoring(reading.path, [*dict(uses), *contacts])
    notes, nameless = {}, {}
    sections = (section for columns in lists for section in sections_of(block, columns, above))
    for columns, rows, *_ in (each for each in sections if _is_sure(each, places, reading)):
        for row in rows:
            cells = [_text(row.at(n)) if n in columns.span else "" for n in range(block.width)]
            given = [place for each in columns.addresses if (place := each.place(cells))]
            is_placed = any(map(places.spelled, given))
            if not any(cells):
                continue
            if is_note(row) or (sum(map(bool, cells)) == 1 and not is_placed):
                notes[row.line] = row
            elif is_placed and not any(cells[n] for n in columns.names):
                nameless[row.line] = row
            else:
                try:
                    reading.symbols.append(_headed_symbol(cells, given, columns, places))
                    _check_contact(cells, columns)
                except (ValueError, UsageError) as error:
                    reading.problems.append((row, str(error)))
    reading.warn_of(list(notes.values()), "taken as notes")
    reading.warn_of(list(nameless.values()), "an address with no name is left out")


def _is_sure(section: Section, places: Places, reading: Reading) -> bool:
    if doubt := doubt_of(section, places, reading.counted):
        problem = (
            f"the numbers from here to {section.rows[-1].line} are left out: {doubt}. "
            "Write addresses as the program has them, such as I5 or AO3"
        )
        reading.problems.append((section.rows[0], problem))
    return not doubt


def _text(cell: str) -> str:
    return "" if isinstance(cell, NoValue) else one_line(cell)


def _headed_symbol(
    cells: Sequence[str], given: Sequence[str], columns: Columns, places: Places
) -> Symbol:
    def of(role: str) -> str:
        return cells[columns.others[role]] if role in columns.others else ""

    name_at = next((n for n in columns.names if cells[n]), None)
    if not given or name_at is None:
        raise ValueError(f"expected an address and a name: {', '.join(filter(None, cells))[:40]!r}")
    symbol, *others = (places.symbol(place, cells[name_at]) for place in given)
    if any(other != symbol for other in others):
        raise ValueError(f"it has several addresses, {' and '.join(given)}. Keep one such column")
    worded = {*columns.names, *(n for role, n in columns.others.items() if role == "description")}
    is_closed = (
        any(_CLOSED.fullmatch(cell) for n, cell in enumerate(cells) if n not in worded)
        or of("closed").lower() in _YES
        or of("contact").lower() == "closed"
    )
    return symbol._replace(
        kind=of("kind") if symbol.address and of("kind") in ADDRESSED_KINDS else symbol.kind,
        normally_closed=is_closed,
        description="" if columns.others.get("description") == name_at else of("description"),
        wire=of("wire"),
        terminal=of("terminal"),
    )


def _check_contact(cells: Sequence[str], columns: Columns) -> None:
    for role, plain in (("contact", (*_NOTHING, "closed")), ("closed", (*_NOTHING, *_YES))):
        word = cells[columns.others[role]] if role in columns.others else ""
        if not (word.lower() in plain or _is_contact(word)):
            raise ValueError(f"the contact {word[:20]!r} is taken as normally open. Write NO or NC")


def _is_contact(cell: str) -> bool:
    return bool(_CLOSED.fullmatch(cell) or _OPEN.fullmatch(cell))


def _read_by_content(block: Block, places: Places, reading: Reading) -> None:
    """With no heading, each row must show by itself, or by its neighbours, which cell is which."""
    votes = [sum(map(places.is_numbered, block.filled(n))) for n in range(block.width)]
    uses: dict[int, str] = {}
    for row in block.rows:
        cells = [_text(cell) for cell in row.cells]
        for span in () if is_note(row) else _lists_in_row(cells, places):
            try:
                symbol, used = _symbol_by_content(cells, span, votes, places)
            except (ValueError, UsageError) as error:
                reading.problems.append((row, str(error)))
                continue
            reading.symbols.append(symbol)
            uses = used | uses
    reading.warn_of([row for row in block.rows if is_note(row)], "taken as notes")
    if uses:
        reading.taken.append(block.report(reading.path, uses.items()))
        reading.warnings += block.ignoring(reading.path, uses)


def _lists_in_row(cells: Sequence[str], places: Places) -> Iterator[range]:
    """A second list starts with an address and a name, after an empty cell or a like pair."""
    start = 0
    for index in range(2, len(cells) - 1):
        follows_pair = index == start + 2 and places.is_numbered(cells[start])
        is_pair = places.is_numbered(cells[index]) and any(map(str.isalpha, cells[index + 1]))
        is_apart = index > start + 1 and (follows_pair or not cells[index - 1])
        if is_pair and is_apart and any(map(places.is_numbered, cells[start:index])):
            yield range(start, index)
            start = index
    yield range(start, len(cells))


def _symbol_by_content(
    cells: Sequence[str], span: range, votes: Sequence[int], places: Places
) -> tuple[Symbol, dict[int, str]]:
    filled = [n for n in span if cells[n]]
    addresses = [n for n in filled if places.is_numbered(cells[n])] or filled[:1]
    is_plain_pair = addresses[:1] == filled[:1] and not set(addresses) & set(filled[1:2])
    if not is_plain_pair:
        addresses = [n for n in addresses if votes[n] == max(votes[n] for n in addresses)]
        if len({places.spelled(cells[n]) for n in addresses}) > 1:
            first, second = (cells[n] for n in addresses[:2])
            raise ValueError(
                f"{first} and {second} could each be the address. Add a heading, as in Address,Name"
            )
    rest = [n for n in filled if n != addresses[0]]
    if not rest:
        raise ValueError(f"expected an address and a name: {', '.join(cells)[:40]!r}")
    words = [n for n in rest if any(map(str.isalpha, cells[n])) and not _is_contact(cells[n])]
    name, *described = words[:2] or rest[:1]
    closed = [n for n in rest if n != name and _CLOSED.fullmatch(cells[n])]
    used = {n: "the contact" for n in rest if _is_contact(cells[n])}
    used |= dict.fromkeys(described, "the description")
    used |= {addresses[0]: "the address", name: "the name"}
    symbol = places.symbol(cells[addresses[0]], cells[name])
    description = cells[described[0]] if described else ""
    return symbol._replace(normally_closed=bool(closed), description=description), used
