"""The DF1 conversation: ACK, NAK and ENQ both ways, and replies matched by transaction number."""

import random

from ctcterm.devices.family import spoil_typed_text
from ctcterm.devices.lines.base import READ_TRIES, Found, Line, Query
from ctcterm.devices.m1450 import df1
from ctcterm.devices.m1450 import operations as op
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.errors import Garbled, LinkError, NoAnswer, Refused
from ctcterm.model.options import DEFAULT_STATION, Options

_OWN_STATION = 8
_LINK_TRIES = 3
_CR = 0x0D
_BUSY = op.ERRORS[0x09]


def station_of(options: Options) -> int:
    return DEFAULT_STATION if options.station is None else options.station


class Message(Query):
    """A request without its header. `patience` is how long the work itself may take."""

    kinds = frozenset()

    def __init__(self, request: bytes, patience: float = 0.3) -> None:
        self.frame = request
        self.patience = patience
        self._size = request[3] if request[0] == op.READ and len(request) == 4 else 0
        self.reply_size = self._size + 25  # with both frames' wrapping and both ACKs

    def find(self, buffer: bytes, *, hunting: bool = False) -> Found | None:
        status, data = buffer[3], buffer[6:]
        refusal = op.ERRORS.get(status, f"the M1450 answered error {status:02X}H") if status else ""
        return Found(0, len(buffer), data, refusal, not status and len(data) < self._size)


class Df1Line(Line):
    def __init__(self, link: Link, tap: Tap, options: Options) -> None:
        super().__init__(link, tap, options)
        self.station = station_of(options)
        self.heard = False
        self._naks = 0  # in the last exchange
        # A number that the last program used would be dropped as a duplicate.
        self._transaction = random.randrange(0x10000)
        self._reader = df1.Reader()
        self._last_response = df1.NAK
        self._echoes: list[bytes] = []
        self._echoing = False

    def probe(self, query: Message, allowance: float) -> bool:
        """A CTC controller may be on this port, where a CR would complete a half-typed command."""
        in_station = int(self.station == _CR)
        while self._next_frame(query).count(_CR) > in_station + query.frame.count(_CR):
            self._transaction = (self._transaction + 1) % 0x10000
        if in_station:
            spoil_typed_text(self.link, self.tap)  # DF1 ignores what lies outside a frame
        return self._exchange(query, allowance, enquiries=0) is not None

    def _next_frame(self, query: Message) -> bytes:
        own = _OWN_STATION + (self.station == _OWN_STATION)
        number = ((self._transaction + 1) % 0x10000).to_bytes(2, "little")
        return df1.frame(bytes((self.station, own, query.frame[0], 0)) + number + query.frame[1:])

    def make_ready(self) -> None:
        self.reopen_if_idle()

    def forget_connection(self) -> None:
        self._reader.abandon()

    def ask(self, query: Query, tries: int = READ_TRIES) -> bytes:
        assert isinstance(query, Message)
        self.heard = False
        for _ in range(tries):
            self.give_way()
            self.make_ready()
            try:
                found = self._exchange(query, self.allowance)
            except LinkError:
                if not self.reopen_if_idle():
                    raise
                continue
            if found and found.refusal:
                raise (Garbled if found.refusal == _BUSY else Refused)(found.refusal)
            # A read with one try moves a cursor, and if sent again it may have moved it twice.
            if found and not found.damaged and not (self._naks and tries == 1):
                return found.payload
            if not self.heard:
                raise NoAnswer("the M1450 has stopped answering")
        raise Garbled("no valid reply: the line is noisy")

    def tell(self, query: Query) -> bytes:
        """Sent again only after a NAK, under one number, so a copy is dropped as a duplicate."""
        assert isinstance(query, Message)
        found = self._exchange(query, self.allowance)
        if found is None and self._naks > _LINK_TRIES:
            raise Refused("the M1450 answered NAK each time")
        if found is None:
            raise Garbled("no reply came")
        if found.refusal:  # after a false NAK it may be busy with this very command
            raise (Garbled if self._naks else Refused)(found.refusal)
        return found.payload

    def _send(self, data: bytes) -> None:
        self.link.send(data)
        if self._echoing:
            self._echoes = [*self._echoes[-3:], data]
        if len(data) > 2:
            self.tap.sent(data)
        else:
            self.tap.add("sent", data)

    def _respond(self, response: bytes) -> None:
        self._last_response = response
        self._send(response)

    def _exchange(
        self, query: Message, allowance: float, enquiries: int = _LINK_TRIES
    ) -> Found | None:
        self.keep_gap()
        for piece in self._reader.feed(self.link.receive(0)):
            self._handle(piece, b"")
        request = self._next_frame(query)
        self._transaction = (self._transaction + 1) % 0x10000
        command, number = query.frame[0], self._transaction.to_bytes(2, "little")
        size = len(request) + query.reply_size
        wait = size * self.link.byte_time + allowance
        sent_at = self.clock.now()
        self._send(request)
        deadline, accepted, self._naks = sent_at + wait, False, 0
        while True:
            data = self.link.receive(deadline - self.clock.now())
            found = None
            for piece in self._reader.feed(data):
                if not self._handle(piece, request):
                    continue
                if piece.kind == "ack" and not accepted:
                    accepted, deadline = (
                        True,
                        self.clock.now() + wait + query.patience * bool(enquiries),
                    )
                elif piece.kind == "nak" and not accepted:
                    self._naks += 1
                    if self._naks > _LINK_TRIES:
                        enquiries = 0
                    else:
                        self._send(request)
                        deadline = self.clock.now() + wait
                elif piece.kind == "frame":
                    reply = piece.payload
                    if reply[1:3] == bytes((self.station, command | 0x40)) and reply[4:6] == number:
                        found = query.find(reply)
                        self.tap.received(piece.raw, request, found.refusal if found else "")
                    else:
                        self.tap.skip(piece.raw, "not the reply to this request")
            if found:
                if not query.patience > 1:
                    self.measure(sent_at, size - 12)
                return found
            if self.clock.now() >= deadline or not data:
                cut = self._reader.abandon()
                self.tap.timed_out(cut.raw if cut else b"")
                if cut:
                    self._last_response = df1.NAK
                if accepted or not enquiries:
                    return None
                enquiries -= 1
                self._send(df1.ENQ)
                deadline = self.clock.now() + wait

    def _handle(self, piece: df1.Piece, request: bytes) -> bool:
        """Do the link's part for one piece. True if it came from the device and is sound."""
        if piece.raw == request or piece.raw in self._echoes:
            self._echoing = True
            if piece.raw in self._echoes:
                self._echoes.remove(piece.raw)
            self.tap.echo(piece.raw)
            return False
        if piece.kind == "noise":
            self._last_response = df1.NAK
            self.tap.skip(piece.raw)
            return False
        self.heard = True
        if piece.kind == "damaged":
            self.tap.damaged(piece.raw)
            self._respond(df1.NAK)
            return False
        if piece.kind == "frame":
            self._respond(df1.ACK)
        else:
            self.tap.add("received", piece.raw)
            if piece.kind == "enq":
                self._send(self._last_response)
        return True
