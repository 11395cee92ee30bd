"""Symbol names, and reading what a user typed as names or addresses."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ctcterm.model.address import MAX_ADDRESSES, Address, AddressBook
from ctcterm.model.display import PLAIN, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.spellings import MOST_WORDS, NOT_A_NAME, doubt_about, first_point, tidy
from ctcterm.model.tasks import Fault

_MOST_COLUMNS = 255  # the protocol counts them in a byte


class Symbol(NamedTuple):
    name: str
    kind: str
    address: Address | None = None
    number: int | None = None  # of a step or a table column
    normally_closed: bool = False
    description: str = ""
    wire: str = ""
    terminal: str = ""

    @property
    def wiring(self) -> str:
        """Where to put a meter: `wire 1105, terminal X1:5`."""
        numbers = (("wire", self.wire), ("terminal", self.terminal))
        return ", ".join(f"{what} {number}" for what, number in numbers if number)

    @property
    def details(self) -> dict[str, str]:
        """Those that are known, as JSON has them."""
        every = {"description": self.description, "wire": self.wire, "terminal": self.terminal}
        return {key: text for key, text in every.items() if text}

    @property
    def in_detail(self) -> str:
        return "; ".join(filter(None, (self.description, self.wiring)))

    @property
    def subject(self) -> str:
        """What it names: `I5`, or `step 12`."""
        return str(self.address) if self.address else f"{self.kind} {self.number}"

    def as_stored(self) -> list[object]:
        address = self.address and str(self.address)
        stored: list[object] = [self.name, self.kind, address, self.number, self.normally_closed]
        if self.wiring:
            return [*stored, self.description, self.wire, self.terminal]
        return [*stored, self.description] if self.description else stored

    @classmethod
    def from_stored(cls, stored: Any, book: AddressBook) -> "Symbol":
        """The reverse of `as_stored`; a ValueError or a UsageError for anything else."""
        match stored:
            case [*first, str(wire), str(terminal)] if len(first) == 6:
                return cls.from_stored(first, book)._replace(wire=wire, terminal=terminal)
            case [*first, str(description)] if len(first) == 5:
                return cls.from_stored(first, book)._replace(description=description)
            case [str(name), str(kind), str() | None as address, int() | None as number, closed]:
                place = book.parse_one(address) if address else None
                return cls(name, kind, place, number, normally_closed=bool(closed))
        raise ValueError("a symbol is incomplete")


def check_untaken(new: Symbol, symbols: Iterable[Symbol]) -> None:
    """Addresses, steps and columns each have names of their own. A name may always be kept."""
    namesakes = [
        other.subject
        for other in symbols
        if other.name.casefold() == new.name.casefold()
        and (other.address if new.address else other.kind == new.kind)
    ]
    if namesakes and new.subject not in namesakes:
        raise UsageError(f"the name {new.name} is taken by {namesakes[0]}. Choose another")


def _split_name(text: str) -> tuple[str, str]:
    """What may be a name, and the bit, part or index after it."""
    name = re.split(r"[.\[]", text, maxsplit=1)[0]
    return name, text[len(name) :]


class Names:
    """A family's addresses together with the names that they go by."""

    def __init__(
        self,
        book: AddressBook,
        symbols: Iterable[Symbol] = (),
        built_in: Callable[[], Iterable[Symbol]] = tuple,
    ) -> None:
        self.book = book
        self.symbols = list(symbols)
        self.displays: dict[Address, Display] = {}  # a session shares its own with the gate
        self._by_address: dict[Address, Symbol] = {}
        self._by_name: dict[str, list[Symbol]] = {}
        self._numbered = {(s.kind, s.number): s for s in reversed(self.symbols)}
        own = {symbol.name.casefold() for symbol in self.symbols}
        for symbol in (*self.symbols, *(s for s in built_in() if s.name.casefold() not in own)):
            if symbol.address and book.knows(symbol.address):
                self._by_address.setdefault(symbol.address, symbol)
                self._by_name.setdefault(symbol.name.casefold(), []).append(symbol)

    def of(self, address: Address) -> str:
        if symbol := self._by_address.get(address):
            return symbol.name
        if len(address.at) == 2:
            return self.column(address.at[1])
        whole = self._by_address.get(Address(address.area, address.at[:1]))
        return whole.name + str(address).removeprefix(str(whole.address)) if whole else ""

    def description(self, address: Address) -> str:
        """With its wire and terminal."""
        if symbol := self._by_address.get(address):
            return symbol.in_detail
        return self.numbered("column", address.at[1]).description if len(address.at) == 2 else ""

    def display(self, address: Address) -> Display:
        return self.displays.get(address, PLAIN)

    def label(self, address: Address) -> str:
        return f"{address} {self.of(address)}".rstrip()

    def column(self, number: int) -> str:
        return self.numbered("column", number).name

    def columns(self) -> list[str]:
        """The names of a data table's columns, up to the last that has one."""
        numbers = [s.number or 0 for s in self.symbols if s.kind == "column"]
        last = min(max(numbers, default=0), _MOST_COLUMNS)
        return [self.column(number) for number in range(1, last + 1)]

    def step(self, number: int) -> str:
        return f"step {number} {self.numbered('step', number).name}".rstrip()

    def numbered(self, kind: str, number: int) -> Symbol:
        """A step or a column, with an empty name if it has none."""
        return self._numbered.get((kind, number)) or Symbol("", kind, number=number)

    def shown_for(self, thing: Symbol) -> Symbol:
        """The symbol that the same thing goes by, with an empty name if there is none."""
        if thing.address:
            return self._by_address.get(thing.address) or Symbol("", thing.kind, thing.address)
        return self.numbered(thing.kind, thing.number or 0)

    def check_free(self, new: Symbol) -> None:
        addressed = self._by_name.get(new.name.casefold(), [])
        check_untaken(new, [*self.symbols, *addressed])

    def fault(self, fault: Fault) -> str:
        doubt = "?" if fault.unconfirmed else ""
        where = "" if fault.step is None else f", {self.step(fault.step)}{doubt}"
        return f"{fault.code} {fault.name}{where}"

    def is_normally_closed(self, address: Address) -> bool:
        symbol = self._by_address.get(address)
        return bool(symbol and symbol.normally_closed)

    def activity(self, address: Address, level: object) -> str:
        """For a point that is active at 0: whether it is active, and then why. Else nothing."""
        if level not in (0, 1):
            return ""
        word = "inactive" if level else "active"
        if self.is_normally_closed(address):
            return f"{word} (normally closed)"
        return f"{word} (0 means active)" if self.book.area(address).active_low else ""

    def completions(self) -> list[str]:
        return [symbols[0].name for symbols in self._by_name.values()]

    def resolve(self, text: str, *, to_change: bool = False) -> list[Address]:
        """The addresses meant by one address, range or name.

        A strict address outranks a name, and a name a loose address. What is `to_change` must
        have one meaning only.
        """
        text = text.strip()
        if self.book.looks_like(text):
            addresses = self.book.parse(text)
            if to_change:
                self._refuse_shadowed(text, addresses[0])
            return addresses
        if address := self._named(text) or self._named(tidy(text)):
            return [address]
        name, rest = _split_name(text)
        if rest and not rest.startswith("..") and (address := self._named(name)):
            return self.book.parse(f"{address}{rest}")
        try:
            addresses = self.book.parse(text)
        except UsageError as error:
            from difflib import get_close_matches

            if close := get_close_matches(text[:60], self.completions(), 1, 0.7):
                raise UsageError(f"{error}. Did you mean {close[0]}?") from None
            raise
        self._refuse_near_name(text, addresses[0], to_change=to_change)
        return addresses

    def _refuse_shadowed(self, text: str, meant: Address) -> None:
        for name in (text, _split_name(text)[0]):
            for symbol in self._by_name.get(name.casefold(), []):
                if symbol.address not in (meant, Address(meant.area, meant.at[:1])):
                    raise self._ambiguous(text, symbol)

    def _refuse_near_name(self, text: str, meant: Address, *, to_change: bool) -> None:
        """`Out 03` may be a slip for the name `OUT3`, which need not be that of O3."""
        if (point := first_point(text)) is None:
            return
        for symbol in self.symbols:
            is_elsewhere = symbol.address not in (None, meant, Address(meant.area, meant.at[:1]))
            is_alike = is_elsewhere and first_point(symbol.name) == point
            in_play = is_alike and (to_change or not self.book.looks_like(symbol.name))
            if in_play and self.book.spelled(symbol.name):
                raise self._ambiguous(text, symbol)

    def _ambiguous(self, text: str, symbol: Symbol) -> UsageError:
        def beyond_doubt(address: str) -> str:
            is_a_name = _split_name(address)[0].casefold() in self._by_name
            return NOT_A_NAME + address if is_a_name else address

        address = self.book.spelled(text) or text
        return UsageError(
            f"{text} is ambiguous: it is an address, and {symbol.name} is the name of "
            f"{symbol.address}. Write {beyond_doubt(str(symbol.address))} for the one with that "
            f"name, or {beyond_doubt(address)} for the address"
        )

    def rejoined(self, words: Iterable[str]) -> list[str]:
        """Words with each address that was cut at its spaces made whole: `R`, `10=5` is `R 10=5`.

        Words that all mean something by themselves stay apart.
        """
        cut = list(words)
        places = [word.partition("=")[0] for word in cut]
        alone = [self.book.looks_like(p) or p.casefold() in self._by_name for p in places]

        def belong_together(start: int, end: int) -> bool:
            if all(alone[start:end]):
                return False
            joined = " ".join((*cut[start : end - 1], places[end - 1]))
            return bool(self.book.spelled(joined) or doubt_about(joined))  # for the hint

        whole, start = [], 0
        while start < len(cut):
            ends = range(min(start + MOST_WORDS, len(cut)), start + 1, -1)
            end = next((end for end in ends if belong_together(start, end)), start + 1)
            whole.append(" ".join(cut[start:end]))
            start = end
        return whole

    def resolve_all(self, texts: Iterable[str], *, to_change: bool = False) -> list[Address]:
        found: dict[Address, None] = {}
        for text in self.rejoined(texts):
            found.update(dict.fromkeys(self.resolve(text, to_change=to_change)))
            if len(found) > MAX_ADDRESSES:
                raise UsageError(f"that is more than {MAX_ADDRESSES:,} addresses. Ask for fewer")
        return list(found)

    def resolve_line(self, line: str) -> list[Address]:
        """Addresses typed in one line, with spaces or commas between them."""
        if line.strip().casefold() in self._by_name:
            return self.resolve(line)
        return self.resolve_all(word for word in re.split(r"[\s;]+|,(?!\d)", line) if word)

    def resolve_one(self, text: str, *, to_change: bool = False) -> Address:
        first, *others = self.resolve(text, to_change=to_change)
        if others:
            raise UsageError(f"{text} is a range. Name one address")
        return first

    def _named(self, name: str) -> Address | None:
        symbols = self._by_name.get(name.casefold(), [])
        addresses = {s.address for s in [s for s in symbols if s.name == name] or symbols}
        if len(addresses) > 1:
            listed = " and ".join(sorted(map(str, addresses)))
            raise UsageError(f"the name {name} stands for {listed}. Use the address")
        return addresses.pop() if addresses else None
