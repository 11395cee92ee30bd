"""A visit to the boot monitor: catch it, pass the user's commands, and send a file when it asks."""

import contextlib
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from ctcterm.devices.service_points import BootMonitor
from ctcterm.files.disk import home_expanded
from ctcterm.model.errors import Cancelled, DeviceError, LinkError, NoAnswer, UsageError
from ctcterm.model.text import duration, sentence, visible
from ctcterm.service.boot_monitor.line import MonitorLine
from ctcterm.service.boot_monitor.sending import is_invitation, load_image, send_file
from ctcterm.service.reach import Reach

CATCH_SECONDS = 120.0  # time to walk to the isolator and back
_COMMAND_SECONDS = 180.0  # for a script's command; erasing flash is slow
_INVITATION_SECONDS = 25.0  # a receiver asks at least every 10 s
_QUIET_SECONDS = 0.1  # that part a receiver's C from a word
_POLL_SECONDS = 0.02
_LEAVE_KEYS = re.compile("[\x03\x04\x1d]")  # Ctrl+C, Ctrl+D and Ctrl+]
_ESCAPE = "\x1b"
_SPECIAL_KEYS = re.compile(r"\x1b[\[O][0-9;]*[A-Za-z~]")  # arrows and the like
_QUESTION = re.compile(r"\?(\s*[(\[].*[)\]])?$")

Script = list[tuple[int, str]]  # each command with its line's number


class Image(NamedTuple):
    name: str
    data: bytes

    @classmethod
    def load(cls, path: Path) -> "Image":
        return cls(path.name, load_image(path))


class _Left(Exception):
    """The user has pressed a key that leaves."""


def monitor_of(opener: Reach) -> BootMonitor:
    if not (monitor := opener.family.boot_monitor()):
        raise UsageError(f"a {opener.family.title} has no boot monitor")
    if opener.is_ethernet or opener.target.scheme == "telnet":
        raise UsageError(
            f"the boot monitor is not on the network. Name the port that is cabled to the "
            f"controller's {monitor.port}"
        )
    return monitor


def _receives(command: str, monitor: BootMonitor) -> bool:
    return command.split()[:1] == monitor.receive_command.split()[:1]


def _checked_script(lines: Iterable[str], monitor: BootMonitor, image: Image | None) -> Script:
    """All of it beforehand, so that no line erases what a later one then cannot replace."""
    commands = [(n, text.strip()) for n, text in enumerate(lines, 1) if text.strip()]
    for number, command in commands:
        if not (command.isascii() and command.isprintable()):
            raise UsageError(f"line {number} is not plain ASCII, so nothing was sent")
        if _receives(command, monitor) and not image:
            raise UsageError(f"line {number} needs a file, so nothing was sent. Pass --send")
    if image and not any(_receives(command, monitor) for _, command in commands):
        example = monitor.receive_command.format(name=image.name)
        raise UsageError(f"no line asks for {image.name}, so nothing was sent. Add: {example}")
    return commands


def run_monitor(
    opener: Reach,
    show: Callable[[str], None],
    lines: Iterable[str] | None,
    image: Image | None = None,
    seconds: float = CATCH_SECONDS,
) -> None:
    """Pass keys through until the user leaves; or, for a script, `lines`."""
    monitor = monitor_of(opener)
    commands = None if lines is None else _checked_script(lines, monitor, image)
    options = opener.options.wiring_only()._replace(device=opener.family.name, baud=monitor.baud)
    with contextlib.ExitStack() as held:
        pressed: Callable[[], bytes] = bytes
        if lines is None:
            from ctcterm.service.keyboard import raw_keys

            if not os.isatty(0):
                raise UsageError("the boot monitor needs a terminal")
            pressed = held.enter_context(raw_keys())
            held.enter_context(contextlib.suppress(KeyboardInterrupt))
        link = held.enter_context(contextlib.closing(opener.with_options(options).open_link()))
        Visit(MonitorLine(link, monitor, show), show, pressed, image).run(commands, seconds)


