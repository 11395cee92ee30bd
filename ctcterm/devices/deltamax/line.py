"""The DeltaMax's handshake: each packet, either way, is answered ACK or NAK."""

import re
from collections.abc import Sequence

from ctcterm.devices.deltamax import packets as p
from ctcterm.devices.lines.base import READ_TRIES, Found, Query
from ctcterm.devices.lines.ordered import OrderedLine
from ctcterm.model.errors import Garbled, Refused

_NOISE = b"\x00\xff"


class PacketLine(OrderedLine):
    resend_due = False  # we have sent a NAK, so the next packet comes without an ACK before it

    def query(self, command: p.Command, arguments: bytes = b"") -> "PacketQuery":
        return PacketQuery(self, p.packet(command.body(arguments)))

    def markers(self) -> Sequence[Query]:
        return [
            self.query(p.GINFO),
            self.query(p.RQSTAT),
            self.query(p.RFLAG, bytes(2)),
            self.query(p.RFLAGS),
        ]

    def unjam(self, attempt: int) -> None:
        self._answer(p.ACK)  # or a reply that we missed is sent again and again

    def respond(self, query: Query, found: Found) -> bool:
        if isinstance(query, PacketQuery) and query.reads and found.end - found.start > 1:
            self._answer(p.NAK if found.damaged else p.ACK)
            return found.damaged
        return False

    def _answer(self, byte: bytes) -> None:
        self.resend_due = byte == p.NAK
        self.link.send(byte)
        self.tap.add("sent", byte)

    def tell(self, query: Query) -> bytes:
        """A NAK means "not carried out", so the packet is sent again; unless it may be noise."""
        for _ in range(READ_TRIES):
            try:
                return super().tell(query)
            except Refused:
                skipped = self.tap.skipped
                self.make_ready()
                if self.tap.skipped != skipped:
                    raise Garbled("the acknowledgement was garbled") from None
        raise Refused("the DeltaMax answered NAK each time")


class PacketQuery(Query):
    def __init__(self, line: PacketLine, frame: bytes) -> None:
        self.frame = frame
        self._line = line
        command, arguments = p.parse_request(frame) or (p.SINFO, b"")
        self.reads = command.reply is not None
        self._size = command.reply_size(arguments)
        name = command.name + b","
        self._start = b"\x02\x01" + (len(name) + self._size).to_bytes(2) + name
        self.kinds = frozenset({self._start if self.reads else p.ACK})
        self.reply_size = 1 + (len(self._start) + self._size + 2 if self.reads else 0)

    def find(self, buffer: bytes, *, hunting: bool = False) -> Found | None:
        lead = len(buffer) - len(buffer.lstrip(_NOISE))
        first = buffer[lead : lead + 1]
        if first == p.NAK and not hunting:
            return Found(lead, lead + 1, refusal="" if self.reads else "NAK", damaged=self.reads)
        if not self.reads:
            return Found(lead, lead + 1, first, damaged=first != p.ACK) if first else None
        for match in re.finditer(rb"(\x06[\x00\xff]*)?" + re.escape(self._start), buffer):
            # Without an ACK before it, a packet is an old reply sent again, not ours.
            if match[1] or hunting or self._line.resend_due:
                end = match.end() + self._size + 2
                if end > len(buffer):
                    return None
                sound = p.body_of(buffer[match.end() - len(self._start) : end])
                if sound or not hunting:
                    return Found(
                        match.start(), end, buffer[match.end() : end - 2], damaged=not sound
                    )
        return None
