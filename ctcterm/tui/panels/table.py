"""The table panel: a grid that fetches only what is on screen."""

import re

from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Feature, Grid, Profile
from ctcterm.model.values import Size
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel, marked_value
from ctcterm.tui.widgets.canvas import Line, fit
from ctcterm.tui.widgets.cursor import Cursor

_LABEL_WIDTH = 8
_NARROWEST, _WIDEST = 8, 25
_CELL_INTERVAL = 0.5  # a screen of cells is many reads, and they seldom change
_SIZE_INTERVAL = 2.0  # the size changes more seldom still


class TablePanel(Panel):
    about = "The data table, a variant array or a memory area. Only the cells on screen are read."
    wants_width = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._chosen: Grid | None = None
        self._across = Cursor()
        self._cell_width = _NARROWEST
        self._display = Display()

    @property
    def _grid(self) -> Grid:
        profile = self.source.profile
        assert profile
        if self._chosen and (
            self._chosen in profile.grids or (profile.arrays and self._chosen.prefix)
        ):
            return self._chosen
        return profile.grids[0]

    @property
    def _address(self) -> Address | None:
        return (
            self._grid.cell(self.cursor.index, self._across.index)
            if self.cursor.count and self._across.count
            else None
        )

    def own_actions(self) -> list[Action]:
        profile = self.source.profile
        if not profile or not profile.grids:
            return []
        actions = [
            Action(
                "enter",
                "Edit",
                "Change this cell. It needs arming.",
                lambda: self.edit(self._address),
            ),
            Action("g /", "Go to", "Go to a cell.", self._go_to),
        ]
        if profile.arrays or len(profile.grids) > 1:
            actions.append(Action("o", "Other", "Show another table or array.", self._other))
        actions += [
            Action("f", "Format", "Switch between decimal and hex.", self._format),
            Action("a", "Add", "Add this cell to the watch list.", self._add),
        ]
        if self._grid.origin:
            actions.append(
                Action(
                    "z",
                    "Resize",
                    "Change the table's size. It needs arming.",
                    lambda: self.edit(self._grid.size_address),
                    on_bar=False,
                )
            )
        return actions

    def paint(self, profile: Profile, width: int, height: int) -> list[Line]:
        if not profile.grids:
            return self.empty("This device has no table.", width)
        grid, interval = self._grid, max(self.session.interval, _CELL_INTERVAL)
        sample = None if grid.fixed_size else self.source.sample(grid.size_address)
        self.want([grid.size_address] if sample else [], _SIZE_INTERVAL)
        size = sample.value if sample else grid.fixed_size
        if not isinstance(size, Size) or not all(size.numbers):
            self.cursor.count = 0
            self.want((), interval)
            waiting = f"{grid.title}: {sample.reason if sample else ''}."
            return self.empty(
                f"The {grid.title.lower()} is empty. Arm, and press z to give it a size."
                if size
                else waiting,
                width,
            )
        rows = self.cursor.window(size.numbers[0], height - 2)
        columns = self._across.window(size.numbers[1], (width - _LABEL_WIDTH) // self._cell_width)
        self.want(grid.cells(rows, columns), interval)
        lines = [
            [
                (fit(" Row", _LABEL_WIDTH), "head"),
                *(
                    (fit(self._heading(grid, n) + " ", self._cell_width, right=True), "head")
                    for n in columns
                ),
            ]
        ]
        widest = max(min(len(self._heading(grid, n)), 10) + 2 for n in columns)
        for row in rows:
            label = grid.cell(row, 0) if grid.numbers else row + grid.origin
            line = [
                (
                    fit(f" {label}", _LABEL_WIDTH),
                    "accent bold" if row == self.cursor.index else "quiet",
                )
            ]
            for column in columns:
                if cell := grid.cell(row, column):
                    found = self.source.sample(cell)
                    text, roles = marked_value(found, self._display.text(found.value))
                    widest = max(widest, len(text) + 1)
                    line.append(
                        (
                            " " + fit(text, self._cell_width - 1, right=True),
                            f"{roles} solid" if cell == self._address else roles,
                        )
                    )
            lines.append(line)
        self._cell_width = max(self._cell_width, min(widest, _WIDEST))
        more = "←" if columns.start > 0 else ""
        if columns.stop < size.numbers[1]:
            more += "→"
        return [
            *lines,
            *[[]] * (height - 1 - len(lines)),
            self._detail(f"{grid.title}, {size} {more}"),
        ]

    def _heading(self, grid: Grid, column: int) -> str:
        if grid.numbers:
            return f"+{column * grid.numbers.step}"
        return (self.source.names.column(column + 1) if grid.origin else "") or str(
            column + grid.origin
        )

    def _detail(self, summary: str) -> Line:
        line: Line = [(f" {summary}  ", "quiet")]
        if address := self._address:
            sample = self.source.sample(address)
            line += [
                (self.source.names.label(address), "bold"),
                (
                    f"  {sample.reason or self._display.text(sample.value)}",
                    "warn" if sample.reason else "",
                ),
            ]
        return line

    def navigate(self, key: str) -> bool:
        steps = {
            "left": -1,
            "right": 1,
            "shift+left": -self._across.page,
            "shift+right": self._across.page,
        }
        self._across.move(steps.get(key, 0))
        return key in steps or self.cursor.take_key(key)

    def point_at(self, x: int, y: int) -> None:
        if 0 < y <= self.cursor.page and x >= _LABEL_WIDTH:
            self.cursor.index = self.cursor.top + y - 1
            self._across.index = self._across.top + (x - _LABEL_WIDTH) // self._cell_width

    async def _go_to(self) -> None:
        grid, names = self._grid, self.source.names

        def read(text: str) -> tuple[int, int]:
            place: tuple[int, int] | None
            if (
                match := re.fullmatch(r"\s*(\d{1,6})(?:[\s,]+(\d{1,6}))?\s*", text)
            ) and not grid.numbers:
                place = (
                    int(match[1]) - grid.origin,
                    int(match[2]) - grid.origin if match[2] else self._across.index,
                )
            else:
                place = grid.place(names.resolve_one(text))
            if place is None or not (
                0 <= place[0] < self.cursor.count and 0 <= place[1] < self._across.count
            ):
                raise UsageError(f"there is no such cell in the {grid.title.lower()}")
            return place

        hint = (
            f"An address, such as {grid.cell(0, 1) or grid.cell(0, 0)}."
            if grid.numbers
            else "A row, or a row and a column: 12,3"
        )
        self.cursor.index, self._across.index = await self.talk.prompt("Go to a cell", [hint], read)

    async def _other(self) -> None:
        from ctcterm.tui.flows.files import choose_grid

        assert isinstance(self.session, LiveSession)
        self._chosen = await choose_grid(self.talk, self.session)
        self.cursor, self._across, self._cell_width = Cursor(), Cursor(), _NARROWEST

    def _format(self) -> None:
        self._display = Display("decimal" if self._display.format == "hex" else "hex")

    def _add(self) -> None:
        if self._address:
            self.session.watch_too(self._address)
