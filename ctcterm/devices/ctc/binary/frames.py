"""Binary frames. A request is `01 LEN DATA.. SUM FF`; a reply lacks the `01`."""

import struct
from collections.abc import Sequence
from typing import Any

from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.lines.base import Found, Query

IP_HEADER = struct.Struct("<BBHBBH")  # version 4.0, transaction, type, spare, size
IP_REQUEST, IP_REPLY = 0x14, 0x15
BLOCK_COMMANDS = (c.READ_BLOCK, c.WRITE_BLOCK, c.READ_SCATTERED)
ETHERNET_BLOCK = 1420
TASK_SHAPES = ((0x39, 55), (0x39, 57), (0x3B, 57))  # (LEN, bytes of data)


def checksum(data: bytes) -> int:
    return ~sum(data) & 0xFF


def request_frame(data: bytes) -> bytes:
    # An Ethernet block outgrows LEN, which then counts the frame without it.
    length = len(data) + 2 if len(data) < 254 else 5
    return bytes((1, length, *data, checksum(data), 0xFF))


def request_data(frame: bytes) -> bytes | None:
    """The data of exactly one sound request."""
    data = frame[2:-2]
    oversize = len(data) >= 254 and len(data) != ETHERNET_BLOCK + 3
    return data if data and not oversize and frame == request_frame(data) else None


def is_sealed(frame: bytes) -> bool:
    """Whether a reply, from LEN to FF, ends in the right checksum and FF."""
    return len(frame) >= 4 and frame[-1] == 0xFF and sum(frame[1:-1]) & 0xFF == 0xFF


def _error_at(buffer: bytes, start: int) -> str:
    frame = buffer[start : start + 4]
    if len(frame) == 4 and frame[0] == 3 and frame[1] != c.ACKNOWLEDGE and is_sealed(frame):
        return c.ERRORS.get(frame[1], f"error {frame[1]:02X}H")
    return ""


class BinaryQuery(Query):
    """One command. Its reply is known by its shape, as LEN is outside the checksum."""

    def __init__(self, command: c.Command, *fields: Any, items: Sequence[int] = ()) -> None:
        self.command = command
        big = command in BLOCK_COMMANDS and len(fields[1]) == ETHERNET_BLOCK
        arguments = command.request.pack(fields, items)
        if big:
            arguments = arguments[:2] + fields[1]
        self.frame = request_frame(bytes((command.code,)) + arguments)
        self._summed = not (big and command.reply)
        size = 1
        codes = [c.ACKNOWLEDGE]
        if command.reply:
            size += (
                len(arguments)
                if big
                else command.reply.size(fields[-1] if command.reply.item else 0)
            )
            codes = [command.code + 1 + (fields[0] if command is c.TASK_BANK else 0)]
            codes += [command.misprinted_code] if command.misprinted_code else []
        echo = arguments[command.echo] if command.echo else b""
        self._starts = tuple(bytes((code,)) + echo for code in codes)
        self.kinds = frozenset(self._starts)
        self.reply_size = size + 3
        lengths = [size + 2, *command.misprinted_lengths]
        if not self._summed:
            lengths = [3, 5]
        elif command is c.READ_LIST:
            lengths.append(size + 1)
        elif command.reply and "storage" in command.reply.names:
            lengths.append(size)
        self._sizes = {length: [size] for length in lengths}
        # Nearly every reply is just this, and needs no search.
        self._usual_start = bytes(((size + 2) % 256,)) + self._starts[0]
        self._usual_size = size + 3 if self._summed and command is not c.TASK_BANK else -1
        if command is c.TASK_BANK:
            self.expect_shapes(TASK_SHAPES)

    def expect_shapes(self, shapes: Sequence[tuple[int, int]]) -> None:
        self._sizes = {}
        for length, size in sorted(shapes, reverse=True):
            self._sizes.setdefault(length, []).append(size)

    def find(self, buffer: bytes, *, hunting: bool = False) -> Found | None:
        usual = len(buffer) == self._usual_size and buffer.startswith(self._usual_start)
        if usual and is_sealed(buffer):
            return Found(0, self._usual_size, buffer[2:-2])
        for start, length in enumerate(buffer):
            if length in self._sizes and buffer.startswith(self._starts, start + 1):
                awaited = False
                for size in self._sizes[length]:  # the longest first
                    end = start + size + 3
                    if end > len(buffer):
                        awaited = True
                    elif is_sealed(buffer[start:end]) or (
                        not self._summed and buffer[end - 1] == 255
                    ):
                        return Found(start, end, buffer[start + 2 : end - 2], may_grow=awaited)
                if not hunting:
                    end = start + self._sizes[length][0] + 3
                    return None if awaited else Found(start, end, damaged=True)
            elif length == 3 and not hunting and (error := _error_at(buffer, start)):
                return Found(start, start + 4, refusal=error)
        return None

    def announced_size(self, buffer: bytes) -> int | None:
        may_be_an_error = not buffer or buffer[0] == 3
        sizes = None if may_be_an_error else self._sizes.get(buffer[0])
        return min(sizes) + 3 if sizes else None

    def unpack(self, payload: bytes) -> tuple[dict[str, Any], tuple[int, ...]]:
        assert self.command.reply
        return self.command.reply.unpack(payload)


class AnyBinaryReply(Query):
    """For typed bytes: takes the first frame that is sealed, and gives it whole."""

    reply_size = 8
    kinds = frozenset({"typed"})

    def __init__(self, frame: bytes) -> None:
        self.frame = frame
        self._known = known_query(frame)

    def find(self, buffer: bytes, *, hunting: bool = False) -> Found | None:
        found = self._known.find(buffer) if self._known else None
        if found and not found.damaged:
            return Found(found.start, found.end, buffer[found.start : found.end])
        lead = len(buffer) - len(buffer.lstrip(b"\x00\xff"))
        end = lead + buffer[lead] + 1 if lead < len(buffer) else lead
        if end <= len(buffer) and is_sealed(buffer[lead:end]):
            return Found(lead, end, buffer[lead:end])
        return None


def parse_request(frame: bytes) -> tuple[c.Command, dict[str, Any], tuple[int, ...]] | None:
    """The command, fields and items of exactly one sound, described request."""
    data = request_data(frame)
    if data is None or (command := c.BY_CODE.get(data[0])) is None:
        return None
    if command in BLOCK_COMMANDS and len(data) == ETHERNET_BLOCK + 3:
        return command, {"register": int.from_bytes(data[1:3], "little"), "storage": data[3:]}, ()
    try:
        return command, *command.request.unpack(data[1:])
    except struct.error:
        return None


def known_query(frame: bytes) -> BinaryQuery | None:
    parsed = parse_request(frame)
    if parsed is None or (parsed[0] is c.TASK_BANK and parsed[1]["bank"] > 3):
        return None
    command, fields, items = parsed
    return BinaryQuery(command, *fields.values(), items=items)
