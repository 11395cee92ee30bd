"""ASCII lines that pass between others, also on a ring."""

import re

from ctcterm.devices.captures import Cut
from ctcterm.devices.ctc.addresses import BOOK, from_register
from ctcterm.devices.ctc.ascii.frames import ERRORS, AsciiQuery, Port, Spoken, parse_commands
from ctcterm.devices.dialect import Answer, Asked
from ctcterm.model.sample import Failure, Readings

_LINE = re.compile(rb"\n?(?:N0\n)?[ -~\a]*\r\n?")
_BARE_LINE_FEED = re.compile(rb"(?:N0)?\n")  # terminal mode's whole acknowledgement
_RUN_COMMANDS = ("+", "-", "*")


def _classify(line: str, *, on_ring: bool) -> tuple[str, str]:
    return AsciiQuery(Port(1 if on_ring else None), "", "").classify(line)


def _commands(request: bytes) -> list[Spoken]:
    return parse_commands(request.decode("ascii").strip("\r\n")) or []


def _is_write(spoken: Spoken) -> bool:
    return spoken.value is not None or spoken.other in _RUN_COMMANDS


def cut(data: bytes, *, is_all: bool) -> Cut | None:
    line, bare = _LINE.match(data), _BARE_LINE_FEED.match(data)
    if bare and (is_all if line is None else _is_command(data[bare.end() : line.end()])):
        return Cut(bare.end(), "handshake", has_checksum=False)
    if bare and re.match(rb"[\n\x01]|N0", data[bare.end() :]):
        return Cut(bare.end(), "handshake", has_checksum=False)
    if line is None or (line.end() == len(data) and data.endswith(b"\r") and not is_all):
        return None  # an LF may follow
    text = line[0].decode("ascii").strip("\r\n")
    if _is_command(line[0]):
        return Cut(line.end(), "request", has_checksum=False)
    kind, _ = _classify(text, on_ring=text.startswith("N0"))
    if kind == "done":  # a CR alone is also how a host clears the line
        return Cut(line.end(), "handshake", has_checksum=False)
    return Cut(line.end(), "damaged" if kind == "junk" else "reply", has_checksum=False)


def _is_command(line: bytes) -> bool:
    """A `?` is sent to clear the controller's input. On a ring, a reply comes from node 0."""
    is_clearing = re.fullmatch(rb"(?:N[1-9]\d*)?\?+\r\n?", line)
    return bool(is_clearing or (not line.lstrip(b"\n").startswith(b"N0") and _commands(line)))


def asked(request: bytes) -> Asked:
    node = re.match(rb"\s*[Nn] ?(\d+)", request)
    commands = _commands(request)
    return Asked(
        f"node {int(node[1])}" if node else "",
        writes=any(map(_is_write, commands)),
        is_answered_in_kind=any(each.other.startswith("P") for each in commands),
    )


def _reply_lines(request: bytes, reply: bytes) -> list[tuple[str, str]]:
    on_ring = bool(asked(request).party)
    *lines, _ = reply.decode("ascii").replace("\n", "").split("\r")
    return [_classify(line, on_ring=on_ring) for line in lines]


def is_begun(request: bytes, pieces: bytes) -> bool:
    """Each of several commands joined by `;` has a line of its own."""
    commands = _commands(request)
    lines = pieces.count(b"\r")
    return 0 < lines < len(commands) and _take(commands, _reply_lines(request, pieces)) is not None


def answer(request: bytes, reply: bytes) -> Answer | None:
    commands, lines = _commands(request), _reply_lines(request, reply)
    if not commands:  # the controller's input was cleared, and its complaint is no fault
        return Answer({}) if len(lines) == 1 and lines[0][0] in ERRORS else None
    if len(lines) < len(commands) and b"\n" in reply and all(kind != "done" for kind, _ in lines):
        commands = [each for each in commands if not _is_write(each)]  # each had a bare LF
        if any(kind in ERRORS for kind, _ in lines):
            return None
    return _take(commands, lines) if len(lines) == len(commands) else None


def _take(commands: list[Spoken], lines: list[tuple[str, str]]) -> Answer | None:
    readings: Readings = {}
    error = ""
    for spoken, (kind, text) in zip(commands, lines, strict=False):
        address = None if _is_write(spoken) else spoken.address
        is_real = address is not None and BOOK.knows(address)
        if kind in ERRORS:
            if address is None or is_real or len(commands) == 1:  # a chain may end in R0, as a mark
                error = ERRORS[kind]
            if address and is_real:
                readings[address] = Failure(ERRORS[kind])
        elif kind != _expected(spoken):
            return None
        elif address and is_real:
            readings[address] = from_register(address, 0, int(text))
    return Answer(readings, error)


def _expected(spoken: Spoken) -> str:
    if _is_write(spoken):
        return "done"
    return "number" if spoken.address else "counts" if spoken.other == "C" else "mode"
