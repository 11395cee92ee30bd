"""The 5300's variant storage structure: 20 bytes of header, then a value or a block."""

import math
import re
import struct
from collections.abc import Sequence
from typing import NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.values import (
    INT32,
    Exactly,
    Single,
    Unsigned,
    Value,
    Wanted,
    check_integer,
    parse_decimal,
    parse_integer,
)

CURRENT, INTEGER, UNSIGNED, STRING, FLOAT, DOUBLE = -1, 1, 2, 4, 8, 16
SERIAL_SIZE = 244
MOST_CHARACTERS = 223
NUMBER_FORMATS = {INTEGER: "i", UNSIGNED: "I", FLOAT: "f", DOUBLE: "d"}
TYPE_NAMES = {"int": INTEGER, "uint": UNSIGNED, "float": FLOAT, "double": DOUBLE, "string": STRING}

_HEADER = struct.Struct("<iB3xHHII")  # type, precision, task handle, length, column, row
_BLOCK = struct.Struct("<4i")  # count, row step, column step, columns in the array
DEFAULT_PRECISION = 6


class Storage(NamedTuple):
    type: int
    length: int
    row: int
    column: int
    data: bytes

    @classmethod
    def unpack(cls, raw: bytes) -> "Storage":
        kind, _, _, length, column, row = _HEADER.unpack_from(raw)
        return cls(kind, length, row, column, raw[_HEADER.size :])

    def pack(self, size: int = SERIAL_SIZE, precision: int = DEFAULT_PRECISION) -> bytes:
        header = _HEADER.pack(self.type, precision, 0, self.length, self.column, self.row)
        return (header + self.data).ljust(size, b"\0")

    def value(self, *, swapped: bool = False) -> Value | None:
        """The one value held, or None if its type is unknown."""
        if self.type == STRING:
            text = self.data[: min(self.length or MOST_CHARACTERS, MOST_CHARACTERS)]
            return text.partition(b"\0")[0].decode("latin-1")
        return (
            unpack_numbers(self.type, self.data, 1, swapped=swapped)[0]
            if self.type in NUMBER_FORMATS
            else None
        )

    @property
    def block(self) -> bytes:
        return self.data[_BLOCK.size :]


def block_storage(
    kind: int, place: tuple[int, int], count: int, columns: int, data: bytes
) -> Storage:
    return Storage(kind, 0, *place, _BLOCK.pack(count, 1, 1, columns) + data)


def scatter_storage(cells: Sequence[tuple[int, int, int]]) -> Storage:
    listed = b"".join(struct.pack("<3i", *cell) for cell in cells)
    return Storage(DOUBLE, 0, 0, 0, _BLOCK.pack(len(cells), 0, 0, 0) + listed)


def block_capacity(size: int, kind: int) -> int:
    words = 50 if size == SERIAL_SIZE else 346
    return words // 2 if kind == DOUBLE else words


def scatter_capacity(size: int) -> int:
    return block_capacity(size, INTEGER) // 3


def _swap_words(data: bytes) -> bytes:
    return b"".join(data[at + 4 : at + 8] + data[at : at + 4] for at in range(0, len(data), 8))


def unpack_numbers(kind: int, data: bytes, count: int, *, swapped: bool) -> list[int | float]:
    data = _swap_words(data[: 8 * count]) if swapped and kind == DOUBLE else data
    numbers = struct.unpack_from(f"<{count}{NUMBER_FORMATS[kind]}", data)
    return [Single(n) if kind == FLOAT else Unsigned(n) if kind == UNSIGNED else n for n in numbers]


def pack_values(values: Sequence[Value], *, swapped: bool) -> bytes:
    if isinstance(values[0], str):
        return values[0].encode("latin-1")
    kind = type_of(values[0])
    data = struct.pack(f"<{len(values)}{NUMBER_FORMATS[kind]}", *values)
    return _swap_words(data) if swapped and kind == DOUBLE else data


def type_of(value: object) -> int:
    kinds = ((Unsigned, UNSIGNED), (int, INTEGER), (Single, FLOAT), (float, DOUBLE))
    return next((kind for python_type, kind in kinds if isinstance(value, python_type)), STRING)


def coerce(address: Address, wanted: Wanted, old: Value | None) -> Value:
    """`wanted` in the cell's type, or in the type that it states, as in `double:5`."""
    value = wanted.value if isinstance(wanted, Exactly) else wanted
    text = str(value)
    if isinstance(wanted, Exactly):
        kind = type_of(value)
        if isinstance(value, float):
            return value
    elif (
        isinstance(value, str)
        and (stated := re.match(r"(?s)(\w+):(.*)", text))
        and stated[1] in TYPE_NAMES
    ):
        kind, text = TYPE_NAMES[stated[1]], stated[2]
    elif old is not None:
        kind = type_of(old)
    elif parse_integer(text) is not None and "." not in text:
        kind = INTEGER
    else:
        kind = STRING if parse_decimal(text) is None else DOUBLE
    try:
        return _as_type(address, kind, text)
    except UsageError as error:
        raise UsageError(
            f"{error}. To change its type, state one: double:1.5, string:abc"
        ) from None


def _as_type(address: Address, kind: int, text: str) -> Value:
    if kind == INTEGER:
        return check_integer(address, text, INT32)
    if kind == UNSIGNED:
        return Unsigned(check_integer(address, text, (0, 2**32 - 1)))
    if kind == STRING:
        if len(text) > MOST_CHARACTERS or any(not 0 < ord(char) < 256 for char in text):
            raise UsageError(f"{address} takes up to {MOST_CHARACTERS} Latin-1 characters, no NUL")
        return text
    number = parse_decimal(text)
    if number is None or (kind == FLOAT and math.fabs(number) > 3.4e38):
        comma = ". Write decimals with a point" if "," in text else ""
        raise UsageError(f"{address} takes a number that fits its type, not {text[:40]!r}{comma}")
    return Single(number) if kind == FLOAT else number


def reads_as(value: Value, contents: int) -> bool:
    """Whether a cell that holds `value` could give `contents` when read as a register."""
    if isinstance(value, str):
        number = parse_decimal(value)
        return contents == 0 or (number is not None and abs(number - contents) < 1)
    assert isinstance(value, int | float)
    return not abs(value) < 2**31 or abs(value - contents) < 1


def fits_a_float(number: float) -> bool:
    return abs(number) < 3.4e38 and struct.unpack("f", struct.pack("f", number)) == (number,)
