"""Packets (`02 01 LENGTH BODY SUM`, big-endian) and the commands that they carry."""

import re
from typing import NamedTuple

ACK, NAK = b"\x06", b"\x15"
MOST_BODY = 240
BLOCK_BYTES = 128


class Memory(NamedTuple):
    code: int
    format: str
    width: int
    title: str


# In the order of GINFO's sizes, after the program's.
MEMORIES = {
    "IC": Memory(1, "i", 4, "integer constants"),
    "FC": Memory(2, "d", 8, "float constants"),
    "IV": Memory(3, "i", 4, "integer variables"),
    "FV": Memory(4, "d", 8, "float variables"),
}


class Command(NamedTuple):
    name: bytes
    arguments: tuple[int, ...]  # the sizes that its arguments may have
    reply: int | None  # bytes after the name and comma; None for a write

    def body(self, arguments: bytes = b"") -> bytes:
        return self.name + (b"" if self.name == b"GINFO" else b",") + arguments

    def reply_size(self, arguments: bytes) -> int:
        if self.name == b"DREAD":
            return 8 if arguments[0] in (2, 4) else 4
        return self.reply or 0


DREAD = Command(b"DREAD", (3,), 4)
BREAD = Command(b"BREAD", (3,), 2 + BLOCK_BYTES)
DWRITE = Command(b"DWRITE", (7, 11), None)
BWRITE = Command(b"BWRITE", (3 + BLOCK_BYTES,), None)
RFLAG = Command(b"RFLAG", (2,), 2)
RFLAGS = Command(b"RFLAGS", (0,), 32)
SFLAG = Command(b"SFLAG", (2,), None)
CFLAG = Command(b"CFLAG", (2,), None)
RQSTAT = Command(b"RQSTAT", (0,), 8)
GINFO = Command(b"GINFO", (0,), 10)
SINFO = Command(b"SINFO", (10,), None)
COMMANDS = {
    command.name: command
    for command in (DREAD, BREAD, DWRITE, BWRITE, RFLAG, RFLAGS, SFLAG, CFLAG, RQSTAT, GINFO, SINFO)
}


def packet(body: bytes) -> bytes:
    summed = b"\x01" + len(body).to_bytes(2) + body
    return b"\x02" + summed + sum(summed).to_bytes(2)


def body_of(frame: bytes) -> bytes | None:
    """The body of exactly one sound packet."""
    body = frame[4:-2]
    return body if 0 < len(body) <= MOST_BODY and frame == packet(body) else None


def split(body: bytes) -> tuple[Command, bytes] | None:
    """The command that a request or reply names, and the bytes after it."""
    match = re.match(rb"([A-Z]+)(?:,|\Z)", body)
    return (COMMANDS[match[1]], body[match.end() :]) if match and match[1] in COMMANDS else None


def parse_request(frame: bytes) -> tuple[Command, bytes] | None:
    body = body_of(frame)
    parts = split(body) if body else None
    if parts and len(parts[1]) in parts[0].arguments and body == parts[0].body(parts[1]):
        return parts
    return None
