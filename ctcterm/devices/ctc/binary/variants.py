"""Reading and writing a 5300's variants.

Only command 93 tells a cell's type. Block reads may convert, and then give 0 for a string or
for a cell that is not there; so cells are checked against the array's size, and a converted 0
is never believed. A cell can change its type, so each is asked for alone now and then.
"""

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial

from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary import variant_storage as s
from ctcterm.devices.ctc.binary.abilities import Abilities
from ctcterm.devices.ctc.binary.frames import BinaryQuery
from ctcterm.devices.driver import Step, Write, failed, unavailable
from ctcterm.model.address import Address
from ctcterm.model.arrays import array_hint
from ctcterm.model.changes import Change
from ctcterm.model.errors import DeviceError, Garbled, Refused
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.values import (
    INT32,
    Exactly,
    Single,
    Size,
    Unsigned,
    Value,
    Wanted,
    check_integer,
    is_variant_register,
)

NO_VARIANTS = "this controller has no variants: only a 5300 does"
NON_VOLATILE = range(36701, 36801)
_BY_REGISTER = "register"  # the part of an address that stands for what a register write replaces
_OUTSIDE = "no such cell: the array is"
_FEWEST_FOR_BLOCK = 4
_TYPE_KEPT_SECONDS = 10.0
_REFUSED = s.Storage(0, 0, 0, 0, b"")


def cell_of(address: Address) -> tuple[int, int, int]:
    number, row, column = (*address.at, 0, 0)[:3]
    return number, row, column


