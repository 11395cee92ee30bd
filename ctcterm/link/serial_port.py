"""Serial ports, and RFC 2217 terminal servers, through pyserial."""

import contextlib
import errno
import os
import select
import sys
import time
from typing import Any

import serial

from ctcterm.link.base import Link
from ctcterm.link.exclusive import is_pty, other_user_of, set_exclusive
from ctcterm.model.errors import LinkError
from ctcterm.model.framing import ControlLines, Framing

# Assigning `timeout` reconfigures a port, so it is set once and deadlines are kept here.
_READ_SLICE = 0.02
_BUSY_RETRY_SECONDS = 1.5

_PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
if termios := sys.modules.get("termios"):  # on POSIX pyserial loads it, and lets its errors through
    _PORT_ERRORS += (termios.error,)
_UNSUPPORTED: tuple[type[Exception], ...] = (NotImplementedError, *_PORT_ERRORS)


class SerialLink(Link):
    def __init__(
        self,
        name: str,
        baud: int,
        framing: Framing | None = None,
        lines: ControlLines | None = None,
    ) -> None:
        self.name = name
        self.framing, self._lines = framing or Framing(), lines or ControlLines()
        self._has_failed = False
        self._open(baud)

    def _open(self, baud: int) -> None:
        # A pty has neither framing nor control lines, and refuses them.
        self._is_wired = not is_pty(self.name)
        framing = self.framing if self._is_wired else Framing()
        self._port = _open(self.name, baud, framing, self._lines)
        self._set_exclusive(wanted=True)
        super().set_baud(baud)
        self._switches_rts = self._lines.rs485 and self._is_wired and not self._driver_switches()
        with contextlib.suppress(AttributeError, *_UNSUPPORTED):
            self._port.set_low_latency_mode(True)

    def _driver_switches(self) -> bool:
        """Whether the port's driver takes on RTS for RS-485, which it times better."""
        if _is_from_server(self.name):
            return False
        from serial.rs485 import RS485Settings

        try:
            self._port.rs485_mode = RS485Settings()
        except _UNSUPPORTED:
            with contextlib.suppress(*_UNSUPPORTED):  # this too configures the whole port anew
                self._port.rs485_mode = None
        return self._port.rs485_mode is not None

    def set_framing(self, framing: Framing) -> None:
        if framing != self.framing and self._is_wired:
            try:
                self._port.bytesize, self._port.parity, self._port.stopbits = framing
            except _PORT_ERRORS as error:
                raise LinkError(f"{self.name} cannot be set to {framing}: {error}") from None
        super().set_framing(framing)

    def set_baud(self, baud: int) -> None:
        if baud != self.baud:
            try:
                self._port.baudrate = baud
            except _PORT_ERRORS as error:
                raise LinkError(f"{self.name} cannot be set to {baud} baud: {error}") from None
        super().set_baud(baud)

    def send(self, data: bytes) -> None:
        try:
            self._send_under_rts(data) if self._switches_rts else self._port.write(data)
        except _PORT_ERRORS:
            raise self._lost() from None

    def _send_under_rts(self, data: bytes) -> None:
        self._port.rts = True
        try:
            sent_by = self.clock.now() + len(data) * self.byte_time
            self._port.write(data)
            self._port.flush()  # a USB adapter reports this before its last bytes are out
            self.clock.sleep(sent_by - self.clock.now())
        finally:
            self._port.rts = False

    def receive(self, timeout: float) -> bytes:
        try:
            if (descriptor := getattr(self._port, "fd", None)) is None:
                return self._receive_in_slices(timeout)
            # Where a port is a file, this takes a third of the system calls.
            if not select.select((descriptor,), (), (), max(timeout, 0))[0]:
                return b""
            if data := os.read(descriptor, 4096):
                return data
        except BlockingIOError:
            return b""
        except _PORT_ERRORS:
            pass
        raise self._lost()

    def _receive_in_slices(self, timeout: float) -> bytes:
        deadline = time.perf_counter() + timeout
        data = b""
        while not (waiting := self._port.in_waiting):
            if data or time.perf_counter() >= deadline:
                return data
            data = self._port.read(1)
        return data + bytes(self._port.read(waiting))

    def _lost(self) -> LinkError:
        self._has_failed = True
        if _is_from_server(self.name):
            return LinkError(f"{self.name} closed the connection")
        return LinkError(f"{self.name} has gone. Was the adapter unplugged?")

    def revive(self) -> bool:
        if not (self._has_failed and self.baud and _is_from_server(self.name)):
            return False
        self.close()
        self._open(self.baud)
        self._has_failed = False
        return True

    def _set_exclusive(self, *, wanted: bool) -> None:
        if (descriptor := getattr(self._port, "fd", None)) is not None:
            set_exclusive(descriptor, wanted=wanted)

    def close(self) -> None:
        self._set_exclusive(wanted=False)  # on a pty it would outlast the close
        with contextlib.suppress(*_PORT_ERRORS):
            self._port.close()


def _is_from_server(name: str) -> bool:
    return name.startswith("rfc2217://")


def _prepared(name: str, baud: int, framing: Framing, lines: ControlLines) -> Any:
    """A port that is not open yet: opening raises RTS and DTR unless they are set before."""
    if _is_from_server(name):
        port = serial.serial_for_url(name, baud, timeout=_READ_SLICE, do_not_open=True)
    else:
        port = serial.Serial(None, baud, timeout=_READ_SLICE, write_timeout=5, exclusive=True)
        port.port = name
    port.bytesize, port.parity, port.stopbits = framing
    port.rts = not lines.rs485 and lines.rts is not False
    port.dtr = lines.dtr is not False
    return port


def _open(name: str, baud: int, framing: Framing, lines: ControlLines) -> Any:
    """Open exclusively. A port is often busy for a moment after plug-in or a close."""
    from_server = _is_from_server(name)
    give_up = time.perf_counter() + _BUSY_RETRY_SECONDS
    while True:
        try:
            if not from_server and other_user_of(name):  # opening would change its baud rate
                raise OSError(errno.EBUSY, "in use")
            port = _prepared(name, baud, framing, lines)
            port.open()
            return port
        except _PORT_ERRORS as error:
            if from_server:
                raise LinkError(
                    f"cannot open {name}: {error}. Check the host and port; "
                    "some servers need ?ign_set_control after the port"
                ) from None
            if not _is_busy(error) or time.perf_counter() > give_up:
                raise LinkError(_explain(name, error)) from None
        time.sleep(0.1)


def _is_busy(error: Exception) -> bool:
    busy_on_windows = sys.platform == "win32" and "PermissionError" in str(error)
    return busy_on_windows or getattr(error, "errno", None) in (errno.EBUSY, errno.EAGAIN)


def _explain(name: str, error: Exception) -> str:
    from ctcterm.link import ports

    code = getattr(error, "errno", None)
    if _is_busy(error):
        holder = ports.holder_of(name) or other_user_of(name)
        if not holder and is_pty(name):
            return (
                f"{name} is in use by another program, or was left locked by one that was killed. "
                "Close that, or restart the program that made this pty, such as socat"
            )
        holder = holder or "another program (a terminal, CTCMON or ModemManager?)"
        return f"{name} is in use by {holder}. Close that and try again"
    if code == errno.EACCES:
        return f"no permission to open {name}. {ports.permission_cure(name)}"
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        found = ", ".join(port.name for port in (ports.try_list_ports() or [])[:6])
        cure = f"Ports here: {found}" if found else "Is the adapter plugged in?"
        return f"there is no port {name} (`ctcterm ports` lists them). {cure}"
    return f"cannot open {name} as a serial port: {error}"
