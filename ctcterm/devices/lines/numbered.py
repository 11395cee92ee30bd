"""A network line: each request carries a number, and only the reply with that number counts."""

import contextlib
from abc import abstractmethod

from ctcterm.devices.lines.base import BUSY_SECONDS, IDLE_SECONDS, READ_TRIES, Found, Line, Query
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.errors import Garbled, Ignored, LinkError, NoAnswer, Refused
from ctcterm.model.options import Options

_MEASURE_EVERY = 8  # exchanges: on a network, a sample of the delays is enough


class NumberedLine(Line):
    def __init__(self, link: Link, tap: Tap, options: Options) -> None:
        super().__init__(link, tap, options)
        self.transaction = 0
        self._buffer = b""

    @abstractmethod
    def wrap(self, frame: bytes) -> bytes:
        """`frame` with the header for the present transaction."""

    @abstractmethod
    def unwrap(self, buffer: bytes) -> tuple[int, int, bytes]:
        """Bytes used (0 if more must come), transaction number and body of the first packet."""

    @abstractmethod
    def marker(self) -> Query:
        """A read that every device answers."""

    def make_ready(self) -> None:
        if self.link.datagrams:
            return
        with contextlib.suppress(LinkError):  # a late reply would hide the close behind it
            self._buffer += self.link.receive(0)
        self.reopen()

    def forget_connection(self) -> None:
        self._buffer = b""

    def ask(self, query: Query, tries: int = READ_TRIES) -> bytes:
        refusal, failures, silences = "", 0, 0
        setback: Found | None = None
        while failures < tries:
            self.give_way()
            try:
                found = self._exchange(query)
            except LinkError:  # it was closed just now, or without a word
                if not self.reopen_if_idle():
                    raise
                failures += 1
                continue
            if found is None or found.damaged:
                failures += 1
                silences += found is None
            elif not found.refusal:
                return found.payload
            elif found.setback:
                failures, setback = failures + 1, found
                if found.setback == "busy":
                    self.clock.sleep(BUSY_SECONDS)
            elif refusal:
                raise Refused(found.refusal)
            else:
                refusal = found.refusal
        if setback:
            raise setback.error()
        if silences < tries:
            raise Garbled("no valid reply")
        marker = self.marker()
        found = None
        if marker.frame != query.frame:
            found = self._exchange(marker) or self._exchange(marker)
        if found is None:
            raise NoAnswer(
                f"no answer from {self.link.name}. Check its address, port, power and cable"
            )
        if found.setback:
            raise found.error()
        raise Ignored("the device does not answer this request")

    def tell(self, query: Query) -> bytes:
        found = self._exchange(query, may_reopen=False)
        if found is None or found.damaged:
            raise Garbled("no acknowledgement came")
        if found.refusal:
            raise found.error()
        return found.payload

    def _exchange(self, query: Query, *, may_reopen: bool = True) -> Found | None:
        link, tap, now = self.link, self.tap, self.clock.now
        if self.gap:
            self.keep_gap()
        sent_at = now()
        if sent_at - self.last_reply_at > IDLE_SECONDS and may_reopen:
            self.make_ready()
            self.keep_gap()
            sent_at = now()
        self.transaction = self.transaction % 0xFFFF + 1
        request = self.wrap(query.frame)
        link.send(request)
        tap.sent(request)
        deadline = sent_at + self.allowance
        timeout = self.allowance
        while timeout > 0:
            self._buffer += link.receive(timeout)
            while self._buffer:
                used, transaction, body = self.unwrap(self._buffer)
                if not used:
                    break
                packet, self._buffer = self._buffer[:used], self._buffer[used:]
                if transaction != self.transaction:
                    tap.skip(packet, "not the reply to this request")
                    continue
                found = query.find(body)
                if found is None or found.damaged or found.start or found.end != len(body):
                    tap.damaged(packet)
                    return Found(0, 0, damaged=True)
                tap.received(packet, request, found.refusal)
                if self.transaction % _MEASURE_EVERY == 1:
                    self.measure(sent_at, 0)
                self.last_reply_at = now()
                return found
            timeout = deadline - now()
        tap.timed_out(b"")
        return None
