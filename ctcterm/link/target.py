"""Reading a TARGET."""

import re
from typing import NamedTuple

from ctcterm.model.errors import UsageError

MACHINE_SCHEME = "machine://"  # stands for the target by which a machine was last reached
_DEFAULT_PORTS = {"udp": 3000, "tcp": 6000, "modbus": 502, "telnet": 23}
_SCHEMES = (*_DEFAULT_PORTS, "socket", "rfc2217", "sim")
_HOST_AND_PORT = r"(?:\[([0-9a-fA-F:.%\w]+)\]|([\w.-]{1,253}))(?::(\d{1,5}))?/?"


class Target(NamedTuple):
    scheme: str  # "serial" for a port
    place: str  # the port, host or simulated model
    port: int = 0
    query: str = ""


def parse_target(text: str) -> Target:
    scheme, separator, rest = text.partition("://")
    if not text.strip() or not text.isprintable():
        raise UsageError(f"{text!r} is not a target. Name a port such as COM3 or /dev/ttyUSB0")
    if not separator and re.fullmatch(r"\d+(\.\d+){3}(:\d+)?|[\w.-]+:\d+", text):
        raise UsageError(f"say how to reach it: udp://{text}, tcp://{text}, modbus:// or socket://")
    if not separator:
        return Target("serial", text)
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
    return Target(scheme, match[1] or match[2], port, query)
