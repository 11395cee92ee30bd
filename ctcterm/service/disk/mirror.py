"""A copy of the controller's disk in a folder, and what has changed since the last one."""

import contextlib
import hashlib
import os
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ctcterm.files.disk import dated_path, replacing
from ctcterm.files.mirror_lists import Copy, MirrorList, load_mirror_list, save_mirror_list
from ctcterm.files.windows import explained, patiently
from ctcterm.model.errors import DeviceError, Garbled, Refused, UsageError
from ctcterm.model.options import Progress
from ctcterm.model.sample import iso_time
from ctcterm.model.text import count
from ctcterm.service.disk import paths
from ctcterm.service.disk.base import CannotList, Disk, NothingListed, PathRefused
from ctcterm.service.survey import Report

MOST_FILES = 20_000
_DEEPEST = 12  # folders; deeper is a link that leads in a circle
_LARGEST_FILE = 4 * 2**30  # all that its file system can hold


def list_file_of(folder: Path) -> Path:
    return folder / paths.OWN_FOLDER / "files.json"


def copy_of(path: Path) -> Copy:
    with path.open("rb") as file:
        return Copy(path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest())


def fetch(
    disk: Disk,
    remote: str,
    local: Path,
    progress: Progress,
    *,
    at_least: int | None = None,
    make_room: Callable[[Copy], None] = lambda copy: None,
) -> Copy:
    """`local` is there only once it is whole. `make_room` is called just before."""
    with replacing(local) as scratch:
        with scratch.open("wb") as file:

            def keep(piece: bytes) -> None:
                if file.tell() > _LARGEST_FILE:
                    raise Garbled("it does not end")
                try:
                    file.write(piece)
                except OSError as error:  # further up it would pass for the link's
                    raise UsageError(f"cannot write {local}: {explained(error)}") from None

            disk.get(remote, keep, progress)
        copy = copy_of(scratch)
        if copy.size < (at_least or 0):
            raise Garbled(f"it was cut short, at {copy.size:,} of {at_least:,} bytes")
        make_room(copy)
    return copy


@dataclass
class Changes:
    folder: Path
    since: str = ""  # the time of the backup before
    new: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    gone: list[str] = field(default_factory=list)
    same: list[str] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)  # with the reason
    notes: list[str] = field(default_factory=list)
    earlier: Path | None = None  # holds what was replaced, or is gone

    def fail(self, path: str, error: DeviceError) -> None:
        self.failed[path] = error.reason if isinstance(error, PathRefused) else str(error)

    def lines(self) -> list[str]:
        kinds = {"new": self.new, "changed": self.changed, "gone": self.gone}
        lines = [f"{kind:8}{path}" for kind, listed in kinds.items() for path in listed]
        lines += [f"FAILED  {path}: {why}" for path, why in self.failed.items()]
        saved = count(len(self.new + self.changed + self.same), "file")
        tally = ", ".join(f"{len(listed)} {kind}" for kind, listed in kinds.items() if listed)
        since = f" Since {self.since[:16].replace('T', ' ')}: {tally or 'no change'}."
        lines.append(f"Saved {saved} in {self.folder}.{since if self.since else ''}")
        if self.failed:
            lines.append(f"The backup is NOT complete: {len(self.failed)} failed.")
        return lines + [f"The copies from before are in {self.earlier}"] * bool(self.earlier)


