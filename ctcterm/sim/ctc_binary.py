"""A simulated controller's answers in the binary protocol."""

import struct
from collections.abc import Sequence

from ctcterm.sim import ctc_variants
from ctcterm.sim.controller import Controller

_DONE, _DAMAGED, _NO_REGISTER = b"\x64", b"\x65", b"\x66"
_PRINTED_LENGTHS = {19: 4, 27: 7, 33: 5, 79: 4, 85: 5}
_PRINTED_CODES = {77: b"\xe4", 31: b"\x1e"}


class _Rejected(Exception):
    """A number out of range, or an argument of the wrong size."""


def answer(controller: Controller, frame: bytes, *, on_ethernet: bool = False) -> bytes:
    """The reply to one request from `01` to `FF`; empty for silence."""
    quirks, body = controller.quirks, frame[2:-2]
    big = on_ethernet and len(body) > 255
    if not body or frame[-1] != 0xFF or (not big and (sum(body) + frame[-2]) & 0xFF != 0xFF):
        return _seal(_DAMAGED)
    code = body[0]
    out_of_range = _DAMAGED if controller.model.is_5000 else b"\x68"
    is_told = code == 13 and controller.dhcp_wait.startswith("counts")
    number = int.from_bytes(body[1:3], "little") if code in (9, 11) else 0
    if controller.withholds(number) and not is_told:
        refusal = _NO_REGISTER if number else out_of_range
        return b"" if controller.dhcp_wait.endswith("ignores") else _seal(refusal)
    try:
        reply = None if code in controller.model.lacks else _carry_out(controller, code, body[1:])
    except (_Rejected, struct.error, IndexError, ValueError):
        return _seal(out_of_range)
    if reply is None:
        return b"" if quirks.unsupported == "silence" else _seal(out_of_range)
    length = len(reply) + 2
    if len(reply) > 255:
        return b"\x03" + reply + b"\x00\xff"  # the checksum is "not used"
    if code == 35 and len(reply) > 1:
        length = int(quirks.task_reply[:2], 16)
    elif len(reply) == 247 and quirks.variant_length == "plus-3":
        length -= 2
    elif quirks.misprints == "yes" and reply != _NO_REGISTER:
        length = _PRINTED_LENGTHS.get(code, length)
        reply = _PRINTED_CODES.get(code, reply[:1]) + reply[1:]
    return _seal(reply, length)


def _seal(body: bytes, length: int = 3) -> bytes:
    return bytes((length, *body, 255 - sum(body) % 256, 255))


