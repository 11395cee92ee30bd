"""The admin shell, logged in, for commands that ctcterm types itself."""

import contextlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ctcterm.model.errors import NoAnswer, Refused, UsageError
from ctcterm.service.reach import Reach
from ctcterm.service.shell import at_login
from ctcterm.service.shell_talk import Conversation

USUAL_USER = "admin"
PASSWORD_VARIABLE = "CTCTERM_PASSWORD"
_PROMPT_END = r">\s*\Z"
_LONGEST_ANSWER = 200_000  # characters: a hundred times a full rack's versions


@dataclass(frozen=True)
class Login:
    """It lives in memory only, and shows no password when it is printed."""

    user: str
    password: str = field(repr=False)

    def __post_init__(self) -> None:
        for what, text in (("user's name", self.user), ("password", self.password)):
            if not (text.isascii() and text.isprintable()):
                raise UsageError(f"a {what} has plain letters, digits and marks only")

    def refused(self, where: str) -> Refused:
        return Refused(f"{where} refused the login of {self.user}. Check the name and the password")


def password_from_environment() -> str | None:
    return os.environ.get(PASSWORD_VARIABLE)


class Admin:
    def __init__(self, talk: Conversation, heard: list[str]) -> None:
        self.talk, self._heard = talk, heard

    def enter(self, line: str) -> None:
        self.talk.type(line.encode("ascii"))
        self._heard.clear()
        self.talk.type(b"\r")

    @property
    def heard(self) -> str:
        """Since the last line was entered, with control characters spelled out."""
        return "".join(self._heard).replace("\r\n", "\n").replace("\r", "\n")

    def run(self, command: str) -> str:
        """What it answers, without the prompt."""
        self.enter(command)
        # A line such as `Base Firmware Revisions:` can pass for a prompt, if the rest is slow.
        if not (self.talk.reaches_prompt() and self.talk.hears(_PROMPT_END)):
            raise NoAnswer(f"the shell on {self.talk.link.name} did not finish `{command}`")
        return self.heard.rpartition("\n")[0].strip("\n")


@contextlib.contextmanager
def logged_in(
    opener: Reach, login: Login, warn: Callable[[str], None] = lambda text: None
) -> Iterator[Admin]:
    heard: list[str] = []
    total = 0

    def keep(text: str) -> None:
        nonlocal total
        heard.append(text)
        if (total := total + len(text)) > _LONGEST_ANSWER:
            raise NoAnswer(f"the shell on {opener.options.target} talks without end")

    with at_login(opener, keep, warn) as talk:
        admin = Admin(talk, heard)
        admin.enter(login.user)
        if not talk.hears(r"password ?: *\Z"):
            raise NoAnswer(f"the shell on {talk.link.name} asked for no password")
        try:
            admin.enter(login.password)
        finally:
            heard.clear()  # a two-wire adapter has echoed it
        if not talk.reaches_prompt() or talk.asks_for_credentials:
            raise login.refused(talk.link.name)
        yield admin
