"""Binary frames in words."""

import struct
from collections.abc import Sequence
from typing import Any

from ctcterm.devices.ctc.addresses import SERVO_INPUT_BITS, register
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.frames import (
    ETHERNET_BLOCK,
    IP_HEADER,
    IP_REPLY,
    IP_REQUEST,
    checksum,
    is_sealed,
    parse_request,
)
from ctcterm.devices.ctc.binary.run_state import parse_task_bank
from ctcterm.devices.ctc.binary.variant_storage import Storage
from ctcterm.devices.words import listing, lit, pairs
from ctcterm.model.address import Address
from ctcterm.model.names import Names
from ctcterm.model.values import show

# By command: the area, and how many points one step of its argument covers.
_POINTS = {
    15: ("I", 8), 21: ("O", 8), 79: ("I", 128), 81: ("O", 128), 17: ("F", 1), 19: ("F", 1),
    29: ("AI", 1), 31: ("AO", 1), 33: ("AO", 1), 75: ("R", 50),
}  # fmt: skip
REPLY_TO = {command.code + 1: command for command in c.BY_CODE.values() if command.reply}
REPLY_TO |= dict.fromkeys(range(0x24, 0x28), c.TASK_BANK) | {0xE4: c.READ_16}


def without_ip_header(data: bytes) -> tuple[str, bytes]:
    if len(data) > IP_HEADER.size:
        _, _, transaction, kind, spare, size = IP_HEADER.unpack_from(data)
        if kind in (IP_REQUEST, IP_REPLY) and not spare and size == len(data) - IP_HEADER.size:
            return f"#{transaction} ", data[IP_HEADER.size :]
    return "", data


def subjects(command: c.Command, fields: dict[str, Any], items: Sequence[int]) -> list[Address]:
    """What a request reads or writes, where the manuals leave no doubt about it."""
    first = next(iter(fields.values()), 0)
    if command.code in _POINTS:
        area, width = _POINTS[command.code]
        return [Address(area, (first * width + n,)) for n in range(1, width + 1)]
    if command is c.READ_LIST:
        return list(map(register, items))
    if command is c.WRITE_ANALOGS:
        return [Address("AO", (first + n,)) for n in range(len(items))]
    if "servo" in fields:
        parts = {23: ["position"], 47: ["error"]}.get(command.code, list(SERVO_INPUT_BITS))
        return [Address("S", (first + 1,), part) for part in parts]
    if "storage" in fields and command is not c.READ_SCATTERED:
        storage = Storage.unpack(fields["storage"])
        return [Address("V", (first, storage.row, storage.column))]
    if command is c.VARIANT_SIZE:
        return [Address("V", (first,), "size")]
    return [register(first)] if command in (c.READ_REGISTER, c.WRITE_REGISTER) else []


def _damage(data: bytes, length: int, seal: bytes) -> str:
    if seal[1:] != b"\xff":
        return "damaged: it does not end in FF"
    if seal[0] != checksum(data):
        return f"damaged: bad checksum {seal[0]:02X}H, should be {checksum(data):02X}H"
    return f"damaged: its length byte is {length:02X}H, but {len(data)} bytes of data follow"


def describe_request(frame: bytes, names: Names) -> str:
    parsed = parse_request(frame)
    if parsed is None:
        if len(frame) < 5:
            return "damaged: too short for a frame"
        code = frame[2]
        if not is_sealed(frame[1:]) or frame[1] != len(frame) - 2:
            return _damage(frame[2:-2], frame[1], frame[-2:])
        known = "wrong number of bytes" if code in c.BY_CODE else "not in the manuals"
        return f"command {code}: {c.UNDESCRIBED.get(code, known)}"
    command, fields, items = parsed
    return f"{_request_words(command, fields, items, names)} (command {command.code})"


