"""The I/O panel: bitmaps of inputs, outputs and flags, and analog bars."""

from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Bank, Feature, Profile
from ctcterm.model.text import duration
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel, marked_value
from ctcterm.tui.verdict import SUSPECT_MARK, addresses_of, suspect_channels
from ctcterm.tui.widgets.canvas import Line, Span, fit, highlighted, merged

_NUMBERED_UP_TO = 64  # a larger bank is drawn in tens, each led by its first number
_TEN_WIDTH, _CELL_WIDTH = 17, 4


class _Row(NamedTuple):
    style: str  # "title", "numbered", "tens" or "analog"
    bank: Bank
    points: tuple[Address, ...] = ()

    def x_of(self, index: int) -> int:
        if self.style == "tens":
            ten, unit = divmod(index, 10)
            return ten * _TEN_WIDTH + 6 + unit + unit // 5
        return 1 + index * _CELL_WIDTH + index // 8


def lay_out(profile: Profile, width: int) -> list[_Row]:
    rows = []
    for bank in profile.banks_of("inputs", "outputs", "flags", "analog"):
        points = bank.addresses
        if bank.role == "analog":
            style, across = "analog", 1
        elif len(points) <= _NUMBERED_UP_TO:
            style, across = "numbered", 8 * max(min((width - 1) // 33, 4), 1)
        else:
            style, across = (
                "tens",
                10 * max(n for n in (1, 2, 3, 4, 5, 8, 10) if n == 1 or n * _TEN_WIDTH <= width),
            )
        rows.append(_Row("title", bank))
        rows += [
            _Row(style, bank, tuple(points[n : n + across])) for n in range(0, len(points), across)
        ]
    return rows


class IoPanel(Panel):
    about = (
        "Every point: ■ on, · off, ▲ just came on, ▼ just went off, ? not known. "
        "! marks the suspect of a stop."
    )

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._rows: list[_Row] = []
        self._laid_out: object = None
        self._column = 0
        self._suspect: Address | None = None
        self.cursor.index = 1

    @property
    def _address(self) -> Address | None:
        points = (
            self._rows[min(self.cursor.index, len(self._rows) - 1)].points if self._rows else ()
        )
        return points[min(self._column, len(points) - 1)] if points else None

    def own_actions(self) -> list[Action]:
        changing = [
            Action(
                "enter space",
                "Toggle",
                "Toggle an output or a flag, or set an analog output. It needs arming.",
                lambda: self.edit(self._address),
            ),
            Action(
                "p", "Pulse", "Switch an output over for a set time. It needs arming.", self._pulse
            ),
        ]
        return [
            *(changing if isinstance(self.session, LiveSession) else []),
            Action("g /", "Go to", "Go to a point, by address or name.", self._go_to),
            Action("a", "Add", "Add this point to the watch list.", self._add),
        ]

    def _glyph(self, address: Address) -> Span:
        level = self.source.sample(address).good
        if level is None:
            return "?", "warn"
        if self.is_marked(address):
            return "▲" if level else "▼", "accent bold"
        return ("■", "good bold") if level else ("·", "quiet")

    def _mark(self, points: Sequence[Address]) -> Span:
        return (SUSPECT_MARK, "warn bold") if self._suspect in points else (" ", "")

    def _title_line(self, bank: Bank) -> Line:
        numbers, suspect = bank.numbers, self._suspect
        line = [(f" {bank.title}", "head"), (f"  {bank.area}{numbers[0]}-{numbers[-1]}", "quiet")]
        if suspect and suspect.area == bank.area and suspect.number in numbers:
            label = self.source.names.label(suspect)
            line.append((f"  {SUSPECT_MARK} {label} is the suspect", "warn bold"))
        return line

    def _points_line(self, row: _Row, chosen: Address | None) -> Line:
        spans: list[Span] = [(" " if row.style == "numbered" else "", "")]
        for index, address in enumerate(row.points):
            glyph, roles = self._glyph(address)
            if address == chosen:
                roles += " solid"
            if address == self._suspect:
                roles += " warn bold line"
            if row.style == "numbered":
                spans += [(f"{address.number:>2}{glyph}", roles), self._mark([address])]
                if index % 8 == 7:
                    spans.append((" ", ""))
            elif index % 10 == 0:
                mark = self._mark(row.points[index : index + 10])
                spans += [(f"{address.number:>5}", ""), mark, (glyph, roles)]
            elif index % 5 == 0:
                spans += [(" ", ""), (glyph, roles)]
            else:
                spans.append((glyph, roles))
        return merged(spans)

    def _analog_line(self, address: Address, width: int) -> Line:
        sample, names = self.source.sample(address), self.source.names
        text, roles = marked_value(
            sample, self.session.lists.displays.get(address, Display()).text(sample.value)
        )
        low, high = names.book.area(address).limits or (0, 10000)
        room = min(width - 38, 60)
        filled = (
            round(room * (min(max(sample.good, low), high) - low) / (high - low))
            if isinstance(sample.good, int)
            else 0
        )
        return [
            (f" {fit(str(address), 5)}", ""),
            self._mark([address]),
            (fit(names.of(address), 16), ""),
            (fit(text, 13, right=True) + " ", roles),
            ("▆" * filled, "accent"),
            ("▁" * (room - filled), "quiet"),
        ]

    def _detail(self, address: Address) -> Line:
        sample, names = self.source.sample(address), self.source.names
        is_bit, changed = (
            names.book.area(address).kind == "bit",
            self.session.history.changed_at(address),
        )
        state = sample.reason or (
            ("ON" if sample.value else "OFF") if is_bit else str(sample.value)
        )
        activity = names.activity(address, sample.good)
        notes = []
        if activity:
            notes.append(activity)
        if changed:
            notes.append(f"changed {duration(max(round(self.source.now() - changed), 1))} ago")
        return [
            (f" {names.label(address)}  ", "bold"),
            (state, "warn" if sample.reason else "bold"),
            (f"  {', '.join(notes)}", "quiet"),
        ]

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        channels = suspect_channels(self.session)
        self._suspect = next(iter(addresses_of(channels[:1], self.source.names)), None)
        if self._laid_out != (id(profile), width):
            chosen, self._laid_out = self._address or self._suspect, (id(profile), width)
            self._rows = lay_out(profile, width)
            self._select(chosen)
        if not self._rows:
            return self.empty("This device reports no inputs or outputs.", width)
        window = self.cursor.window(len(self._rows), height if self.on_chosen else height - 1)
        if self.cursor.index == 1 and len(window) > 1:
            self.cursor.top, window = 0, range(len(window))
        self.want(address for index in window for address in self._rows[index].points)
        chosen = None if self.on_chosen else self._address
        lines = []
        for row in (self._rows[index] for index in window):
            if row.style == "title":
                line = self._title_line(row.bank)
            elif row.style == "analog":
                line = self._analog_line(row.points[0], width)
                line = highlighted(line, width) if row.points[0] == chosen else line
            else:
                line = self._points_line(row, chosen)
            lines.append(line)
        if chosen:
            more = "↓ more " if window.stop < len(self._rows) else ""
            lines += [[]] * (height - 1 - len(lines)) + [
                [*self._detail(chosen), (f"  {more}", "accent")]
            ]
        return lines

    def navigate(self, key: str) -> bool:
        if key in ("left", "right") and self._rows:
            last = len(self._rows[self.cursor.index].points) - 1
            self._column = max(
                0, min(min(self._column, last) + (1 if key == "right" else -1), last)
            )
            return True
        before = self.cursor.index
        taken = self.cursor.take_key(key)
        self._leave_title(before)
        return taken

    def scrolled(self, rows: int) -> None:
        self.cursor.move(rows)
        self._leave_title(self.cursor.index - rows)

    def _leave_title(self, came_from: int) -> None:
        if self._rows and not self._rows[self.cursor.index].points:
            self.cursor.move(-1 if 0 < self.cursor.index < came_from else 1)

    def point_at(self, x: int, y: int) -> None:
        index = self.cursor.top + y
        if y < self.cursor.page and index < len(self._rows) and (row := self._rows[index]).points:
            self.cursor.index = index
            middle = 1 if row.style == "numbered" else 0  # of a cell
            self._column = min(range(len(row.points)), key=lambda n: abs(row.x_of(n) + middle - x))

    def _select(self, address: Address | None) -> bool:
        for index, row in enumerate(self._rows):
            if address in row.points:
                self.cursor.index, self._column = index, row.points.index(address)
                return True
        self.cursor.index = (
            min(self.cursor.index, len(self._rows) - 1) if self.cursor.index > 1 else 1
        )
        self.cursor.count = len(self._rows)
        self._leave_title(0)
        return False

    async def _go_to(self) -> None:
        address = await self.ask_address(
            "Go to a point", "An address such as I17 or O5, or a name."
        )
        if not self._select(address):
            raise UsageError(f"{address} is not one of this device's points")

    async def _pulse(self) -> None:
        from ctcterm.tui.flows.pulsing import pulse

        if self._address:
            await pulse(self.talk, self.session, self._address)

    def _add(self) -> None:
        if self._address:
            self.session.watch_too(self._address)
