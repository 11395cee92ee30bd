"""DF1 frames that pass between an M1450 and its host."""

from ctcterm.devices.captures import Cut
from ctcterm.devices.dialect import Answer, Asked, Dialect
from ctcterm.devices.m1450 import df1
from ctcterm.devices.m1450 import operations as op
from ctcterm.devices.m1450.decode import cut_frame, request_in
from ctcterm.devices.m1450.driver import (
    HIGH_LIMIT,
    LONGEST_COMMAND,
    LOW_LIMIT,
    STATUS_WORDS,
    unpack,
)
from ctcterm.model.address import STATUS

_WORDS_NEEDED = {
    op.GET_STATUS: {address: n for address, n in STATUS_WORDS.items() if address != STATUS},
    op.GET_LIMITS: {LOW_LIMIT: 2, HIGH_LIMIT: 4},
}


def _payload(frame: bytes) -> bytes:
    """Without any ACK or NAK that sat inside the frame."""
    return next((p.payload for p in df1.Reader().feed(frame) if p.kind == "frame"), b"")


class Df1Dialect(Dialect):
    protocol = "df1"
    title = "M1450 DF1"
    longest = 520
    is_numbered = True

    def cut(self, data: bytes, *, is_all: bool) -> Cut | None:
        if cut := cut_frame(data):
            return cut
        inside = 0
        for piece in df1.Reader().feed(data) if data[:2] == bytes((df1.DLE, df1.STX)) else ():
            if piece.kind not in ("ack", "nak"):
                cut = cut_frame(piece.raw) if piece.kind == "frame" else None
                return cut and cut._replace(size=cut.size + inside)
            inside += len(piece.raw)
        return None

    def bare(self, frame: bytes) -> bytes:
        return df1.frame(payload) if (payload := _payload(frame)) else frame

    def asked(self, request: bytes) -> Asked:
        payload = _payload(request)
        operation = op.OPERATIONS.get(request_in(df1.frame(payload))[:3])
        writes = operation.changes if operation else payload[2] == op.WRITE
        return Asked(f"station {payload[0]}", writes, seconds=LONGEST_COMMAND * writes)

    def answer(self, request: bytes, reply: bytes) -> Answer | None:
        asked, said = _payload(request), _payload(reply)
        header = bytes((asked[1], asked[0], asked[2] | 0x40))
        if not said.startswith(header) or said[4:6] != asked[4:6]:
            return None
        if status := said[3]:
            return Answer({}, op.ERRORS.get(status, f"status {status:02X}H"), names_request=True)
        operation, data = op.OPERATIONS.get(request_in(df1.frame(asked))[:3]), said[6:]
        needed = _WORDS_NEEDED.get(operation, {}) if operation else {}
        wanted = [address for address, words in needed.items() if 2 * words <= len(data)]
        return Answer(unpack(wanted, data), names_request=True)
