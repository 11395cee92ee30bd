"""Where a binary or an ASCII frame ends, in a capture."""

import re

from ctcterm.devices.captures import Cut, Role
from ctcterm.devices.ctc.ascii.frames import parse_commands
from ctcterm.devices.ctc.binary import frames as binary

_LINE = re.compile(rb"\n?[ -~\a]*\r\n?")
_TEXT = re.compile(rb"[ -~\a\r\n]+")
_BLOCK_REQUEST = binary.ETHERNET_BLOCK + 7
_BEYOND_LENGTH = (1, 2, 3)  # a reply's size less its LEN: 1, but for some that manuals misprint


def cut_frame(data: bytes, request: bytes | None) -> Cut | None:
    return _numbered(data) or cut_binary(data, request) or _text(data, request)


def _numbered(data: bytes) -> Cut | None:
    header = binary.IP_HEADER
    if len(data) <= header.size:
        return None
    version, _, _, kind, spare, size = header.unpack_from(data)
    is_header = version == 4 and kind in (binary.IP_REQUEST, binary.IP_REPLY) and not spare
    if not is_header or not 0 < size <= len(data) - header.size:
        return None
    role: Role = "request" if kind == binary.IP_REQUEST else "reply"
    return Cut(header.size + size, role, data[2:4])


def cut_binary(data: bytes, request: bytes | None) -> Cut | None:
    if data[0] == 1 and len(data) > 1:
        sizes = (size for size in (data[1] + 2, _BLOCK_REQUEST) if size <= len(data))
        return next((Cut(n, "request") for n in sizes if binary.request_data(data[:n])), None)
    query = binary.known_query(request) if request else None
    if query and (found := query.find(data)) and not found.start and not found.damaged:
        return Cut(found.end, "reply")
    sizes = (data[0] + more for more in _BEYOND_LENGTH if data[0] + more <= len(data))
    return next((Cut(n, "reply") for n in sizes if binary.is_sealed(data[:n])), None)


def _is_command(line: bytes) -> bool:
    """On a ring, a reply comes back from node 0."""
    text = line.decode("latin-1").strip("\r\n")
    return bool(text and not text.startswith("N0") and parse_commands(text))


def _text(data: bytes, request: bytes | None) -> Cut | None:
    """A command is one line, and its reply all the lines up to the next."""
    size = 0
    while (line := _LINE.match(data, size)) and not _is_command(line[0]):
        size = line.end()
    if line and not size:
        return Cut(line.end(), "request", has_checksum=False)
    if size and (_TEXT.fullmatch(request or b"") or _TEXT.fullmatch(data)):
        return Cut(size, "reply", has_checksum=False)
    return None
