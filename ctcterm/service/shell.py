"""The admin shell, over telnet or a serial port. Text passes through, and no tap sees it."""

import contextlib
import os
import re
from collections.abc import Callable, Iterable

from ctcterm.link.base import Link
from ctcterm.link.network import SocketLink
from ctcterm.link.tap import Tap
from ctcterm.model.errors import CtctermError, LinkError, NoAnswer, UsageError
from ctcterm.model.text import visible
from ctcterm.service.reach import Reach

_LEAVE_KEYS = re.compile(rb"[\x01\x03\x04\x1d]")  # Ctrl+A, Ctrl+C, Ctrl+D and Ctrl+]
_TELNET_PORT = 23
_QUIET_SECONDS = 0.4
_TELNET_COMMAND = re.compile(rb"\xff(?:([\xfb-\xfe])(.)|\xfa.*?\xff\xf0|[^\xfa-\xfe])", re.S)
_WILL, _DO = b"\xfb", b"\xfd"


class _Conversation:
    def __init__(self, link: Link, show: Callable[[str], None], *, telnet: bool) -> None:
        self._link, self._telnet, self._show = link, telnet, show
        self._held = self._typed = b""
        self._answered: set[bytes] = set()
        self.said_quit = False

    def listen(self, seconds: float) -> bytes:
        data = self._link.receive(seconds)
        text = (self._without_commands(data) if self._telnet else data).decode("latin-1")
        parts = re.split(r"([\r\n\t\b])", text.replace("\0", ""))
        if text:
            self._show("".join(part if n % 2 else visible(part) for n, part in enumerate(parts)))
        return data

    def listen_until_quiet(self, first: float = 2.0) -> bool:
        heard = last = self.listen(first)
        while last:
            at_prompt = last.rstrip(b" ").endswith((b">", b":"))
            last = self.listen(0.05 if at_prompt else _QUIET_SECONDS)
        return bool(heard)

    def type(self, keys: bytes) -> None:
        keys = keys.replace(b"\r\n", b"\r").replace(b"\n", b"\r")
        self._typed = (self._typed + keys)[-6:]
        self.said_quit = self._typed.lower() in (b"\rquit\r", b"quit\r")
        self._link.send(
            keys.replace(b"\xff", b"\xff\xff").replace(b"\r", b"\r\n") if self._telnet else keys
        )

    def _without_commands(self, data: bytes) -> bytes:
        """Let the server echo and drop go-aheads, and decline every other telnet option."""

        def answer(command: re.Match[bytes]) -> bytes:
            if command[1] in (_WILL, _DO) and command[0] not in self._answered:
                self._answered.add(command[0])
                agreed = command[1] == _WILL and command[2] in b"\x01\x03"
                self._link.send(
                    b"\xff"
                    + (_DO if agreed else b"\xfe" if command[1] == _WILL else b"\xfc")
                    + command[2]
                )
            return b""

        text, mark, rest = _TELNET_COMMAND.sub(answer, self._held + data).partition(b"\xff")
        self._held = (mark + rest)[:256]
        return text


def run_shell(opener: Reach, show: Callable[[str], None], lines: Iterable[str] | None) -> None:
    """Pass keys through until the user leaves; or, for a script, `lines`."""
    escape = opener.family.shell_escape()
    if escape is None:
        raise UsageError(f"a {opener.family.title} has no admin shell")
    target = opener.target
    if target.scheme == "telnet" or opener.is_ethernet:
        port = target.port if target.scheme == "telnet" else _TELNET_PORT
        with contextlib.closing(
            SocketLink(f"telnet://{target.place}:{port}", target.place, port)
        ) as link:
            talk = _Conversation(link, show, telnet=True)
            with contextlib.suppress(LinkError):  # the server hangs up after `quit`
                talk.listen_until_quiet()
                _pass_through(talk, lines, ends_on_quit=False)
        return
    with contextlib.closing(opener.open_link()) as link:
        if not opener.options.baud:
            opener.family.connect(link, Tap(), opener.options, lambda _: None)
        talk = _Conversation(link, show, telnet=False)
        try:
            link.send(escape[0])
            if not talk.listen_until_quiet():
                raise NoAnswer(f"no login prompt on {link.name}. Only a 5200 or 5300 has a shell")
            _pass_through(talk, lines, ends_on_quit=True)
        finally:
            if not talk.said_quit:
                link.send(escape[1])
            with contextlib.suppress(CtctermError):  # this also clears a half-sent escape away
                opener.family.detect(link, Tap(), opener.options, 0.3)


def _pass_through(talk: _Conversation, lines: Iterable[str] | None, *, ends_on_quit: bool) -> None:
    if lines is not None:
        for line in lines:
            talk.type(line.rstrip("\r\n").encode("latin-1", "replace") + b"\r")
            talk.listen_until_quiet()
            if talk.said_quit:
                return
        return
    from ctcterm.service.keyboard import raw_keys

    if not os.isatty(0):
        raise UsageError("the shell needs a terminal")
    with raw_keys() as pressed, contextlib.suppress(KeyboardInterrupt):
        while not (ends_on_quit and talk.said_quit):
            talk.listen(0.02)
            keys, *after_leaving = _LEAVE_KEYS.split(pressed(), 1)
            if keys:
                talk.type(keys)
            if after_leaving:
                return
        talk.listen_until_quiet(_QUIET_SECONDS)
