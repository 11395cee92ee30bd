"""DeltaMax packets in words."""

import struct

from ctcterm.devices.captures import Cut
from ctcterm.devices.deltamax import packets as p
from ctcterm.devices.deltamax.status import status_of
from ctcterm.devices.words import listing, lit, pairs
from ctcterm.model.address import Address
from ctcterm.model.names import Names

_AREAS = {memory.code: area for area, memory in p.MEMORIES.items()}


def cut_frame(data: bytes, request: bytes | None) -> Cut | None:
    """A reply is an ACK, and then a packet if it is to a read."""
    asked = p.parse_request(request or b"")
    is_write = bool(asked and asked[0].reply is None)
    if data[:1] == p.NAK or (data[:1] == p.ACK and is_write):
        return Cut(1, "reply", has_checksum=False)
    is_acknowledged = data[:1] == p.ACK
    rest = data[1:].lstrip(b"\x00\xff") if is_acknowledged else data
    packet = rest[: int.from_bytes(rest[2:4]) + 6]
    if p.body_of(packet) is None:
        is_alone = is_acknowledged and not rest.startswith(b"\x02")
        return Cut(1, "reply", has_checksum=False) if is_alone else None
    parts = p.parse_request(packet)
    # RFLAG's reply looks like its request.
    if parts and not (parts[0] is p.RFLAG and is_acknowledged):
        return Cut(1, "reply") if is_acknowledged else Cut(len(packet), "request")
    return Cut(len(data) - len(rest) + len(packet), "reply")


def decode(data: bytes, request: bytes | None, names: Names) -> str:
    if data in (p.ACK, p.NAK):
        return "ACK" if data == p.ACK else "NAK: damaged, send it again"
    if (
        not request
        and (parts := p.parse_request(data))
        and (request == b"" or parts[0] is not p.RFLAG)
    ):
        return _request(*parts, names)
    body = p.body_of(data.removeprefix(p.ACK).lstrip(b"\x00\xff"))
    if body is None:
        return "damaged: not a packet with the right length and checksum"
    parts = p.split(body)
    if parts is None or parts[0].reply is None or len(parts[1]) not in (parts[0].reply, 8):
        return "a packet that is not in the manual"
    asked = p.parse_request(request or b"")
    return _reply(*parts, subjects(*asked) if asked else [], names, alone=request is None)


def subjects(command: p.Command, arguments: bytes) -> list[Address]:
    if command is p.RFLAGS:
        return [Address("F", (flag,)) for flag in range(256)]
    if len(arguments) == 2:
        return [Address("F", (int.from_bytes(arguments),))]
    if command is p.SINFO or not arguments or arguments[0] not in _AREAS:
        return []
    area, first = _AREAS[arguments[0]], int.from_bytes(arguments[1:3])
    size = p.BLOCK_BYTES if command in (p.BREAD, p.BWRITE) else 1
    return [Address(area, (at,)) for at in range(first, first + size, p.MEMORIES[area].width)]


def numbers(about: list[Address], data: bytes) -> list[int | float]:
    wide = about[0].area[0] == "F" if about else len(data) == 8
    layout = ">d" if wide and len(data) % 8 == 0 else ">i"
    return [number for (number,) in struct.iter_unpack(layout, data[: len(data) // 4 * 4])]


def _sizes(data: bytes) -> str:
    sizes = zip(("program", *p.MEMORIES), struct.iter_unpack(">H", data), strict=False)
    return ", ".join(f"{name} {size} bytes" for name, (size,) in sizes)


def _request(command: p.Command, arguments: bytes, names: Names) -> str:
    about, name = subjects(command, arguments), command.name.decode()
    if command is p.SINFO:
        return f"{name}: set memory sizes to {_sizes(arguments)}"
    if command in (p.SFLAG, p.CFLAG):
        return f"{name}: write {pairs(about, [int(command is p.SFLAG)], names)}"
    if command.reply is None:
        return f"{name}: write {pairs(about, numbers(about, arguments[3:]), names)}"
    what = {p.GINFO: "memory sizes", p.RQSTAT: "status"}.get(command)
    return f"{name}: read {what or listing(about, names) or 'an unknown memory'}"


def _reply(
    command: p.Command, data: bytes, about: list[Address], names: Names, *, alone: bool
) -> str:
    if command is p.GINFO:
        return _sizes(data)
    if command is p.RQSTAT:
        return str(status_of(int.from_bytes(data[:2])))
    if command is p.RFLAGS:
        return lit(subjects(command, b""), int.from_bytes(data, "little"), names)
    if command is p.RFLAG:
        number = int.from_bytes(data)
        return (
            f"RFLAG: read F{number}, or a reply of {number}"
            if alone
            else pairs(about, [number], names)
        )
    if command is p.BREAD:
        count = int.from_bytes(data[:2])
        return pairs(about[:count], numbers(about, data[2:])[:count], names)
    return pairs(about, numbers(about, data), names)
