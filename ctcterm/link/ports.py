"""What the operating system knows about serial ports."""

import contextlib
import os
import sys
from pathlib import Path
from typing import NamedTuple

from ctcterm.model.errors import LinkError


class Port(NamedTuple):
    name: str
    description: str = ""
    usb_id: str = ""
    serial_number: str = ""
    location: str = ""


def list_ports() -> list[Port]:
    """The serial ports, USB adapters first."""
    from serial.tools.list_ports import comports

    ports = [
        Port(
            found.device,
            "" if found.description == "n/a" else found.description,
            "" if found.vid is None else f"{found.vid:04X}:{found.pid or 0:04X}",
            found.serial_number or "",
            found.location or "",
        )
        for found in sorted(comports())
    ]
    return sorted(ports, key=lambda port: not port.usb_id)


def usb_adapter(name: str) -> Port | None:
    names = (name.lower(), os.path.realpath(name).lower())
    return next((p for p in list_ports() if p.usb_id and p.name.lower() in names), None)


def find_again(adapter: Port) -> str:
    """The name that an adapter has now, as it may come back under another."""
    alike = [port for port in list_ports() if port.usb_id == adapter.usb_id]
    matches = [port for port in alike if port.serial_number == adapter.serial_number]
    if not adapter.serial_number or len(matches) > 1:  # cheap adapters have none, or share one
        matches = [port for port in matches if port.location == adapter.location]
    if len(matches) > 1 and adapter.serial_number:  # one adapter with several ports
        matches = [port for port in matches if port.name == adapter.name] or matches
    if len(matches) == 1:
        return matches[0].name
    if matches:
        names = " and ".join(port.name for port in matches)
        raise LinkError(f"{names} both look like the adapter that was {adapter.name}. Open one")
    raise LinkError(f"the adapter that was {adapter.name} is unplugged. Put it back in its socket")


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
