"""ASCII requests and replies, in terminal, computer and computer-with-LF mode, and on a ring."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ctcterm.devices.lines.base import Found, Query
from ctcterm.model.address import Address
from ctcterm.model.values import INT32

ERRORS = {
    "<": "number too small",
    ">": "number too large",
    "P": "bad P command",
    "?": "syntax error",
}
RUN_COMMANDS = {"start": "+", "stop": "-", "reset": "*"}
MODE_COMMANDS = {"terminal": "PT", "computer": "PC", "computer-lf": "PCL"}

_REPLIES = {
    "number": r"[-+]? ?\d{1,10}",
    "counts": r"I ?= ?\d+( +[A-Z] ?= ?\d+)+",
    "mode": r"P ?[CT] ?0? ?L?",
    "done": "",
}
_COMMAND = (
    r"(?P<area>AI|AO|[RIOF])(?P<number>\d{1,9})(?:=(?P<value>[-+]?\d{1,12}))?"
    r"|D(?P<row>\d{1,9}),(?P<column>\d{1,9})(?:=(?P<cell>[-+]?\d{1,12}))?"
    r"|(?P<other>[-+*C]|PT|PCL?)"
)
_NOISE = b"\x00\xff\n"


class Port:
    """What is known of the controller's end of the line."""

    def __init__(self, node: int | None = None) -> None:
        self.node = node
        self.line_feeds = True  # whether an LF follows each CR
        self.mode = ""


class Spoken(NamedTuple):
    """One command, understood."""

    address: Address | None
    value: int | None = None
    other: str = ""


def parse_commands(text: str) -> list[Spoken] | None:
    """The commands in a line (without its CR), or None if any is not understood."""
    spoken = []
    for part in re.sub(r"^N\d{1,4}", "", text.upper().replace(" ", "")).split(";"):
        match = re.fullmatch(_COMMAND, part, re.ASCII)
        if match is None:
            return None
        value = match["value"] or match["cell"]
        if match["other"]:
            spoken.append(Spoken(None, other=match["other"]))
        else:
            at = (match["number"],) if match["area"] else (match["row"], match["column"])
            address = Address(match["area"] or "D", tuple(map(int, at)))
            spoken.append(Spoken(address, None if value is None else int(value)))
    return spoken


class _ReplyLine(NamedTuple):
    start: int
    end: int
    kind: str  # a key of _REPLIES or ERRORS, "returned" or "junk"
    text: str


class AsciiQuery(Query):
    """A command whose reply is of one `kind`."""

    def __init__(self, port: Port, command: str, kind: str) -> None:
        assert command.isascii() and command.isprintable()
        self.port = port
        self.kind = kind
        self._command = command
        self.frame = (f"N{port.node}{command}\r" if port.node else f"{command}\r").encode()
        self.kinds = frozenset({kind})
        self.reply_size = (40 if kind == "counts" else 4) + (2 if port.node else 0)
        self.answered_in_kind = kind == "mode"

    def find(self, buffer: bytes, *, hunting: bool = False) -> Found | None:
        for line in self._lines(buffer):
            if line.kind == self.kind:
                return self._found(buffer, line.start, line.end, line.text)
            if not hunting:
                return self._failure(line)
        if self.kind == "done" and self._is_bare_line_feed(buffer):
            return Found(0, len(buffer), buffer, may_grow=True)
        return None

    def _is_bare_line_feed(self, buffer: bytes) -> bool:
        return b"\n" in buffer and buffer.strip(_NOISE) == (b"N0" if self.port.node else b"")

    def _found(self, buffer: bytes, start: int, end: int, text: str) -> Found:
        reply = buffer[start:end].lstrip(_NOISE[:2])
        start = end - len(reply)
        has_line_feed = reply.endswith(b"\n")
        self.port.line_feeds |= has_line_feed
        if self.kind == "done":
            return Found(start, end)
        ending = "computer-lf" if has_line_feed else "computer"
        self.port.mode = "terminal" if b"\n" in reply[:-1] else ending
        return Found(start, end, text.encode(), may_grow=self.port.line_feeds and not has_line_feed)

    def _failure(self, line: _ReplyLine) -> Found:
        if line.kind == "returned":
            size = (self.port.node or 0) - int(line.text)
            refusal = f"there is no node {self.port.node}: the ring has {size}"
            return Found(line.start, line.end, line.text.encode(), refusal)
        refusal = ERRORS.get(line.kind, "")
        return Found(line.start, line.end, refusal=refusal, damaged=not refusal)

    def _lines(self, buffer: bytes) -> Iterator[_ReplyLine]:
        for match in re.finditer(rb"([^\r]*)\r\n?", buffer[: buffer.rfind(b"\r") + 2]):
            text = match[1].lstrip(_NOISE).decode("latin-1")
            yield _ReplyLine(match.start(), match.end(), *self.classify(text))

    def classify(self, text: str) -> tuple[str, str]:
        if self.port.node:
            if returned := re.fullmatch(r"N([1-9][0-9]{0,3})" + re.escape(self._command), text):
                return "returned", returned[1]
            if not text.startswith("N0"):
                return "junk", text
            text = text[2:].lstrip("\n")
        text = text.strip(" ")
        if text[1:].lstrip(" ") == "\a" and text[0] in ERRORS:
            return text[0], text[0]
        kind = next((k for k, form in _REPLIES.items() if re.fullmatch(form, text, re.A)), "junk")
        if kind == "number":
            text = text.replace(" ", "")
            if not INT32[0] <= int(text) <= INT32[1]:
                return "junk", text
        return kind, text


class ChainQuery(AsciiQuery):
    """Register reads joined by `;`. It ends in R0, whose error shows that none slipped."""

    def __init__(self, port: Port, registers: Sequence[int]) -> None:
        super().__init__(port, ";".join(f"R{number}" for number in (*registers, 0)), "number")
        self._count = len(registers)
        self.kinds = frozenset({"number", "<"})
        self.reply_size = 4 * (self._count + 1)

    def find(self, buffer: bytes, *, hunting: bool = False) -> Found | None:
        numbers: list[str] = []
        for line in self._lines(buffer):
            if line.kind == "<" and len(numbers) == self._count:
                return self._found(buffer, line.start, line.end, " ".join(numbers))._replace(
                    start=0
                )
            if line.kind == "<" or len(numbers) == self._count:
                return Found(0, line.end, damaged=True)
            if line.kind != "number":
                return self._failure(line)._replace(start=0)
            numbers.append(line.text)
        return None


class AnyAsciiReply(Query):
    """For typed text: takes a line for each command, and gives them whole."""

    reply_size = 4
    kinds = frozenset({"typed", "number", "counts"})

    def __init__(self, frame: bytes) -> None:
        self.frame = frame
        spoken = parse_commands(frame[:-1].decode("latin-1")) or [Spoken(None, other="?")]
        self._acknowledged = sum(s.value is not None or s.other in ("+", "-", "*") for s in spoken)
        self._count = len(spoken)
        self.answered_in_kind = frame.startswith(b"P")

    def find(self, buffer: bytes, *, hunting: bool = False) -> Found | None:
        lines = buffer.count(b"\r")
        if lines >= self._count:
            return Found(0, len(buffer), buffer)
        if b"\n" in buffer and self._acknowledged and lines >= self._count - self._acknowledged:
            return Found(0, len(buffer), buffer, may_grow=True)
        return None


def parse_counts(payload: bytes) -> dict[str, int]:
    return {letter: int(n) for letter, n in re.findall(r"([A-Z]) ?= ?(\d{1,6})", payload.decode())}
