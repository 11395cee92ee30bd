"""Cutting captured bytes into frames, and finding the request that each reply answers."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, TypeAlias

Role = Literal["request", "reply", "handshake", "damaged"]

_LONGEST_FRAME = 1500  # an Ethernet block
_SHORTEST_DAMAGED = 4  # fewer stray bytes beside one frame are damage to that frame


class Cut(NamedTuple):
    """A sound frame at the start of some bytes."""

    size: int
    role: Role
    transaction: bytes = b""  # where the protocol numbers them
    has_checksum: bool = True


class Captured(NamedTuple):
    data: bytes
    role: Role
    request: bytes | None = None  # as `Family.decode` takes it


Cutter: TypeAlias = Callable[[bytes, bytes | None], Cut | None]  # also given the open request


def frames_in(data: bytes, cutter: Cutter, request: bytes | None = None) -> list[Captured]:
    """The frames of a capture, which may begin with the reply to `request`."""
    return list(_walk(data, cutter, request))


def is_one_frame(frames: list[Captured]) -> bool:
    return sum(f.role != "damaged" or len(f.data) >= _SHORTEST_DAMAGED for f in frames) < 2


def _walk(data: bytes, cutter: Cutter, given: bytes | None) -> Iterator[Captured]:
    waiting: dict[bytes, bytes | None] = {}  # by transaction; None if either of two may be answered
    at, latest = 0, given
    while at < len(data):
        cut = cutter(data[at : at + _LONGEST_FRAME], latest)
        cut = cut or Cut(_damaged_size(data, at, cutter), "damaged")
        frame, asked = data[at : at + cut.size], None
        if cut.role == "request":
            is_clear = bool(cut.transaction) or waiting.get(b"", frame) == frame
            waiting[cut.transaction] = frame if is_clear else None
            asked, latest, given = b"", frame, None
        elif cut.role == "reply":
            asked, latest, given = waiting.pop(cut.transaction, given), None, None
        elif cut.role == "damaged":  # it may have been another request
            waiting.pop(b"", None)
            latest = given = None
        yield Captured(frame, cut.role, asked)
        at += cut.size


def _damaged_size(data: bytes, start: int, cutter: Cutter) -> int:
    """Only a checksum shows where damage ends: any byte of it may look like an ACK or a CR."""
    for at in range(start + 1, len(data)):
        if (cut := cutter(data[at : at + _LONGEST_FRAME], None)) and cut.has_checksum:
            return at - start
    return len(data) - start
