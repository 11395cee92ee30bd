"""Putting files on a controller: checked first, sent once, and journalled."""

import hashlib
import os
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ctcterm.engine.source import Listener
from ctcterm.files.disk import MEGABYTE, dated_path, read_bytes, replacing
from ctcterm.files.mirror_lists import Copy
from ctcterm.model.changes import FILE, Change, Result
from ctcterm.model.errors import Cancelled, CtctermError, LinkError, Refused, UsageError
from ctcterm.model.options import Progress
from ctcterm.service.disk import paths
from ctcterm.service.disk.base import Disk
from ctcterm.service.disk.mirror import MOST_FILES, Mirror, list_file_of
from ctcterm.service.survey import Report

LARGEST = 128 * MEGABYTE  # in all; a controller's flash disk holds 8


class Upload(NamedTuple):
    remote: str
    data: bytes

    @property
    def hazard(self) -> str:
        if not paths.is_in_root(self.remote):
            return ""
        return (
            f"the controller executes a file that is put in its root folder, as {self.remote} "
            "would be: it may load a program or firmware, and the machine may move"
        )

    def __str__(self) -> str:
        return f"{self.remote}  {len(self.data):,} bytes"


def plan_put(local: Path, remote: str | None) -> list[Upload]:
    """A file or a folder, with what the controller would execute last. Nothing is sent."""
    where = paths.remote_path(remote or "")
    if local.is_dir():
        uploads = _folder(local, where)
    elif not where.strip("/") or (remote or "").endswith(("/", "\\")):
        uploads = [Upload(paths.remote_path(paths.join(where, local.name)), _read(local))]
    else:
        uploads = [Upload(where, _read(local))]
    return sorted(uploads, key=lambda upload: bool(upload.hazard))


def doubt_about(local: Path) -> str:
    """Why putting all of `local` may not give a whole disk."""
    if not list_file_of(local).is_file() or Mirror(local).last.complete:
        return ""
    return (
        f"the last backup into {local} was cut short, or some files failed: "
        "files may be missing from it, or be older than the rest"
    )


def _read(path: Path) -> bytes:
    if not os.path.isfile(path):
        raise UsageError(f"there is no file {path}. The file on this computer comes first")
    return read_bytes(path, LARGEST)


def _folder(folder: Path, where: str) -> list[Upload]:
    """A backup goes back by its list, under its true names, and only if it is sound."""
    mirror, uploads, left = Mirror(folder), list[Upload](), LARGEST
    if list_file_of(folder).exists():
        files = {remote: mirror.local(remote) for remote in mirror.last.files}
    else:
        found = (path for path in folder.rglob("*") if path.is_file())
        files = {p.relative_to(folder).as_posix(): p for p in islice(found, MOST_FILES + 1)}
    if not 0 < len(files) <= MOST_FILES:
        raise UsageError(f"{folder} must hold from 1 to {MOST_FILES:,} files")
    for remote, path in sorted(files.items()):
        if (left := left - len(data := _read(path))) < 0:
            raise UsageError(f"that is over {LARGEST // MEGABYTE} MB, more than a controller holds")
        if remote in mirror.last.files and mirror.last.files[remote] != _copy(data):
            raise UsageError(
                f"{path} has changed since it was backed up. Nothing was written: "
                "if that is meant, put it by itself"
            )
        whole = paths.join(where, remote.lstrip("/")) if where else remote
        uploads.append(Upload(paths.remote_path(whole), data))
    return uploads


def _copy(data: bytes) -> Copy:
    return Copy(len(data), hashlib.sha256(data).hexdigest())


def _described(remote: str, data: bytes) -> str:
    return f"{remote} ({len(data):,} bytes, SHA-256 {_copy(data).sha256[:12]})"


class Putter:
    """For uploads whose hazards the user has accepted. It is good for one sending."""

    def __init__(self, journal: Listener, backups: Path, uploads: Sequence[Upload]) -> None:
        self._journal, self._unsent = journal, uploads
        self._backups = dated_path(backups / "replaced", "files", "")
        self.results: list[Result] = []  # also after an error or a cancel

    def put_all(self, disk: Disk, report: Report) -> None:
        """In order, up to the first that fails."""
        uploads, self._unsent = self._unsent, ()
        total, done = sum(len(each.data) + 1 for each in uploads), 0

        def progress(upload: Upload, before: int, part: float, whole: float) -> None:
            report(upload.remote, before + len(upload.data) * min(part / (whole or 1), 1), total)

        for upload in uploads:
            self._put(disk, upload, partial(progress, upload, done))
            if not self.results[-1].ok:
                return
            done += len(upload.data) + 1

    def _put(self, disk: Disk, upload: Upload, progress: Progress) -> None:
        remote, (folder, name) = upload.remote, paths.split(upload.remote)
        old = _present(disk, remote, lambda *_: progress(0, 1))
        change = Change(FILE, None, _described(remote, upload.data), upload.hazard)
        if old == upload.data and not upload.hazard:
            self.results.append(Result(change, "done", "it was there already, and was not sent"))
            return
        kept = "" if old is None else f"; the old one is kept as {self._keep(remote, old)}"
        self._journal.before_write([change])
        result = Result(change, "not sent", "cancelled")
        try:
            disk.enter(folder)
            result = Result(change, "unknown", f"cancelled: it may be incomplete, or gone{kept}")
            send = disk.put if old is None or upload.hazard else disk.replace
            result = Result(change, "done", send(name, upload.data, progress) + kept)
        except Refused as refusal:
            result = Result(change, "refused", str(refusal))
        except Cancelled:
            raise
        except CtctermError as error:
            begun = f": it may be incomplete, or gone{kept}" if result.outcome == "unknown" else ""
            result = result._replace(
                detail=f"{error}{begun}", link_lost=isinstance(error, LinkError)
            )
        finally:
            self.results.append(result)
            self._journal.after_write([result])

    def _keep(self, remote: str, data: bytes) -> Path:
        with replacing(path := self._backups / paths.local_path(remote)) as scratch:
            scratch.write_bytes(data)
        return path


def _present(disk: Disk, remote: str, progress: Progress) -> bytes | None:
    found = bytearray()

    def keep(piece: bytes) -> None:
        found.extend(piece)
        if len(found) > LARGEST:
            raise UsageError(f"nothing was written, as {remote} is too large to keep a copy of")

    try:
        disk.get(remote, keep, progress)
    except Refused:
        return None
    return bytes(found)


def result_lines(results: Sequence[Result], uploads: Sequence[Upload]) -> list[str]:
    lines = [f"{result.change.new}  {result.outcome} ({result.detail})" for result in results]
    return lines + [f"{upload.remote}  not sent" for upload in uploads[len(results) :]]
