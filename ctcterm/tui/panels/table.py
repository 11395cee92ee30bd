"""The table panel: a grid that fetches only what is on screen."""

import re
from collections.abc import Sequence

from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Feature, Grid, Profile
from ctcterm.model.values import Size, Value
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel, marked_value
from ctcterm.tui.panels.chosen import Chosen
from ctcterm.tui.widgets.canvas import Line, fit
from ctcterm.tui.widgets.row_cursor import RowCursor

_LABEL_WIDTH = 8
_NARROWEST, _WIDEST = 8, 25
_CELL_INTERVAL = 0.5  # a screen of cells is many reads, and they seldom change
_SIZE_INTERVAL = 2.0  # the size changes more seldom still
_MOST_SEARCHED = 2000  # cells that a filter reads, and goes through for each frame
_SEARCH_INTERVAL = 5.0


class TablePanel(Panel):
    about = (
        "The data table, a variant array or a memory area. Only the cells on screen are read. "
        "A filter keeps the columns that it names, or else the rows that hold it."
    )
    filters = True
    wants_width = True

    def __init__(self, session: Viewable, talk: Talk, feature: Feature | None) -> None:
        super().__init__(session, talk, feature)
        self._chosen: Grid | None = None
        self._down: RowCursor[int] = RowCursor()
        self._across: RowCursor[int] = RowCursor()
        self._columns: Sequence[int] = ()  # on screen
        self._extent = (0, 0)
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
        row, column = self._down.chosen, self._across.chosen
        return None if row is None or column is None else self._grid.cell(row, column)

    def _required(self) -> Address | None:
        return self._grid.cell(self._down.require(), self._across.require())

    def chosen(self) -> Chosen:
        address, row, column = self._address, self._down.chosen, self._across.chosen
        if address is None or row is None or column is None:
            return Chosen()
        grid, value = self._grid, self.source.sample(address).good
        texts = (self._text(cell)[0].rstrip() for cell in self._cells_of(row, self._columns))
        return Chosen(
            "\t".join((self._label(row), *texts)),
            "" if value is None else self._shown_as(address).text(value),
            address,
            column=column + 1 if grid.origin else None,
        )

    def caption(self) -> str:
        return self._down.position()

    def rows_wanted(self) -> int | None:
        return self._extent[0] + 2 if self._extent[0] else None

    def _label(self, row: int) -> str:
        grid = self._grid
        return str(grid.cell(row, 0) if grid.numbers else row + grid.origin)

    def _cells_of(self, row: int, columns: Sequence[int]) -> list[Address]:
        grid = self._grid
        return [cell for column in columns if (cell := grid.cell(row, column))]

    def _shown_as(self, cell: Address) -> Display:
        """The whole table in hex outranks a cell's own format."""
        return self._display if self._display.format == "hex" else self.source.names.display(cell)

    def _in_full(self, cell: Address, value: Value | None) -> str:
        display = self._shown_as(cell)
        return display.both(value) if display.converts else display.text(value)

    def _text(self, cell: Address) -> tuple[str, str]:
        sample = self.source.sample(cell)
        return marked_value(sample, self._shown_as(cell).text(sample.value))

    def _passing(self) -> tuple[Sequence[int], Sequence[int], range]:
        """The rows and the columns to list, and the rows that had to be searched for that."""
        rows, columns = map(range, self._extent)
        if not self.sieve:
            return rows, columns, range(0)
        if self._grid.origin:
            symbols = (self.source.names.numbered("column", n + 1) for n in columns)
            named = [n for n, s in enumerate(symbols) if self.sieve.passes(s.name, s.description)]
            if named and not self.sieve.text.strip().isdecimal():
                return rows, named, range(0)
        searched = rows[: max(_MOST_SEARCHED // len(columns), 1)]
        return [row for row in searched if self._holds_filter(row, columns)], columns, searched

    def _holds_filter(self, row: int, columns: range) -> bool:
        cells, names = self._cells_of(row, columns), self.source.names
        texts = [self._label(row), *(self._text(cell)[0] for cell in cells)]
        if any(map(str.isalpha, self.sieve.text)):  # or a digit would be found in every address
            texts += (f"{names.label(cell)} {names.description(cell)}" for cell in cells)
        return self.sieve.passes(*texts)

    def own_actions(self) -> list[Action]:
        profile = self.source.profile
        if not profile or not profile.grids:
            return []
        actions = [
            Action(
                "enter",
                "Edit",
                "Change this cell. It needs arming.",
                lambda: self.edit(self._required()),
            ),
            Action("g", "Go to", "Go to a cell.", self._go_to),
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
            self._extent, self._down.rows = (0, 0), ()
            self.want((), interval)
            waiting = f"{grid.title}: {sample.reason if sample else ''}."
            return self.empty(
                f"The {grid.title.lower()} is empty. Arm, and press z to give it a size."
                if size
                else waiting,
                width,
            )
        self._extent = size.numbers[0], size.numbers[1]
        all_rows, all_columns, searched = self._passing()
        shape = self.sieve.text, self._extent
        rows = self._down.window(all_rows, height - 2, shape)
        self._columns = columns = self._across.window(
            all_columns, (width - _LABEL_WIDTH) // self._cell_width, shape
        )
        self.want((cell for row in rows for cell in self._cells_of(row, columns)), interval)
        self.want(grid.cells(searched, range(self._extent[1])), interval + _SEARCH_INTERVAL)
        lines = self._grid_lines(rows, columns)
        if not rows:
            lines += self.empty("No row that has been read passes the filter.", width)
        more = "←" if columns[0] != all_columns[0] else ""
        if columns[-1] != all_columns[-1]:
            more += "→"
        if searched and len(searched) < self._extent[0]:
            more += f" only {len(searched)} rows are searched"
        return [
            *lines,
            *[[]] * (height - 1 - len(lines)),
            self._detail(f"{grid.title}, {size} {more}"),
        ]

    def _grid_lines(self, rows: Sequence[int], columns: Sequence[int]) -> list[Line]:
        headings = [self._heading(self._grid, column) for column in columns]
        lines = [
            [
                (fit(" Row", _LABEL_WIDTH), "head"),
                *((fit(text + " ", self._cell_width, right=True), "head") for text in headings),
            ]
        ]
        widest, chosen = max(min(len(text), 10) + 2 for text in headings), self._address
        for row in rows:
            roles = "accent bold" if row == self._down.chosen else "quiet"
            line = [(fit(f" {self._label(row)}", _LABEL_WIDTH), roles)]
            for cell in self._cells_of(row, columns):
                text, roles = self._text(cell)
                widest = max(widest, len(text) + 1)
                roles = f"{roles} solid" if cell == chosen else roles
                line.append((" " + fit(text, self._cell_width - 1, right=True), roles))
            lines.append(line)
        self._cell_width = max(self._cell_width, min(widest, _WIDEST))
        return lines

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
                    f"  {sample.reason or self._in_full(address, sample.value)}",
                    "warn" if sample.reason else "",
                ),
                (f"  {self.source.names.description(address)}", "quiet"),
            ]
        return line

    def navigate(self, key: str) -> bool:
        page = len(self._columns)
        steps = {"left": -1, "right": 1, "shift+left": -page, "shift+right": page}
        if key in steps:
            self._across.move(steps[key])
        return key in steps or self._down.take_key(key)

    def scrolled(self, rows: int) -> None:
        self._down.move(rows)

    def point_at(self, x: int, y: int) -> None:
        if y > 0 and x >= _LABEL_WIDTH:
            self._down.point_at(y - 1)
            self._across.point_at((x - _LABEL_WIDTH) // self._cell_width)

    async def _go_to(self) -> None:
        grid, names = self._grid, self.source.names

        def read(text: str) -> tuple[int, int]:
            place: tuple[int, int] | None
            if (
                match := re.fullmatch(r"\s*(\d{1,6})(?:[\s,]+(\d{1,6}))?\s*", text)
            ) and not grid.numbers:
                place = (
                    int(match[1]) - grid.origin,
                    int(match[2]) - grid.origin if match[2] else self._across.chosen or 0,
                )
            else:
                place = grid.place(names.resolve_one(text))
            if place is None or not (
                0 <= place[0] < self._extent[0] and 0 <= place[1] < self._extent[1]
            ):
                raise UsageError(f"there is no such cell in the {grid.title.lower()}")
            return place

        hint = (
            f"An address, such as {grid.cell(0, 1) or grid.cell(0, 0)}."
            if grid.numbers
            else "A row, or a row and a column: 12,3"
        )
        row, column = await self.talk.prompt("Go to a cell", [hint], read)
        if row not in self._down.rows or column not in self._across.rows:
            self.sieve.text = ""
        self._down.choose(row)
        self._across.choose(column)

    async def _other(self) -> None:
        from ctcterm.tui.flows.files import choose_grid

        assert isinstance(self.session, LiveSession)
        self._chosen = await choose_grid(self.talk, self.session)
        self._down, self._across, self._cell_width = RowCursor(), RowCursor(), _NARROWEST

    def _format(self) -> None:
        self._display = Display("decimal" if self._display.format == "hex" else "hex")

    def _add(self) -> None:
        if address := self._required():
            self.session.watch_too(address)
