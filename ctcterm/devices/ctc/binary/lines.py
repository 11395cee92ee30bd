"""The lines that carry the binary protocol: a serial port, and UDP or TCP."""

from collections.abc import Sequence

from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.frames import IP_HEADER, IP_REPLY, IP_REQUEST, BinaryQuery
from ctcterm.devices.ctc.serial_line import SerialLine
from ctcterm.devices.lines.base import ANOTHER_CONTROLLER, Found, Query
from ctcterm.devices.lines.numbered import NumberedLine
from ctcterm.model.errors import LinkError

# Neither a frame (it never ends in FF) nor a command, and no half-sent command survives it.
_FILLER = b"?" * 31 + b"\r"
_UNJAMMERS = (b"?\r", b"?\r", _FILLER * 3, _FILLER * 8)
_ACTING_TEXT = frozenset(b"+-*=Pp")  # every ASCII command that changes something holds one


class BinaryLine(SerialLine):
    counts = b""
    _may_hold_text = False  # in the controller's buffer: from the console, or a request's end
    _MARKERS = (
        BinaryQuery(c.COUNTS),
        BinaryQuery(c.READ_FLAG, 0),
        BinaryQuery(c.READ_REGISTER, 1),
        BinaryQuery(c.READ_8_INPUTS, 0),
        BinaryQuery(c.READ_8_OUTPUTS, 0),
        BinaryQuery(c.TABLE_SIZE),
    )

    def markers(self) -> Sequence[Query]:
        has_points = any(self.counts[1:3]) and any(self.counts[3:5])
        return self._MARKERS if has_points else self._MARKERS[:3] + self._MARKERS[5:]

    def distrust(self) -> None:
        self._may_hold_text = True
        super().distrust()

    def respond(self, query: Query, found: Found) -> bool:
        # A request whose LEN was damaged is answered early, and the rest of it is taken as text.
        if found.damaged or found.refusal == c.ERRORS[c.MAYBE_DAMAGED]:
            self._may_hold_text |= not _ACTING_TEXT.isdisjoint(query.frame[2:])
        return super().respond(query, found)

    def unjam(self, attempt: int) -> None:
        # Otherwise nothing is left behind that the marker's 0DH could make a command of.
        if attempt or self.tap.silences or self._may_hold_text:
            filler, self._may_hold_text = _UNJAMMERS[attempt], False
            self.link.send(filler)
            self.tap.add("sent", filler)
            self.clock.sleep(len(filler) * self.link.byte_time)

    def marker_seen(self, marker: Query, payload: bytes) -> None:
        if marker.frame == self._MARKERS[0].frame:
            if self.counts and payload != self.counts:
                raise LinkError(ANOTHER_CONTROLLER)
            self.counts = payload


class IpLine(NumberedLine):
    """The binary protocol inside UDP or TCP."""

    def wrap(self, frame: bytes) -> bytes:
        return IP_HEADER.pack(4, 0, self.transaction, IP_REQUEST, 0, len(frame)) + frame

    def unwrap(self, buffer: bytes) -> tuple[int, int, bytes]:
        if len(buffer) >= IP_HEADER.size:
            _, _, transaction, kind, _, size = IP_HEADER.unpack_from(buffer)
            end = IP_HEADER.size + size
            if kind == IP_REPLY and end <= len(buffer):
                return len(buffer) if self.link.datagrams else end, transaction, buffer[8:end]
            if not self.link.datagrams and (kind != IP_REPLY or size > 2048):
                raise LinkError(f"{self.link.name} does not speak CTC's protocol. Check the port")
        return len(buffer) if self.link.datagrams else 0, 0, b""

    def marker(self) -> Query:
        return BinaryQuery(c.COUNTS)
