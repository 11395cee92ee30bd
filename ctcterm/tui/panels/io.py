"""The I/O panel: bitmaps of inputs, outputs and flags, analog bars, and the list of points."""

from collections.abc import Sequence
from itertools import zip_longest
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
from ctcterm.tui.flows.naming import export_action
from ctcterm.tui.panels.base import Panel, marked_value
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.panels.point_list import PointList, chosen_point
from ctcterm.tui.verdict import SUSPECT_MARK, addresses_of, suspect_channels
from ctcterm.tui.widgets.canvas import Line, Span, fit, highlighted, merged, width_of

_NUMBERED_UP_TO = 64  # a larger bank is drawn in tens, each led by its first number
_TEN_WIDTH, _CELL_WIDTH = 17, 4
_LIST_WIDTH = 58  # the least that holds a name, a state and what that means
_BITMAP_WIDTHS = (68, 40)  # beside the list: 16 points across, or 8
_FEWEST_LIST_ROWS = 6  # that are worth a list under a side panel's bitmaps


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


def _sized(line: Line, width: int) -> Line:
    """`line` in exactly `width` cells."""
    kept: Line = []
    for span in line:
        if (needed := width_of([span])) > width:
            return [*kept, (fit(span[0], width), span[1])]
        kept.append(span)
        width -= needed
    return [*kept, (" " * width, "")]


