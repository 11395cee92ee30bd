"""Which column of an I/O list holds what, by its heading and by its content."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.files.headings import Block, Vocabulary, heading_words, is_lone, side_by_side
from ctcterm.files.program_symbols import KINDS
from ctcterm.model.address import AddressBook
from ctcterm.model.names import Symbol

WORDS = Vocabulary(
    {
        "address": "address, i/o address, plc address, controller address, addr, adr, adresse, "
        "i/o, plc i/o, i/o point, operand, resource, point, channel, number, no, nr, e/a, "
        "plc, dirección, direccion, indirizzo, adres, endereço",
        "area": "input, output, in, out, register, flag, analog input, analog output, di, do, "
        "ai, ao, digital input, digital output, input address, output address, plc input, "
        "plc output, eingang, ausgang",
        "name": "name, symbol, symbol name, symbolic name, tag, tag name, signal name, mnemonic, "
        "nickname, alias, label, device tag, device name, device, signal, identifier, bmk, "
        "nom, nombre, nome, naam, repère",
        "description": "description, desc, descr, signal description, function, designation, "
        "text, comment, remark, note, beschreibung, bezeichnung, funktion, kommentar, "
        "désignation, fonction, descripción, descrizione, omschrijving",
        "wire": "wire, wire label, wire tag, wire marker, core, conductor, ferrule, ader, draht, "
        "fil, hilo, filo",
        "terminal": "terminal, term, tb, terminal block, terminal strip, klemme, borne, morsetto",
        "contact": "contact, contact type, no/nc, normally, normal state, kontakt, contacto",
        "closed": "nc, normally closed",
        "kind": "kind, type, i/o type, signal type, direction, typ",
        "slot": "slot, module, card, rack, board, byte, steckplatz",
    }
)
_NUMBERED = re.compile(r"(step|column)\s*([0-9]{1,5})", re.I)
_BARE_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0{1,2})?", re.ASCII)
_ANALOG_KIND = re.compile(r"analog|a[io]$", re.I)
_LONGEST_PLACE = 80
_AREA_WORDS = {"eingang": "input", "ausgang": "output"}


class Places:
    """What a cell can name: an address of any of `books`, `step 12` or `column 3`."""

    def __init__(self, books: Sequence[AddressBook]) -> None:
        self.books = books

    def spelled(self, text: str) -> str | None:
        if len(text) > _LONGEST_PLACE:
            return None
        if numbered := _NUMBERED.fullmatch(text):
            return f"{numbered[1].lower()} {int(numbered[2])}"
        return next(filter(None, (book.spelled(text) for book in self.books)), None)

    def is_numbered(self, text: str) -> bool:
        """Leaves out `status` and the like, which are also everyday words."""
        return any(map(str.isdigit, text[:_LONGEST_PLACE])) and bool(self.spelled(text))

    def symbol(self, place: str, name: str) -> Symbol:
        """A ValueError or a UsageError says what is wrong with `place`."""
        if numbered := _NUMBERED.fullmatch(place):
            return Symbol(name, numbered[1].lower(), number=int(numbered[2]))
        book = next((book for book in self.books if book.spelled(place)), self.books[0])
        address, *others = book.parse(place)
        if others:
            raise ValueError(f"{place} is a range, and a name stands for one address")
        return Symbol(name, KINDS.get(address.area, "variable"), address)


class AddressColumn(NamedTuple):
    at: int
    area: str = ""  # what its heading says that bare numbers count: "input"
    area_column: int | None = None  # or the column that says so for each row
    kind_column: int | None = None  # one that may say "Analog" of a row's input or output

    def place(self, cells: Sequence[str]) -> str:
        def cell(index: int | None) -> str:
            return cells[index] if index is not None and index < len(cells) else ""

        area = cell(self.area_column) or self.area
        if area in ("input", "output") and _ANALOG_KIND.match(cell(self.kind_column)):
            area = f"analog {area}"
        bare = _BARE_NUMBER.fullmatch(cell(self.at))
        return f"{area} {bare[1]}" if area and bare else cell(self.at)


class Columns(NamedTuple):
    """One list. Where it has several address columns, each row fills one."""

    span: range
    addresses: Sequence[AddressColumn]
    names: Sequence[int]  # the first that a row fills is its name
    others: dict[str, int]  # by role

    def uses(self) -> list[tuple[int, str]]:
        uses = dict.fromkeys(self.names[1:], "the name where there is no other")
        uses |= {index: f"the {role}" for role, index in self.others.items()}
        uses |= {index: "the contact" for role, index in self.others.items() if role == "closed"}
        uses |= dict.fromkeys(self.names[:1], "the name")
        for column in self.addresses:
            uses[column.at] = "the address"
            if column.area_column is not None:
                uses[column.area_column] = "the kind of address"
        return list(uses.items())


def is_heading(cells: Sequence[str], places: Places) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or any(cell.isdigit() or places.is_numbered(cell) for cell in filled):
        return False
    if filled[0].islower() and places.spelled(filled[0]) == filled[0]:
        return False  # a line for `config`, as ctcterm saves it
    roles = [role for role in map(WORDS.role, filled) if role]
    if roles and any(heading_words(cell).endswith(" address") for cell in filled):
        return True  # such as Old address and New address
    return "address" in roles or (len(set(roles)) > 1 and 3 * len(roles) >= len(filled))


def lists_in(block: Block, places: Places) -> list[Columns]:
    """The lists under a heading. A ValueError says why there is none."""
    ranked = _address_columns(block, places)
    if not ranked:
        raise ValueError(
            "no column under this heading holds addresses such as I5 or O3. "
            "Add one: a slot and a point do not tell the program's number"
        )
    every = [column for column, _ in ranked]
    spans = side_by_side(block, [column.at for column in every], _family)
    lists = [_columns(block, span, [column]) for span, column in zip(spans, every, strict=False)]
    if lists and all(columns.names for columns in lists):
        return lists
    best = [column for column, rank in ranked if rank == min(rank for _, rank in ranked)]
    whole = _columns(block, range(block.width), best)
    if not whole.names:
        raise ValueError("no column under this heading holds names. Head one Name")
    return [whole]


def _family(head: str) -> str:
    return WORDS.role(head) or heading_words(head)


def _address_columns(block: Block, places: Places) -> list[tuple[AddressColumn, int]]:
    """With a rank each, lowest for the most certain."""

    def holds_addresses(column: AddressColumn) -> bool:
        rows = [row for row in block.rows if row.at(column.at)]
        rows = [row for row in rows if not is_lone(row)] or rows
        found = sum(bool(places.spelled(column.place(row.cells))) for row in rows)
        return found > 0 and (2 * found >= len(rows) or roles[column.at] == "address")

    roles = [WORDS.role(block.head(n)) for n in range(block.width)]
    written = [n for n in range(block.width) if holds_addresses(AddressColumn(n))]
    headed = [(_counting(block, n, roles), 0) for n in written if roles[n] in ("address", "area")]
    # Beside a slot, numbers may start again with each.
    for index in range(block.width) if "slot" not in roles else ():
        if index not in written and roles[index] in ("address", "area"):
            column = _counting(block, index, roles)
            if holds_addresses(column) and (column.area or not written):
                headed.append((column, 1))
    if headed:
        return sorted(headed, key=lambda entry: entry[0].at)
    for wanted in ("", "name", "description"):  # a wire or a terminal never stands in
        if unheaded := [(AddressColumn(n), 0) for n in written if roles[n] == wanted]:
            return unheaded
    return []


def _counting(block: Block, index: int, roles: Sequence[str]) -> AddressColumn:
    """The column, with what tells the area of a bare number in it."""
    if roles[index] == "area":
        words = re.sub(r"^plc | address$|s$", "", heading_words(block.head(index)))
        kind = roles.index("kind") if roles.count("kind") == 1 else None
        area = _AREA_WORDS.get(words, words)
        return AddressColumn(index, area, kind_column=kind)
    kinds = [
        n
        for n, role in enumerate(roles)
        if role in ("kind", "address") and n != index
        if all(cell.replace(" ", "").isalpha() for cell in block.filled(n) or [""])
    ]
    # `No.` is as likely to count the rows.
    if len(kinds) != 1 or heading_words(block.head(index)) in ("no", "nr"):
        return AddressColumn(index)
    return AddressColumn(index, area_column=kinds[0])


def _columns(block: Block, span: range, addresses: Sequence[AddressColumn]) -> Columns:
    taken = {n for column in addresses for n in (column.at, column.area_column)}
    free = sorted((n for n in span if n not in taken), key=lambda n: WORDS.rank(block.head(n)))

    def having(role: str) -> list[int]:
        return [n for n in free if WORDS.role(block.head(n)) == role and block.filled(n)]

    def is_wordy(index: int) -> bool:
        return any(any(map(str.isalpha, cell)) for cell in block.filled(index))

    named, described = having("name"), having("description")
    named.sort(key=lambda n: not is_wordy(n))
    names = [*named, *described[:1]] or [*filter(is_wordy, having("") + having("address"))][:1]
    others = {
        role: columns[0]
        for role in ("wire", "terminal", "contact", "closed", "kind")
        if (columns := having(role))
    }
    spare = [n for n in (*described, *named) if n != names[0]]
    return Columns(span, addresses, names, others | ({"description": spare[0]} if spare else {}))
