"""A simulated 5300's answers to the variant commands."""

import struct

from ctcterm.model.values import Single, Unsigned
from ctcterm.sim.controller import Controller
from ctcterm.sim.variant_array import NON_VOLATILE, Cell

_FORMATS = {1: "<i", 2: "<I", 8: "<f", 16: "<d"}
_STRING = 4


def _type_of(value: Cell) -> int:
    return {int: 1, Unsigned: 2, str: _STRING, Single: 8, float: 16}[type(value)]


def _pack(controller: Controller, kind: int, value: Cell) -> bytes:
    if kind == _STRING:
        return str(value).encode("latin-1")
    number = 0 if isinstance(value, str) else value
    if kind < 8:
        return struct.pack("<I", int(number) % 2**32 if abs(number) < 2**32 else 0)
    data = struct.pack(_FORMATS[kind], number if kind == 16 or abs(number) < 3.4e38 else 0)
    return data[4:] + data[:4] if kind == 16 and controller.quirks.doubles == "swapped" else data


def _unpack(controller: Controller, kind: int, data: bytes) -> Cell:
    if kind == _STRING:
        return data.partition(b"\0")[0].decode("latin-1")
    if kind == 16 and controller.quirks.doubles == "swapped":
        data = data[4:8] + data[:4]
    (number,) = struct.unpack_from(_FORMATS[kind], data)
    return Single(number) if kind == 8 else Unsigned(number) if kind == 2 else number


def carry_out(controller: Controller, code: int, data: bytes) -> bytes:
    (number,) = struct.unpack_from("<H", data)
    if code != 113 and not 36101 <= number <= 36800:
        return b"\x66"
    array, reply = controller.array(number), bytes((code + 1,)) + data[:2]
    if code == 91:
        return reply + struct.pack("<HHB", array.columns, array.rows, array.precision)
    size = len(data) - 2
    kind, precision, _, _, _, _, _, column, row = struct.unpack_from("<iBBBBHHII", data, 2)
    count, _, _, width = struct.unpack_from("<4i", data, 22)
    known = kind in _FORMATS or (code, kind) in ((93, -1), (93, _STRING), (95, _STRING))
    if size not in (244, 1420) or not known or max(row, column) > 32767:
        raise ValueError

    def structure(kind: int, length: int, payload: bytes) -> bytes:
        header = struct.pack("<iBBBBHHII", kind, precision, 0, 0, 0, 0, length, column, row)
        return reply + (header + payload).ljust(size, b"\0")

    def store(row: int, column: int, stored: bytes) -> bool:
        is_laid_out = (array.rows, array.columns) != (1, 1)
        if number in NON_VOLATILE and is_laid_out and column >= array.columns:
            return False
        value = _unpack(controller, kind, stored)
        if not array.store(row, column, value, controller.write_register):
            return False
        array.precision = precision
        controller.log.append((f"V{number}[{row}][{column}]", value))
        return True

    if code == 93:
        value = array.shown(row, column, controller.read_register)
        kind = _type_of(value) if kind == -1 else kind
        payload = _pack(controller, kind, value)
        return structure(kind, len(payload) if kind == _STRING else 0, payload)
    if code == 95:
        return b"\x64" if store(row, column, data[22:]) else b"\x66"
    each = 12 if code == 113 else 8 if kind == 16 else 4
    if not 0 < count * each <= (200 if size == 244 else 1384):
        raise ValueError
    if code == 113:
        places = struct.iter_unpack("<3i", data[38 : 38 + 12 * count])
        values = [controller.array(n).shown(r, c, controller.read_register) for n, r, c in places]
        slots = (_pack(controller, kind, value).ljust(8, b"\0") for value in values)
        return structure(kind, count, data[22:38] + b"".join(slots))
    width = width if width > 0 else array.columns
    cells = [divmod(row * width + column + offset, width) for offset in range(count)]
    if code == 111:
        stored = (store(r, c, data[38 + each * index :]) for index, (r, c) in enumerate(cells))
        return b"\x64" if all(stored) else b"\x66"
    values = [array.shown(r, c, controller.read_register) for r, c in cells if r < array.rows]
    alike = next((n for n, value in enumerate(values) if _type_of(value) != kind), len(values))
    if controller.quirks.blocks != "convert" and alike < len(values):
        values = values[:alike] if controller.quirks.blocks == "stop" else []
    packed = b"".join(_pack(controller, kind, value) for value in values)
    return structure(kind if values else 0, len(values), data[22:38] + packed)