class IoPanel(Panel):
    about = (
        "Every point: ■ on, · off, ▲ just came on, ▼ just went off, ? not known. "
        "! marks the suspect of a stop. The list holds the named points, "
        "and any point once you narrow it down."
    )
    filters = True
    wants_width = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._rows: list[_Row] = []
        self._laid_out: object = None
        self._column = 0
        self._suspect: Address | None = None
        self.cursor.index = 1
        self._list = PointList(session, self.sieve)
        self._list_is_asked = False
        self._bitmap_width = 0  # as last drawn
        self._height_wanted: int | None = None

    @property
    def _in_list(self) -> bool:
        return self._list_is_asked or self._list.is_narrowed

    @property
    def _address(self) -> Address | None:
        return self._list.cursor.chosen if self._in_list else self._bitmap_address

    def _required(self) -> Address | None:
        return self._list.cursor.require() if self._in_list else self._bitmap_address

    def chosen(self) -> Chosen:
        return chosen_point(self.session, self._address)

    def caption(self) -> str:
        if self._in_list:
            return ", ".join(filter(None, (self._list.title(), self._list.cursor.position())))
        return "↓ more" if self.cursor.top + self.cursor.page < self.cursor.count else ""

    def rows_wanted(self) -> int | None:
        return self._height_wanted

    @property
    def _bitmap_address(self) -> Address | None:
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
                lambda: self.edit(self._required()),
            ),
            Action(
                "p", "Pulse", "Switch an output over for a set time. It needs arming.", self._pulse
            ),
        ]
        return [
            *(changing if isinstance(self.session, LiveSession) else []),
            Action(
                "l",
                "Bitmaps" if self._in_list else "List",
                "Go from the bitmaps to the list of points, or back.",
                self._switch_view,
            ),
            Action("o", "Only on", "List only what is on, or all again.", self._only_on),
            Action(
                "h",
                "Changed",
                "List only what changes from now on, or all again.",
                self._only_changed,
            ),
            Action("g", "Go to", "Go to a point, by address or name.", self._go_to),
            Action("a", "Add", "Add this point to the watch list.", self._add),
            export_action(self.talk, self.session),
        ]

    def _switch_view(self) -> None:
        chosen = self._address
        if self._in_list:
            self._show_in_bitmaps(chosen)
            return
        self._list_is_asked = True
        if chosen in self._list.candidates():
            self._list.cursor.choose(chosen)

    def _show_in_bitmaps(self, address: Address | None) -> None:
        self._list_is_asked = self._list.only_on = False
        self._list.changed_since, self.sieve.text = None, ""
        self._select(address)

    def _only_on(self) -> None:
        self._list.only_on = not self._list.only_on

    def _only_changed(self) -> None:
        self._list.changed_since = self.source.now() if self._list.changed_since is None else None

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
        room = min(width - 39, 60)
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
        if description := names.description(address):
            notes.append(description)
        return [
            (f" {names.label(address)}  ", "bold"),
            (state, "warn" if sample.reason else "bold"),
            (f"  {', '.join(notes)}", "quiet"),
        ]

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        channels = suspect_channels(self.session)
        self._suspect = next(iter(addresses_of(channels[:1], self.source.names)), None)
        beside = next((w for w in _BITMAP_WIDTHS if w + _LIST_WIDTH <= width), 0)
        self._lay_out(profile, beside or width)
        if not self._rows:
            return self.empty("This device reports no inputs or outputs.", width)
        room = height if self.on_chosen else height - 1
        self._bitmap_width = beside or (0 if self._in_list else width)
        polled: list[Address] = []
        lines = self._bitmap_lines(room, polled) if self._bitmap_width else []
        self._height_wanted = len(self._rows) + 1
        if beside or self._in_list:
            listed = self._list_lines(profile, width - beside, room, polled)
            pairs = zip_longest(lines, listed)
            lines = [[*_sized(left or [], beside), *(right or [])] for left, right in pairs]
            # Not by what passes, or the pane would jump as points come and go.
            self._height_wanted = max(self._height_wanted, len(self._list.candidates()) + 2)
        elif self.on_chosen and (free := room - len(lines) - 1) >= _FEWEST_LIST_ROWS:
            lines += [[], *self._list_lines(profile, width, free, polled)]
        self.want(dict.fromkeys(polled))
        if not self.on_chosen and (chosen := self._address):
            lines += [[]] * (room - len(lines)) + [self._detail(chosen)]
        return lines

    def _lay_out(self, profile: Profile, width: int) -> None:
        if self._laid_out != (id(profile), width):
            chosen, self._laid_out = self._bitmap_address or self._suspect, (id(profile), width)
            self._rows = lay_out(profile, width)
            self._select(chosen)

    def _list_lines(
        self, profile: Profile, width: int, height: int, polled: list[Address]
    ) -> list[Line]:
        points = self._list
        shown = points.window(profile, height - 1)
        polled += points.candidates() if points.is_narrowed else shown
        lines = [points.heading()]
        chosen = None if self.on_chosen else self._address
        for address in shown:
            is_bit = self.source.names.book.area(address).kind == "bit"
            glyph = self._glyph(address) if is_bit else (" ", "")
            line = points.line(address, self._mark([address]), glyph)
            lines.append(highlighted(line, width) if address == chosen else line)
        return lines if shown else [*lines, *self.empty(points.why_empty(), width)]

    def _bitmap_lines(self, height: int, polled: list[Address]) -> list[Line]:
        width, window = self._bitmap_width, self.cursor.window(len(self._rows), height)
        if self.cursor.index == 1 and len(window) > 1:
            self.cursor.top, window = 0, range(len(window))
        polled += (address for index in window for address in self._rows[index].points)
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
        return lines

    def navigate(self, key: str) -> bool:
        if self._in_list:
            return self._list.cursor.take_key(key)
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
        if self._in_list:
            self._list.cursor.move(rows)
            return
        self.cursor.move(rows)
        self._leave_title(self.cursor.index - rows)

    def _leave_title(self, came_from: int) -> None:
        if self._rows and not self._rows[self.cursor.index].points:
            self.cursor.move(-1 if 0 < self.cursor.index < came_from else 1)

    def point_at(self, x: int, y: int) -> None:
        if x >= self._bitmap_width:
            self._list_is_asked = True
            self._list.cursor.point_at(y - 1)
            return
        index = self.cursor.top + y
        if y < self.cursor.page and index < len(self._rows) and (row := self._rows[index]).points:
            self._show_in_bitmaps(row.points[0])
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
        if self._in_list and address in self._list.cursor.rows:
            self._list.cursor.choose(address)
        else:
            self._show_in_bitmaps(address)

    async def _pulse(self) -> None:
        from ctcterm.tui.flows.pulsing import pulse

        if address := self._required():
            await pulse(self.talk, self.session, address)

    def _add(self) -> None:
        if address := self._required():
            self.session.watch_too(address)
