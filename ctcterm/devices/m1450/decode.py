"""DF1 frames and M1450 operations in words."""

from collections.abc import Sequence

from ctcterm.devices.captures import Cut
from ctcterm.devices.m1450 import df1
from ctcterm.devices.m1450 import operations as op
from ctcterm.model.values import Setpoints

_RESPONSES = {
    df1.ACK: "ACK",
    df1.NAK: "NAK: damaged, send it again",
    df1.ENQ: "ENQ: what did you answer?",
}
_SUB_COMMANDS = {
    op.CLEAR: op.CLEAR_CHANNEL.name,
    op.OFFSET: op.SET_OFFSET.name,
    op.ADD: op.SET_SETPOINTS.name,
    op.REPLACE: "replace channel",
    op.LIMITS: op.SET_LIMITS.name,
}


def request_in(frame: bytes) -> bytes:
    """A request without its framing and header; one that has none is given back."""
    payload = df1.payload_of(frame)
    return payload[2:3] + payload[6:] if payload else frame


def cut_frame(data: bytes) -> Cut | None:
    if data[:2] in _RESPONSES:
        return Cut(2, "handshake", has_checksum=False)
    if data[:2] != bytes((df1.DLE, df1.STX)):
        return None
    piece = next(df1.Reader().feed(data), None)
    if piece is None or piece.kind != "frame" or len(piece.payload) < 6:
        return None
    to, sender, command, _, *number = piece.payload[:6]
    if command & 0x40:
        return Cut(len(piece.raw), "reply", bytes((sender, *number)))
    return Cut(len(piece.raw), "request", bytes((to, *number)))


def decode(data: bytes, request: bytes | None) -> str:
    if data in _RESPONSES:
        return _RESPONSES[data]
    payload = df1.payload_of(data)
    if payload is None or len(payload) < 6:
        return "damaged: not a DF1 frame with the right CRC"
    header = f"#{int.from_bytes(payload[4:6], 'little')} "
    if not payload[2] & 0x40:
        return f"{header}station {payload[0]}: {describe_request(request_in(data))}"
    if payload[3]:
        return header + "error: " + op.ERRORS.get(payload[3], f"status {payload[3]:02X}H")
    operation = op.OPERATIONS.get(request_in(request or b"")[:3])
    words = op.from_bcd(payload[6:])
    if not words:
        return header + ("done" if words == [] else "data that is not BCD")
    if operation is op.GET_STATUS and len(words) > 1:
        names = ("rpm", "position", "offset", "status", "channel", "scale")
        values = (words[0] * 1000 + words[1], *words[2:])
        return header + ", ".join(f"{n} {v}" for n, v in zip(names, values, strict=False))
    if operation is op.GET_SETPOINTS:
        return f"{header}setpoints {_setpoints(words)}"
    return header + (_limits(words) if operation is op.GET_LIMITS else f"words {_spaced(words)}")


def describe_request(request: bytes) -> str:
    operation = op.OPERATIONS.get(request[:3])
    if operation is None:
        return "a command that is not in the manual"
    if operation.command == op.READ:
        return f"{operation.name}, {request[3]} bytes" if len(request) == 4 else "a malformed read"
    words = op.from_bcd(request[3:])
    if not words:
        return f"{operation.name}, with data that is not BCD"
    if operation is not op.DOWNLOAD:
        return _with_data(operation.name, words)
    parts = op.split_download(words) or []
    named = (_with_data(_SUB_COMMANDS.get(p[0], f"sub-command {p[0]}"), p[1:]) for p in parts)
    return "download: " + ("; ".join(named) or "lengths that do not add up")


def _with_data(name: str, words: Sequence[int]) -> str:
    if name == op.SET_LIMITS.name:
        return f"set {_limits(words)}"
    if name == op.SET_OFFSET.name and words[0] == 0:
        return "set offset 0: RE-ZERO the machine"
    return f"{name} {words[0]}" + (f": {_setpoints(words[1:])}" if words[1:] else "")


def _setpoints(words: Sequence[int]) -> Setpoints:
    pairs = zip(words[::2], words[1::2], strict=False)
    return Setpoints(tuple(pair for pair in pairs if pair != (0, 0)))


def _limits(words: Sequence[int]) -> str:
    if len(words) != 4:
        return f"limits, words {_spaced(words)}"
    return f"limits {words[0] * 1000 + words[1]} to {words[2] * 1000 + words[3]} rpm"


def _spaced(words: Sequence[int]) -> str:
    return " ".join(map(str, words))
