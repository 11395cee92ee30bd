"""A simulated controller's ports: serial, a ring of serial ports, and Ethernet."""

import re
import struct
from collections.abc import Sequence

from ctcterm.model.framing import Framing
from ctcterm.sim import ctc_binary
from ctcterm.sim.controller import Controller
from ctcterm.sim.ctc_ascii import AsciiSpeaker
from ctcterm.sim.device import Port, Reply
from ctcterm.sim.shell import Shell

_LONGEST_LINE = 300


class SettablePort(Port):
    """A serial port of `controller`, whose settings may be written."""

    controller: Controller

    def changed_line(self) -> tuple[int, Framing] | None:
        return self.controller.set_up.line if self.controller.set_up else None

    def changes_before_replying(self) -> bool:
        return self.controller.quirks.port_change == "at-once"


class SerialPort(SettablePort):
    """A command that begins with 01 is binary; any other is ASCII, and runs to a CR.

    By the harshest reading of the manuals, it waits for ever for the rest of a command, and drops
    what is not printable from a line of text: so the 0DH in a binary frame ends a half-typed one.
    """

    def __init__(self, controller: Controller) -> None:
        self.controller = controller
        self.speaker = AsciiSpeaker(controller)
        self.shell: Shell | None = None
        self._buffer = b""

    def power_cycle(self) -> None:
        self.controller.power_cycle()
        self.speaker, self.shell, self._buffer = AsciiSpeaker(self.controller), None, b""

    def receive(self, data: bytes, now: float) -> list[Reply]:
        self.controller.advance(now)
        self._buffer += data
        replies = []
        while self._buffer and (reply := self._next_reply(now)) is not None:
            replies += [Reply(reply)] if reply else []
        return replies

    def _cut(self, size: int) -> bytes:
        piece, self._buffer = self._buffer[:size], self._buffer[size:]
        return piece

    def _next_reply(self, now: float) -> bytes | None:
        controller, buffer = self.controller, self._buffer
        if self.shell:
            typed, in_kermit = self._cut(1), self.shell.kermit is not None
            replies = self.shell.receive(typed, now)
            if (typed == b"\x01" and not in_kermit) or self.shell.ended:
                self.shell = None
            return b"".join(reply.data for reply in replies)
        if buffer[0] != 1 or controller.quirks.binary == "no":
            if b"\r" not in buffer:
                self._buffer = buffer[:_LONGEST_LINE]
                return None
            return self.answer_line(
                self._cut(buffer.index(b"\r") + 1)[:-1].decode("latin-1")
            ).encode("latin-1")
        if len(buffer) < 3:
            return None
        if buffer[1:3] == b"\x1b\x1b" and controller.model.is_5000:
            self._cut(3)
            self.shell = Shell(controller)
            return self.shell.greeting()
        size = buffer[1] + 2 + (buffer[2] == 87 and controller.quirks.list_length == "less-1")
        return ctc_binary.answer(controller, self._cut(size)) if len(buffer) >= size else None

    def answer_line(self, line: str) -> str:
        # A line of nothing but unprintable bytes is still an error.
        line = _printable(line) or line
        return _pass_around([self.speaker], line) or self.speaker.answer(line)


def _printable(line: str) -> str:
    return "".join(character for character in line if " " <= character <= "~")


def _pass_around(speakers: Sequence[AsciiSpeaker], line: str) -> str:
    match = re.fullmatch(r"\n?N([0-9]{1,4})(.*)", line, re.S)
    if match is None:
        return ""
    node = int(match[1])
    if 0 < node <= len(speakers):
        return "N0" + speakers[node - 1].answer(match[2])
    return f"N{max(node - len(speakers), 0)}{match[2]}\r"


class Ring(Port):
    """Controllers wired in a ring. Only requests with a node number find their way round."""

    def __init__(self, controllers: Sequence[Controller]) -> None:
        self.speakers = [AsciiSpeaker(controller) for controller in controllers]
        self._buffer = ""

    def power_cycle(self) -> None:
        self.speakers = [AsciiSpeaker(speaker.controller) for speaker in self.speakers]
        for speaker in self.speakers:
            speaker.controller.power_cycle()

    def receive(self, data: bytes, now: float) -> list[Reply]:
        for speaker in self.speakers:
            speaker.controller.advance(now)
        *lines, rest = (self._buffer + data.decode("latin-1")).split("\r")
        self._buffer = rest[:_LONGEST_LINE]
        replies = (_pass_around(self.speakers, _printable(line)) for line in lines)
        return [Reply(reply.encode("latin-1")) for reply in replies if reply]


class EthernetPort(Port):
    """The binary protocol inside UDP or TCP."""

    def __init__(self, controller: Controller, *, datagrams: bool) -> None:
        self.controller = controller
        self._datagrams = datagrams
        self._buffer = b""

    def power_cycle(self) -> None:
        self.controller.power_cycle()

    def receive(self, data: bytes, now: float) -> list[Reply]:
        self.controller.advance(now)
        buffer, replies = (b"" if self._datagrams else self._buffer) + data, []
        while len(buffer) >= 8 and len(buffer) >= (end := 8 + buffer[6] + 256 * buffer[7]):
            header, frame, buffer = buffer[:8], buffer[8:end], buffer[end:]
            if header[4] != 0x14 or header[2:4] == b"\0\0" or frame[:1] != b"\x01":
                continue
            if reply := ctc_binary.answer(self.controller, frame, on_ethernet=True):
                replies.append(Reply(header[:4] + struct.pack("<BBH", 0x15, 0, len(reply)) + reply))
        self._buffer = buffer
        return replies
