"""A simulator on a paced pty, and programs run as a user runs them."""

import contextlib
import fcntl
import os
import re
import struct
import subprocess
import sys
import termios
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ctcterm.sim.bench import Bench, build
from ctcterm.sim.device import Reply
from ctcterm.sim.server import Server

CTCTERM = str(Path(sys.executable).with_name("ctcterm"))


class Served(NamedTuple):
    bench: Bench
    port: str
    requests: list[tuple[float, bytes]]


@contextlib.contextmanager
def served(model: str, **switches: object) -> Iterator[Served]:
    """Requests are timed where the device hears them, so ctcterm's own figures play no part."""
    bench = build(model, {name: str(value) for name, value in switches.items()})
    requests: list[tuple[float, bytes]] = []
    receive = bench.wire.port.receive

    def noting(data: bytes, now: float) -> list[Reply]:
        requests.append((now, data))
        return receive(data, now)

    bench.wire.port.receive = noting
    server = Server(bench)
    port = server.add_pty()
    with server:
        yield Served(bench, port, requests)


_PATIENCE = 5.0  # seconds


class OnTerminal:
    """A program on a pty of its own, whose output is read and thrown away."""

    def __init__(
        self, command: list[str], columns: int = 160, lines: int = 50, awaited: bytes = b""
    ) -> None:
        self._master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", lines, columns, 0, 0))
        environment = os.environ | {"TERM": "xterm-256color", "LANG": "C.UTF-8"}
        self.seen = threading.Event()
        self.seen_after = 0.0
        self._answer, self._answered = re.compile(b"(?!)"), threading.Event()
        began = time.perf_counter()
        self.process = subprocess.Popen(
            command, stdin=slave, stdout=slave, stderr=slave, env=environment
        )
        os.close(slave)
        threading.Thread(target=self._drain, args=(awaited, began), daemon=True).start()

    def _drain(self, awaited: bytes, began: float) -> None:
        tail = b""
        with contextlib.suppress(OSError):
            while data := os.read(self._master, 65536):
                if not self.seen.is_set() and awaited in (tail := tail[-100:] + data):
                    self.seen_after = time.perf_counter() - began
                    self.seen.set()
                if self._answer.search(data):
                    self._answered.set()
        os.close(self._master)

    def press(self, key: bytes) -> None:
        os.write(self._master, key)

    def seconds_to_answer(self, key: bytes, answer: bytes) -> float:
        """Until output that matches this pattern has arrived."""
        self._answer = re.compile(answer)
        self._answered.clear()
        began = time.perf_counter()
        self.press(key)
        if not self._answered.wait(_PATIENCE):
            raise RuntimeError(f"{key!r} was not answered")
        return time.perf_counter() - began

    def __enter__(self) -> "OnTerminal":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
