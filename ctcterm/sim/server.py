"""Serving a simulated device to other programs, on a pty or on sockets."""

import contextlib
import math
import os
import select
import socket
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from pathlib import Path

from ctcterm.link.exclusive import set_exclusive
from ctcterm.link.hosts import decimal_host
from ctcterm.model.errors import LinkError, UsageError
from ctcterm.sim.bench import Bench
from ctcterm.sim.ctc_ports import EthernetPort
from ctcterm.sim.ftp import FtpConnection
from ctcterm.sim.modbus import ModbusPort
from ctcterm.sim.shell import Shell
from ctcterm.sim.wire import Wire

SCHEMES = ("udp", "tcp", "modbus", "socket", "telnet", "ftp")
_ROUND_SECONDS = 0.05  # the longest that a stop or an errand goes unnoticed
_TIOCGEXCL = 0x80045440  # Linux's, which termios does not name
_now = time.perf_counter


def _free_if_abandoned(slave: int) -> None:
    """A client that is killed loses its lock, but leaves a pty in exclusive mode."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):  # as when a living client holds the lock
            # Asked first, so that our lock is never in the way of a client that could open it.
            if any(fcntl.ioctl(slave, _TIOCGEXCL, bytes(4))):
                fcntl.flock(slave, fcntl.LOCK_EX | fcntl.LOCK_NB)
                set_exclusive(slave, wanted=False)
                fcntl.flock(slave, fcntl.LOCK_UN)


class _Endpoint(ABC):
    wire: Wire | None = None
    closed = False

    @abstractmethod
    def fileno(self) -> int:
        """Negative while there is nothing to listen to."""

    @abstractmethod
    def on_readable(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def flush(self) -> None:  # noqa: B027
        """Send whatever the wire has ready."""


class _Pty(_Endpoint):
    wire: Wire
    _speed_wanted: Callable[[], int]
    _speed_now: Callable[[], int]

    def __init__(self, wire: Wire, link: Path | None, *, strict_baud: bool) -> None:
        self.wire, self._link, self._strict_baud = wire, link, strict_baud
        self._master = self._slave = -1
        self._next_lock_check = 0.0
        self.name = ""
        self._open()

    def _open(self) -> None:
        if sys.platform == "win32":
            raise UsageError(
                "Windows has no ptys. Use --socket PORT, and open socket://127.0.0.1:PORT"
            )
        else:  # noqa: RET506 - an else, so that mypy skips it for Windows
            import termios
            import tty

            self._master, self._slave = os.openpty()
            os.set_blocking(self._master, False)
            tty.setraw(self._slave)
            self._speed_wanted = lambda: getattr(termios, f"B{self.wire.baud}", 0)
            self._speed_now = lambda: termios.tcgetattr(self._slave)[5]
            self.name = os.ttyname(self._slave)
        if self._link:
            if self._link.is_symlink():
                self._link.unlink()
            self._link.symlink_to(self.name)
            self.name = str(self._link)

    def fileno(self) -> int:
        return self._master

    def on_readable(self) -> None:
        with contextlib.suppress(BlockingIOError):
            data = os.read(self._master, 4096)
            self.wire.follow_port()
            wanted = self._strict_baud and self._speed_wanted()
            if not wanted or self._speed_now() == wanted:
                self.wire.feed(data, _now())

    def flush(self) -> None:
        if _now() < self.wire.unplugged_until:
            self.close()
        elif self._master < 0:
            self._open()
        elif data := b"".join(self.wire.take(_now())):
            with contextlib.suppress(BlockingIOError):
                os.write(self._master, data)
        elif _now() >= self._next_lock_check:
            self._next_lock_check = _now() + _ROUND_SECONDS
            _free_if_abandoned(self._slave)

    def close(self) -> None:
        if self._master >= 0:
            if self._link:
                self._link.unlink(missing_ok=True)
            os.close(self._master)
            os.close(self._slave)
            self._master = -1


class _Socket(_Endpoint):
    def __init__(self, opened: socket.socket) -> None:
        self._socket = opened

    def fileno(self) -> int:
        return self._socket.fileno()

    def close(self) -> None:
        self.closed = True
        self._socket.close()


class _Datagrams(_Socket):
    wire: Wire

    def __init__(self, opened: socket.socket, wire: Wire) -> None:
        super().__init__(opened)
        self.wire = wire
        self._askers: dict[bytes, object] = {}  # by transaction number

    def on_readable(self) -> None:
        with contextlib.suppress(ConnectionError):
            data, asker = self._socket.recvfrom(4096)
            self._askers[data[2:4]] = asker
            self.wire.feed(data, _now())

    def flush(self) -> None:
        for datagram in self.wire.take(_now()):
            if isinstance(asker := self._askers.get(datagram[2:4]), tuple):
                self._socket.sendto(datagram, asker)


class _Stream(_Socket):
    wire: Wire

    def __init__(self, opened: socket.socket, wire: Wire, scheme: str, idle_seconds: float) -> None:
        super().__init__(opened)
        self.wire, self.scheme, self._idle_seconds = wire, scheme, idle_seconds
        self._used_at = _now()
        opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        opened.settimeout(2)
        if isinstance(wire.port, Shell):
            opened.sendall(wire.port.greeting())

    def on_readable(self) -> None:
        with contextlib.suppress(OSError):
            if data := self._socket.recv(4096):
                self._used_at = _now()
                self.wire.feed(data, _now())
                return
        self.close()

    def flush(self) -> None:
        try:
            if data := b"".join(self.wire.take(_now())):
                self._used_at = _now()
                self._socket.sendall(data)
        except OSError:
            self.close()
        port = self.wire.port
        idle = _now() - self._used_at > self._idle_seconds and self.wire.next_event() == math.inf
        if idle or _now() < self.wire.unplugged_until or (isinstance(port, Shell) and port.ended):
            self.close()


class _Listener(_Socket):
    def __init__(self, opened: socket.socket, accept: Callable[[socket.socket], None]) -> None:
        super().__init__(opened)
        self._accept = accept

    def on_readable(self) -> None:
        with contextlib.suppress(OSError):
            self._accept(self._socket.accept()[0])


class Server:
    """Add endpoints, then `run`; or use `with`, which runs it on a thread."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._endpoints: list[_Endpoint] = []
        self._stopping = self._is_running = False
        self._needs_controller = False
        self._errands: deque[tuple[Callable[[], None], threading.Event]] = deque()
        self._thread = threading.Thread(target=self.run, name="simulator", daemon=True)

    def add_pty(self, link: Path | None = None, *, strict_baud: bool = False) -> str:
        if link and link.exists() and not link.is_symlink():
            raise UsageError(f"{link} exists and is not a link. Choose another name")
        self._endpoints.append(pty := _Pty(self._bench.wire, link, strict_baud=strict_baud))
        return pty.name

    def add_socket(self, scheme: str, host: str = "127.0.0.1", port: int = 0) -> str:
        """Listen, and give the target that reaches it."""
        if scheme != "socket" and not any(c.model.is_5000 for c in self._bench.controllers):
            raise UsageError(f"only a 5200 or 5300 has --{scheme}. For a serial line use --socket")
        self._needs_controller |= scheme != "socket"
        host = decimal_host(host)
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            if scheme == "udp":
                opened = socket.socket(family, socket.SOCK_DGRAM)
                opened.bind((host, port))
                self._endpoints.append(_Datagrams(opened, self._wire_for(scheme)))
            else:
                opened = socket.create_server((host, port), family=family)

                def accept(connection: socket.socket) -> None:
                    if scheme == "ftp":
                        visitor = FtpConnection(connection, self._bench.controllers[0].disk)
                        threading.Thread(target=visitor.run, name="ftp", daemon=True).start()
                        return
                    wire, idle_seconds = self._wire_for(scheme), self._bench.idle_seconds
                    self._endpoints.append(_Stream(connection, wire, scheme, idle_seconds))

                self._endpoints.append(_Listener(opened, accept))
        except (OSError, OverflowError) as error:
            raise LinkError(f"cannot listen on {host}:{port}: {error}. Try another port") from None
        return f"{scheme}://{f'[{host}]' if ':' in host else host}:{opened.getsockname()[1]}"

    def drop_connections(self) -> None:
        """Close every open TCP connection. New ones are still accepted."""

        def drop() -> None:
            for endpoint in self._endpoints:
                if isinstance(endpoint, _Stream):
                    endpoint.close()

        self._between_rounds(drop)

    def power_cycle(self) -> None:
        self._between_rounds(lambda: self._bench.wire.port.power_cycle())
        self.drop_connections()

    def replace(self, bench: Bench) -> None:
        """Put another device behind the same targets.

        The old device's own TCP connections close. A pty or socket:// stays open, as when a
        serial cable is moved.
        """
        if self._needs_controller and not bench.controllers:
            raise UsageError(f"a {bench.family} has no Ethernet. Serve it on a pty or a socket")

        def swap() -> None:
            self._bench = bench
            for endpoint in self._endpoints:
                if isinstance(endpoint, _Pty):
                    endpoint.wire = bench.wire
                elif isinstance(endpoint, _Datagrams):
                    endpoint.wire = self._wire_for("udp")
                elif isinstance(endpoint, _Stream) and endpoint.scheme == "socket":
                    endpoint.wire = self._wire_for("socket")
                elif isinstance(endpoint, _Stream):
                    endpoint.close()

        self._between_rounds(swap)

    def _between_rounds(self, errand: Callable[[], None]) -> None:
        """Have the serving thread do it, so that nothing closes under its `select`."""
        done = threading.Event()
        self._errands.append((errand, done))
        while (self._is_running or self._thread.is_alive()) and not done.wait(_ROUND_SECONDS):
            pass
        if not done.is_set():
            self._run_errands()

    def _run_errands(self) -> None:
        while self._errands:
            errand, done = self._errands.popleft()
            errand()
            done.set()

    def _wire_for(self, scheme: str) -> Wire:
        bench, model = self._bench, self._bench.wire
        if scheme == "socket":
            wire = Wire(bench.new_port(), model.baud, model.faults, model.framing)
            wire.echo, wire.lump_seconds, wire.is_fixed = model.echo, model.lump_seconds, True
        elif scheme == "telnet":
            return Wire(Shell(bench.controllers[0], telnet=True), None)
        elif scheme == "modbus":
            port = ModbusPort(bench.controllers[0], "modbus-tcp", bench.modbus_exceptions)
            wire = Wire(port, None, model.faults)
        else:
            wire = Wire(
                EthernetPort(bench.controllers[0], datagrams=scheme == "udp"), None, model.faults
            )
        wire.in_order, wire.turnaround = scheme != "udp", model.turnaround
        return wire

    def run(self) -> None:
        self._is_running = True
        try:
            while not self._stopping:
                due = min(
                    (e.wire.next_event() for e in self._endpoints if e.wire), default=math.inf
                )
                wait = max(0.0, min(due - _now(), _ROUND_SECONDS))
                listening = [endpoint for endpoint in self._endpoints if endpoint.fileno() >= 0]
                if listening:
                    for endpoint in select.select(listening, [], [], wait)[0]:
                        endpoint.on_readable()
                else:  # Windows refuses to select from nothing
                    time.sleep(wait)
                for endpoint in self._endpoints:
                    endpoint.flush()
                self._run_errands()
                self._endpoints = [endpoint for endpoint in self._endpoints if not endpoint.closed]
        finally:
            self._is_running = False
            for endpoint in self._endpoints:
                endpoint.close()

    def __enter__(self) -> "Server":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self._thread.join()
