"""What the operating system knows about serial ports."""

import contextlib
import os
import sys
from pathlib import Path
from typing import NamedTuple

from ctcterm.model.errors import LinkError

_LISTING_TRIES = 3


class Port(NamedTuple):
    name: str
    description: str = ""
    usb_id: str = ""
    serial_number: str = ""
    location: str = ""


def list_ports() -> list[Port]:
    """The serial ports, USB adapters first."""
    try:
        from serial.tools.list_ports import comports

        listed = sorted(comports())
    except Exception as error:  # pyserial lets all kinds through
        raise LinkError(
            f"cannot list the serial ports ({error}). Try again; a port can still be opened by name"
        ) from None
    ports = [
        Port(
            found.device,
            "" if found.description == "n/a" else found.description,
            "" if found.vid is None else f"{found.vid:04X}:{found.pid or 0:04X}",
            found.serial_number or "",
            found.location or "",
        )
        for found in listed
    ]
    return sorted(ports, key=lambda port: not port.usb_id)


def try_list_ports() -> list[Port] | None:
    """None if it keeps failing. A listing can trip over a port that goes while it is made."""
    for _ in range(_LISTING_TRIES):
        with contextlib.suppress(LinkError):
            return list_ports()
    return None


def holder_of(name: str) -> str:
    """The program that has a port open, where /proc tells."""
    device = os.path.realpath(name)
    for descriptor in Path("/proc").glob("[0-9]*/fdinfo/*"):
        process = descriptor.parent.parent
        with contextlib.suppress(OSError):
            if os.readlink(process / "fd" / descriptor.name) == device and (
                "lock:" in descriptor.read_text("utf-8")
            ):
                return f"{(process / 'comm').read_text('utf-8').strip()} (process {process.name})"
    return ""


def permission_cure(name: str) -> str:
    if sys.platform != "win32":
        with contextlib.suppress(OSError, KeyError):
            group = Path(name).group()
            return f"Join its group with `sudo usermod -aG {group} $USER`, then log in again"
    return "Ask for access to the port"


def latency_timer(name: str) -> int | None:
    """An FTDI adapter's latency timer in ms, where Linux shows it."""
    path = Path("/sys/bus/usb-serial/devices", Path(os.path.realpath(name)).name, "latency_timer")
    with contextlib.suppress(OSError, ValueError):
        return int(path.read_text("ascii"))
    return None
