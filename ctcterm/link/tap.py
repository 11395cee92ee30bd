"""The record of traffic, and the counts that say how a line is doing."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from time import time
from typing import Literal, NamedTuple

KEPT_FRAMES = 5000

Direction = Literal["sent", "received", "skipped", "problem"]


class Frame(NamedTuple):
    serial: int
    time: float
    direction: Direction
    data: bytes
    polling: bool
    request: bytes  # that this frame answers
    problem: str
    probe: bool = False
    meaning: str = ""  # where it was worked out as the frame passed


class Tap:
    """Written by the link's thread; other threads take a copy of `frames`."""

    def __init__(self) -> None:
        # Plain tuples: this is on the path of every exchange.
        self._frames: deque[tuple[int, float, Direction, bytes, bool, bytes, str, bool]]
        self._frames = deque(maxlen=KEPT_FRAMES)
        self.serial = 0
        self.polling = False
        self.probing = False
        self.exchanges = 0
        self.bytes = 0
        self.errors = 0
        self.skipped = 0
        self.echoes = 0
        self.silences = 0  # timeouts since the last reply

    @contextmanager
    def probe(self) -> Iterator[None]:
        """For finding out what the device is or has: no, or silence, is then no error."""
        before, self.probing = self.probing, True
        try:
            yield
        finally:
            self.probing = before

    def frames(self, after: int = 0) -> list[Frame]:
        newest_first = takewhile(lambda fields: fields[0] > after, reversed(self._frames.copy()))
        return [Frame(*fields) for fields in newest_first][::-1]

    def last_received(self) -> bytes:
        return next(
            (frame[3] for frame in reversed(self._frames) if frame[2] == "received" and frame[5]),
            b"",
        )

    def sent(self, data: bytes) -> None:
        self.exchanges += 1
        self.add("sent", data)

    def received(self, data: bytes, request: bytes, problem: str = "") -> None:
        self.silences = 0
        self.add("received", data, request, problem)

    def damaged(self, data: bytes, problem: str = "damaged reply") -> None:
        self.errors += not self.probing
        self.add("problem", data, problem=problem)

    def timed_out(self, data: bytes) -> None:
        self.silences += 1
        self.damaged(data, "no valid reply in time" if data else "no answer")

    def skip(self, data: bytes, why: str = "stray bytes") -> None:
        self.skipped += len(data)
        self.add("skipped", data, problem=why)

    def echo(self, data: bytes) -> None:
        self.echoes += 1
        self.add("skipped", data, problem="echo of the request")

    def add(self, way: Direction, data: bytes, request: bytes = b"", problem: str = "") -> None:
        self.serial += 1
        self.bytes += len(data)
        self._frames.append(
            (self.serial, time(), way, data, self.polling, request, problem, self.probing)
        )
