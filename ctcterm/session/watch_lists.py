"""The watch lists and their formats, and how they go into a workspace."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from ctcterm.model.address import Address, summarize
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names

T = TypeVar("T")
MOST_WATCHED = 10_000
FIRST_LIST = "main"


class WatchLists:
    def __init__(
        self, lists: Mapping[str, Sequence[Address]], displays: Mapping[Address, Display]
    ) -> None:
        self.name = FIRST_LIST
        self.displays: dict[Address, Display] = {}
        self.edited = False
        self.load(lists, displays)

    def load(
        self, lists: Mapping[str, Sequence[Address]], displays: Mapping[Address, Display]
    ) -> None:
        """In place, as the panels and the gate hold on to these."""
        self.lists = {name: _check(tuple(addresses)) for name, addresses in lists.items()}
        self.lists = self.lists or {FIRST_LIST: ()}
        self.name = self.name if self.name in self.lists else next(iter(self.lists))
        self.displays.clear()
        self.displays.update(displays)

    @property
    def addresses(self) -> tuple[Address, ...]:
        return self.lists[self.name]

    def replace(self, addresses: Iterable[Address]) -> None:
        self.lists[self.name] = _check(tuple(dict.fromkeys(addresses)))

    def texts(self, names: Names, written: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
        """Each list as text, keeping the names and ranges as `written` where they still hold."""
        result = {}
        for name, addresses in self.lists.items():
            left = dict.fromkeys(addresses)
            kept = []
            for text in written.get(name, ()):
                meant = names.resolve(text)
                if all(address in left for address in meant):
                    kept.append(text)
                    left = _without(left, meant)
            result[name] = kept + (summarize(left, len(left)).split(", ") if left else [])
        return result

    def display_texts(self, names: Names, written: Mapping[str, Display]) -> dict[str, Display]:
        left = {
            address: display for address, display in self.displays.items() if display != Display()
        }
        result = {}
        for text in written:
            meant = names.resolve(text)
            if meant[0] in left and len({left.get(address) for address in meant}) == 1:
                result[text] = left[meant[0]]
                left = _without(left, meant)
        return result | {str(address): display for address, display in left.items()}


def _without(entries: dict[Address, T], addresses: Iterable[Address]) -> dict[Address, T]:
    gone = set(addresses)
    return {address: entry for address, entry in entries.items() if address not in gone}


def _check(addresses: tuple[Address, ...]) -> tuple[Address, ...]:
    if len(addresses) > MOST_WATCHED:
        raise UsageError(f"a watch list holds at most {MOST_WATCHED:,} addresses")
    return addresses
