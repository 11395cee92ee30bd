"""The admin shell, over telnet or a serial port. Text passes through, and no tap sees it."""

import contextlib
import os
import re
from collections.abc import Callable, Iterable, Iterator

from ctcterm.link.base import Link
from ctcterm.link.network import SocketLink
from ctcterm.link.tap import Tap
from ctcterm.model.errors import CtctermError, LinkError, NoAnswer, UsageError
from ctcterm.service.reach import Reach
from ctcterm.service.shell_talk import QUIT, REBOOT, Conversation

_LEAVE_KEYS = re.compile(rb"[\x01\x03\x04\x1d]")  # Ctrl+A, Ctrl+C, Ctrl+D and Ctrl+]
_CTRL_A = "\x01"  # it closes a serial shell, and begins a binary command
_HAND_BACK_TRIES = 3
# The CR ends the packet that our escape began. To any other listener the ? makes that an error.
_LEAVE_KERMIT = b"?\r\x18"


def run_shell(opener: Reach, show: Callable[[str], None], lines: Iterable[str] | None) -> None:
    """Pass keys through until the user leaves; or, for a script, `lines`."""
    with at_login(opener, show, lambda text: show(f"\n[ctcterm] Warning: {text}\n")) as talk:
        if lines is None:
            _pass_keys(talk)
        else:
            _pass_lines(talk, lines)


@contextlib.contextmanager
def at_login(
    opener: Reach, show: Callable[[str], None], warn: Callable[[str], None]
) -> Iterator[Conversation]:
    """The shell, asking for a name. A serial port is handed back afterwards, or `warn` is told."""
    escape = opener.family.shell_escape()
    if escape is None:
        raise UsageError(f"a {opener.family.title} has no admin shell")
    target = opener.target
    with contextlib.ExitStack() as leaving:
        if by_telnet := target.scheme == "telnet" or opener.is_ethernet:
            port = target.port_of("telnet")
            link: Link = SocketLink(f"telnet://{target.place}:{port}", target.place, port)
        else:
            link = opener.open_link()
        leaving.callback(link.close)
        talk = Conversation(link, show, telnet=by_telnet)
        was_in_shell = False

        def hand_back() -> None:
            if not _hands_back(opener, talk, escape[1]) and was_in_shell:
                warn(_not_handed_back(opener, link))

        if not by_telnet:
            if not opener.options.baud:
                opener.family.connect(link, Tap(), opener.options, lambda _: None)
            leaving.callback(hand_back)
        was_in_shell = talk.reaches_login(b"" if by_telnet else escape[0])
        if not was_in_shell and not by_telnet and opener.options.baud:  # else it has just answered
            was_in_shell = _reaches_login_from_kermit(talk, *escape)
        if not was_in_shell:
            raise _no_login(link.name)
        leaving.callback(_spoil_stray_key, talk)
        yield talk


def _reaches_login_from_kermit(talk: Conversation, enter: bytes, leave: bytes) -> bool:
    """For a port that an earlier transfer has left there."""
    talk.link.send(_LEAVE_KERMIT)
    if not talk.hears(r">\s*\Z"):
        return False
    talk.link.send(leave)
    talk.listen_until_quiet()
    return talk.reaches_login(enter)


def _hands_back(opener: Reach, talk: Conversation, escape: bytes) -> bool:
    """Whether the port answers its protocol again, or has a reason not to."""
    with contextlib.suppress(CtctermError):
        for tried in range(_HAND_BACK_TRIES):
            if tried or not talk.ended_by:
                talk.link.send(escape)
            # This also clears a half-sent escape away.
            if opener.family.detect(talk.link, tap := Tap(), opener.options, 0.3):
                return True
            if not any(frame.direction == "problem" and frame.data for frame in tap.frames()):
                break  # a shell that had missed the escape would have echoed
    return talk.ended_by == REBOOT


def _not_handed_back(opener: Reach, link: Link) -> str:
    baud = link.baud or opener.options.baud or opener.family.bauds[0]
    return (
        f"{link.name} does not answer as before. Unless the controller is restarting, the port may "
        "still be in Kermit or the shell, where no panel or program can use it. Check the cable, "
        f"then run `ctcterm files list {opener.options.target} --baud {baud}`, or cycle the power"
    )


def _spoil_stray_key(talk: Conversation) -> None:
    with contextlib.suppress(LinkError):
        talk.spoil_stray_key()


def _no_login(name: str) -> NoAnswer:
    return NoAnswer(f"no login prompt on {name}. Only a 5200 or 5300 has a shell")


def _pass_lines(talk: Conversation, lines: Iterable[str]) -> None:
    at_prompt = True
    for number, line in enumerate((line.rstrip("\r\n") for line in lines), 1):
        if line == _CTRL_A:
            return
        if _CTRL_A in line:
            raise UsageError(f"line {number} holds a Ctrl+A, which ends the shell. It was not sent")
        if not at_prompt:
            if not line.strip() or line.strip().lower() == QUIT:
                continue
            why = "the controller is restarting" if talk.ended_by else "no prompt came"
            raise NoAnswer(f"{why}, so line {number} and those after it were not sent")
        try:
            talk.type(line.encode("latin-1", "replace") + b"\r")
            at_prompt = not talk.ended_by and talk.reaches_prompt()
        except LinkError as error:
            raise type(error)(f"stopped at line {number}: {error}") from None
        if talk.ended_by:
            _hear_farewell(talk)
        if talk.ended_by == QUIT:
            return


def _pass_keys(talk: Conversation) -> None:
    from ctcterm.service.keyboard import raw_keys

    if not os.isatty(0):
        raise UsageError("the shell needs a terminal")
    with raw_keys() as pressed, contextlib.suppress(KeyboardInterrupt):
        while not talk.ended_by:
            talk.listen(0.02)
            keys, *after_leaving = _LEAVE_KEYS.split(pressed(), 1)
            talk.type(keys)
            if after_leaving:
                return
        _hear_farewell(talk)


def _hear_farewell(talk: Conversation) -> None:
    with contextlib.suppress(LinkError):  # a telnet server hangs up
        talk.listen_until_quiet()
