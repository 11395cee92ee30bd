"""Typing into the admin shell, and knowing that it is still the shell that listens.

Without its shell a port obeys a line such as `R10=5`, and nothing announces the change. But only
the shell echoes, so each character waits for the echo of the one before, and so does the Enter.
"""

import re
from collections.abc import Callable

from ctcterm.link.base import Link
from ctcterm.model.errors import NoAnswer
from ctcterm.model.text import visible

_QUIET_SECONDS = 0.4
_ANSWER_SECONDS = 3.0  # for the login prompt, or an echo
_COMMAND_SECONDS = 10.0  # the longest silence of a command that is still at work
_PROMPT_SECONDS = 0.05  # of silence, to tell a prompt from output that pauses at a colon
_TAIL = 200  # characters: more than any prompt
_LOGIN = re.compile(r"\blogin ?: *\Z", re.I)
_CREDENTIALS = re.compile(r"\b(login|password) ?: *\Z", re.I)
_PROMPT = re.compile(r"[>:?)\]] *\Z")
_KEY = re.compile(rb"\x1b[\[O][0-9]*[A-Z~]|.", re.S)  # an arrow key is one key
_TELNET_COMMAND = re.compile(rb"\xff(?:([\xfb-\xfe])(.)|\xfa.*?\xff\xf0|[^\xfa-\xfe])", re.S)
_WILL, _DO = b"\xfb", b"\xfd"
_WILL_ECHO = b"\xff\xfb\x01"
_SPOIL_LINE = b"?\r"  # an error, whatever character lies before it
QUIT, REBOOT = "quit", "mon reboot"


class Conversation:
    def __init__(self, link: Link, show: Callable[[str], None], *, telnet: bool) -> None:
        self.link, self._telnet, self._show = link, telnet, show
        self._held = b""
        self._answered: set[bytes] = set()
        self._heard = ""  # the end of what has come since the last key
        self._line = ""
        self._logging_in = True
        self._prompt_due = False
        self._two_wire = False  # the adapter echoes too, which shows nothing
        self._unechoed = False
        self.ended_by = ""  # the command that has closed the shell

    def listen(self, seconds: float) -> bool:
        data = self.link.receive(seconds)
        text = (self._without_commands(data) if self._telnet else data).decode("latin-1")
        if text := text.replace("\0", ""):
            self._heard = (self._heard + text)[-_TAIL:]
            parts = re.split(r"([\r\n\t\b])", text)
            self._show("".join(part if n % 2 else visible(part) for n, part in enumerate(parts)))
        return bool(data)

    def listen_until_quiet(self) -> None:
        while self.listen(_QUIET_SECONDS):
            pass

    def reaches_login(self, escape: bytes = b"") -> bool:
        if escape:
            self.link.receive(0)  # a prompt from before proves nothing
            self.link.send(escape)
            self._hears(re.compile(f".{{{len(escape)}}}", re.S))
            self._two_wire = escape.decode("latin-1") in self._heard
        return self._hears(_LOGIN)

    @property
    def asks_for_credentials(self) -> bool:
        return bool(_CREDENTIALS.search(self._heard))

    def hears(self, pattern: str) -> bool:
        return self._hears(re.compile(pattern, re.I))

    def reaches_prompt(self) -> bool:
        while self.listen(_PROMPT_SECONDS if _PROMPT.search(self._heard) else _COMMAND_SECONDS):
            pass
        return bool(_PROMPT.search(self._heard))

    def type(self, keys: bytes) -> None:
        """Keys after a command that closes the shell are dropped."""
        for key in _KEY.findall(keys.replace(b"\r\n", b"\r").replace(b"\n", b"\r")):
            if self.ended_by:
                return
            self._press(key)

    def spoil_stray_key(self) -> None:
        """See to it that a key which the shell did not take never becomes a command."""
        if self._unechoed:
            self._send(_SPOIL_LINE)

    def _press(self, key: bytes) -> None:
        char = key.decode("latin-1")
        self.listen(0)
        if self._prompt_due and self._hears(_PROMPT):  # pasted keys run ahead of it
            self._logging_in = self.asks_for_credentials
        self._heard, self._prompt_due = "", char == "\r"
        echoes = not self._telnet or _WILL_ECHO in self._answered
        is_text = char.isascii() and char.isprintable()
        self._unechoed = echoes and is_text
        self._send(key)
        if self._unechoed:
            own = re.escape(char) if self._two_wire else ""
            if not self._hears(re.compile(rf"{own}[{re.escape(char)}*]\Z")):
                raise NoAnswer(
                    f"the shell on {self.link.name} has gone: it was left, timed out or "
                    "restarted. The line was not entered. Open the shell again"
                )
            self._unechoed = False
        if is_text:
            self._line += char
        elif char in ("\b", "\x7f"):
            self._line = self._line[:-1]
        elif char == "\r":
            command, self._line = " ".join(self._line.lower().split()), ""
            if command in (QUIT, REBOOT) and not self._logging_in:
                self.ended_by = command

    def _hears(self, pattern: re.Pattern[str]) -> bool:
        now = self.link.clock.now
        give_up = now() + _ANSWER_SECONDS
        while not pattern.search(self._heard):
            if now() >= give_up:
                return False
            self.listen(give_up - now())
        return True

    def _send(self, keys: bytes) -> None:
        self.link.send(
            keys.replace(b"\xff", b"\xff\xff").replace(b"\r", b"\r\n") if self._telnet else keys
        )

    def _without_commands(self, data: bytes) -> bytes:
        """Let the server echo and drop go-aheads, and decline every other telnet option."""

        def answer(command: re.Match[bytes]) -> bytes:
            if command[1] in (_WILL, _DO) and command[0] not in self._answered:
                self._answered.add(command[0])
                agreed = command[1] == _WILL and command[2] in b"\x01\x03"
                self.link.send(
                    b"\xff"
                    + (_DO if agreed else b"\xfe" if command[1] == _WILL else b"\xfc")
                    + command[2]
                )
            return b""

        text, mark, rest = _TELNET_COMMAND.sub(answer, self._held + data).partition(b"\xff")
        self._held = (mark + rest)[:256]
        return text
