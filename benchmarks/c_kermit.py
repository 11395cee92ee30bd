"""A simulated 5300 whose `server` command starts C-Kermit, so that the far end is not ours."""

import contextlib
import os
import select
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from ctcterm.sim.bench import Bench, build
from ctcterm.sim.ctc_ports import SerialPort
from ctcterm.sim.device import Reply

_POLL_SECONDS = 0.001
_SETTINGS = "set carrier-watch off, set flow none, set quiet on"


class CKermitPort(SerialPort):
    """`spoil` gets the bytes that pass in either direction, and gives what arrives."""

    def __init__(self, bench: Bench, program: str, folder: Path, settings: str) -> None:
        super().__init__(bench.controllers[0])
        self._program, self._folder, self._settings = program, folder, settings
        self.spoil: Callable[[bytes], bytes] = bytes
        self.process: subprocess.Popen[bytes] | None = None
        self._polled_at = 0.0
        self._on_the_wire: list[tuple[float, bytes]] = []

    def wakes_at(self) -> float | None:
        return self._polled_at + _POLL_SECONDS if self.process else None

    def receive(self, data: bytes, now: float) -> list[Reply]:
        self._polled_at = time.perf_counter()
        if self.process and not data.endswith(b"\x18"):
            self._on_the_wire += [(now, data)] if data else []  # `now` is when its last byte is in
            while self._on_the_wire and self._on_the_wire[0][0] <= self._polled_at:
                os.write(self._master, self.spoil(self._on_the_wire.pop(0)[1]))
            ready = select.select([self._master], [], [], 0)[0]
            return [Reply(self.spoil(os.read(self._master, 4096)))] if ready else []
        self.stop()
        replies = super().receive(data[-1:] if self.shell and self.shell.kermit else data, now)
        if self.shell and self.shell.kermit:
            self._start()
        return replies

    def _start(self) -> None:
        import tty

        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        commands = ", ".join(filter(None, (_SETTINGS, self._settings, "server, exit")))
        self.process = subprocess.Popen(
            [self._program, "-Y", "-B", "-l", str(self._slave), "-C", commands],
            cwd=self._folder,
            pass_fds=[self._slave],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )

    def stop(self) -> None:
        if process := self.process:
            self.process, self._on_the_wire = None, []
            process.kill()
            process.wait()
            for descriptor in (self._master, self._slave):
                with contextlib.suppress(OSError):
                    os.close(descriptor)


def with_c_kermit(
    program: str, folder: Path, baud: int, settings: str = ""
) -> tuple[Bench, CKermitPort]:
    bench = build("5300", {"baud": str(baud)})
    bench.wire.port = port = CKermitPort(bench, program, folder, settings)
    return bench, port