def _bits(points: Sequence[int], bank: int, width: int) -> bytes:
    if bank * width >= max(len(points), 1) and width == 8:
        raise _Rejected
    chosen = points[bank * width : (bank + 1) * width]
    return sum(bit << place for place, bit in enumerate(chosen)).to_bytes(width // 8, "little")


def _words(controller: Controller, prefix: bytes, numbers: Sequence[int]) -> bytes:
    values = [controller.read_register(number) for number in numbers]
    return _NO_REGISTER if None in values else prefix + struct.pack(f"<{len(values)}i", *values)


def _require(condition: object) -> bytes:
    if not condition:
        raise _Rejected
    return _DONE


def _carry_out(controller: Controller, code: int, data: bytes) -> bytes | None:
    reply = bytes(((code + 1) % 256,))
    if code in (9, 11, 75, 77, 87):
        return _registers(controller, code, reply, data)
    if code in (49, 51, 53, 55, 57, 59):
        return _table(controller, code, reply, data)
    if code in (91, 93, 95, 109, 111, 113):
        if int.from_bytes(data[:2], "little") in controller.refused_variants:
            return _NO_REGISTER
        return ctc_variants.carry_out(controller, code, data)
    points = controller.points
    if code in (17, 19):
        _require(data[0] < 32)
    elif code in (29, 31, 33):
        _require(data[0] < controller.model.analog_reach)
    elif code == 85:
        _require(data[0] + data[1] - 1 <= controller.model.analog_reach)
    match code, *data:
        case (13,):
            counts = [len(points[area]) for area in ("F", "I", "O", "AI", "AO")]
            return reply + struct.pack(
                "<BHHBBBB", *counts[:3], 0, len(controller.servos), *counts[3:]
            )
        case (69,):
            return reply + bytes((0, 2, 1, 1))
        case 15 | 21, bank:
            return reply + _bits(points["I" if code == 15 else "O"], bank, 8)
        case 79 | 81, bank if bank < 8:
            return reply + data + _bits(points["I" if code == 79 else "O"], bank, 128)
        case 17, flag:
            return reply + bytes((255 * points["F"][flag],))
        case 19, flag, 0 | 255 as state:
            return _require(controller.write_point("F", flag + 1, state & 1))
        case 29 | 31, point:
            return reply + struct.pack("<H", points["AI" if code == 29 else "AO"][point])
        case 33, point, low, high:
            return _require(controller.write_point("AO", point + 1, high << 8 | low))
        case 85, first, count, *_:
            values = struct.unpack(f"<{count}H", data[2:])
            _require(0 < first <= first + count - 1 <= len(points["AO"]))
            return _require(all(controller.write_point("AO", *p) for p in enumerate(values, first)))
        case 23 | 47, servo:
            return reply + struct.pack("<i", controller.servos[servo][code == 47])
        case 27, servo:
            return reply + bytes((controller.servos[servo][2],))
        case 25 | 40, *_:
            return _change_outputs(
                controller, *struct.unpack("B16s16s", data.rjust(33 if code == 25 else 0, b"\0"))
            )
        case 35, bank if bank < 4:
            return _tasks(controller, bank)
        case (61,):
            flags = controller.stopped | bool(controller.fault) << 2 | controller.fresh_reset << 3
            return reply + bytes((flags,))
        case 63, state:
            controller.run(stop=bool(state & 1), reset=bool(state & 8))
            return _DONE
        case (65,):
            return reply + bytes((controller.config,))
        case 67, config:
            controller.config = config
            controller.log.append(("config", config))
            return _DONE
    if code in (0, 1, 2, 3, 4, 5, 41, 71, 73, 97, 105, 107):
        controller.log.append(("undescribed command", code))
    return None


def _registers(controller: Controller, code: int, reply: bytes, data: bytes) -> bytes:
    if code == 9:
        return _words(controller, reply, struct.unpack("<H", data))
    if code == 11:
        number, value = struct.unpack("<Hi", data)
        _require(not controller.is_out_of_range(number, value))
        return _DONE if controller.write_register(number, value) else _NO_REGISTER
    if code == 75:
        (bank,) = data
        _require(bank < controller.model.banks_of_50)
        return _words(controller, reply + data, range(bank * 50 + 1, bank * 50 + 51))
    if code == 77:
        first = struct.unpack("<H", data)[0] + (controller.quirks.block_argument == "less-1")
        _require(0 < first <= 985)
        return _words(controller, reply + data, range(first, first + 16))
    _require(0 < data[0] <= int(controller.quirks.longest_list))
    return _words(controller, reply + data[:1], struct.unpack(f"<{data[0]}H", data[1:]))


def _table(controller: Controller, code: int, reply: bytes, data: bytes) -> bytes:
    table, quirks = controller.table, controller.quirks
    if code == 49:
        return reply + struct.pack("<HB", len(table), len(table[0]) if table else 0)
    row, column = struct.unpack_from("<HB", data)
    if code == 51:
        _require(column <= 32 and row * column <= 200_000)
        controller.resize_table(row, column)
        return _DONE
    row, column = row + 1 - int(quirks.row_base), column + 1 - int(quirks.column_base)
    if code == 53 and quirks.table_edges == "lenient" and not controller.has_cell(row, column):
        return reply + bytes(2)
    _require(controller.has_cell(row, column))
    if code == 53:
        return reply + struct.pack("<H", table[row - 1][column - 1])
    if code == 57:
        _require(data[3] <= 27)
        cells = table[row - 1][column - 1 : column - 1 + data[3]]
        return reply + struct.pack(f"<B{len(cells)}H", len(cells), *cells)
    values = (
        struct.unpack("<H", data[3:]) if code == 55 else struct.unpack(f"<{data[3]}H", data[4:])
    )
    _require(controller.has_cell(row, column + len(values) - 1) and len(values) <= 27)
    _require(code == 55 or quirks.row_write == "works")
    for offset, value in enumerate(values):
        controller.write_cell(row, column + offset, value)
    return _DONE


def _change_outputs(controller: Controller, bank: int, off_masks: bytes, on_masks: bytes) -> bytes:
    _require(bank * 128 < len(controller.points["O"]))
    for bit in range(128):
        if on_masks[bit // 8] >> bit % 8 & 1:
            controller.write_point("O", bank * 128 + bit + 1, 1)
        elif not off_masks[bit // 8] >> bit % 8 & 1:
            controller.write_point("O", bank * 128 + bit + 1, 0)
    return _DONE


def _tasks(controller: Controller, bank: int) -> bytes:
    code, step, _, data = controller.fault or (0, 0x5556, 0, 0x5555)  # unspecified without a fault
    head = struct.pack("<BBBHi", 0x24 + bank, 255 * controller.stopped, code, step - 1, data)
    reports = (controller.tasks[bank * 8 + task] for task in range(1, 9))
    tasks = b"".join(struct.pack("<HI", step - 1, mask) for step, mask in reports)
    return head[: int(controller.quirks.task_reply[3:]) - 48] + tasks
