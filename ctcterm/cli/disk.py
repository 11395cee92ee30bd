"""files list, get, put and backup."""

import contextlib
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from ctcterm.cli.logins import add_user, ask_login
from ctcterm.cli.output import (
    confirm,
    outlast_reader,
    progress,
    refuse_hazards,
    say,
    say_columns,
    say_json,
    warn,
    warn_of,
)
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import settings_from
from ctcterm.cli.target import add_json, add_options, add_yes
from ctcterm.cli.write_results import exit_code
from ctcterm.files.disk import check_writable, keep_copy
from ctcterm.link.target import MACHINE_SCHEME
from ctcterm.machines.catalogue import find_machine
from ctcterm.model.errors import LinkError, UsageError
from ctcterm.model.text import count
from ctcterm.service.admin import Login, password_from_environment
from ctcterm.service.disk import paths
from ctcterm.service.disk.base import CannotList
from ctcterm.service.disk.mirror import Mirror, fetch
from ctcterm.service.disk.putting import Putter, Upload, doubt_about, plan_put, result_lines
from ctcterm.session import disk_places
from ctcterm.session.disk_places import DiskPlace, FtpPlace, Use


def _add_target(parser: ArgumentParser) -> None:
    parser.add_argument(
        "target",
        metavar="TARGET",
        help="ftp://USER@HOST[:PORT]; or another target: a serial line by Kermit, Ethernet by FTP",
    )
    add_user(parser)
    add_options(parser)


@contextlib.contextmanager
def _place(args: Namespace, use: Use, *, asks: bool = False) -> Iterator[DiskPlace]:
    """Every question belongs inside, as the machine is checked again at the end."""
    if disk_places.is_ftp(args.target):
        machine = find_machine(args.machine) if args.machine else None
        found = disk_places.place_of_ftp(disk_places.parse_ftp(args.target), machine, use)
    else:
        asks = asks or password_from_environment() is None
        found = disk_places.place_of_target(settings_from(args), use, asks=asks)
    with found as place:
        if args.target.startswith(MACHINE_SCHEME) and (hint := disk_places.quicker_way(place)):
            warn(hint)
        yield place


def _login(place: DiskPlace, args: Namespace) -> Login:
    return ask_login(args.user or (place.way.user if isinstance(place.way, FtpPlace) else None))


def _warn(caution: str) -> None:
    warn_of([caution])


def files_list(parser: ArgumentParser) -> Runner:
    _add_target(parser)
    parser.add_argument("folder", metavar="FOLDER", nargs="?", default="", help="default: the root")
    add_json(parser)
    return _list


def _list(args: Namespace) -> int:
    folder = paths.remote_path(args.folder)
    with _place(args, "read") as place:
        warn_of([place.doubt])
        login = _login(place, args)
    with place.open(login, _warn, args.timeout) as disk:
        try:
            entries = sorted(disk.entries(folder), key=lambda each: (not each.is_folder, each.name))
        except CannotList as error:
            raise CannotList(f"{error}. `files get` and `files backup` take named paths") from None
    if args.json:
        say_json([{"name": e.name, "folder": e.is_folder, "size": e.size} for e in entries])
    else:
        say_columns(
            [(e.name + "/" * e.is_folder, "" if e.size is None else e.size) for e in entries]
        )
    return 0


def files_get(parser: ArgumentParser) -> Runner:
    _add_target(parser)
    parser.add_argument("path", metavar="PATH", help="on the controller")
    parser.add_argument(
        "file", metavar="FILE", nargs="?", type=Path, default=Path(), help="default: its name, here"
    )
    return _get


