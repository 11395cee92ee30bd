"""Where a controller's disk is reached, and whether it is that of the machine that is meant."""

import contextlib
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple
from urllib.parse import unquote

from ctcterm.files.disk import data_folder
from ctcterm.files.journal import Journal, Visit
from ctcterm.link.target import SERVICE_PORTS, Target, parse_target
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import DeviceError, LinkError, UsageError
from ctcterm.model.options import Options
from ctcterm.model.signs import SERIAL_NUMBER
from ctcterm.service.admin import PASSWORD_VARIABLE, Admin, Login, logged_in
from ctcterm.service.disk.base import Disk
from ctcterm.service.versions import other_serial_number
from ctcterm.session.core import Session
from ctcterm.session.link_opener import Opener
from ctcterm.session.settings import Settings, load_settings

FTP_PORT = SERVICE_PORTS["ftp"]
_OWN_ETHERNET = ("udp", "tcp", "modbus")

Use = Literal["read", "written"]  # as in "nothing was ..."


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


class OtherController(UsageError):
    """Its signs fit the machine, and its serial number does not."""


class DiskPlace(NamedTuple):
    way: FtpPlace | Opener
    journal: Journal
    machine: Machine | None = None
    doubt: str = ""  # that the disk is `machine`'s
    shell: Opener | None = None  # of the same controller, where `way` is FTP

    @property
    def title(self) -> str:
        return str(self.way) if isinstance(self.way, FtpPlace) else self.way.options.target

    @property
    def backups(self) -> Path:
        return self.machine.backups if self.machine else data_folder() / "backups"

    @contextlib.contextmanager
    def open(
        self,
        login: Login,
        warn: Callable[[str], None],
        timeout: float | None = None,
        *,
        proves: Use | None = None,
    ) -> Iterator[Disk]:
        """With `proves`, the login first serves to compare a remembered serial number."""
        known = self.machine.memory.signs.hard.get(SERIAL_NUMBER) if self.machine else None

        def compare(admin: Admin) -> None:
            if proves and known:
                self._compare_serial(admin, known, proves, warn)

        if isinstance(self.way, FtpPlace):
            from ctcterm.service.disk.ftp import open_ftp

            with open_ftp(self.way.host, self.way.port, login, timeout) as over_ftp:
                try:
                    if proves and known and self.shell:
                        with logged_in(self.shell, login) as admin:
                            compare(admin)
                except (DeviceError, LinkError) as error:  # a plant may block telnet
                    warn(f"the serial number was not compared: {error}")
                yield over_ftp
        else:
            from ctcterm.service.disk.kermit import open_kermit

            with open_kermit(self.way, login, first=compare, warn=warn) as by_kermit:
                yield by_kermit

    def _compare_serial(
        self, admin: Admin, known: str, use: Use, warn: Callable[[str], None]
    ) -> None:
        assert self.machine
        name, reach = self.machine.name, self.shell or self.way
        if other := other_serial_number(admin, known):
            target = reach.options.target if isinstance(reach, Opener) else "TARGET"
            raise OtherController(
                f"nothing was {use}, as this is not the {name} that is remembered: it has serial "
                f"number {other} instead of {known}. If its controller was replaced, run "
                f"`ctcterm machines accept {name} {target} --login`"
            )
        if other is not None:
            warn("the serial number was not compared: the controller tells none")


@contextlib.contextmanager
def place_of_target(settings: Settings, use: Use, *, asks: bool) -> Iterator[DiskPlace]:
    """For the questions that come before a transfer. Afterwards it is still the same machine.

    A named one is checked by its signs, over the same link. One with no name is watched only
    for a write, and if the user is in fact asked.
    """
    way = way_to_disk(settings.opener)
    by_telnet, writes = settings.opener.target.scheme == "telnet", use == "written"
    with contextlib.ExitStack() as held:
        place = None
        if settings.machine and by_telnet:
            assert isinstance(way, FtpPlace)
            place = held.enter_context(place_of_ftp(way, settings.machine, use))
            place = place._replace(shell=settings.opener)
        elif settings.machine or (settings.unknown_machine and writes):
            place = held.enter_context(_watched(settings, way, use))
        elif asks and writes and not by_telnet:
            with contextlib.suppress(LinkError):  # as on a port that is still in Kermit
                place = held.enter_context(_watched(settings, way, use))
        yield place or _unchecked(way, None, "")


@contextlib.contextmanager
def _watched(settings: Settings, way: FtpPlace | Opener, use: Use) -> Iterator[DiskPlace]:
    with contextlib.closing(Session(settings, writes=True)) as session:
        session.open()
        place = place_of_session(session, way, use)
        with session.waiting_for_user(use):
            yield place


def place_of_session(session: Session, way: FtpPlace | Opener, use: Use) -> DiskPlace:
    """Raises if another machine answers than the one that is named."""
    identity = session.identity
    if use == "written":
        identity.visit()
    elif identity.machine and identity.mismatch:
        raise UsageError(
            f"nothing was read, as {identity.mismatch}. If its controller was replaced, run "
            f"`ctcterm machines accept {identity.machine.name} {session.settings.options.target}`"
        )
    assert session.journal
    session.learn_subnet()
    machine = identity.machine if identity.sure else None
    shell = session.settings.opener if isinstance(way, FtpPlace) else None
    return DiskPlace(way, session.journal, machine, identity.doubt, shell)


@contextlib.contextmanager
def place_of_ftp(way: FtpPlace, machine: Machine | None, use: Use) -> Iterator[DiskPlace]:
    """FTP shows no signs, so they are read by the machine's remembered way to the same host."""
    if machine is None:
        yield _unchecked(way, None, "")
        return
    why = "it has never been reached at that address in another way"
    with contextlib.ExitStack() as held:
        for route in machine.memory.routes:
            target = parse_target(route.options.target, stored=True)
            if target.scheme in _OWN_ETHERNET and target.place.lower() == way.host.lower():
                settings = load_settings(route.options.target, {}, machine=machine.name)
                try:
                    place = held.enter_context(_watched(settings, way, use))
                    break
                except (DeviceError, LinkError) as error:
                    why = str(error)
        else:
            doubt = f"it cannot be checked that {way} is {machine.name}: {why}"
            place = _unchecked(way, machine, doubt)
        yield place


def quicker_way(place: DiskPlace) -> str:
    """Words for one who has let the last route choose Kermit, though an address is known."""
    if isinstance(place.way, FtpPlace) or not (machine := place.machine):
        return ""
    for target in (route.options.target for route in machine.memory.routes):
        if parse_target(target, stored=True).scheme in _OWN_ETHERNET:
            return (
                f"{machine.name} was last reached on {place.title}, so this goes by Kermit. "
                f'For FTP, which is faster and lists folders, name "{target}" '
                f"--machine {machine.name}"
            )
    return ""


def _unchecked(way: FtpPlace | Opener, machine: Machine | None, doubt: str) -> DiskPlace:
    from ctcterm.devices.registry import family_named
    from ctcterm.machines.places import place_of

    options = Options(str(way)) if isinstance(way, FtpPlace) else way.options
    journal = Journal(options.identity, family_named("ctc").names())
    place = options.target if isinstance(way, FtpPlace) else place_of(options)
    journal.visit = Visit("", place, *((machine.name, machine.id) if machine else ("", "")))
    return DiskPlace(way, journal, machine, doubt)
