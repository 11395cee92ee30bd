"""Symbol names, and reading what a user typed as names or addresses."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ctcterm.model.address import MAX_ADDRESSES, Address, AddressBook
from ctcterm.model.errors import UsageError
from ctcterm.model.tasks import Fault


class Symbol(NamedTuple):
    name: str
    kind: str
    address: Address | None = None
    number: int | None = None  # of a step or a table column
    normally_closed: bool = False
    description: str = ""

    @property
    def subject(self) -> str:
        """What it names: `I5`, or `step 12`."""
        return str(self.address) if self.address else f"{self.kind} {self.number}"

    def as_stored(self) -> list[object]:
        address = self.address and str(self.address)
        stored: list[object] = [self.name, self.kind, address, self.number, self.normally_closed]
        return [*stored, self.description] if self.description else stored

    @classmethod
    def from_stored(cls, stored: Any, book: AddressBook) -> "Symbol":
        """The reverse of `as_stored`; a ValueError or a UsageError for anything else."""
        match stored:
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
        if symbol := self._by_address.get(address):
            return symbol.description
        return self.numbered("column", address.at[1]).description if len(address.at) == 2 else ""

    def label(self, address: Address) -> str:
        return f"{address} {self.of(address)}".rstrip()

    def column(self, number: int) -> str:
        return self.numbered("column", number).name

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

    def resolve(self, text: str) -> list[Address]:
        """The addresses meant by one address, range or name. An address outranks a name."""
        text = text.strip()
        if self.book.looks_like(text):
            return self.book.parse(text)
        if address := self._named(text):
            return [address]
        name, rest = re.findall(r"(?s)^([^.\[]*)(.*)", text)[0]
        if rest and (address := self._named(name)):
            return self.book.parse(f"{address}{rest}")
        try:
            return self.book.parse(text)
        except UsageError as error:
            from difflib import get_close_matches

            if close := get_close_matches(text[:60], self.completions(), 1, 0.7):
                raise UsageError(f"{error}. Did you mean {close[0]}?") from None
            raise

    def resolve_all(self, texts: Iterable[str]) -> list[Address]:
        found: dict[Address, None] = {}
        for text in texts:
            found.update(dict.fromkeys(self.resolve(text)))
            if len(found) > MAX_ADDRESSES:
                raise UsageError(f"that is more than {MAX_ADDRESSES:,} addresses. Ask for fewer")
        return list(found)

    def resolve_line(self, line: str) -> list[Address]:
        """Addresses typed in one line, with spaces or commas between them."""
        if address := self._named(line.strip()):
            return self.resolve(line) if self.book.looks_like(line) else [address]
        return self.resolve_all(word for word in re.split(r"[\s;]+|,(?!\d)", line) if word)

    def resolve_one(self, text: str) -> Address:
        first, *others = self.resolve(text)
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
