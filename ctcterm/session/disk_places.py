"""Where a controller's disk is reached, and whether it is that of the machine that is meant."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from ctcterm.files.disk import data_folder
from ctcterm.files.journal import Journal, Visit
from ctcterm.link.target import SERVICE_PORTS, Target, parse_target
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import CtctermError, UsageError
from ctcterm.model.options import Options
from ctcterm.service.admin import PASSWORD_VARIABLE, Login
from ctcterm.service.disk.base import Disk
from ctcterm.session.core import Session
from ctcterm.session.link_opener import Opener
from ctcterm.session.settings import Settings, load_settings

FTP_PORT = SERVICE_PORTS["ftp"]
_OWN_ETHERNET = ("udp", "tcp", "modbus")


class FtpPlace(NamedTuple):
    host: str
    port: int = FTP_PORT
    user: str | None = None

    def __str__(self) -> str:
        return Target("ftp", self.host, self.port).url.removesuffix(f":{FTP_PORT}")


def is_ftp(text: str) -> bool:
    return text.strip().lower().startswith("ftp://")


def parse_ftp(text: str) -> FtpPlace:
    user, _, place = text.strip()[len("ftp://") :].rpartition("@")
    if ":" in user:
        raise UsageError(
            f"a password does not belong in the target, where it would be kept. Write "
            f"ftp://USER@HOST, and type the password when asked or set {PASSWORD_VARIABLE}"
        )
    host, _, path = place.partition("/")
    if path or not re.fullmatch(r"(\[[\w:.%]+\]|[\w.-]+)(:\d{1,5})?", host):
        raise UsageError("write the target as ftp://USER@HOST[:PORT], and a path after a space")
    has_port = re.search(r":\d+$", host)
    target = parse_target(f"tcp://{host}" + ("" if has_port else f":{FTP_PORT}"))
    return FtpPlace(target.place, target.port, unquote(user) or None)


def way_to_disk(opener: Opener) -> FtpPlace | Opener:
    """FTP where the controller is on Ethernet, and else Kermit on its serial line."""
    if opener.family.shell_escape() is None:
        raise UsageError(f"a {opener.family.title} has no disk")
    if opener.options.node:
        raise UsageError("files cannot pass round a ring. Connect to that controller alone")
    is_networked = opener.is_ethernet or opener.target.scheme == "telnet"
    return FtpPlace(opener.target.place, opener.target.port_of("ftp")) if is_networked else opener


class DiskPlace(NamedTuple):
    way: FtpPlace | Opener
    journal: Journal
    machine: Machine | None = None
    doubt: str = ""  # that the disk is `machine`'s

    @property
    def title(self) -> str:
        return str(self.way) if isinstance(self.way, FtpPlace) else self.way.options.target

    @property
    def backups(self) -> Path:
        return self.machine.backups if self.machine else data_folder() / "backups"

    @contextlib.contextmanager
    def open(self, login: Login, timeout: float | None = None) -> Iterator[Disk]:
        if isinstance(self.way, FtpPlace):
            from ctcterm.service.disk.ftp import open_ftp

            with open_ftp(self.way.host, self.way.port, login, timeout) as over_ftp:
                yield over_ftp
        else:
            from ctcterm.service.disk.kermit import open_kermit

            with open_kermit(self.way, login) as by_kermit:
                yield by_kermit


def place_of_target(settings: Settings) -> DiskPlace:
    """A named machine is checked by its signs first, over the same link."""
    way = way_to_disk(settings.opener)
    is_named = settings.machine or settings.unknown_machine
    if settings.machine and settings.opener.target.scheme == "telnet":
        assert isinstance(way, FtpPlace)
        return place_of_ftp(way, settings.machine)
    if not is_named:
        return _unchecked(way, None, "")
    session = Session(settings, writes=True)
    with contextlib.closing(session):
        session.open()
        return place_of_session(session, way)


def place_of_session(session: Session, way: FtpPlace | Opener) -> DiskPlace:
    """Raises if another machine answers than the one that is named."""
    identity = session.identity
    identity.visit()
    assert session.journal
    machine = identity.machine if identity.sure else None
    return DiskPlace(way, session.journal, machine, identity.doubt)


def place_of_ftp(way: FtpPlace, machine: Machine | None) -> DiskPlace:
    """FTP shows no signs, so they are read by the machine's remembered way to the same host."""
    if machine is None:
        return _unchecked(way, None, "")
    why = "it has never been reached at that address in another way"
    for route in machine.memory.routes:
        target = parse_target(route.options.target, stored=True)
        if target.scheme in _OWN_ETHERNET and target.place.lower() == way.host.lower():
            settings = load_settings(route.options.target, {}, machine=machine.name)
            try:
                return place_of_target(settings)._replace(way=way)
            except UsageError:
                raise
            except CtctermError as error:
                why = str(error)
    return _unchecked(way, machine, f"it cannot be checked that {way} is {machine.name}: {why}")


def _unchecked(way: FtpPlace | Opener, machine: Machine | None, doubt: str) -> DiskPlace:
    from ctcterm.devices.registry import family_named
    from ctcterm.machines.places import place_of

    options = Options(str(way)) if isinstance(way, FtpPlace) else way.options
    journal = Journal(options.identity, family_named("ctc").names())
    place = options.target if isinstance(way, FtpPlace) else place_of(options)
    journal.visit = Visit("", place, *((machine.name, machine.id) if machine else ("", "")))
    return DiskPlace(way, journal, machine, doubt)
