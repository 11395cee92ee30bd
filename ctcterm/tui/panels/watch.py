"""The watch panel."""

from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Feature, Profile
from ctcterm.model.text import duration, sentence
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel, marked_value
from ctcterm.tui.widgets.canvas import Line, Span, fit, highlighted

_BLOCKS = "▁▂▃▄▅▆"  # no taller, or rows run into each other
_PLAIN = Display()
_FIRST_WIDTHS = (7, 4, 7, 5)  # of address, name, value, and min or max: room for their headings
_HIDDEN_INTERVAL = 0.2  # while only the recorder looks, the shown panel needs the line more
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


def sparkline(values: Sequence[float | None], length: int) -> str:
    """A value that has never moved gets no line until it has been watched for all of it."""
    known = [value for value in values if value is not None]
    low = min(known, default=0)
    span = max(known, default=0) - low
    if not span and len(values) < length:
        return " " * length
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

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._lists = session.lists
        self._always = self.source.subscribe((), session.interval)
        self._hidden = self.source.subscribe(
            (), max(session.interval, _HIDDEN_INTERVAL), "background"
        )
        self._widths = list(_FIRST_WIDTHS)  # they only grow, so that columns do not jump about
        self._sought = ""

    @property
    def _address(self) -> Address | None:
        addresses = self._lists.addresses
        return addresses[min(self.cursor.index, len(addresses) - 1)] if addresses else None

    def own_actions(self) -> list[Action]:
        edit = Action(
            "enter",
            "Edit",
            "Change the value, or toggle the point. It needs arming.",
            lambda: self.edit(self._address),
        )
        return [
            Action("a", "Add", "Add addresses, ranges or names.", self._add),
            *([edit] if isinstance(self.session, LiveSession) else []),
            Action(
                "f",
                "Format",
                "Decimal, hex, binary, or scaled with a unit; and limits.",
                self._format,
            ),
            Action(
                "/", "Find", "Go to the next row whose address or name holds some text.", self._find
            ),
            Action("x delete", "Remove", "Take this row off the list.", self._remove),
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
        extremes = display if display.format == "scaled" else _PLAIN
        low, high = (
            "" if n is None else extremes.text(n, with_unit=False) for n in (trend.low, trend.high)
        )
        age_text = "" if sample.value is None else _age_words(self.source.now() - sample.time)
        return _Row(
            str(address), names.of(address), (text, roles), low, high, age_text, note, trend.recent
        )

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        addresses = self._lists.addresses
        if not addresses:
            return self.empty(
                "Nothing is watched. Press a and type addresses, "
                f"such as {self.source.names.book.examples}.",
                width,
            )
        window = self.cursor.window(len(addresses), height - 1)
        rows = [self._row(addresses[index]) for index in window]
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

        list_name = self._lists.name if len(self._lists.lists) > 1 else ""
        where = " ".join(filter(None, (list_name, self.cursor.position())))
        heading = "".join(cells("Address", "Name", "Value ", "Min", "Max", "Age"))
        if rest > len(where) + len("Trend "):
            heading += "Trend"
        lines: list[Line] = [
            [(heading, "head"), (fit(where, width - len(heading) - 1, right=True), "quiet")]
        ]
        length = min(rest - max(len(row.note[0]) for row in rows) - 1, _LONGEST_TREND)
        for index, row in zip(window, rows, strict=True):
            texts = cells(row.address, row.name, row.value[0], row.low, row.high, row.age)
            trend = (
                sparkline(row.recent[-length:], length) + " " if length >= _SHORTEST_TREND else ""
            )
            line = [
                (texts[0], "bold"),
                (texts[1], ""),
                (texts[2], row.value[1]),
                (texts[3], "quiet"),
                (trend, "accent"),
                row.note,
            ]
            lines.append(highlighted(line, width) if index == self.cursor.index else line)
        return lines

    def point_at(self, x: int, y: int) -> None:
        self.cursor.index = self.cursor.top + max(y - 1, 0)

    def _changed(self) -> None:
        self._widths = list(_FIRST_WIDTHS)
        self._lists.edited = True
        self.session.lists_changed()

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
                self.cursor.index = self._lists.addresses.index(added[0])
        finally:  # the others have been added, whatever the answer
            self._changed()

    def _read_cautions(self, addresses: Sequence[Address]) -> list[str]:
        if not isinstance(self.session, LiveSession):
            return []
        return self.session.engine.family.read_cautions(addresses)

    def _remove(self) -> None:
        gone = self._address
        self._lists.replace(address for address in self._lists.addresses if address != gone)
        self._changed()

    async def _find(self) -> None:
        self._sought = await self.talk.prompt(
            "Find", ["Part of an address or a name."], str.strip, self._sought
        )
        addresses, sought = self._lists.addresses, self._sought.casefold()
        order = [(self.cursor.index + n) % len(addresses) for n in range(1, len(addresses) + 1)]
        found = [n for n in order if sought in self.source.names.label(addresses[n]).casefold()]
        if not found:
            raise UsageError(f"no row holds {self._sought!r}")
        self.cursor.index = next(
            (n for n in found if str(addresses[n]).casefold() == sought), found[0]
        )

    async def _format(self) -> None:
        from ctcterm.tui.flows.watching import choose_display

        if address := self._address:
            label, old = self.source.names.label(address), self._lists.displays.get(address, _PLAIN)
            self._lists.displays[address] = await choose_display(self.talk, label, old)
            self._changed()

    async def _manage(self) -> None:
        from ctcterm.tui.flows.watching import manage_lists

        await manage_lists(self.talk, self.session)
        self._changed()
