"""`--login`, for the commands that can read a controller's versions."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from ctcterm.cli.logins import add_user, ask_login
from ctcterm.cli.output import progress, say, say_columns, warn
from ctcterm.session import versions
from ctcterm.session.core import Session


def add_login(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--login",
        action="store_true",
        help="log in to a 5200 or 5300, for its serial number, firmware and modules",
    )
    add_user(parser)


def wants_login(args: Namespace) -> bool:
    return bool(args.login or args.user)


def login_step(session: Session, args: Namespace) -> Callable[[], None] | None:
    """For `Session.open`, so that the serial number has its say in which machine this is."""

    def log_in() -> None:
        versions.check_has_shell(session)
        login = ask_login(args.user)
        with progress("Logging in") as bar:
            reading = versions.read_versions(session, login, bar.report)
        session.identity.take_reading(reading)

    return log_in if wants_login(args) else None


def say_sections(sections: list[versions.Section]) -> None:
    for heading, rows in sections:
        say("", heading)
        say_columns([(f"  {label}", words) for label, words in rows])


def hint_at_owner(session: Session) -> None:
    """Commands never guess the machine, but they say when the serial number is another's."""
    identity = session.identity
    for name in [] if identity.doubt else identity.serial_owners():
        if not identity.machine or name != identity.machine.name:
            warn(f"This serial number is remembered as that of {name}")
