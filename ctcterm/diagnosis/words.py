"""Channels, levels and tasks in words."""

import contextlib
import math
from functools import lru_cache

from ctcterm.diagnosis.scene import Point, Visit
from ctcterm.model.address import Address, AddressBook
from ctcterm.model.display import PLAIN, VIEWS, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names, Symbol
from ctcterm.model.text import duration, over


def level_word(level: int) -> str:
    return "on" if level else "off"


def lasted(seconds: float, *, was_seen_to_come: bool) -> str:
    return duration(max(seconds, 0.0)) if was_seen_to_come else over(seconds)


@lru_cache(maxsize=4096)
def _address(book: AddressBook, channel: str) -> Address | None:
    with contextlib.suppress(UsageError):
        return book.parse_one(channel)
    return None


class Words:
    def __init__(self, names: Names) -> None:
        self.names = names

    @property
    def is_of_a_shaft(self) -> bool:
        """A cam switch has no program: its run state is whether the shaft turns."""
        return _address(self.names.book, "rpm") is not None

    def name(self, channel: str) -> str:
        address = _address(self.names.book, channel)
        return self.names.of(address) if address else ""

    def symbol(self, channel: str) -> Symbol:
        """With an empty name if it has none."""
        return self.names.shown_for(Symbol("", "", _address(self.names.book, channel)))

    def label(self, channel: str) -> str:
        return f"{channel} {self.name(channel)}".rstrip()

    def is_active_when_off(self, channel: str) -> bool:
        """As a normally-closed point is, and a servo's input."""
        address = _address(self.names.book, channel)
        return bool(address and self.names.activity(address, 0))

    def is_active(self, point: Point) -> bool:
        return point.level == (0 if self.is_active_when_off(point.name) else 1)

    def state(self, point: Point) -> str:
        """Its level, and what that means if it is active when off."""
        address, level = _address(self.names.book, point.name), point.level or 0
        activity = self.names.activity(address, level) if address else ""
        return f"{level_word(level)}, so {activity}" if activity else level_word(level)

    def _display(self, channel: str) -> Display:
        address = _address(self.names.book, channel)
        return self.names.display(address) if address else PLAIN

    def number(self, channel: str, raw: float, spec: str = ".6g") -> str:
        """As it is shown elsewhere. `spec` is for a number that has no scale."""
        display = self._display(channel)
        if not display.converts or not math.isfinite(raw):
            return f"{raw:{spec}}"
        rounded = float(f"{raw:{spec}}")
        is_count = display.format in VIEWS or raw == int(raw) or rounded.is_integer()
        return display.shown(round(raw) if is_count else rounded)

    def span(self, channel: str, low: float, high: float, joint: str = "to") -> str:
        """A negative scale turns it round."""
        if self.is_inverted(channel):
            low, high = high, low
        first = self.number(channel, low).removesuffix(f" {self._display(channel).suffix}")
        return f"{first} {joint} {self.number(channel, high)}"

    def is_inverted(self, channel: str) -> bool:
        display = self._display(channel)
        return display.format == "scaled" and display.scale < 0

    def place(self, visit: Visit) -> str:
        return f"task {visit.task}, {self.names.step(visit.step)}"

    def stay(self, visit: Visit, now: float) -> str:
        taken = lasted(now - visit.since, was_seen_to_come=visit.was_seen_to_come)
        return f"Task {visit.task} has been in {self.names.step(visit.step)} for {taken}"
