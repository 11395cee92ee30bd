"""The line to a boot monitor, which knows whether the monitor is what is listening.

The port may be a running controller's or another device's, and a monitor gives way to the
controller's own program at any reset. There a CR would complete a command.
"""

import re
from collections.abc import Callable

from ctcterm.devices.family import SPOILER
from ctcterm.devices.service_points import BootMonitor
from ctcterm.link.base import Link
from ctcterm.model.errors import NoAnswer

_KEY_SECONDS = 0.03  # between tries, as the manual says only that the boot's pause is short
_ABORT_SECONDS = 2.0  # for which text is taken to be the boot's
_SETTLE_SECONDS = 0.15
_MOST_SETTLE_ROUNDS = 20  # a device that never falls silent must not hold us
_ECHO_SECONDS = 2.0
_WORDS = re.compile(rb"[ -~]{4}")
_NOT_SHOWN = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[^ -~\b\t\r\n]")
_KEPT_CHARACTERS = 400


class MonitorLine:
    def __init__(self, link: Link, monitor: BootMonitor, show: Callable[[str], None]) -> None:
        self.link, self.monitor, self._show = link, monitor, show
        self.typed = ""  # since the prompt
        self.at_prompt = False
        self._tail = ""
        self._echo_due = ""  # the last key, until it has come back

    @property
    def last_line(self) -> str:
        return re.split(r"[\r\n]", self._tail)[-1].strip()

    def take(self, data: bytes) -> None:
        """Show what has come, without anything that could drive the terminal."""
        if text := _NOT_SHOWN.sub("", data.decode("latin-1")):
            self._show(text)
            self._tail = (self._tail + text)[-_KEPT_CHARACTERS:]
            if self._echo_due == "\b" or text.lower().endswith(self._echo_due.lower()):
                self._echo_due = ""  # other text may be a boot's, or another device's
            if not self.at_prompt and self._tail.rstrip(" ").endswith(self.monitor.prompt):
                self.at_prompt, self.typed = True, ""

    def listen(self, seconds: float) -> bytes:
        self.take(data := self.link.receive(seconds))
        return data

    def settle(self) -> None:
        for _ in range(_MOST_SETTLE_ROUNDS):
            if not self.listen(_SETTLE_SECONDS):
                return

    def catch(self, seconds: float, check_keys: Callable[[], None]) -> None:
        """Until the prompt. Only the catch and abort keys are sent, which end no command."""
        link, now, monitor = self.link, self.link.clock.now, self.monitor
        give_up, talks_until, heard = now() + seconds, 0.0, b""
        while not self.at_prompt:
            check_keys()
            if now() > give_up:
                raise NoAnswer(
                    f"no {monitor.prompt} prompt came on {link.name} in {seconds:g} s. Is the "
                    f"cable on the controller's {monitor.port}, and was its power cycled meanwhile?"
                )
            link.send(monitor.abort if now() < talks_until else monitor.catch)
            next_key = now() + _KEY_SECONDS
            while (left := next_key - now()) > 0:
                if (data := self.listen(left)) and _WORDS.search(heard := heard[-3:] + data):
                    talks_until = now() + _ABORT_SECONDS
        self.settle()

    def abort(self) -> None:
        self.link.send(self.monitor.abort)
        self.at_prompt, self._tail, self._echo_due = False, "", ""

    def type(self, character: str) -> None:
        """One printable character or a backspace, at the prompt."""
        if character == "\b" and not self.typed:
            return
        self.typed = self.typed[:-1] if character == "\b" else self.typed + character
        self._echo_due = character
        self.link.send(character.encode("ascii"))

    def enter(self) -> str:
        """End the typed line, once its echo shows that the monitor is still there."""
        give_up = self.link.clock.now() + _ECHO_SECONDS
        self.settle()
        while self._echo_due:
            if self.link.clock.now() > give_up:
                raise NoAnswer(
                    "the monitor does not echo any more, so Enter was not sent. "
                    "Was the power cycled? Catch the boot anew"
                )
            self.listen(_SETTLE_SECONDS)
        self.link.send(b"\r")
        line, self.typed, self.at_prompt, self._tail = self.typed, "", False, ""
        return line

    def leave(self) -> None:
        """A half-typed line must not wait for someone else's CR, whatever device has it."""
        if self.typed:
            self.link.send(SPOILER.encode() + self.monitor.abort)
