"""What every link is, and the clock that it runs on."""

import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

from ctcterm.model.framing import Framing

_READING_SECONDS = 0.005  # two clocks read further apart than this are read again


def _counter_through_sleep() -> Callable[[], float]:
    """Seconds that go on while the computer sleeps; those of `perf_counter` do on Windows only."""
    if sys.platform == "linux":
        return partial(time.clock_gettime, time.CLOCK_BOOTTIME)
    elif sys.platform == "darwin":  # noqa: RET505 - so that mypy skips the other systems
        return partial(time.clock_gettime, time.CLOCK_MONOTONIC)
    else:
        return time.perf_counter


class Clock:
    """Real time, in three kinds.

    `now` times the wire: `perf_counter`, because `monotonic` ticks at 15.6 ms on Windows.
    `wall` is the time of day, only for showing: it can be set back or forward at any moment.
    `steady` is for ages and time stamps. It starts out as `wall`, never jumps, and counts sleep.
    """

    def __init__(self) -> None:
        self.now = time.perf_counter
        self.wall = time.time
        counter = _counter_through_sleep()
        epoch = time.time() - counter()
        self.steady: Callable[[], float] = lambda: epoch + counter()

    def wall_lead(self) -> float:
        """What to add to a steady time, to get the time of day as the clock is set now."""
        while True:
            before, wall, after = self.steady(), self.wall(), self.steady()
            if after - before < _READING_SECONDS:
                return wall - after

    def sleep(self, seconds: float) -> None:
        if seconds > 0:
            time.sleep(seconds)

    def wait(self, event: threading.Event, seconds: float) -> None:
        event.wait(seconds)


REAL_TIME = Clock()


class Link(ABC):
    """A pipe for bytes. Any failure of the pipe itself is a LinkError."""

    name: str
    baud: int | None = None  # None where the rate is not ours to set
    framing = Framing()
    byte_time = 0.0
    datagrams = False  # whether each `receive` gives one whole packet
    clock = REAL_TIME

    @abstractmethod
    def send(self, data: bytes) -> None: ...

    @abstractmethod
    def receive(self, timeout: float) -> bytes:
        """What has arrived, waiting at most `timeout` for a first byte."""

    @abstractmethod
    def close(self) -> None: ...

    def set_baud(self, baud: int) -> None:
        self.baud = baud
        self.byte_time = self.framing.bits / baud

    def set_framing(self, framing: Framing) -> None:
        """Only for a link that has a `baud`."""
        self.framing = framing
        self.byte_time = framing.bits / self.baud if self.baud else self.byte_time

    @property
    def setting(self) -> str:
        """`9600`, or `9600 7E1`; nothing where the rate is not ours to set."""
        unusual = "" if self.framing == Framing() else f" {self.framing}"
        return f"{self.baud}{unusual}" if self.baud else ""

    def revive(self) -> bool:
        """Reopen a connection that the other end has closed, and say whether it had to."""
        return False
