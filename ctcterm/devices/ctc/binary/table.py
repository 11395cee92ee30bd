"""The data table in binary, where the manuals do not say if rows and columns count from 0 or 1."""

import struct
from collections.abc import Collection, Sequence
from functools import partial

from ctcterm.devices.ctc.addresses import TABLE_SIZE
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary import settle
from ctcterm.devices.ctc.binary.abilities import Abilities
from ctcterm.devices.ctc.binary.frames import BinaryQuery
from ctcterm.devices.ctc.binary.planner import plan_row
from ctcterm.devices.driver import Driver, Request, Step, Write, failed, whole
from ctcterm.model.address import Address
from ctcterm.model.changes import Change
from ctcterm.model.errors import DeviceError, Garbled, Refused, UsageError
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.values import Size

_UNSETTLED = (
    "this controller does not show whether its table counts from 0 or 1. "
    "State it with --table-base 0 or 1, or use --protocol ascii"
)


class Table:
    def __init__(self, driver: Driver, abilities: Abilities, stated_base: str | None) -> None:
        self._driver = driver
        self._abilities = abilities
        self._size: Size | None = None
        self._tried_at: Size | None = None
        self.bases: tuple[int, int] | None = None
        if stated_base:
            self.bases = (int(stated_base[0]), int(stated_base[-1]))

    def read_size(self) -> Size:
        fields = self._abilities.ask(c.TABLE_SIZE)
        size = Size((fields["rows"], fields["columns"]))
        if self._size not in (None, size):
            self._abilities.learned()
        self._size = size
        return size

    def settle(self) -> None:
        size = self._size or self.read_size()
        if self.bases is None and self._tried_at != size and all(size.numbers):
            self.bases = settle.table_bases(self._abilities, *size.numbers)
            self._tried_at = size

    def _holds(self, cell: Address) -> bool:
        assert self._size
        return all(n <= most for n, most in zip(cell.at, self._size.numbers, strict=True))

    def plan(self, addresses: Collection[Address], *, once: bool) -> list[Step]:
        cells = sorted(address for address in addresses if address != TABLE_SIZE)
        steps = []
        if len(cells) < len(addresses):
            steps.append(self._driver.step(TABLE_SIZE, c.TABLE_SIZE.wire_size(), self.read_size))
        if not cells:
            return steps
        try:
            self.settle()
            requests = self._requests([cell for cell in cells if self._holds(cell)])
        except DeviceError as error:
            return [*steps, Step(cells, 0.0, partial(self._fail_for_now, cells, error))]
        if outside := [cell for cell in cells if not self._holds(cell)]:
            steps.append(Step(outside, 0.0, partial(self._read_outside, outside)))
        return steps + self._driver.steps(requests, once=once)

    def _fail_for_now(self, cells: Sequence[Address], error: DeviceError) -> Readings:
        self._abilities.learned()
        return failed(cells, error)

    def _read_outside(self, cells: Sequence[Address]) -> Readings:
        try:
            rows, columns = self.read_size().numbers
        except DeviceError as error:
            return failed(cells, error)
        failure = Failure(
            f"no such cell: the table has {rows} rows and {columns} columns", lasting=True
        )
        readings: Readings = dict.fromkeys(cells, failure)
        return readings | self._driver.read([cell for cell in cells if self._holds(cell)])

    def _requests(self, cells: Sequence[Address]) -> list[Request]:
        if self.bases is None:
            return [self._in_ascii(cell) for cell in cells]
        rows: dict[int, list[int]] = {}
        for cell in cells:
            rows.setdefault(cell.at[0], []).append(cell.at[1])
        by_row, cost = self._abilities.may_have(c.READ_ROW), self._abilities.line.cost
        plans = {
            wanted: plan_row(wanted, by_row=by_row, cost=cost)
            for wanted in set(map(tuple, rows.values()))
        }
        return [self._request(row, group) for row in rows for group in plans[tuple(rows[row])]]

    def _in_ascii(self, cell: Address) -> Request:
        try:
            query = self._abilities.in_ascii(str(cell), "number")
        except Refused:
            raise Refused(_UNSETTLED) from None
        return Request(query, [cell], lambda payload: {cell: int(payload)})

    def _request(self, row: int, columns: Sequence[int]) -> Request:
        cells = [Address("D", (row, column)) for column in columns]
        span = columns[-1] - columns[0] + 1
        place = self._on_wire(cells[0])
        query = (
            BinaryQuery(c.READ_ROW, *place, span) if span > 1 else BinaryQuery(c.READ_CELL, *place)
        )

        def unpack(payload: bytes) -> Readings:
            self._abilities.known[query.command.code] = True
            words = struct.unpack(f"<{span}H", payload[-2 * span :])
            return {cell: words[cell.at[1] - columns[0]] for cell in cells}

        def recover(refusal: Refused) -> Readings:
            before = self._size
            try:
                shrunk = self.read_size() != before
            except DeviceError as error:
                return failed(cells, error)
            if not shrunk and (span == 1 or c.READ_ROW.code in self._abilities.known):
                return failed(cells, refusal)
            if not shrunk:
                self._abilities.note(c.READ_ROW, works=False)
            return self._driver.read(cells)

        return Request(query, cells, unpack, recover)

    def _on_wire(self, cell: Address) -> tuple[int, int]:
        assert self.bases
        return cell.at[0] - 1 + self.bases[0], cell.at[1] - 1 + self.bases[1]

    def vet(self, address: Address, value: object) -> None:
        if isinstance(value, Size):
            rows, columns, *more = value.numbers
            if more or rows > 65535 or columns > 32:
                raise UsageError("a data table has up to 65535 rows and 32 columns, as in 20x8")
            if self._abilities.is_2200:
                raise Refused("a 2200 cannot resize its data table")
            return
        self.settle()
        if self.bases is None:
            raise Refused(f"{address} was not written: {_UNSETTLED}")

    def write(self, changes: Sequence[Change]) -> Write:
        return Write(changes, partial(self._send, changes))

    def _send(self, changes: Sequence[Change]) -> None:
        abilities, first = self._abilities, changes[0]
        if isinstance(first.new, Size):
            self._size = None
            abilities.learned()
            abilities.tell(c.RESIZE_TABLE, *first.new.numbers)
            return
        if len(changes) > 1 and abilities.may_have(c.WRITE_ROW):
            values = [whole(change) for change in changes]
            try:
                abilities.tell(
                    c.WRITE_ROW, *self._on_wire(first.address), len(values), items=values
                )
                abilities.note(c.WRITE_ROW, works=True)
                return
            except Garbled as error:
                if c.WRITE_ROW.code in abilities.known:
                    raise
                raise Garbled(
                    f"{error} (if rows are never written, pass --writes single)"
                ) from None
            except Refused:
                if not still_old(self._driver, changes):
                    raise
                abilities.note(c.WRITE_ROW, works=False)
        for change in changes:
            abilities.tell(c.WRITE_CELL, *self._on_wire(change.address), whole(change))


def still_old(driver: Driver, changes: Sequence[Change]) -> bool:
    """Whether a refused write really changed nothing, so that another command may make it."""
    now = driver.read([change.address for change in changes])
    return all(now[change.address] == change.old for change in changes)