class Mirror:
    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise UsageError(f"{folder} is a file. Name a folder")
        self.folder, listed = folder, list_file_of(folder)
        self.last = load_mirror_list(listed) if listed.exists() else MirrorList()
        self._files = dict(self.last.files)
        self._changes = Changes(folder, self.last.time)

    def local(self, remote: str) -> Path:
        path = self.folder / paths.local_path(remote)
        if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.folder)):
            raise Refused(f"a link in {self.folder} would lead it out of there")
        return path

    def back_up(self, disk: Disk, named: Sequence[str], target: str, report: Report) -> Changes:
        """All of the disk, or the `named` files and folders. What is saved stays after an error."""
        changes, complete = self._changes, False
        wanted, searched = self._find(disk, named, report)
        try:
            self._fetch_all(disk, wanted, report)
            self._put_away_gone(wanted, searched)
            complete = not changes.failed
        finally:
            if changes.new or changes.changed or changes.same:
                listed = MirrorList(iso_time(time.time()), target, complete, self._files)
                save_mirror_list(list_file_of(self.folder), listed)
        changes.notes += filter(None, [disk.doubt])
        return changes

    def _find(
        self, disk: Disk, named: Sequence[str], report: Report
    ) -> tuple[dict[str, int | None], list[str]]:
        """The files with their sizes, and the folders of which all is known."""
        wanted: dict[str, int | None] = {}
        searched: list[str] = []
        for start in named or [""]:
            try:
                found = dict(self._walk(disk, start, report))
            except Refused as refusal:
                if not named:
                    return self._as_last_time(refusal), []
                found = {start: None}  # it is a file, or cannot be told from one
            else:
                searched.append(start)
            wanted |= found
        if not wanted:
            raise DeviceError("the controller lists no files, so the last backup is left as it is")
        return wanted, searched

    def _as_last_time(self, refusal: Refused) -> dict[str, int | None]:
        if not (isinstance(refusal, CannotList) and self.last.files):
            kind = CannotList if isinstance(refusal, CannotList) else Refused
            raise kind(f"{refusal}. Name the files to save, by their paths")
        self._changes.notes.append(
            f"{refusal}, so only the files of the last backup were asked for"
        )
        return dict.fromkeys(self.last.files)

    def _walk(self, disk: Disk, start: str, report: Report) -> Iterator[tuple[str, int | None]]:
        folders, seen = [start], 0
        for folder in folders:
            report(f"Listing {folder or 'the disk'}", 0, 1)
            try:
                entries = disk.entries(folder)
            except DeviceError as error:
                if folder == start:
                    raise
                if not isinstance(error, NothingListed):
                    self._changes.fail(folder, error)
                continue
            if (seen := seen + len(entries)) > MOST_FILES:
                raise UsageError(f"there are over {MOST_FILES:,} files. Name the folders to save")
            for entry in entries:
                path = paths.join(folder, entry.name)
                if not paths.is_plain_name(entry.name) or path.count("/") > _DEEPEST:
                    self._changes.failed[path] = "its name or depth is not safe to use"
                elif entry.is_folder:
                    folders.append(path)
                else:
                    yield path, entry.size

    def _fetch_all(self, disk: Disk, wanted: dict[str, int | None], report: Report) -> None:
        total, done = sum((size or 0) + 1 for size in wanted.values()), 0
        taken: dict[str, str] = {}
        for remote, size in wanted.items():
            share, key = (size or 0) + 1, remote.lstrip("/")

            def progress(
                part: float, whole: float, at: tuple[str, int, int] = (remote, done, share)
            ) -> None:
                report(at[0], at[1] + at[2] * min(part / (whole or at[2]), 1), total)

            progress(0, 1)
            try:
                if taken.setdefault(key.casefold(), key) != key:
                    raise Refused(f"it differs from {taken[key.casefold()]} in letter case alone")
                self._fetch(disk, remote, size, progress)
            except DeviceError as error:
                self._changes.fail(remote, error)
            done += share

    def _fetch(self, disk: Disk, remote: str, size: int | None, progress: Progress) -> None:
        try:
            local = self.local(remote)
        except UsageError as error:
            raise Refused(str(error)) from None

        def make_room(new: Copy) -> None:
            if local.is_file() and copy_of(local) != new:
                self._set_aside(local)

        if local.is_dir() or any(parent.is_file() for parent in local.parents):
            raise Refused(f"a file and a folder would both be {local}. Move the old one away")
        copy = fetch(disk, remote, local, progress, at_least=size, make_room=make_room)
        changes = self._changes
        spellings = (remote.lstrip("/"), "/" + remote.lstrip("/"))
        before = [self._files.pop(each) for each in spellings if each in self._files]
        listed = changes.new if not before else changes.same if copy in before else changes.changed
        listed.append(remote)
        self._files[remote] = copy

    def _put_away_gone(self, found: dict[str, int | None], searched: Sequence[str]) -> None:
        def lies_in(path: str, folder: str) -> bool:
            return f"/{path.strip('/')}/".startswith(f"/{folder.strip('/')}/".replace("//", "/"))

        there = {path.lstrip("/") for path in found}
        for path in list(self._files):
            is_unknown = any(lies_in(path, failed) for failed in self._changes.failed)
            is_searched = any(lies_in(path, folder) for folder in searched)
            if is_searched and not is_unknown and path.lstrip("/") not in there:
                with contextlib.suppress(Refused):
                    if (local := self.local(path)).is_file():
                        self._set_aside(local)
                del self._files[path]
                self._changes.gone.append(path)

    def _set_aside(self, local: Path) -> None:
        """A blank replacement may be backed up over the only copy of the old controller."""
        changes = self._changes
        changes.earlier = changes.earlier or dated_path(self.folder / paths.OWN_FOLDER, "until", "")
        aside = changes.earlier / local.relative_to(self.folder)
        try:
            aside.parent.mkdir(parents=True, exist_ok=True)
            patiently(lambda: os.replace(local, aside))
        except OSError as error:
            raise UsageError(f"cannot move {local} aside: {explained(error)}") from None
