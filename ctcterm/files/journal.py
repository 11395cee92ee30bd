"""The journal of writes: JSON lines, one before a write is sent and one with its outcome."""

import contextlib
import json
import os
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ctcterm.engine.source import Listener
from ctcterm.files.disk import data_folder, write_text
from ctcterm.files.windows import explained, patiently
from ctcterm.model.changes import Change, Result
from ctcterm.model.display import PLAIN, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.sample import from_iso_time, iso_time
from ctcterm.model.signs import Signs
from ctcterm.model.values import Value, from_stored, show, to_stored

VERSION = 1
_UNFINISHED = "sending"
_NOT_TEXT = ("old", "new", "signs", "show")


class Visit(NamedTuple):
    """The machine that a connection's writes went to, as far as reads can tell."""

    id: str = ""
    place: str = ""
    machine: str = ""
    machine_id: str = ""
    signs: Signs | None = None


class Entry(NamedTuple):
    id: str
    time: str
    target: str
    address: str
    name: str
    old: Value | None
    new: Value
    outcome: str
    detail: str
    undoes: str
    place: str = ""
    machine: str = ""
    machine_id: str = ""
    visit: str = ""
    signs: Signs | None = None  # on disk, only in a visit's first line
    show: Display = PLAIN  # how the address was shown at the time

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Entry":
        """Raises ValueError, KeyError or TypeError."""
        fields = {**cls._field_defaults, **fields}
        texts = {name: str(fields[name]) for name in cls._fields if name not in _NOT_TEXT}
        old = None if fields["old"] is None else from_stored(fields["old"])
        signs = None if fields["signs"] is None else Signs.from_stored(fields["signs"])
        display = PLAIN
        with contextlib.suppress(ValueError, TypeError):  # the write matters more than its format
            display = Display.from_stored(fields["show"])
        return cls(old=old, new=from_stored(fields["new"]), signs=signs, show=display, **texts)

    def as_json(self) -> dict[str, Any]:
        """Without its signs."""
        fields = self._asdict() | {"old": to_stored(self.old), "new": to_stored(self.new)}
        del fields["signs"], fields["show"]
        if (display := self.show).converts:
            old, new = display.for_json(self.old), display.for_json(self.new)
            fields["scaled"] = {"old": old, "new": new, "unit": display.shown_unit}
            fields["show"] = display._asdict()
        return fields

    @property
    def seconds(self) -> float:
        return from_iso_time(self.time)

    @property
    def when(self) -> str:
        return self.time[:19].replace("T", " ")

    def __str__(self) -> str:
        label = f"{self.address} {self.name}".rstrip()
        where = f"{self.machine} on {self.target}" if self.machine else self.target
        return (
            f"{self.when}  {where}  {label}: {show(self.old)} -> {show(self.new)}  {self.outcome}"
            + self.show.change_note(self.old, self.new)
        )


def journal_path() -> Path:
    return data_folder() / "journal.jsonl"


def _waiting_path() -> Path:
    """For what is written while another program, such as Excel, keeps the journal locked."""
    return data_folder() / "journal-waiting.jsonl"


class Journal(Listener):
    """A journal that cannot be written does not stop a repair; `trouble` tells of it."""

    def __init__(self, target: str, names: Names) -> None:
        self.target = target
        self.names = names
        self.visit = Visit()
        self.trouble = ""
        self._described = ""  # the visit whose signs are in the file

    def before_write(self, changes: Sequence[Change]) -> None:
        self._append((self._line(change, _UNFINISHED, "") for change in changes), sync=True)

    def after_write(self, results: Sequence[Result]) -> None:
        # Not synced: an outcome that a power failure takes leaves the write rightly "unknown".
        self._append((self._line(r.change, r.outcome, r.detail) for r in results), sync=False)

    def _line(self, change: Change, outcome: str, detail: str) -> str:
        visit = self.visit
        entry = Entry(
            id=change.id,
            time=iso_time(time.time()),
            target=self.target,
            address=str(change.address),
            name=self.names.of(change.address),
            old=change.old,
            new=change.new,
            outcome=outcome,
            detail=detail,
            undoes=change.undoes,
            place=visit.place,
            machine=visit.machine,
            machine_id=visit.machine_id,
            visit=visit.id,
            signs=None if visit.id == self._described else visit.signs,
            show=self.names.display(change.address),
        )
        self._described = visit.id
        return _as_line(entry)

    def _append(self, lines: Iterable[str], *, sync: bool) -> None:
        """It never waits for a file, as the write may be the one that switches an output back."""
        path, waiting, data = journal_path(), _waiting_path(), "".join(lines).encode("ascii")
        try:
            earlier = _lines_in(waiting)
            _append_to(path, earlier + data, sync=sync or bool(earlier))
        except OSError as error:
            self.trouble = f"the journal {path} could not be written: {explained(error)}"
            try:
                _append_to(waiting, data, sync=sync)
                self.trouble += f" (its new entries wait in {waiting.name})"
            except OSError:
                self._described = ""
            return
        if earlier:
            with contextlib.suppress(OSError):  # an entry that is there twice counts once
                waiting.unlink()


def _lines_in(path: Path) -> bytes:
    try:
        return path.read_bytes().rstrip(b"\n") + b"\n"
    except OSError:
        return b""


def _append_to(path: Path, data: bytes, *, sync: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab+") as file:
        is_new = not file.tell()
        if not is_new:  # a line cut short by a power failure must not spoil the next
            file.seek(-1, os.SEEK_END)
            data = data if file.read(1) == b"\n" else b"\n" + data
        file.write(data)
        if sync:
            file.flush()
            os.fsync(file.fileno())
    if is_new:
        _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    """A new file's name is on disk only once its folder is."""
    with contextlib.suppress(OSError):  # Windows cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _as_line(entry: Entry) -> str:
    signs = {"signs": entry.signs._asdict()} if entry.signs else {}
    return json.dumps({"version": VERSION} | entry.as_json() | signs) + "\n"


def save_entries(path: Path, entries: Iterable[Entry]) -> None:
    write_text(path, "".join(map(_as_line, entries)))


def read_journal(path: Path | None = None) -> list[Entry]:
    """Each write once, the oldest first. One that never got its outcome is unknown."""
    entries: dict[str, Entry] = {}
    signs: dict[str, Signs] = {}
    for file in [path] if path else [journal_path(), _waiting_path()]:
        for entry in _entries_in(file):
            if entry.signs:
                signs[entry.visit] = entry.signs
            entries[entry.id] = entry._replace(signs=signs.get(entry.visit))
    return list(entries.values())


def _entries_in(path: Path) -> Iterator[Entry]:
    try:
        with patiently(lambda: path.open(encoding="utf-8-sig", errors="replace")) as file:
            yield from filter(None, map(_entry, file))
    except FileNotFoundError:
        pass
    except OSError as error:
        raise UsageError(f"cannot read {path}: {explained(error)}") from None


def _entry(line: str) -> Entry | None:
    # Its lines are ASCII, so this also reads those that an editor has saved as UTF-16.
    line = line.replace("\0", "").lstrip("\ufffd")
    try:
        entry = Entry.from_json(json.loads(line))
    except (ValueError, KeyError, TypeError):
        return None
    return entry._replace(outcome="unknown") if entry.outcome == _UNFINISHED else entry
