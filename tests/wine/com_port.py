"""The Windows end of a cable: it stands where the simulator has a pty on other systems."""

import os
import socket
import time

import pytest

from ctcterm.sim import server
from tests.wine.cables import HEADER


class ComPort(server._Pty):
    _cable = None

    def _open(self):
        if "WINE_CABLES" not in os.environ:
            pytest.skip("only scripts/wine.py can make a COM port")
        if self._link:
            pytest.skip("Windows has no links to ports")
        self._cable = socket.create_connection(("127.0.0.1", int(os.environ["WINE_CABLES"])))
        self._cable.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._cable.sendall(f"{self.name}\n".encode())
        self.name = b"".join(iter(lambda: self._take(1), b"\n")).decode()

    def _take(self, length):
        data = b""
        while len(data) < length:
            data += (more := self._cable.recv(length - len(data)))
            assert more, "the cable server has gone"
        return data

    def fileno(self):
        return self._cable.fileno() if self._cable else -1

    def on_readable(self):
        baud, length = HEADER.unpack(self._take(HEADER.size))
        data = self._take(length)
        self.wire.follow_port()
        if not self._strict_baud or not self.wire.baud or baud == self.wire.baud:
            self.wire.feed(data, time.perf_counter())

    def flush(self):
        if time.perf_counter() < self.wire.unplugged_until:
            self.close()
        elif not self._cable:
            self._open()
        elif data := b"".join(self.wire.take(time.perf_counter())):
            self._cable.sendall(data)

    def close(self):
        if self._cable:
            with self._cable as cable:
                self._cable = None
                cable.shutdown(socket.SHUT_WR)
                while cable.recv(4096):  # the other end closes once the port has gone
                    pass
