"""Channels, levels and tasks in words."""

import contextlib
from functools import lru_cache

from ctcterm.diagnosis.scene import Visit
from ctcterm.model.address import Address, AddressBook
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.text import duration


def level_word(level: int) -> str:
    return "on" if level else "off"


def lasted(seconds: float, *, was_seen_to_come: bool) -> str:
    return ("" if was_seen_to_come else "over ") + duration(max(seconds, 0.0))


@lru_cache(maxsize=4096)
def _address(book: AddressBook, channel: str) -> Address | None:
    with contextlib.suppress(UsageError):
        return book.parse_one(channel)
    return None


class Words:
    def __init__(self, names: Names) -> None:
        self.names = names

    def name(self, channel: str) -> str:
        address = _address(self.names.book, channel)
        return self.names.of(address) if address else ""

    def label(self, channel: str) -> str:
        return f"{channel} {self.name(channel)}".rstrip()

    def place(self, visit: Visit) -> str:
        return f"task {visit.task}, {self.names.step(visit.step)}"

    def stay(self, visit: Visit, now: float) -> str:
        taken = lasted(now - visit.since, was_seen_to_come=visit.was_seen_to_come)
        return f"Task {visit.task} has been in {self.names.step(visit.step)} for {taken}"
