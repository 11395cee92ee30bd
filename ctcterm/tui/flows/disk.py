"""The files on a 5200's or 5300's disk."""

import contextlib
from collections.abc import AsyncIterator, Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from ctcterm.files.disk import home_expanded
from ctcterm.model.errors import UsageError
from ctcterm.model.text import count, sentence
from ctcterm.service.admin import Login
from ctcterm.service.disk import paths
from ctcterm.service.disk.base import CannotList, Disk, Entry
from ctcterm.service.disk.mirror import Mirror, fetch
from ctcterm.service.disk.putting import Putter, Upload, doubt_about, plan_put, result_lines
from ctcterm.session.disk_places import (
    DiskPlace,
    FtpPlace,
    OtherController,
    Use,
    place_of_session,
    way_to_disk,
)
from ctcterm.session.live import LiveSession
from ctcterm.session.versions import RETURN_SECONDS
from ctcterm.tui.actions import Action
from ctcterm.tui.dialogs.talk import Talk, Text
from ctcterm.tui.dialogs.working import Working
from ctcterm.tui.flows.logins import ask_login
from ctcterm.tui.flows.machines import check_still_on, settle, waiting_for_user
from ctcterm.tui.flows.writing import armed

T = TypeVar("T")
_MOST_LINES = 500  # more would make a dialog slow to open
_EXAMPLE = "/_system/Scripts/Script001.ini"


async def menu(talk: Talk, session: LiveSession) -> None:
    entries = (
        (back_up, "Back up the disk", "With checksums. It says what has changed since last time."),
        (get, "Get a file", "Look through the folders, or type its path."),
        (put, "Put a file", "It needs arming. One in the root folder is executed."),
        (put_back, "Put a backup's files back", "As on a replacement. It needs arming."),
    )
    actions = [
        Action("", label, about, partial(flow, talk, session)) for flow, label, about in entries
    ]
    await talk.menu("The controller's disk", actions)


class _Visit:
    """A login, for as long as one flow lasts."""

    def __init__(self, talk: Talk, session: LiveSession, place: DiskPlace, login: Login) -> None:
        self._talk, self._session, self.place, self._login = talk, session, place, login

    async def work(
        self, title: str, job: Callable[[Disk, Working], T], *, proves: Use | None = None
    ) -> T:
        """A serial line is the transfer's meanwhile, so values turn stale."""
        cautions: list[str] = []

        def run(working: Working) -> T:
            with contextlib.ExitStack() as stack:
                working.report("Logging in", 0, 1)
                if not isinstance(self.place.way, FtpPlace):
                    stack.enter_context(self._session.lending_link())
                opening = self.place.open(self._login, cautions.append, proves=proves)
                return job(stack.enter_context(opening), working)

        try:
            return await self._talk.work(title, run)
        except OtherController:
            self._session.engine.gate.disarm()
            raise
        finally:
            if cautions:
                await self._talk.show("Warning", [*map(sentence, cautions)], danger=True)


@contextlib.asynccontextmanager
async def _visiting(talk: Talk, session: LiveSession, use: Use) -> AsyncIterator[_Visit]:
    """Logs in. Any further question belongs inside, as the machine is checked again at the end."""
    way = way_to_disk(session.settings.opener)
    async with waiting_for_user(talk, session, use):
        place = await talk.work("Checking", lambda _: place_of_session(session, way, use))
        login = await ask_login(talk, str(way) if isinstance(way, FtpPlace) else session.port)
        yield _Visit(talk, session, place, login)


async def _log_in_to_read(talk: Talk, session: LiveSession) -> _Visit:
    async with _visiting(talk, session, "read") as visit:
        return visit


def _folder_of(text: str) -> Path:
    if not (name := text.strip().strip('"')):
        raise UsageError("name a folder")
    return home_expanded(name)


async def _ask_folder(talk: Talk, session: LiveSession, title: str, about: str) -> Path:
    machine = session.identity.machine if session.identity.sure else None
    usual = machine.files if machine else Path(f"{session.stem}-files").absolute()
    return await talk.prompt(title, [about], _folder_of, str(usual))


def _paths_of(text: str) -> list[str]:
    if not (named := [paths.remote_path(each.strip()) for each in text.split(",") if each.strip()]):
        raise UsageError(f"type a path, such as {_EXAMPLE}")
    return named


