"""Where a device is plugged in, in one spelling."""

import contextlib
import os
import re

from ctcterm.link.target import WINDOWS_PORT, parse_target
from ctcterm.model.errors import UsageError
from ctcterm.model.options import DEFAULT_SERIAL_UNIT, DEFAULT_STATION, DEFAULT_TCP_UNIT, Options


def line_of(options: Options, *, resolve_host: bool = False) -> str:
    """`resolve_host` asks the name server, so it is only for a target that is in use."""
    target = parse_target(options.target, stored=True)
    if target.scheme == "serial":
        windows_port = re.fullmatch(WINDOWS_PORT, target.place)
        return windows_port[1].upper() if windows_port else os.path.realpath(target.place)
    if target.scheme == "sim":
        return options.target.lower()
    host = _address_of(target.place) if resolve_host else target.place.lower()
    return f"{target.scheme}://{host}:{target.port}"


def place_of(options: Options, *, resolve_host: bool = False) -> str:
    """The line, and which of the devices on it."""
    line, target = (
        line_of(options, resolve_host=resolve_host),
        parse_target(options.target, stored=True),
    )
    usual_unit = DEFAULT_TCP_UNIT if target.scheme == "modbus" else DEFAULT_SERIAL_UNIT
    extras = [
        f"{name} {number}"
        for name, usual in (("node", None), ("unit", usual_unit), ("station", DEFAULT_STATION))
        if (number := getattr(options, name)) not in (None, usual)
    ]
    return " ".join((line, *extras))


def place_of_text(identity: str) -> str:
    """The place of an `Options.identity`, as journals hold it."""
    target, *extras = re.split(r" (node|unit|station) (\d{1,3})\b", identity)
    numbers = dict(zip(extras[::3], map(int, extras[1::3]), strict=True))
    options = Options(
        target, node=numbers.get("node"), unit=numbers.get("unit"), station=numbers.get("station")
    )
    try:
        return place_of(options)
    except UsageError:
        return identity


def _address_of(host: str) -> str:
    import socket

    with contextlib.suppress(OSError, UnicodeError):
        return socket.gethostbyname(host)
    return host.lower()
