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

# Assigning `timeout` reconfigures a port, so it is set once and deadlines are kept here.
_READ_SLICE = 0.02
_BUSY_RETRY_SECONDS = 1.5

_PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
if termios := sys.modules.get("termios"):  # on POSIX pyserial loads it, and lets its errors through
    _PORT_ERRORS += (termios.error,)


class SerialLink(Link):
    def __init__(self, name: str, baud: int) -> None:
        self.name = name
        self._port = _open(name, baud)
        self._set_exclusive(wanted=True)
        super().set_baud(baud)
        with contextlib.suppress(AttributeError, NotImplementedError, *_PORT_ERRORS):
            self._port.set_low_latency_mode(True)

    def set_baud(self, baud: int) -> None:
        if baud != self.baud:
            try:
                self._port.baudrate = baud
            except _PORT_ERRORS as error:
                raise LinkError(f"{self.name} cannot be set to {baud} baud: {error}") from None
        super().set_baud(baud)

    def send(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except _PORT_ERRORS:
            raise self._lost() from None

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
        return LinkError(f"{self.name} has gone. Was the adapter unplugged?")

    def _set_exclusive(self, *, wanted: bool) -> None:
        if (descriptor := getattr(self._port, "fd", None)) is not None:
            set_exclusive(descriptor, wanted=wanted)

    def close(self) -> None:
        self._set_exclusive(wanted=False)  # on a pty it would outlast the close
        with contextlib.suppress(*_PORT_ERRORS):
            self._port.close()


def _open(name: str, baud: int) -> Any:
    """Open exclusively. A port is often busy for a moment after plug-in or a close."""
    from_server = name.startswith("rfc2217://")
    give_up = time.perf_counter() + _BUSY_RETRY_SECONDS
    while True:
        try:
            if from_server:
                return serial.serial_for_url(name, baud, timeout=_READ_SLICE)
            if other_user_of(name):  # asked first, as opening would change its baud rate
                raise OSError(errno.EBUSY, "in use")
            return serial.Serial(name, baud, timeout=_READ_SLICE, write_timeout=5, exclusive=True)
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
