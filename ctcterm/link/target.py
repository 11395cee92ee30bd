"""Reading a TARGET."""

import os
import re
from typing import NamedTuple

from ctcterm.link.hosts import decimal_host
from ctcterm.model.errors import UsageError
from ctcterm.model.home import expand_home

MACHINE_SCHEME = "machine://"  # stands for the target by which a machine was last reached
_DEFAULT_PORTS = {"udp": 3000, "tcp": 6000, "modbus": 502, "telnet": 23}
SERVICE_PORTS = {"telnet": _DEFAULT_PORTS["telnet"], "ftp": 21}
_SCHEMES = (*_DEFAULT_PORTS, "socket", "rfc2217", "sim")
WINDOWS_PORT = r"(?i)(?:[\\/]{2}\.[\\/])?(com\d+):?"
_PORT_AND_BAUD = (
    r"(?i)((?:[\\/]{2}\.[\\/])?com ?\d+|/dev/[^\s,]+?)[:,;@ ]+(?:baud=)?(\d{3,7})(?:[,: ].*)?"
)
_HOST_AND_PORT = r"(?:\[([0-9a-fA-F:.%\w]+)\]|([\w.-]{1,253}))(?::(\d{1,5}))?/?"


class Target(NamedTuple):
    scheme: str  # "serial" for a port
    place: str  # the port, host or simulated model
    port: int = 0
    query: str = ""

    @property
    def url(self) -> str:
        """Of a target on the network."""
        host = f"[{self.place}]" if ":" in self.place else self.place
        return f"{self.scheme}://{host}:{self.port}" + (f"?{self.query}" if self.query else "")

    def port_of(self, service: str) -> int:
        """Of a controller's `telnet` or `ftp`. Its target can name one: `?telnet=2323`."""
        if self.scheme == service:
            return self.port
        pairs = (pair.partition("=") for pair in self.query.split("&"))
        named = next((text for key, _, text in pairs if key.lower() == service), None)
        if named is None:
            return SERVICE_PORTS[service]
        if not (re.fullmatch("[0-9]{1,5}", named) and 0 < int(named) < 65536):
            raise UsageError(f"?{service}= takes a port from 1 to 65535; not {named!r}")
        return int(named)


def _serial_port(text: str) -> str:
    if windows_port := re.fullmatch(WINDOWS_PORT, text.strip()):
        return windows_port[1]
    return expand_home(text)


def _refuse_misspelled_port(text: str) -> None:
    if (match := re.fullmatch(_PORT_AND_BAUD, text)) and not os.path.lexists(text):
        port = match[1].replace(" ", "")
        raise UsageError(
            f"the baud rate is no part of a port's name. Write {port} --baud {match[2]} "
            f"(in a workspace, baud = {match[2]}), or {port} alone to have the rate found"
        )
    if (match := re.fullmatch(r"(?i)com(?:[ :#-]+(\d{1,3}):?)?", text)) and not os.path.lexists(
        text
    ):
        raise UsageError(f"a port's name is one word. Write COM{match[1] or 3}")


def parse_target(text: str, *, stored: bool = False) -> Target:
    """A `stored` target is only compared, so a host that older releases took is let through."""
    scheme, separator, rest = text.partition("://")
    if not text.strip() or not text.isprintable():
        raise UsageError(f"{text!r} is not a target. Name a port such as COM3 or /dev/ttyUSB0")
    if not separator and not stored:
        _refuse_misspelled_port(text.strip())
    if not separator and re.fullmatch(r"\d+(\.\d+){3}(:\d+)?|[\w.-]+:\d+", text):
        raise UsageError(f"say how to reach it: udp://{text}, tcp://{text}, modbus:// or socket://")
    if not separator:
        return Target("serial", _serial_port(text))
    scheme = scheme.lower()
    if scheme not in _SCHEMES:
        known = ", ".join(f"{name}://" for name in _SCHEMES)
        raise UsageError(f"{scheme}:// is not a kind of target. Use a port's name, or {known}")
    rest, _, query = rest.partition("?")
    if scheme == "sim":
        return Target(scheme, rest.rstrip("/").lower(), query=query)
    match = re.fullmatch(_HOST_AND_PORT, rest)
    port = int(match[3]) if match and match[3] else _DEFAULT_PORTS.get(scheme, 0)
    if match is None or not 0 < port < 65536:
        raise UsageError(f"{text} needs a host and a port from 1 to 65535: {scheme}://HOST:PORT")
    host = match[1] or match[2]
    try:
        host = decimal_host(host)
    except UsageError:
        if not stored:
            raise
    return Target(scheme, host, port, query)