def _request_words(
    command: c.Command, fields: dict[str, Any], items: Sequence[int], names: Names
) -> str:
    about = subjects(command, fields, items)
    if command is c.WRITE_STATUS:
        state = fields["state"]
        return ("reset and " if state & 8 else "") + ("stop" if state & 1 else "START")
    if "keep" in fields:
        first = fields.get("bank", 0) * 128
        keep, turn_on = (int.from_bytes(fields[mask], "little") for mask in ("keep", "on"))
        outputs = [Address("O", (first + bit + 1,)) for bit in range(128)]
        masks = (("off", ~keep & ~turn_on), ("on", turn_on))
        chosen = {word: [a for bit, a in enumerate(outputs) if m >> bit & 1] for word, m in masks}
        turned = [f"turn {word} {listing(group, names)}" for word, group in chosen.items() if group]
        return "; ".join(turned) or "change no outputs"
    if not about:
        details = [f"{name} {value}" for name, value in fields.items() if isinstance(value, int)]
        return ", ".join((command.name, *details, *map(str, items)))
    if command is c.WRITE_FLAG:
        return "write " + pairs(
            about, [{0: 0, 255: 1}.get(fields["state"], "indeterminate")], names
        )
    if command is c.WRITE_VARIANT:
        return "write " + pairs(about, [show(Storage.unpack(fields["storage"]).value())], names)
    if command.writes and command is not c.WRITE_BLOCK:
        return "write " + pairs(about, items or [fields.get("value")], names)
    return f"{command.name} {listing(about, names)}"


def describe_reply(frame: bytes, request: bytes, names: Names) -> str:
    if len(frame) < 4:
        return "damaged: too short for a frame"
    code, payload = frame[1], frame[2:-2]
    if not is_sealed(frame) and len(payload) != ETHERNET_BLOCK + 2:
        return _damage(frame[1:-2], frame[0], frame[-2:])
    if not payload:
        error = c.ERRORS.get(code, "not in the manuals")
        return "acknowledged" if code == c.ACKNOWLEDGE else f"error {code:02X}H: {error}"
    command = REPLY_TO.get(code)
    parsed = parse_request(request)
    if parsed and code in (parsed[0].code + 1, parsed[0].misprinted_code) and parsed[0].reply:
        command = parsed[0]
    if command is None or command.reply is None:
        return f"reply {code}: not in the manuals"
    if command is c.TASK_BANK and len(payload) in (54, 56):
        status, reports = parse_task_bank(code - 0x24, payload)
        steps = " ".join(str(step) for step, _ in reports.values())
        state = f"FAULT {names.fault(status.fault)}" if status.fault else status.word
        return f"{state}; tasks {min(reports)}-{max(reports)} at steps {steps}"
    try:
        fields, items = command.reply.unpack(
            payload[: 246 if "storage" in command.reply.names else None]
        )
    except struct.error:
        return f"reply to command {command.code}: wrong number of bytes"
    if parsed and parsed[0] is command:
        about = subjects(*parsed)
    else:
        about = subjects(command, fields, ()) if "bank" in fields else []
    return _reply_words(command, fields, items, about, names)


def _reply_words(
    command: c.Command,
    fields: dict[str, Any],
    items: Sequence[int],
    about: list[Address],
    names: Names,
) -> str:
    if "bits" in fields:
        bits = int.from_bytes(fields["bits"], "little")
        return lit(about, bits, names) if about else f"8 points, highest first: {bits:08b}"
    if "words" in fields:
        return pairs(about, [word for (word,) in struct.iter_unpack("<i", fields["words"])], names)
    if "storage" in fields:
        storage = Storage.unpack(fields["storage"])
        if command is c.READ_VARIANT:
            return pairs(about, [show(storage.value())], names)
        return f"{storage.length} cells" if storage.type else "the block read failed"
    if command is c.READ_STATUS:
        state = fields["state"]
        flags = ((2, "programming mode"), (4, "FAULT"), (8, "reset"))
        return ", ".join(
            ["stopped" if state & 1 else "running", *(w for b, w in flags if state & b)]
        )
    if command is c.SERVO_INPUTS:
        active = [part for part, bit in SERVO_INPUT_BITS.items() if not fields["state"] >> bit & 1]
        return f"servo inputs active: {', '.join(active) or 'none'}"
    if items or len(fields) == 1:
        (only, *_) = fields.values()
        return pairs(about, items or [only & 1 if command is c.READ_FLAG else only], names)
    return ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in fields.items())
