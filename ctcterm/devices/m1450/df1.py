"""DF1 full-duplex framing: `DLE STX payload DLE ETX CRC`, with each DLE in the payload doubled."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

DLE, STX, ETX = 0x10, 0x02, 0x03
ACK, NAK, ENQ = b"\x10\x06", b"\x10\x15", b"\x10\x05"
_MOST_PAYLOAD = 512

Kind = Literal["ack", "nak", "enq", "frame", "damaged", "noise"]
_RESPONSES: dict[int, Kind] = {0x06: "ack", 0x15: "nak", 0x05: "enq"}


class Piece(NamedTuple):
    kind: Kind
    raw: bytes
    payload: bytes = b""


def _crc_of_byte(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ 0xA001 if value & 1 else value >> 1
    return value


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc(payload: bytes) -> bytes:
    value = 0
    for byte in (*payload, ETX):
        value = value >> 8 ^ _CRC_TABLE[(value ^ byte) & 0xFF]
    return value.to_bytes(2, "little")


def frame(payload: bytes) -> bytes:
    return b"\x10\x02" + payload.replace(b"\x10", b"\x10\x10") + b"\x10\x03" + crc(payload)


def payload_of(data: bytes) -> bytes | None:
    """The payload of exactly one sound frame."""
    payload = data[2:-4].replace(b"\x10\x10", b"\x10")
    return payload if data == frame(payload) else None


class Reader:
    """Cuts a stream into pieces. An ACK or NAK may sit inside a frame."""

    def __init__(self) -> None:
        self._raw = bytearray()
        self._payload: bytearray | None = None  # None between frames
        self._escaped = False
        self._crc_due = 0

    def feed(self, data: bytes) -> Iterator[Piece]:
        for byte in data:
            self._raw.append(byte)
            if self._crc_due:
                self._crc_due -= 1
                if not self._crc_due:
                    payload = bytes(self._payload or b"")
                    yield self._cut(
                        "frame" if self._raw[-2:] == crc(payload) else "damaged", payload
                    )
            elif self._escaped:
                yield from self._after_dle(byte)
            elif byte == DLE:
                self._escaped = True
            elif self._payload is None:
                yield self._cut("noise")
            elif len(self._payload) < _MOST_PAYLOAD:
                self._payload.append(byte)
            else:
                yield self._cut("damaged")

    def abandon(self) -> Piece | None:
        """Give up on a piece that has stopped short."""
        return self._cut("noise" if self._payload is None else "damaged") if self._raw else None

    def _after_dle(self, byte: int) -> Iterator[Piece]:
        self._escaped = False
        inside = self._payload is not None
        if byte == DLE and self._payload is not None and len(self._payload) < _MOST_PAYLOAD:
            self._payload.append(DLE)
        elif byte == ETX and inside:
            self._crc_due = 2
        elif byte in (*_RESPONSES, STX, DLE):
            own = self._raw[-1:] if byte == DLE else self._raw[-2:]
            del self._raw[-len(own) :]
            if self._raw and not (inside and byte in (ACK[1], NAK[1])):
                yield self._cut("damaged" if inside else "noise")
            if byte in _RESPONSES:
                yield Piece(_RESPONSES[byte], bytes(own))
            else:
                self._raw += own
                self._escaped = byte == DLE
                self._payload = None if byte == DLE else bytearray()
        else:
            yield self._cut("damaged" if inside else "noise")

    def _cut(self, kind: Kind, payload: bytes = b"") -> Piece:
        piece = Piece(kind, bytes(self._raw), payload)
        self._raw, self._payload, self._escaped, self._crc_due = bytearray(), None, False, 0
        return piece