class Variants:
    def __init__(self, abilities: Abilities, block_size: int) -> None:
        self._abilities = abilities
        self._block_size = block_size
        self._last: dict[Address, Value] = {}
        self._typed_at: dict[Address, float] = {}
        self._just_written: set[Address] = set()
        self._columns: dict[int, int] = {}
        self._rows: dict[int, int] = {}
        self._precision: dict[int, int] = {}
        self._sized: set[int] = set()  # those whose properties were read with their last value
        self.swapped: bool | None = None
        self.blocks_convert: bool | None = None

    def plan(self, addresses: Collection[Address], *, once: bool) -> list[Step]:
        if not self._abilities.has(c.VARIANT_SIZE):
            return unavailable(dict.fromkeys(addresses, NO_VARIANTS))
        for address in addresses if once else ():
            self._last.pop(address, None)
            self._sized.discard(address.number)
        steps = [self._step([a], 20, self._read_sizes) for a in addresses if a.part == "size"]
        steps += [
            self._step([a], 2 * s.SERIAL_SIZE, self._read_behind_registers)
            for a in addresses
            if a.part == _BY_REGISTER
        ]
        arrays: dict[int, list[Address]] = {}
        for address in sorted((a for a in addresses if not a.part), key=cell_of):
            arrays.setdefault(address.number, []).append(address)
        loose = []
        for cells in arrays.values():
            if len(cells) < _FEWEST_FOR_BLOCK:
                if once:  # an exchange each, so a longer step would only keep others waiting
                    size = 2 * s.SERIAL_SIZE * len(cells)
                    steps.append(self._step(cells, size, self._read_each))
                else:
                    loose += cells
                continue
            most = 4 * s.block_capacity(self._block_size, s.INTEGER)
            for first in range(0, len(cells), most):
                group = cells[first : first + most]
                size = 2 * self._block_size * math.ceil(4 * len(group) / most)
                steps.append(self._step(group, size, self._read_array))
        most = s.scatter_capacity(self._block_size)
        for first in range(0, len(loose), most):
            group = loose[first : first + most]
            steps.append(self._step(group, 2 * self._block_size, self._read_scattered))
        return steps

    def _step(
        self, cells: list[Address], size: int, read: Callable[[list[Address], Readings], None]
    ) -> Step:
        def run() -> Readings:
            readings: Readings = {}
            try:
                read(cells, readings)
            except DeviceError as error:
                return failed(cells, error) | readings
            return readings

        return Step(cells, self._abilities.line.cost(size), run)

    def size(self, number: int) -> tuple[int, int]:
        fields = self._abilities.ask(c.VARIANT_SIZE, number)
        self._columns[number] = max(fields["columns"], 1)
        self._rows[number], self._precision[number] = max(fields["rows"], 1), fields["precision"]
        self._sized.add(number)
        return self._rows[number], self._columns[number]

    def witness(self, address: Address) -> Address:
        """A variant's register shows only a whole number, so the cell behind it is read."""
        if is_variant_register(address) and self._abilities.has(c.VARIANT_SIZE):
            return Address("V", address.at, _BY_REGISTER)
        return address

    def _read_behind_registers(self, addresses: list[Address], readings: Readings) -> None:
        """In an array, R36807 and R36808 may select a cell other than the first, unseen."""
        for address in addresses:
            readings[address] = contents = self._abilities.register(address.number)
            first = self._read_cell(address._replace(part=""))
            if not isinstance(first, Failure) and (
                s.reads_as(first, contents) or self.size(address.number) == (1, 1)
            ):
                readings[address] = first

    def _read_sizes(self, addresses: list[Address], readings: Readings) -> None:
        readings.update({address: Size(self.size(address.number)) for address in addresses})

    def _inside(self, cells: list[Address], readings: Readings) -> list[Address]:
        sizes = {n: self.size(n) for n in {cell.number for cell in cells if any(cell.at[1:])}}
        for cell in cells:
            number, row, column = cell_of(cell)
            rows, columns = sizes.get(number, (1, 1))
            if row >= rows or column >= columns:
                readings[cell] = Failure(f"{_OUTSIDE} {rows}x{columns}")
        return [cell for cell in cells if cell not in readings]

    def _exchange(self, command: c.Command, number: int, storage: s.Storage) -> s.Storage:
        size = s.SERIAL_SIZE if command is c.READ_VARIANT else self._block_size
        payload = self._abilities.line.ask(BinaryQuery(command, number, storage.pack(size)))
        return s.Storage.unpack(payload[2:])

    def _read_cell(self, cell: Address) -> Value | Failure:
        number, row, column = cell_of(cell)
        try:
            found = self._exchange(
                c.READ_VARIANT, number, s.Storage(s.CURRENT, 0, row, column, b"")
            )
        except Refused as refusal:
            return Failure(str(refusal), lasting=True)
        if found.type == s.DOUBLE:
            self._check_word_order(cell, found.data[:8])
        value = found.value(swapped=bool(self.swapped))
        if value is None:
            return Failure(f"holds a type that ctcterm does not know ({found.type})")
        if len(self._last) < 100_000:
            self._last[cell], self._typed_at[cell] = value, self._abilities.line.clock.now()
        return value

    def _check_word_order(self, cell: Address, double: bytes) -> None:
        """Compare a double with the same cell read as a float, until the order is known."""
        if self.swapped is not None or double[:4] == double[4:8]:
            return
        number, row, column = cell_of(cell)
        try:
            found = self._exchange(c.READ_VARIANT, number, s.Storage(s.FLOAT, 0, row, column, b""))
        except Refused:
            self.swapped = False
            return
        single = found.value()
        if found.type == s.FLOAT and single == 0 and cell in self._just_written:
            # In the wrong order a round number becomes one too small for a float.
            plain, other = (
                abs(s.unpack_numbers(s.DOUBLE, double, 1, swapped=o)[0]) for o in (False, True)
            )
            self.swapped = (other < 1e-45 and plain > 1e-37) or None
        elif found.type == s.FLOAT and isinstance(single, float) and single:
            for swapped in (False, True):
                if 0.01 < s.unpack_numbers(s.DOUBLE, double, 1, swapped=swapped)[0] / single < 100:
                    self.swapped = swapped
                    return

    def _read_each(self, cells: list[Address], readings: Readings) -> None:
        for cell in self._inside(cells, readings):
            readings[cell] = self._read_cell(cell)

    def _read_scattered(self, cells: list[Address], readings: Readings) -> None:
        """Numbers of known type come in one list; whatever looks odd is asked for alone."""
        cells = self._inside(cells, readings)
        listed = [
            cell for cell in cells if self._last.get(cell) and not isinstance(self._last[cell], str)
        ]
        if len(listed) > 1 and self._abilities.may_have(c.READ_SCATTERED):
            try:
                found = self._exchange(
                    c.READ_SCATTERED, 0, s.scatter_storage(list(map(cell_of, listed)))
                )
            except Refused:
                self._abilities.known[c.READ_SCATTERED.code] = False
            else:
                if found.type == s.DOUBLE and found.length == len(listed):
                    readings.update(self._converted(listed, found.block))
        for cell in cells:
            if cell not in readings:
                readings[cell] = self._read_cell(cell)

    def _converted(self, cells: Sequence[Address | None], doubles: bytes) -> Readings:
        """Those of the converted values that can be believed, each in its cell's known type."""
        readings: Readings = {}
        overdue = self._abilities.line.clock.now() - _TYPE_KEPT_SECONDS
        old = (cell for cell in cells if cell and self._typed_at.get(cell, math.inf) < overdue)
        oldest = min(old, key=self._typed_at.__getitem__, default=None)
        for index, cell in enumerate(cells):
            double = doubles[8 * index : 8 * index + 8]
            if cell is None or cell == oldest or not any(double):
                continue
            self._check_word_order(cell, double)
            (number,) = s.unpack_numbers(s.DOUBLE, double, 1, swapped=bool(self.swapped))
            last = self._last.get(cell)
            if isinstance(last, int) and float(number).is_integer() and abs(number) < 2**32:
                readings[cell] = Unsigned(number) if isinstance(last, Unsigned) else int(number)
            elif isinstance(last, Single) and s.fits_a_float(number):
                readings[cell] = Single(number)
            elif type(last) is float:
                readings[cell] = number
        return readings

    def _read_array(self, cells: list[Address], readings: Readings) -> None:
        waiting = self._inside(cells, readings)
        kind: int | None = None  # the type that the last block was read in, if it ran to its end
        while waiting:
            first = waiting[0]
            if kind is None or self.blocks_convert:
                if first not in self._last or not self.blocks_convert:
                    readings[first] = self._read_cell(first)
                kind = s.type_of(readings.get(first, self._last.get(first)))
            if kind != s.STRING and len(waiting) > 2 and self._abilities.may_have(c.READ_BLOCK):
                whole = self._read_block(waiting, kind, readings)
                kind = kind if whole else None
            else:
                kind = None
            if first not in readings:
                readings[first] = self._read_cell(first)
                kind = s.type_of(readings[first])
            waiting = [cell for cell in waiting if cell not in readings]

    def _read_block(self, waiting: list[Address], kind: int, readings: Readings) -> bool:
        number, *place = cell_of(waiting[0])
        columns = self._columns[number]
        start = place[0] * columns + place[1]

        def ask(kind: int, count: int) -> s.Storage:
            storage = s.block_storage(kind, (place[0], place[1]), count, columns, b"")
            try:
                return self._exchange(c.READ_BLOCK, number, storage)
            except Refused:
                return _REFUSED

        if self.blocks_convert is None:
            other = s.INTEGER if kind == s.DOUBLE else s.DOUBLE
            trial = ask(other, 1)
            if trial is _REFUSED and ask(kind, 1) is _REFUSED:
                self._abilities.known[c.READ_BLOCK.code] = False
                return False
            self.blocks_convert = trial[:2] == (other, 1)
        kind = s.DOUBLE if self.blocks_convert else kind
        most = s.block_capacity(self._block_size, kind)
        offsets = {
            offset: cell
            for cell in waiting
            if (offset := cell_of(cell)[1] * columns + cell_of(cell)[2] - start) < most
        }
        count = max(offsets) + 1
        found = ask(kind, count)
        while found.type != kind and count > 4:  # one cell of another type may spoil it all
            count //= 2
            found = ask(kind, count)
        if found.type != kind or not 0 < found.length <= count:
            return False
        cells = [offsets.get(offset) for offset in range(found.length)]
        if self.blocks_convert:
            readings.update(self._converted(cells, found.block))
            readings.update(
                {cell: self._read_cell(cell) for cell in cells if cell and cell not in readings}
            )
            return True
        for index, cell in enumerate(cells if kind == s.DOUBLE else ()):
            if cell:
                self._check_word_order(cell, found.block[8 * index : 8 * index + 8])
        numbers = s.unpack_numbers(kind, found.block, found.length, swapped=bool(self.swapped))
        readings.update({cell: n for cell, n in zip(cells, numbers, strict=True) if cell})
        return found.length == max(offsets) + 1

    def vet(self, address: Address, wanted: Wanted, old: Value | Failure) -> tuple[Value, str]:
        if isinstance(old, Failure) and not old.reason.startswith(_OUTSIDE):
            raise Refused(f"{address}: {old.reason}")
        value = s.coerce(address, wanted, None if isinstance(old, Failure) else old)
        number, _, column = cell_of(address)
        if number not in self._sized:  # a write states the precision, so it has to be known
            self.size(number)
        if isinstance(old, Failure):
            size = Size((self._rows[number], self._columns[number]))
            if number in NON_VOLATILE and size != Size((1, 1)) and column >= size.numbers[1]:
                raise Refused(f"{address}: a non-volatile array cannot gain columns; it is {size}")
            return value, f"{address} lies outside the array, so writing it grows the array"
        if isinstance(value, str) and re.search(r"%[\d.]*(?:[a-z][rd]\d|T!)", value, re.I):
            return value, "the controller will replace the %-reference in this text at each read"
        return value, ""

    def vet_register(
        self, address: Address, wanted: Wanted, old: Value | Failure
    ) -> tuple[Value, str]:
        """A whole number goes to the register. Any other type is put back in the first cell."""
        if isinstance(old, Failure):
            raise Refused(f"{address}: {old.reason}")
        value = wanted.value if isinstance(wanted, Exactly) else wanted
        if type(value) is int:
            return check_integer(address, str(value), INT32), ""
        if not self._abilities.has(c.VARIANT_SIZE):
            raise Refused(f"{address}: {NO_VARIANTS}")
        return self.vet(address, wanted, old)

    def caution(self, address: Address) -> str:
        """For a write to an array's bare number, by the size that `vet` has read."""
        if address.area != "V" or address.number not in self._sized:
            return ""
        hint = array_hint(
            address, Size((self._rows[address.number], self._columns[address.number]))
        )
        return hint and f"{address} is only {hint}"

    def takes(self, change: Change) -> bool:
        """Whether only a variant command can carry `change`."""
        by_register = is_variant_register(change.address) and type(change.new) is not int
        return change.address.area == "V" or by_register

    def writes(self, changes: Sequence[Change]) -> Iterator[Write]:
        """`changes` are consecutive cells of one row, and of one type."""
        kind = s.type_of(changes[0].new)
        inside = all(change.old is not None for change in changes)
        most = s.block_capacity(self._block_size, kind) if kind != s.STRING and inside else 1
        for first in range(0, len(changes), most):
            group = changes[first : first + most]
            yield Write(group, partial(self._send, group))

    def _send(self, changes: Sequence[Change]) -> None:
        self._just_written = {Address("V", change.address.at) for change in changes}
        if len(changes) > 1 and self._abilities.may_have(c.WRITE_BLOCK):
            try:
                self._send_block(changes)
                return
            except Refused:
                if any(self._read_cell(change.address) != change.old for change in changes):
                    raise
                self._abilities.known[c.WRITE_BLOCK.code] = False
        for change in changes:
            number, row, column = cell_of(change.address)
            kind, data = (
                s.type_of(change.new),
                s.pack_values([change.new], swapped=bool(self.swapped)),
            )
            storage = s.Storage(kind, len(data) if kind == s.STRING else 0, row, column, data)
            packed = storage.pack(precision=self._precision[number])
            self._abilities.tell(c.WRITE_VARIANT, number, packed)

    def _send_block(self, changes: Sequence[Change]) -> None:
        number, row, column = cell_of(changes[0].address)
        if (columns := self._columns.get(number)) is None:
            raise Garbled("the array's size is not known")
        values = [change.new for change in changes]
        kind, data = s.type_of(values[0]), s.pack_values(values, swapped=bool(self.swapped))
        storage = s.block_storage(kind, (row, column), len(values), columns, data)
        packed = storage.pack(self._block_size, self._precision[number])
        self._abilities.tell(c.WRITE_BLOCK, number, packed)
