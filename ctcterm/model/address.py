"""Addresses as a technician writes them, and the areas that a device family has."""

import re
from collections.abc import Iterable, Mapping
from operator import contains
from typing import Literal, NamedTuple

from ctcterm.model.errors import UsageError
from ctcterm.model.spellings import doubt_about, letters_of, tightened

MAX_ADDRESSES = 200_000

Kind = Literal["bit", "int", "float", "variant", "size", "setpoints", "command", "other"]


class Address(NamedTuple):
    """`R10` is ("R", (10,)), `D2,7` is ("D", (2, 7)) and `S1.home` is ("S", (1,), "home")."""

    area: str
    at: tuple[int, ...] = ()
    part: str = ""

    @property
    def number(self) -> int:
        return self.at[0]

    def __str__(self) -> str:
        at = self.at
        place = "{}[{}][{}]".format(*at) if len(at) == 3 else ",".join(map(str, at))
        return f"{self.area}{place}.{self.part}" if self.part else self.area + place


# Run state, tasks and start/stop are addresses too, so one engine and one gate serve them.
STATUS = Address("status")
TASKS = Address("tasks")
RUN = Address("run")


class Area(NamedTuple):
    """A set of like addresses: `spans` holds the numbers allowed at each place."""

    name: str
    title: str
    kind: Kind
    spans: tuple[range, ...] = ()
    part: str = ""
    limits: tuple[int, int] | None = None
    writable: bool = False
    active_low: bool = False
    is_output: bool = False


_Matched = tuple[Area, tuple[int, ...], int | None]  # with the place, and a range's last number
_SPELLING = re.compile(
    r"(?P<area>[a-z_]+)(?P<at>\d{1,9}(?:,\d{1,9}|(?:\[\d{1,9}\]){1,2})?)?"
    r"(?:-(?P<again>[a-z]+)?(?P<last>\d{1,9}))?(?:\.(?P<part>\w+))?",
    re.ASCII,
)


class AddressBook:
    """Reads addresses and ranges for one family."""

    def __init__(
        self, areas: Iterable[Area], examples: str, words: Mapping[str, str] | None = None
    ) -> None:
        """`words` holds what else people call an area, with commas between: `{"R": "reg"}`."""
        self._areas = {(area.name.lower(), len(area.spans), area.part): area for area in areas}
        self.examples = examples
        self._words = {letters_of(name): name for name, _, _ in self._areas}
        for name, others in (words or {}).items():
            self._words |= dict.fromkeys(letters_of(others).split(","), name)

    def area(self, address: Address) -> Area:
        return self._areas[address.area.lower(), len(address.at), address.part]

    def knows(self, address: Address) -> bool:
        area = self._areas.get((address.area.lower(), len(address.at), address.part))
        return area is not None and all(map(contains, area.spans, address.at))

    def looks_like(self, text: str) -> bool:
        """Whether it is an address or a range in the strict spelling, which outranks a name."""
        return self._match(text) is not None

    def spelled(self, text: str) -> str | None:
        """The strict spelling of a loose or a strict one. Its numbers may be out of range."""
        if (matched := self._match_loosely(text)) is None:
            return None
        area, at, last = matched
        through = "" if last is None else f"-{last}"
        return f"{Address(area.name, at)}{through}" + (f".{area.part}" if area.part else "")

    def parse(self, text: str) -> list[Address]:
        """The addresses that one address or range stands for, however it is spelled."""
        return self._expand(text, self._match_loosely(text))

    def _expand(self, text: str, matched: _Matched | None) -> list[Address]:
        if matched is None:
            doubt = doubt_about(text)
            cure = f": {doubt}, as in" if doubt else ". Write one like"
            raise UsageError(f"{text[:60]!r} is not an address{cure} {self.examples}")
        area, at, last = matched
        for number, span in zip(at, area.spans, strict=True):
            _check(text, area, number, span)
        if last is None:
            return [Address(area.name, at, area.part)]
        _check(text, area, last, area.spans[-1])
        if last < at[-1]:
            raise UsageError(f"the range {text} runs backwards. Put the lower number first")
        numbers = range(at[-1], last + 1, area.spans[-1].step)
        return [Address(area.name, (*at[:-1], number), area.part) for number in numbers]

    def parse_one(self, text: str) -> Address:
        """An address as ctcterm stores it."""
        matched = self._match(text)
        if matched and matched[2] is not None:
            raise UsageError(f"{text} is a range, where one address belongs")
        return self._expand(text, matched)[0]

    def _match_loosely(self, text: str) -> _Matched | None:
        return self._match(text) or self._match(tightened(text, self._words) or "")

    def _match(self, text: str) -> _Matched | None:
        match = _SPELLING.fullmatch(text.strip().lower())
        if match is None or match["again"] not in (None, match["area"]):
            return None
        place = match["at"] or ""
        at = (int(place),) if place.isdigit() else tuple(map(int, re.findall(r"\d+", place)))
        if "[" in place:
            at = (*at, 0)[:3]
        area = self._areas.get((match["area"], len(at), match["part"] or ""))
        if area is None or (match["last"] and not at):
            return None
        return area, at, int(match["last"]) if match["last"] else None


def _check(text: str, area: Area, number: int, span: range) -> None:
    if number in span:
        return
    if span.start <= number < span.stop:
        raise UsageError(f"{text} is not aligned: {area.title} lie {span.step} bytes apart")
    raise UsageError(f"{text} is out of range: {area.title} run from {span[0]} to {span[-1]}")


def summarize(addresses: Iterable[Address], most: int = 8) -> str:
    """Addresses in short, with neighbours joined: `R1-50, I3`."""
    runs: list[tuple[Address, Address]] = []
    for address in addresses:
        if runs and follows(runs[-1][1], address) and len(address.at) < 3 and not address.part:
            runs[-1] = (runs[-1][0], address)
        else:
            runs.append((address, address))
    words = [str(first) if first == last else f"{first}-{last.at[-1]}" for first, last in runs]
    return ", ".join(words[:most]) + (", ..." if len(words) > most else "")


def follows(first: Address, second: Address, step: int = 1) -> bool:
    """Whether `second` is the next address after `first`."""
    return bool(first.at) and second == first._replace(at=(*first.at[:-1], first.at[-1] + step))