async def back_up(talk: Talk, session: LiveSession) -> None:
    await settle(talk, session, "Its backup is kept in the machine's memory.")
    connection = session.engine.connection
    folder = await _ask_folder(talk, session, "Back up the disk", "Into this folder.")
    check_still_on(session, connection)
    visit, named = await _log_in_to_read(talk, session), list[str]()

    def job(disk: Disk, working: Working) -> tuple[Text, bool]:
        changes = Mirror(folder).back_up(disk, named, visit.place.title, working.report)
        notes = [(sentence(note), "warn") for note in changes.notes]
        return [*changes.lines()[-_MOST_LINES:], *notes], bool(changes.failed)

    try:
        lines, failed = await visit.work("The backup", job, proves="read")
    except CannotList as error:
        about = [f"{sentence(str(error))}, with commas between."]
        connection += not isinstance(visit.place.way, FtpPlace)  # a lent line comes back anew
        back = partial(session.engine.wait_for_connection, connection, RETURN_SECONDS)
        await talk.work("Checking", lambda _: back())
        async with waiting_for_user(talk, session, "read"):
            named += await talk.prompt("Which files?", about, _paths_of)
        check_still_on(session, connection)
        lines, failed = await visit.work("The backup", job, proves="read")
    await talk.show("Back up the disk", lines, danger=failed)


async def get(talk: Talk, session: LiveSession) -> None:
    visit = await _log_in_to_read(talk, session)
    try:
        remote = await _browse(talk, visit)
    except CannotList as error:
        about = [f"{sentence(str(error))}. Type the file's path."]
        remote = await talk.prompt("Get a file", about, lambda text: _paths_of(text)[0])
    name = Path(paths.local_name(paths.split(remote)[1] or "file"))
    local = await talk.file_to_save(f"Save {remote}", name)
    saved = await visit.work(remote, lambda disk, w: fetch(disk, remote, local, w.progress))
    talk.say(f"Saved {local}: {saved.size:,} bytes", "good")


async def _browse(talk: Talk, visit: _Visit) -> str:
    def listing(folder: str, disk: Disk, _: Working) -> list[Entry]:
        found = (entry for entry in disk.entries(folder) if paths.is_plain_name(entry.name))
        return sorted(found, key=lambda each: (not each.is_folder, each.name.lower()))

    folder = ""
    while True:
        entries = [Entry("..", is_folder=True)] if folder else []
        entries += await visit.work("Listing", partial(listing, folder))
        if not entries:
            raise UsageError("the disk is empty")
        rows = [
            (each.name + "/" * each.is_folder, "" if each.size is None else f"{each.size:,} bytes")
            for each in entries
        ]
        entry = entries[await talk.choose(f"/{folder}", rows)]
        if not entry.is_folder:
            return paths.join(folder, entry.name)
        folder = paths.split(folder)[0] if entry.name == ".." else paths.join(folder, entry.name)


async def put(talk: Talk, session: LiveSession) -> None:
    armed(session)

    async def accept(path: Path) -> Path:
        return path

    local = await talk.load_file("Put a file", "The file to send", accept)
    about = ["Its path on the controller. A folder that is missing is made."]
    usual = f"/_system/Scripts/{local.name}"
    uploads = await talk.prompt("Put it where?", about, lambda text: plan_put(local, text), usual)
    await _send(talk, session, uploads)


async def put_back(talk: Talk, session: LiveSession) -> None:
    armed(session)
    folder = await _ask_folder(talk, session, "Put a backup's files back", "From this folder.")
    if not folder.is_dir():
        raise UsageError(f"there is no folder {folder}")
    uploads = await talk.work("Checking", lambda _: plan_put(folder, None))
    items = [(str(each) + "  is executed" * bool(each.hazard), not each.hazard) for each in uploads]
    about: Text = [(sentence(doubt), "warn")] if (doubt := doubt_about(folder)) else []
    ticked = await talk.tick_boxes("Which files?", about, items, confirm="Go on")
    if ticked:
        await _send(talk, session, [uploads[index] for index in ticked])


async def _send(talk: Talk, session: LiveSession, uploads: list[Upload]) -> None:
    files = count(len(uploads), "file")
    lines = [*map(str, uploads[:_MOST_LINES]), "", "Of a file that is replaced, a copy is kept."]
    async with _visiting(talk, armed(session), "written") as visit:
        await talk.ask(f"Put {files} on {session.title}?", lines, {"y": "Write"})
        hazards = [each for each in (visit.place.doubt, *(u.hazard for u in uploads)) if each]
        await talk.insist(hazards)
    session.engine.gate.admit("; ".join(hazards), confirmed=True)
    putter = Putter(visit.place.journal, visit.place.backups, uploads)
    try:
        await visit.work("Sending", lambda d, w: putter.put_all(d, w.report), proves="written")
    finally:
        if results := putter.results:
            failed = len(results) < len(uploads) or not results[-1].ok
            await talk.show(f"Put {files}", result_lines(results, uploads), danger=failed)
