"""ASCII commands and replies in words."""

import re

from ctcterm.devices.ctc.ascii import frames as text_protocol
from ctcterm.devices.words import pairs
from ctcterm.model.names import Names


def describe_command(spoken: text_protocol.Spoken, names: Names) -> str:
    if spoken.address is None:
        actions = {"+": "START", "-": "stop", "*": "reset", "C": "read I/O counts"}
        return actions.get(spoken.other, "change the port's ASCII mode")
    if spoken.value is None:
        return f"read {names.label(spoken.address)}"
    return "write " + pairs([spoken.address], [spoken.value], names)


def describe_text(data: bytes, request: bytes | None, names: Names) -> str:
    text = data.decode("ascii")
    if not request:
        if spoken := text_protocol.parse_commands(text.removesuffix("\r")):
            node = re.match(r"N(\d+)", text)
            words = "; ".join(describe_command(command, names) for command in spoken)
            return f"node {node[1]}: {words}" if node else words
        if request is not None:
            return "no command: clears the controller's input" if "?" in text else "unknown text"
    asked = text_protocol.parse_commands((request or b"").decode("latin-1").removesuffix("\r"))
    read = [s.address for s in asked or () if s.address and s.value is None]
    on_ring = bool(request and request.startswith(b"N"))
    words_of_lines = []
    for line in text.replace("\n", "").removesuffix("\r").split("\r"):
        line = line.removeprefix("N0") if on_ring or not request else line
        if line[1:] == "\a" and line[0] in text_protocol.ERRORS:
            read = read[1:]
            words_of_lines.append(f"error: {text_protocol.ERRORS[line[0]]}")
        elif re.fullmatch(r" *[-+]?\d+ *", line):
            words_of_lines.append(pairs(read[:1], [line.strip()], names))
            read = read[1:]
        else:
            words_of_lines.append(line or "acknowledged")
    return "; ".join(words_of_lines)
