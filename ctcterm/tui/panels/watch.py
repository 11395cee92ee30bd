"""The watch panel."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.arrays import array_hint, size_address, size_addresses
from ctcterm.model.display import VIEWS, Display
from ctcterm.model.profile import Feature, Profile
from ctcterm.model.text import duration, sentence
from ctcterm.model.values import INT32
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel, marked_value
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.widgets.canvas import Line, Span, fit, highlighted
from ctcterm.tui.widgets.row_cursor import RowCursor

_BLOCKS = "▁▂▃▄▅▆"  # no taller, or rows run into each other
_FEWEST_ROWS = 3
_PLAIN = Display()
_FIRST_WIDTHS = (7, 4, 7, 5)  # of address, name, value, and min or max: room for their headings
_HIDDEN_INTERVAL = 0.2  # while only the recorder looks, the shown panel needs the line more
_SIZE_INTERVAL = 5.0  # a variant seldom becomes an array
_WHOLE_SECONDS_BELOW = 10  # `duration` would give such an age tenths, which flicker
_SHORTEST_TREND, _LONGEST_TREND = 6, 40  # cells; fewer show no shape
_ROOM_BESIDE_EXTREMES = 12  # min and max give way when they leave a note fewer cells


class _Row(NamedTuple):
    address: str
    name: str
    value: Span
    low: str
    high: str
    age: str
    note: Span
    recent: Sequence[float | None]
    is_bit: bool
    description: str


def sparkline(values: Sequence[float | None], length: int, *, is_bit: bool = False) -> str:
    """A value that has never moved gets no line until it has been watched for all of it.

    It then runs at mid height, so that it does not look like nothing. A bit is high when on.
    """
    values = [value if value is not None and math.isfinite(value) else None for value in values]
    known = [0, 1] if is_bit else [value for value in values if value is not None]
    low = min(known, default=0)
    span = max(known, default=0) - low
    if not span and len(values) < length:
        return " " * length
    if not span and low:
        low, span = low - 1, 2
    steps = 5.99 / (span or 1)
    marks = [" " if value is None else _BLOCKS[int((value - low) * steps)] for value in values]
    return "".join(marks).rjust(length)


def _age_words(seconds: float) -> str:
    if seconds < 1:
        return "<1 s"
    return f"{seconds:.0f} s" if seconds < _WHOLE_SECONDS_BELOW else duration(seconds)


class WatchPanel(Panel):
    about = "Live values of the addresses you choose. A * marks one that has just changed."
    needs_profile = False
    filters = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._lists = session.lists
        self._always = self.source.subscribe((), session.interval)
        self._hidden = self.source.subscribe(
            (), max(session.interval, _HIDDEN_INTERVAL), "background"
        )
        self._widths = list(_FIRST_WIDTHS)  # they only grow, so that columns do not jump about
        self._rows: RowCursor[Address] = RowCursor()
        self._height = 0

    def chosen(self) -> Chosen:
        if (address := self._rows.chosen) is None:
            return Chosen()
        names, value = self.source.names, self._fresh_text(address)
        cells = (str(address), names.of(address), value or "?", names.description(address))
        return Chosen("\t".join(cells).rstrip(), value, address)

    def caption(self) -> str:
        name = self._lists.name if len(self._lists.lists) > 1 else ""
        passing, listed = len(self._rows.rows), len(self._lists.addresses)
        position = self._rows.position() if listed > self._height else ""
        return ", ".join(filter(None, (name, f"{passing} of {listed}" if self.sieve else position)))

    def rows_wanted(self) -> int | None:
        return max(len(self._lists.addresses) + 1, _FEWEST_ROWS)

    def _fresh_text(self, address: Address) -> str:
        value = self.source.sample(address).good
        return "" if value is None else self._lists.displays.get(address, _PLAIN).text(value)

    def _sift(self) -> Sequence[Address]:
        """The rows to show. One that leaves with its value takes the cursor with it."""
        names, listed = self.source.names, self._lists.addresses
        passing = [
            each
            for each in listed
            if not self.sieve
            or self.sieve.passes(names.label(each), names.description(each), self._fresh_text(each))
        ]
        return self._rows.window(passing, self._height, (self.sieve.text, self._lists.name, listed))

    def own_actions(self) -> list[Action]:
        edit = Action(
            "enter",
            "Edit",
            "Change the value, or toggle the point. It needs arming.",
            lambda: self.edit(self._rows.require()),
        )
        return [
            Action("a", "Add", "Add addresses, ranges or names.", self._add),
            *([edit] if isinstance(self.session, LiveSession) else []),
            Action(
                "f",
                "Format",
                "Decimal, hex, binary, scaled with a unit, unsigned or float; and limits.",
                self._format,
            ),
            Action("x delete", "Remove", "Take this row off the list.", self._remove, on_bar=False),
            Action(
                "l",
                "Lists",
                "Switch between watch lists, start one, or empty this one.",
                self._manage,
                on_bar=False,
            ),
        ]

    def tick(self) -> None:
        """The list is polled even while hidden, for the recorder."""
        addresses = self._lists.addresses
        self._always.set(addresses if self.shown else ())
        self._hidden.set(() if self.shown else addresses)
        super().tick()

    def _row(self, address: Address) -> _Row:
        names, display = self.source.names, self._lists.displays.get(address, _PLAIN)
        sample, trend = self.source.sample(address), self.session.history.trend(address)
        text, roles = marked_value(sample, display.text(sample.value))
        note: Span = (sample.reason, roles)
        if sample.quality == "fresh":
            breach = display.breach(sample.value)
            note = (breach, "bad") if breach else (names.activity(address, sample.value), "quiet")
            text, roles = (
                (text[:-1] + "*", "accent bold") if self.is_marked(address) else (text, "")
            )
            roles = "bad bold" if breach else roles
        extremes = display if display.format in ("scaled", *VIEWS) else _PLAIN
        low, high = (
            "" if n is None else extremes.text(n, with_unit=False) for n in (trend.low, trend.high)
        )
        recent = trend.recent
        if display.format == "scaled" and display.scale < 0:
            low, high = high, low
            recent = [None if each is None else -each for each in recent]
        if display.format in VIEWS:
            recent = [None if each is None else display.scaled(each) for each in recent]
            if (trend.low or 0) < 0:  # the raw extremes are then not those of the view
                low = high = ""
        size = size_address(address)
        if size and (hint := array_hint(address, self.source.sample(size).value)):
            note = (f"{note[0]}; {hint}", note[1]) if note[0] else (hint, "quiet")
        age_text = "" if sample.value is None else _age_words(self.source.now() - sample.time)
        return _Row(
            str(address),
            names.of(address),
            (text, roles),
            low,
            high,
            age_text,
            note,
            recent,
            names.book.area(address).kind == "bit",
            names.description(address),
        )

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        self._height = height - 1
        addresses = self._sift()
        if not addresses and self._lists.addresses:
            return self.empty("No row passes the filter. esc shows all.", width)
        if not addresses:
            return self.empty(
                "Nothing is watched. Press a and type addresses, "
                f"such as {self.source.names.book.examples}.",
                width,
            )
        self.want(size_addresses(addresses), _SIZE_INTERVAL)
        rows = [self._row(address) for address in addresses]
        wanted = zip(
            *(
                (len(r.address), len(r.name), len(r.value[0]), max(len(r.low), len(r.high)))
                for r in rows
            ),
            strict=True,
        )
        self._widths = [max(old, *new) for old, new in zip(self._widths, wanted, strict=True)]
        first, name, value, extreme = self._widths
        value = min(value, max(width - first - 22, 12))
        name = max(min(name, 24, width - first - value - 20), 4)
        rest = width - first - name - value - 12
        extreme = extreme if rest - 2 * (extreme + 1) >= _ROOM_BESIDE_EXTREMES else -1
        rest -= 2 * (extreme + 1)

        def cells(*texts: str) -> list[str]:
            low_high = fit(texts[3], extreme + 1, right=True) + fit(
                texts[4], extreme + 1, right=True
            )
            return [
                f" {fit(texts[0], first)} ",
                fit(texts[1], name),
                fit(texts[2], value + 1, right=True),
                low_high + fit(texts[5], 7, right=True) + "  ",
            ]

        heading = "".join(cells("Address", "Name", "Value ", "Min", "Max", "Age"))
        lines: list[Line] = [[(heading + ("Trend" if rest > len("Trend ") else ""), "head")]]
        is_described = any(row.description for row in rows)
        longest = min(rest // 2 if is_described else rest - 1, _LONGEST_TREND)
        chosen = self._rows.chosen
        for address, row in zip(addresses, rows, strict=True):
            texts = cells(row.address, row.name, row.value[0], row.low, row.high, row.age)
            length = min(longest, rest - len(row.note[0]) - 1)  # a note outranks the trend
            if row.note[1] == "quiet" and len(row.note[0]) > rest:
                texts[3] = "  "  # what a value means matters more than its extremes
            trend = ""
            if length >= _SHORTEST_TREND:
                trend = sparkline(row.recent[-length:], length, is_bit=row.is_bit) + " "
            line = [
                (texts[0], "bold"),
                (texts[1], ""),
                (texts[2], row.value[1]),
                (texts[3], "quiet"),
                (trend, "accent"),
                row.note if row.note[0] else (row.description, "quiet"),
            ]
            lines.append(highlighted(line, width) if address == chosen else line)
        return lines

    def point_at(self, x: int, y: int) -> None:
        self._rows.point_at(max(y - 1, 0))

    def navigate(self, key: str) -> bool:
        return self._rows.take_key(key)

    def scrolled(self, rows: int) -> None:
        self._rows.move(rows)

    def _changed(self) -> None:
        self._widths = list(_FIRST_WIDTHS)
        self._lists.edited = True
        self.session.lists_changed()
        self._sift()  # the next key may come before the next paint

    async def _add(self) -> None:
        names = self.source.names

        def read(text: str) -> list[Address]:
            added = [
                a
                for a in names.resolve_line(text)
                if names.book.area(a).kind not in ("command", "other")
            ]
            quiet = [address for address in added if not self._read_cautions([address])]
            self._lists.replace([*self._lists.addresses, *quiet])
            return added

        added = await self.talk.prompt_names(
            "Add to the watch list",
            f"Addresses, ranges or names, such as {names.book.examples}.",
            read,
            names.completions(),
        )
        try:
            if cautions := self._read_cautions(added):
                lines = [(sentence(caution) + ".", "warn") for caution in cautions]
                await self.talk.ask("Poll it all the same?", lines, {"y": "Poll it"}, danger=True)
                self._lists.replace([*self._lists.addresses, *added])
            if added:
                self.sieve.text = ""
                self._rows.choose(added[0])
        finally:  # the others have been added, whatever the answer
            self._changed()

    def _read_cautions(self, addresses: Sequence[Address]) -> list[str]:
        if not isinstance(self.session, LiveSession):
            return []
        return self.session.engine.family.read_cautions(addresses)

    def _remove(self) -> None:
        gone = self._rows.require()
        self._rows.move(-1 if gone == self._rows.rows[-1] else 1)
        self._lists.replace(address for address in self._lists.addresses if address != gone)
        self._changed()

    async def _format(self) -> None:
        from ctcterm.tui.flows.watching import choose_display

        address = self._rows.require()
        label, old = self.source.names.label(address), self._lists.displays.get(address, _PLAIN)
        area = self.source.names.book.area(address)
        is_register = area.kind == "int" and area.limits in (None, INT32)
        self._lists.displays[address] = await choose_display(
            self.talk, label, old, is_register=is_register
        )
        self._changed()

    async def _manage(self) -> None:
        from ctcterm.tui.flows.watching import manage_lists

        await manage_lists(self.talk, self.session)
        self._changed()
