"""A name and a password for a controller. No option takes the password: shells keep those."""

import sys
from argparse import ArgumentParser

from ctcterm.model.errors import UsageError
from ctcterm.service.admin import PASSWORD_VARIABLE, USUAL_USER, Login, password_from_environment


def add_user(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--user",
        metavar="NAME",
        help=f"default: {USUAL_USER}. The password is asked for, or taken from {PASSWORD_VARIABLE}",
    )


def ask_login(user: str | None) -> Login:
    user = user or USUAL_USER
    if (password := password_from_environment()) is None:
        if not (sys.stdin and sys.stdin.isatty()):
            raise UsageError(f"there is no terminal to ask for a password. Set {PASSWORD_VARIABLE}")
        from getpass import getpass

        try:
            password = getpass(f"Password of {user}: ")
        except EOFError:
            raise UsageError("no password was given") from None
    return Login(user, password)