def _get(args: Namespace) -> int:
    remote, local = paths.remote_path(args.path), args.file
    if not (name := paths.split(remote)[1]):
        raise UsageError("name a file. `files backup` saves whole folders")
    check_writable(local := local / paths.local_name(name) if local.is_dir() else local)

    def make_room(_: object) -> None:
        if copy := keep_copy(local):
            warn(f"{local} exists: a copy is kept as {copy}")

    saved, was_there = None, local.exists()
    try:
        with _place(args, "read") as place:
            login = _login(place, args)
        with place.open(login, _warn, args.timeout) as disk, progress(remote) as bar:
            saved = fetch(disk, remote, local, bar, make_room=make_room)
        warn_of([place.doubt, disk.doubt])
    except KeyboardInterrupt:
        if not saved:
            left = f"{local} is as it was" if was_there else f"there is no {local}"
            warn(f"Cancelled: nothing of {remote} was saved, and {left}")
        raise
    finally:
        if saved:  # also after a Ctrl+C while the port was being handed back
            say(f"Saved {local}: {saved.size:,} bytes, SHA-256 {saved.sha256}")
    return 0


def files_put(parser: ArgumentParser) -> Runner:
    _add_target(parser)
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="a file, a folder or a backup")
    add("path", metavar="PATH", nargs="?", help="its path there; end a folder's with /")
    add("--force", action="store_true", help="also into the root folder, where it is executed")
    add_yes(parser)
    return _put


def _put(args: Namespace) -> int:
    uploads = plan_put(args.file, args.path)
    if args.file.is_dir():
        warn_of([doubt_about(args.file)])
        uploads = uploads if args.force else _without_root_files(uploads)
    refuse_hazards((upload.hazard for upload in uploads), force=args.force)
    with _place(args, "written", asks=args.file.is_dir() and not args.yes) as place:
        refuse_hazards([place.doubt], force=args.force)
        warn_of([place.doubt, *(upload.hazard for upload in uploads)])
        if args.file.is_dir():
            warn(*map(str, uploads))
            confirm(f"Put {count(len(uploads), 'file')} on the controller?", yes=args.yes)
        login = _login(place, args)
    putter = Putter(place.journal, place.backups, uploads)
    outlast_reader(wanted=True)
    try:
        opening = place.open(login, _warn, args.timeout, proves="written")
        with opening as disk, progress("Sending") as bar:
            putter.put_all(disk, bar.report)
        warn_of([disk.doubt])
    finally:
        if putter.results:
            say(*result_lines(putter.results, uploads))
        warn_of([place.journal.trouble])
    return exit_code(putter.results)


def _without_root_files(uploads: list[Upload]) -> list[Upload]:
    """Unless there are no others, which is then refused aloud."""
    harmless = [upload for upload in uploads if not upload.hazard]
    if harmless and (left_out := [upload.remote for upload in uploads if upload.hazard]):
        warn(f"Left out, as the root folder's are executed (see --force): {', '.join(left_out)}")
    return harmless or uploads


def files_backup(parser: ArgumentParser) -> Runner:
    _add_target(parser)
    add = parser.add_argument
    add("folder", metavar="FOLDER", nargs="?", type=Path, help="default: the machine's memory")
    add("paths", metavar="PATH", nargs="*", default=[], help="only these files and folders")
    add("--path", action="append", default=[], help="the same, where no FOLDER is named")
    add_json(parser)
    return _backup


def _backup(args: Namespace) -> int:
    named = [paths.remote_path(text) for text in (*args.paths, *args.path)]
    with _place(args, "read") as place:
        if not (folder := args.folder or (place.machine and place.machine.files)):
            raise UsageError("name a folder to save in, or a remembered machine with --machine")
        warn_of([place.doubt])
        mirror, login = Mirror(folder), _login(place, args)
    with place.open(login, _warn, args.timeout, proves="read") as disk:
        try:
            with progress("Listing") as bar:
                changes = mirror.back_up(disk, named, place.title, bar.report)
        except (KeyboardInterrupt, LinkError):
            warn(f"The backup in {folder} is NOT complete. Run it again")
            raise
    warn_of(changes.notes)
    if args.json:
        places = {"folder": str(folder), "earlier": changes.earlier and str(changes.earlier)}
        say_json(vars(changes) | places)
    else:
        say(*changes.lines())
    return 1 if changes.failed else 0