class Visit:
    def __init__(
        self,
        line: MonitorLine,
        show: Callable[[str], None],
        pressed: Callable[[], bytes],
        image: Image | None,
    ) -> None:
        self._line, self._show, self._pressed, self._image = line, show, pressed, image
        self._monitor = line.monitor
        self._told_of_dropping = False

    def run(self, lines: Script | None, seconds: float) -> None:
        line, monitor = self._line, self._monitor
        rate = f"at {monitor.baud} baud" + (
            "" if line.link.baud else ", which its far end must be set to"
        )
        self._note(
            f"Cycle the controller's power now. {line.link.name} must be cabled to the "
            f"controller's {monitor.port}, {rate}. Waiting for {duration(seconds)}"
        )
        try:
            line.catch(seconds, self._check_keys)
            if lines is None:
                self._pass_keys()
            else:
                self._pass_lines(lines)
        except _Left:
            if line.at_prompt:
                self._note("The controller stays in its monitor until its power is cycled")
        finally:
            with contextlib.suppress(LinkError):
                line.leave()

    def _note(self, text: str) -> None:
        self._show(f"\n[ctcterm] {visible(sentence(text))}\n")

    def _keys(self) -> str:
        keys = _SPECIAL_KEYS.sub("", self._pressed().decode("utf-8", "replace"))
        if _LEAVE_KEYS.search(keys):
            raise _Left
        return keys.replace("\r\n", "\r").replace("\n", "\r").replace("\x7f", "\b")

    def _check_keys(self) -> None:
        self._keys()

    def _prompt_again(self) -> None:
        self._show(self._monitor.prompt + self._line.typed if self._line.at_prompt else "")

    def _pass_keys(self) -> None:
        line, name = self._line, self._image.name if self._image else "NAME.elf"
        self._note(
            "What you type acts at once, and is not journalled. Esc aborts, and Ctrl+] leaves. "
            f"To send a file, type: {self._monitor.receive_command.format(name=name)}"
        )
        self._prompt_again()
        while True:
            line.listen(_POLL_SECONDS)
            is_ahead = False  # the rest of a paste was typed before the answer to its first line
            for key in self._keys():
                if key == _ESCAPE:
                    line.abort()
                elif is_ahead:
                    self._tell_of_dropping()
                elif not line.at_prompt:
                    self._while_busy(key)
                elif key == "\r":
                    if not self._follow(line.enter(), at_keyboard=True):
                        return
                    is_ahead = True
                elif key == "\b" or " " <= key <= "~":
                    line.type(key)

    def _while_busy(self, key: str) -> None:
        if key in "yYnNq " and _QUESTION.search(self._line.last_line):
            self._line.link.send(key.encode())
        else:
            self._tell_of_dropping()

    def _tell_of_dropping(self) -> None:
        if not self._told_of_dropping:
            self._told_of_dropping = True
            self._note("Keys are dropped until the monitor's prompt is back. Esc aborts")

    def _pass_lines(self, commands: Script) -> None:
        for number, command in commands:
            for character in command:
                self._line.type(character)
            if not self._follow(self._line.enter(), at_keyboard=False):
                if number != commands[-1][0]:
                    raise NoAnswer(f"it is booting, so the lines after line {number} were not sent")
                break
            self._await_prompt(number)

    def _await_prompt(self, number: int) -> None:
        clock = self._line.link.clock
        give_up = clock.now() + _COMMAND_SECONDS
        while not self._line.at_prompt:
            if clock.now() > give_up:
                raise NoAnswer(f"no prompt came after line {number}, so no later line was sent")
            self._line.listen(_QUIET_SECONDS)

    def _follow(self, command: str, *, at_keyboard: bool) -> bool:
        """False once the monitor has been left."""
        if command.split()[:1] == [self._monitor.reset_command]:
            self._line.settle()
            if not self._line.at_prompt:
                self._note("The controller is booting, so nothing more is passed to it")
                return False
        elif _receives(command, self._monitor):
            try:
                self._transfer()
            except (Cancelled, DeviceError, NoAnswer) as error:
                self._line.settle()
                if not self._line.at_prompt:
                    self._line.abort()
                    self._line.settle()
                words = f"the file may not be whole: {error}. Send it again before any reset"
                if not at_keyboard:
                    raise type(error)(words) from None
                self._note(words)
                self._prompt_again()
        return True

    def _check_cancel(self) -> None:
        if _ESCAPE in self._keys():
            raise Cancelled

    def _await_invitation(self) -> bytes:
        line, heard = self._line, b""
        give_up = line.link.clock.now() + _INVITATION_SECONDS
        while line.link.clock.now() < give_up and not line.at_prompt:
            self._check_cancel()
            data = line.listen(_QUIET_SECONDS)
            if not data and is_invitation(heard):
                return heard
            heard = re.split(rb"[\r\n]", heard + data)[-1] if data else b""
        raise DeviceError("the monitor did not ask for it")

    def _transfer(self) -> None:
        line = self._line
        invitation = self._await_invitation()
        if not (image := self._image):
            image = self._ask_for_file()
            line.listen(0)
            invitation = self._await_invitation()  # it may have given up meanwhile
        link, shown = line.link, -1
        wire = f", about {duration(len(image.data) * link.byte_time)}" if link.byte_time else ""
        self._note(f"Sending {image.name}: {len(image.data):,} bytes{wire}. Esc cancels")

        def progress(done: float, total: float) -> None:
            nonlocal shown
            self._check_cancel()
            if (percent := int(100 * done / total)) != shown:
                shown = percent
                self._show(f"\r[{'#' * (percent // 5):.<20}] {percent:3}%")

        after = bytearray()
        try:
            send_file(link, image.data, invitation, self._monitor.prompt, progress, after.extend)
            self._note("The file was received. Keep the power on until the prompt is back")
        finally:
            line.take(bytes(after))

    def _ask_for_file(self) -> Image:
        while True:
            self._show("\n[ctcterm] File to send (Esc cancels): ")
            try:
                return Image.load(home_expanded(self._read_name()))
            except UsageError as error:
                self._note(f"That will not do: {error}")

    def _read_name(self) -> str:
        name = ""
        while True:
            self._line.link.clock.sleep(_POLL_SECONDS)
            for key in self._keys():
                if key == _ESCAPE:
                    raise Cancelled
                if key == "\r" and name.strip():
                    return name.strip().strip("\"'")
                if key == "\b" and name:
                    name = name[:-1]
                    self._show("\b \b")
                elif key.isprintable():
                    name += key
                    self._show(key)
