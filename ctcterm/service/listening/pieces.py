"""Cutting what one or two ports hear into frames, and putting those in order."""

from bisect import insort
from collections.abc import Iterator
from typing import NamedTuple

from ctcterm.devices.captures import Cut, Role
from ctcterm.devices.dialect import Dialect

# Frames are cut by their length. Only a frame that stops short is ended by a silence, and that is
# far longer than a USB adapter's 16 ms.
QUIET_SECONDS = 0.1
_QUIET_BYTES = 4
_LOOK_AHEAD_SECONDS = 0.1


class Piece(NamedTuple):
    """A frame, or bytes that are none."""

    time: float  # when its last byte arrived; for damage, which may hide any frame, its first
    port: int
    role: Role
    data: bytes
    has_checksum: bool = False
    until: float = 0.0


class Cutter:
    """For one port."""

    def __init__(self, dialect: Dialect, port: int, byte_time: float) -> None:
        self._dialect, self._port = dialect, port
        self._quiet = QUIET_SECONDS + _QUIET_BYTES * byte_time
        self.pieces = 0
        self._data = b""
        self._times: list[float] = []
        self._damage = 0  # so many bytes at the start are known to begin no frame

    @property
    def held_since(self) -> float | None:
        return self._times[0] if self._times else None

    def take(self, data: bytes, time: float) -> Iterator[Piece]:
        """With no data, it only learns that none has come until `time`."""
        self._data += data
        self._times += [time] * len(data)
        if data or (self._times and time - self._times[-1] > self._quiet):
            yield from self._cut(is_all=not data)

    def _cut(self, *, is_all: bool) -> Iterator[Piece]:
        longest = self._dialect.longest
        while rest := self._data[self._damage : self._damage + 2 * longest]:
            cut = self._dialect.cut(rest, is_all=is_all)
            if cut and self._may_begin(cut):
                if self._damage:
                    yield self._piece(Cut(self._damage, "damaged", has_checksum=False))
                yield self._piece(cut)
            elif cut or is_all or len(rest) >= longest:
                self._damage += 1
                # The tail of a damaged line of text may look like a whole one, so it is kept.
                if self._damage >= 2 * longest:
                    yield self._piece(Cut(longest, "damaged", has_checksum=False))
                    self._damage = longest
            else:  # the data of a frame that is still coming may look like a frame
                return
        if self._damage:
            yield self._piece(Cut(self._damage, "damaged", has_checksum=False))

    def _may_begin(self, cut: Cut) -> bool:
        """Only a checksum or a line's end shows where damage ends."""
        before = self._data[: self._damage]
        return not before or cut.has_checksum or before.endswith(b"\r")

    def _piece(self, cut: Cut) -> Piece:
        data, until = self._data[: cut.size], self._times[cut.size - 1]
        time = self._times[0] if cut.role == "damaged" else until
        self._data, self._times, self._damage = self._data[cut.size :], self._times[cut.size :], 0
        self.pieces += 1
        return Piece(time, self._port, cut.role, data, cut.has_checksum, until)


class Merger:
    """Holds each piece until those just after it are known, as they may put it in doubt."""

    def __init__(self, dialect: Dialect, ports: int, byte_time: float) -> None:
        self._cutters = [Cutter(dialect, port, byte_time) for port in range(ports)]
        self.waiting: list[Piece] = []
        self.known_until = 0.0  # no piece is to come that is older

    def take(self, port: int, data: bytes, time: float) -> None:
        for piece in self._cutters[port].take(data, time):
            insort(self.waiting, piece, key=lambda each: each.time)

    def ripe(self, now: float) -> Iterator[Piece]:
        """Every port has been read up to `now`. The taker may remove pieces from `waiting`."""
        for port in range(len(self._cutters)):
            self.take(port, b"", now)
        held = [since for each in self._cutters if (since := each.held_since) is not None]
        self.known_until = min([now, *held]) - _LOOK_AHEAD_SECONDS
        while self.waiting and self.waiting[0].time <= self.known_until:
            yield self.waiting.pop(0)

    def soon_after(self, piece: Piece) -> list[Piece]:
        return [each for each in self.waiting if each.time - piece.time <= _LOOK_AHEAD_SECONDS]
