"""Following a line: each piece is told as a request, a reply, an echo or damage."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ctcterm.devices.dialect import Answer, Asked, Dialect
from ctcterm.service.listening.pairing import MAY_BE_ANOTHERS, Pairer, Request
from ctcterm.service.listening.pieces import QUIET_SECONDS, Merger, Piece

Kind = Literal["request", "reply", "silence", "damaged", "stray", "echo", "handshake"]

_SKEW_SECONDS = 0.04  # by which one adapter's bytes may overtake another's
_ECHO_SECONDS = 0.02
_HASTY_SECONDS = 0.05  # no master gives a reply up so soon
_SILENCE_SECONDS = 3.0  # with no next request to show that the master has given up
_MOST_STRAY = 2  # bytes of 00 or FF, as a driver that switches on or off makes
_MAY_BE_SWAPPED = "this request and its reply look alike, and may be the other way round"


class Heard(NamedTuple):
    time: float
    kind: Kind
    data: bytes
    port: int
    request: bytes = b""  # that a reply or a silence belongs to
    asked: Asked = Asked()
    answer: Answer | None = None
    latency: float | None = None
    doubt: str = ""  # why a reply's readings must not be used
    is_hasty: bool = False  # a request that did not wait for the reply to the one before


class Conversation:
    def __init__(self, dialect: Dialect, ports: int, byte_time: float, start: float) -> None:
        self._dialect, self._byte_time = dialect, byte_time
        self._merger = Merger(dialect, ports, byte_time)
        self._pairer = Pairer(dialect, byte_time, start, ports=ports)
        self._unanswered: list[Request] = []
        self._begun: Piece | None = None  # the first frames of a reply
        self._last: Piece | None = None
        self._last_request: Piece | None = None
        self._has_echo = False
        self._heard_ports: set[int] = set()
        self._early: Request | None = None  # one that its reply has overtaken
        self._blind_until = -math.inf  # the end of damage that may hide requests
        self._asking_ports: set[int] = set()
        self._replying_ports: set[int] = set()
        self._start = start

    def take(self, port: int, data: bytes, time: float) -> None:
        self._merger.take(port, data, time)

    def follow(self, now: float) -> Iterator[Heard]:
        """What has become clear, once every port has been read up to `now`."""
        for piece in self._merger.ripe(now):
            if not self._heard_ports:
                self._pairer.join(piece.time)
            if self._is_joining(piece) and piece.role == "reply" and not piece.has_checksum:
                self._pairer.missed_one(piece.time)  # the tail of R11 looks like the value 11
            yield from self._silences(piece.time)
            yield from self._tell(piece)
            self._heard_ports.add(piece.port)
        yield from self._silences(self._merger.known_until)

    def finish(self, now: float) -> Iterator[Heard]:
        """A frame that the end cuts off is no damage, and its request is not unanswered."""
        pieces = list(self._merger.ripe(math.inf))
        self._merger.waiting = [
            each for each in pieces if each.role != "damaged" or now - each.until > QUIET_SECONDS
        ]
        while self._merger.waiting:
            yield from self._tell(self._merger.waiting.pop(0))
        yield from self._drop_begun()

    def _is_joining(self, piece: Piece) -> bool:
        """Whether it may be the tail of a frame that began before the start."""
        return piece.port not in self._heard_ports and piece.time - self._start < QUIET_SECONDS

    def _silences(self, now: float) -> Iterator[Heard]:
        for request in self._unanswered[:]:
            if now - request.time > _SILENCE_SECONDS + request.asked.seconds:
                yield from self._give_up(request, now)

    def _give_up(self, request: Request, now: float) -> Iterator[Heard]:
        self._unanswered.remove(request)
        yield from self._drop_begun()
        yield Heard(now, "silence", b"", request.port, request.data, request.asked)

    def _drop_begun(self) -> Iterator[Heard]:
        if begun := self._begun:
            self._begun = None
            if begun.role == "handshake":
                yield Heard(begun.time, "handshake", begun.data, begun.port)
            else:
                self._pairer.distrust()
                yield Heard(begun.time, "damaged", begun.data, begun.port)

    def _tell(self, piece: Piece) -> Iterator[Heard]:
        is_continued = self._begun and self._begun.port == piece.port
        if not is_continued and self._is_echo(piece):
            self._has_echo, self._last, self._last_request = True, None, None
            yield Heard(piece.time, "echo", piece.data, piece.port)
            return
        self._last = piece
        if piece.role == "damaged":
            yield from self._damage(piece)
            return
        if self._asking_ports == {1 - piece.port} and not self._unanswered:
            for overtaken in self._from_other_port(piece, "request")[:1]:
                if self._dialect.is_begun(overtaken.data, piece.data):
                    yield from self._take_early(overtaken, piece)
        latest = self._unanswered[-1] if self._unanswered else None
        if latest and (whole := self._as_reply_to(latest, piece)):
            self._begun = None
            if self._dialect.is_begun(latest.data, whole.data):
                self._begun = whole
            else:
                yield from self._reply(whole)
        elif piece.role == "handshake":
            yield Heard(piece.time, "handshake", piece.data, piece.port)
        else:
            yield from self._drop_begun()
            yield from self._request(piece) if piece.role == "request" else self._reply(piece)

    def _is_echo(self, piece: Piece) -> bool:
        last, asked = self._last, self._last_request
        if asked and piece.role == "request" and asked.port != piece.port:
            last = asked  # on another port, its reply may have come between
        if last is None or last.data != piece.data or piece.role not in ("request", "reply"):
            return False
        gap = piece.time - last.time
        if piece.role == "reply":  # two ports on one pair of wires
            return self._asking_ports == {0, 1} and piece.port != last.port and gap <= _SKEW_SECONDS
        if self._dialect.asked(piece.data).is_answered_in_kind and not self._has_echo:
            return False
        if piece.port != last.port and gap <= _SKEW_SECONDS:
            self._asking_ports |= {piece.port, last.port}
            return True
        return gap <= _ECHO_SECONDS + len(piece.data) * self._byte_time

    def _as_reply_to(self, request: Request, piece: Piece) -> Piece | None:
        """The reply so far, if `piece` is a part of it. Some look like a handshake or a request."""
        begun = self._begun
        is_masters = piece.port == request.port and self._replying_ports == {1 - piece.port}
        if is_masters or (begun and begun.port != piece.port):
            return None
        whole = piece._replace(data=begun.data + piece.data) if begun else piece
        if piece.role == "request":
            wire = len(piece.data) * self._byte_time
            follows_at_once = begun and piece.time - begun.time < QUIET_SECONDS + wire
            if not (follows_at_once or request.asked.is_answered_in_kind):
                return None
            if not begun and piece.data.strip() != request.data.strip():
                return None
        is_whole = self._dialect.answer(request.data, whole.data)
        return whole if is_whole or self._dialect.is_begun(request.data, whole.data) else None

    def _damage(self, piece: Piece) -> Iterator[Heard]:
        is_stray = len(piece.data) <= _MOST_STRAY and not piece.data.strip(b"\x00\xff")
        if not is_stray:
            yield from self._drop_begun()
            if not self._dialect.is_numbered:
                self._unanswered.clear()  # it was answered, if badly
            if piece.port in self._asking_ports or not self._asking_ports:
                self._pairer.missed_one(piece.time)
                self._blind_until = piece.until
            else:
                self._pairer.distrust()
        kind: Kind = "stray" if is_stray or self._is_joining(piece) else "damaged"
        yield Heard(piece.time, kind, piece.data, piece.port)

    def _request(self, piece: Piece) -> Iterator[Heard]:
        request = Request(piece.time, piece.data, self._dialect.asked(piece.data), piece.port)
        began, is_hasty = piece.time - len(piece.data) * self._byte_time, False
        for earlier in self._unanswered[:]:
            if self._dialect.is_numbered and earlier.data != piece.data:
                continue
            is_soon = began - earlier.time < _HASTY_SECONDS
            if is_soon and self._from_other_port(piece, "reply"):
                self._unanswered.remove(earlier)  # its reply has only been overtaken
            elif is_soon:
                self._unanswered.remove(earlier)
                is_hasty = earlier.data != piece.data  # or else it is an echo that came late
            else:
                yield from self._give_up(earlier, piece.time)
        self._last_request = piece
        if not request.asked.may_be_reply:
            self._asking_ports.add(piece.port)
        if request.asked.is_answered:
            self._unanswered.append(request)
            self._pairer.ask(request)
        yield Heard(
            piece.time, "request", piece.data, piece.port, asked=request.asked, is_hasty=is_hasty
        )

    def _from_other_port(self, piece: Piece, role: str) -> list[Piece]:
        return [
            each
            for each in self._merger.soon_after(piece)
            if each.port != piece.port
            and each.role == role
            and each.time - piece.time <= _SKEW_SECONDS
        ]

    def _take_early(self, request: Piece, reply: Piece) -> Iterator[Heard]:
        self._merger.waiting.remove(request)
        yield from self._request(request._replace(time=reply.time))
        self._early = self._unanswered[-1] if self._unanswered else None
        self._pairer.unsettle()

    def _has_rival(self, request: Request, reply: Piece) -> bool:
        """A reply that came first may answer a request that was missed, if another may follow."""
        if request is not self._early:
            return False
        is_slow_device = (self._pairer.usual_latency or 0) > _SKEW_SECONDS
        dialect, asked = self._dialect, request.data
        return is_slow_device or any(
            each.role == "damaged"
            or dialect.answer(asked, each.data)
            or dialect.is_begun(asked, each.data)
            for each in self._merger.soon_after(reply)
            if each.port == reply.port
        )

    def _is_followed(self, request: Request, reply: Piece) -> bool:
        """By another reply that fits, before any request: this one may be an older one's."""
        later = (each for each in self._merger.soon_after(reply) if each.role != "handshake")
        following = next(later, None)
        if following is None or following.role != "reply":
            return False
        return self._dialect.answer(request.data, following.data) is not None

    def _reply(self, piece: Piece) -> Iterator[Heard]:
        overtaken = [
            each
            for each in self._from_other_port(piece, "request")
            if each.time - piece.time + len(piece.data) * self._byte_time <= _SKEW_SECONDS
            and self._dialect.answer(each.data, piece.data)
        ]
        is_first = not self._unanswered and self._pairer.follows_pause(piece)
        if overtaken and (is_first or not self._pairer.awaits(piece)):
            yield from self._take_early(overtaken.pop(0), piece)
        request, answer, latency, doubt = self._pairer.pair(piece, [e.data for e in overtaken])
        if piece.time < self._blind_until:
            self._pairer.missed_one(piece.time)
        is_unnamed = answer is not None and not answer.names_request
        if (
            request
            and is_unnamed
            and (self._has_rival(request, piece) or self._is_followed(request, piece))
        ):
            self._pairer.keep_open(request)
            doubt = MAY_BE_ANOTHERS
        if request and request.asked.may_be_reply and self._asking_ports != {1 - piece.port}:
            doubt = _MAY_BE_SWAPPED
        if request is None:
            yield Heard(piece.time, "reply", piece.data, piece.port, doubt=doubt)
            return
        if not doubt:
            self._replying_ports.add(piece.port)
        self._unanswered = [each for each in self._unanswered if each is not request]
        yield Heard(
            piece.time,
            "reply",
            piece.data,
            piece.port,
            request.data,
            request.asked,
            answer,
            latency,
            doubt,
        )
