"""Symbol files: Quickstep 2, QuickBuilder, or a CSV of address and name. Content tells which."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ctcterm.files.csv_rows import plain_cell, read_rows, write_rows
from ctcterm.files.disk import MEGABYTE, read_text
from ctcterm.model.address import Address, AddressBook
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.model.values import VARIANTS

LIMIT = 8 * MEGABYTE
LONGEST_TYPED_NAME = 60
LONGEST_DESCRIPTION = 200
_MOST_WARNINGS = 20

# A type's kind, and the area that its resource number lies in.
_QUICKSTEP = {
    1: ("constant", ""), 2: ("analog input", "AI"), 4: ("analog output", "AO"),
    8: ("counter", "R"), 16: ("column", ""), 32: ("display", ""), 64: ("flag", "F"),
    128: ("input", "I"), 256: ("stepper", ""), 1024: ("register", "R"), 2048: ("servo", "S"),
    8192: ("step", ""), 65536: ("unknown step", ""), 131072: ("output", "O"),
    524288: ("thumbwheel", ""),
}  # fmt: skip
_QUICKBUILDER = {
    "din": ("input", "I"), "dout": ("output", "O"), "ain": ("analog input", "AI"),
    "aout": ("analog output", "AO"), "var": ("register", "R"), "nvar": ("register", "R"),
    "pid": ("pid", "R"), "axis": ("axis", ""),
}  # fmt: skip
_KINDS = {area: kind for kind, area in reversed(_QUICKSTEP.values()) if area} | {"R": "register"}
_KINDS |= {"D": "cell", "V": "variant"}
# Point n is register base + n, for n up to the second number.
_POINT_REGISTERS = {"O": (1000, 999), "I": (2000, 1024), "AO": (8000, 256), "AI": (8500, 256)}
_GAP = r"\s*[\s,;|]\s*"
_NUMBER = r"(-?\d{1,10})(?:\.0+)?"
_QUICKSTEP_LINE = re.compile(_GAP.join((_NUMBER, _NUMBER, _NUMBER, r"(\S.*)")))
_QUICKBUILDER_LINE = re.compile(
    _GAP.join(
        (
            r"(\S.*?)",
            r"(?:(?:double|boolean|int|string|float)" + _GAP + f")?({'|'.join(_QUICKBUILDER)})",
            _NUMBER,
            _NUMBER,
        )
    )
    + r"(?:[\s,;|].*)?",
    re.I,
)
_CLOSED = ("nc", "n.c.", "normally closed", "normally-closed")
_NUMBERED = re.compile(r"(step|column)\s*([0-9]{1,5})", re.I)
_HEADS = ("Address", "Name", "Description", "Contact", "Kind")
_CSV_HEAD = re.compile(r'"?address"?\s*[,;\t|]\s*"?name"?\s*[,;\t|]\s*"?description', re.I)
_ADDRESSED_KINDS = {kind for kind, area in (*_QUICKSTEP.values(), *_QUICKBUILDER.values()) if area}


class _Columns(NamedTuple):
    address: int
    name: int
    description: int | None = None
    kind: int | None = None


def save_symbols(path: Path, symbols: Sequence[Symbol]) -> int:
    """As a CSV, in their order of rank. It gives how many: constants and the like are left out."""
    rows: dict[tuple[str, str], tuple[str, ...]] = {}
    for symbol in symbols:
        if symbol.address or symbol.kind in ("step", "column"):
            contact = "NC" if symbol.normally_closed else ""
            row = symbol.subject, symbol.name, symbol.description, contact, symbol.kind
            rows.setdefault((symbol.subject, symbol.name), row)
    if not rows:
        raise UsageError("there are no names to save. N in the TUI or `machines name` gives one")
    write_rows(path, [_HEADS, *rows.values()])
    return len(rows)


def load_symbols(path: Path, books: Sequence[AddressBook]) -> tuple[list[Symbol], list[str]]:
    """The symbols, and a warning with its number for each line that could not be read."""
    warnings: list[str] = []
    text = read_text(path, LIMIT, warnings)
    lines = [
        (n, line.rstrip()) for n, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;\xa0")
    ]
    sample = [line for _, line in lines[:300]]
    formats: list[tuple[int, Callable[[str], Symbol]]] = [
        (sum(bool(_QUICKSTEP_LINE.fullmatch(_bare(line))) for line in sample), _quickstep),
        (sum(bool(_quickbuilder_fields(line)) for line in sample), _quickbuilder),
    ]
    matches, parse = max(formats, key=lambda entry: entry[0])
    symbols, problems = [], []
    if matches and not _CSV_HEAD.match(sample[0]):  # a description may read like any format
        for number, line in lines:
            try:
                symbols.append(_checked(parse(line), books))
            except (ValueError, UsageError) as error:
                problems.append((number, f"{error}: {line.strip()[:40]!r}"))
    else:
        symbols, problems = _from_csv(path, text, books)
    reports = [f"{path}, line {number}: {problem}" for number, problem in problems]
    if not symbols:
        first = f" {reports[0]}." if reports else ""
        raise UsageError(
            f"no symbols in {path}.{first} It should be a Quickstep 2 or QuickBuilder "
            "symbol file, or a CSV of address and name"
        )
    if len(reports) > _MOST_WARNINGS:
        numbers = ", ".join(str(number) for number, _ in problems[_MOST_WARNINGS:200])
        reports[_MOST_WARNINGS:] = [
            f"{path}: {len(reports) - _MOST_WARNINGS} more lines: {numbers}"
        ]
    return symbols, warnings + reports


def _bare(line: str) -> str:
    return line[:400].replace('"', "").strip(" \t,;|\xa0")


def _checked(symbol: Symbol, books: Sequence[AddressBook]) -> Symbol:
    if symbol.address and not any(book.knows(symbol.address) for book in books):
        raise ValueError(f"there is no {symbol.address}")
    return symbol


def _quickstep(line: str) -> Symbol:
    match = _QUICKSTEP_LINE.fullmatch(_bare(line))
    if match is None:
        raise ValueError("expected a type, a number, a state and a name")
    if int(match[1]) not in _QUICKSTEP:
        raise ValueError(f"{match[1]} is not a Quickstep type")
    (kind, area), number = _QUICKSTEP[int(match[1])], int(match[2])
    address = Address(area, (number,), "position" if area == "S" else "") if area else None
    if area == "R" and number in VARIANTS:
        kind, address = "variant", Address("V", (number,))
    name = re.split(r"\t|\s*[,;|]", match[4])[0].strip()
    return Symbol(
        name, kind, address, None if area else number, area in ("I", "O") and match[3] == "1"
    )


def _quickbuilder_fields(line: str) -> tuple[str, ...] | None:
    """Name, type, resource and register: by column, or by separators if the padding is lost."""
    kind, resource, register = (line[at : at + 10].strip().lower() for at in (60, 70, 80))
    if (
        kind in _QUICKBUILDER
        and line[60] != " "
        and re.fullmatch(r"(-?\d*;){2}", f"{resource};{register};")
    ):
        return line[:50].strip(), kind, resource or "0", register or "0"
    match = _QUICKBUILDER_LINE.fullmatch(_bare(re.sub(r"\s+", " ", line[:1000])))
    return match.groups() if match else None


def _quickbuilder(line: str) -> Symbol:
    fields = _quickbuilder_fields(line)
    if fields is None:
        raise ValueError("expected a name, a group, a type, a resource and a register")
    name, (kind, area) = fields[0], _QUICKBUILDER[fields[1].lower()]
    resource, number = int(fields[2]), int(fields[3])
    if area in _POINT_REGISTERS:
        area, number = _point(area, resource, number)
        kind = _KINDS[area]
    if area == "R" and number in VARIANTS:
        kind, area = "variant" if kind == "register" else kind, "V"
    return Symbol(
        name, kind, Address(area, (number,)) if area and (number > 0 or kind != "pid") else None
    )


def _point(area: str, resource: int, register: int) -> tuple[str, int]:
    """The area and number of an I/O symbol. Its register decides, where it has one."""
    base, most = _POINT_REGISTERS[area]
    if register <= 0 or register in (resource, base + resource):
        return area, resource
    return (area, register - base) if base < register <= base + most else ("R", register)


def _from_csv(
    path: Path, text: str, books: Sequence[AddressBook]
) -> tuple[list[Symbol], list[tuple[int, str]]]:
    symbols: list[Symbol] = []
    problems: list[tuple[int, str]] = []
    columns: _Columns | None = None
    for row in read_rows(path, text)[0]:
        cells = row.cells if len(row.cells) > 1 else row.cells[0].split(None, 1)
        if len(cells) > 2 and re.fullmatch(r"[dD]\d+", cells[0]) and cells[1].isdecimal():
            cells = [f"{cells[0]},{cells[1]}", *cells[2:]]
        if heading := _heading(cells, books):
            columns, problems = heading, problems if symbols else []
            continue
        try:
            symbols.append(_csv_symbol(cells, columns, books))
        except (ValueError, UsageError) as error:
            problems.append((row.line, str(error)))
    return symbols, problems


def _heading(cells: list[str], books: Sequence[AddressBook]) -> _Columns | None:
    heads = [cell.lower() for cell in cells]

    def find(*words: str) -> int | None:
        return next((heads.index(word) for word in words if word in heads), None)

    address, name = find("address"), find("name", "symbol")
    is_entry = _NUMBERED.fullmatch(cells[0]) or any(book.looks_like(cells[0]) for book in books)
    if address is None or name is None or (is_entry and any(map(str.isdigit, cells[0]))):
        return None
    return _Columns(address, name, find("description"), find("kind"))


def _csv_symbol(cells: list[str], columns: _Columns | None, books: Sequence[AddressBook]) -> Symbol:
    def book_for(text: str) -> AddressBook | None:
        return next((book for book in books if book.looks_like(text)), None)

    def text_at(column: int | None) -> str:
        if column is None or column >= len(cells):
            return ""
        return " ".join(plain_cell(cells[column]).split())

    if columns is None:
        swapped = len(cells) > 1 and not book_for(cells[0]) and book_for(cells[1])
        columns = _Columns(1, 0) if swapped else _Columns(0, 1)
    if columns.address >= len(cells) or not text_at(columns.name):
        raise ValueError(f"expected an address and a name: {', '.join(cells)[:40]!r}")
    place, kind = cells[columns.address], text_at(columns.kind)
    symbol = _symbol(place, text_at(columns.name), book_for(place) or books[0])
    closed = any(cell.lower() in _CLOSED for n, cell in enumerate(cells) if n not in columns)
    if symbol.address and kind in _ADDRESSED_KINDS:
        symbol = symbol._replace(kind=kind)
    return symbol._replace(normally_closed=closed, description=text_at(columns.description))


def typed_symbol(place: str, name: str, book: AddressBook) -> Symbol:
    """A name that the user gives to an address, to `step 12` or to `column 3`."""
    name = " ".join(name.split())
    if len(name) > LONGEST_TYPED_NAME or not name.isprintable():
        raise UsageError(f"a name has at most {LONGEST_TYPED_NAME} characters, all printable")
    if book.looks_like(name):
        raise UsageError(f"{name} is an address, so it cannot be a name. Choose another")
    try:
        return _symbol(place.strip(), name, book)
    except ValueError as error:
        raise UsageError(str(error)) from None


def typed_description(text: str) -> str:
    text = " ".join(text.split())
    if len(text) > LONGEST_DESCRIPTION or not text.isprintable():
        raise UsageError(
            f"a description has at most {LONGEST_DESCRIPTION} characters, all printable"
        )
    return text


def _symbol(place: str, name: str, book: AddressBook) -> Symbol:
    if numbered := _NUMBERED.fullmatch(place):
        return Symbol(name, numbered[1].lower(), number=int(numbered[2]))
    address, *others = book.parse(place)
    if others:
        raise ValueError(f"{place} is a range, and a name stands for one address")
    return Symbol(name, _KINDS.get(address.area, "variable"), address)
