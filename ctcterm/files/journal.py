"""The journal of writes: JSON lines, one before a write is sent and one with its outcome."""

import json
import os
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ctcterm.engine.source import Listener
from ctcterm.files.disk import data_folder
from ctcterm.model.changes import Change, Result
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.sample import iso_time
from ctcterm.model.values import Value, from_stored, show, to_stored

VERSION = 1
_UNFINISHED = "sending"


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

    @property
    def when(self) -> str:
        return self.time[:19].replace("T", " ")

    def __str__(self) -> str:
        label = f"{self.address} {self.name}".rstrip()
        return (
            f"{self.when}  {self.target}  {label}: "
            f"{show(self.old)} -> {show(self.new)}  {self.outcome}"
        )


def journal_path() -> Path:
    return data_folder() / "journal.jsonl"


class Journal(Listener):
    """A journal that cannot be written does not stop a repair; `trouble` tells of it."""

    def __init__(self, target: str, names: Names) -> None:
        self.target = target
        self.names = names
        self.trouble = ""

    def before_write(self, changes: Sequence[Change]) -> None:
        self._append(self._line(change, _UNFINISHED, "") for change in changes)

    def after_write(self, results: Sequence[Result]) -> None:
        self._append(self._line(r.change, r.outcome, r.detail) for r in results)

    def _line(self, change: Change, outcome: str, detail: str) -> str:
        fields = {
            "version": VERSION,
            "id": change.id,
            "time": iso_time(time.time()),
            "target": self.target,
            "address": str(change.address),
            "name": self.names.of(change.address),
            "old": to_stored(change.old),
            "new": to_stored(change.new),
            "outcome": outcome,
            "detail": detail,
            "undoes": change.undoes,
        }
        return json.dumps(fields) + "\n"

    def _append(self, lines: Iterable[str]) -> None:
        path = journal_path()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("ab+") as file:
                if file.tell():  # a line cut short by a power failure must not spoil the next
                    file.seek(-1, os.SEEK_END)
                    lines = ["" if file.read(1) == b"\n" else "\n", *lines]
                file.write("".join(lines).encode("ascii"))
        except OSError as error:
            self.trouble = f"the journal {path} could not be written: {error.strerror}"


def read_journal(path: Path | None = None) -> list[Entry]:
    """Each write once, the oldest first. One that never got its outcome is unknown."""
    path = path or journal_path()
    entries: dict[str, Entry] = {}
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            for line in file:
                if entry := _entry(line):
                    entries[entry.id] = entry
    except FileNotFoundError:
        pass
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    return list(entries.values())


def _entry(line: str) -> Entry | None:
    try:
        fields: dict[str, Any] = json.loads(line)
        texts = {name: str(fields[name]) for name in Entry._fields if name not in ("old", "new")}
        old = None if fields["old"] is None else from_stored(fields["old"])
        entry = Entry(old=old, new=from_stored(fields["new"]), **texts)
    except (ValueError, KeyError, TypeError):
        return None
    return entry._replace(outcome="unknown") if entry.outcome == _UNFINISHED else entry
