"""DeltaMax packets that pass between others."""

from ctcterm.devices.captures import Cut
from ctcterm.devices.deltamax import packets as p
from ctcterm.devices.deltamax.decode import numbers, subjects
from ctcterm.devices.dialect import Answer, Asked, Dialect
from ctcterm.model.address import Address
from ctcterm.model.sample import Failure, Readings


class DeltaMaxDialect(Dialect):
    protocol = "deltamax"
    title = "DeltaMax"

    def cut(self, data: bytes, *, is_all: bool) -> Cut | None:
        """An ACK stays with a reply that follows it. Before a request it is the host's own."""
        has_ack = data.startswith(p.ACK)
        rest = data.removeprefix(p.ACK)
        size = int.from_bytes(rest[2:4]) + 6
        is_sound = p.body_of(rest[:size]) is not None
        if is_sound and not p.parse_request(rest[:size]):
            return Cut(has_ack + size, "reply")
        if is_sound and not has_ack:
            return Cut(size, "request")
        is_coming = b"\x02\x01".startswith(rest[:2]) and len(rest) < size and not is_all
        if data.startswith(p.NAK) or (has_ack and not is_coming):
            return Cut(1, "handshake", has_checksum=False)
        return None

    def asked(self, request: bytes) -> Asked:
        parts = p.parse_request(request)
        return Asked(
            writes=bool(parts and parts[0].reply is None),
            may_be_reply=bool(parts and parts[0] is p.RFLAG and int.from_bytes(parts[1]) <= 1),
        )

    def is_begun(self, request: bytes, pieces: bytes) -> bool:
        return pieces == p.ACK and not self.asked(request).writes

    def answer(self, request: bytes, reply: bytes) -> Answer | None:
        if (parts := p.parse_request(request)) is None:
            return None
        command, arguments = parts
        if reply == p.NAK:
            return Answer({}, "NAK: the request came damaged")
        if command.reply is None:
            return Answer({}) if reply == p.ACK else None
        # Without an ACK before it, a packet is an old reply sent again.
        body = p.body_of(reply[1:]) if reply.startswith(p.ACK) else None
        said = p.split(body) if body else None
        if said is None or said[0] is not command or len(said[1]) != command.reply_size(arguments):
            return None
        about = subjects(command, arguments)
        return Answer(_readings(command, about, said[1]) if about else {})


def _readings(command: p.Command, about: list[Address], data: bytes) -> Readings:
    if command is p.RFLAGS:
        return {flag: data[flag.number // 8] >> flag.number % 8 & 1 for flag in about}
    if command is p.RFLAG:
        state = int.from_bytes(data)
        return {about[0]: state if state in (0, 1) else Failure(f"indeterminate ({state})")}
    if command is p.BREAD:  # always full size: only the count says what is real
        return dict(zip(about[: int.from_bytes(data[:2])], numbers(about, data[2:]), strict=False))
    return dict(zip(about, numbers(about, data), strict=True))
