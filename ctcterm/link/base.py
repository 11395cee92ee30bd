"""What every link is, and the clock that it runs on."""

import threading
import time
from abc import ABC, abstractmethod


class Clock:
    """Real time. `perf_counter`, because `monotonic` ticks at 15.6 ms on Windows."""

    def __init__(self) -> None:
        self.now = time.perf_counter
        self.wall = time.time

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
        self.byte_time = 10 / baud

    def revive(self) -> bool:
        """Reopen a connection that the other end has closed, and say whether it had to."""
        return False
