"""Recordings: one SQLite file of changes. The TUI's last ten minutes are one too, in scratch space.

A channel is an address, `taskN` (its step; 0 once it has ended), `taskN.parent`, or one of
`run`, `fault`, `stuck`, `link`, `write`, `trigger` and `clock`. NULL means unknown from then on: a
gap. Times are steady. `clock` in the table `about` lists pairs: from which time on the time of day
is ahead of them, and by how much.
"""

import contextlib
import json
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ctcterm.files.disk import check_version, check_writable, replacing
from ctcterm.files.windows import check_name_to_read, explained, patiently
from ctcterm.model.errors import CtctermError, UsageError
from ctcterm.model.events import Event

VERSION = 1
APPLICATION_ID = 0x43544352  # "CTCR"
EVENTS = ("link", "write", "trigger", "clock")
_NO_RECORDING = "it is not a ctcterm recording"
_READER_WAIT_SECONDS = 5.0
_WRITER_WAIT_SECONDS = 0.1  # short, as a waiting writer shuts out new readers


_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
CREATE TABLE about (key TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE channels (
    id INTEGER PRIMARY KEY, name TEXT UNIQUE NOT NULL, period REAL, moved INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE changes (
    time REAL NOT NULL, channel INTEGER NOT NULL, value, is_change INTEGER NOT NULL
);
CREATE INDEX by_channel ON changes (channel, time);
CREATE INDEX by_time ON changes (time);
CREATE INDEX gaps ON changes (channel, time) WHERE value IS NULL;
"""


class RecordingError(CtctermError):
    """The file cannot be read or written."""


class RecordingBusy(RecordingError):
    """Another program has the file locked, so the same may work later."""


class Recording:
    """Safe to share between threads."""

    def __init__(self, database: sqlite3.Connection, name: str) -> None:
        self._database = database
        self._lock = threading.RLock()
        self.name = name
        self._span: tuple[float, float] | None = None
        self._visible = ""  # a condition on the rows of changes
        self._load()

    def _load(self) -> None:
        self.about: dict[str, Any] = {
            k: json.loads(v) for k, v in self._query("SELECT * FROM about")
        }
        rows = self._query("SELECT id, name, period, moved FROM channels ORDER BY id")
        self._ids: dict[str, int] = {row[1]: row[0] for row in rows}
        self._names: dict[int, str] = {row[0]: row[1] for row in rows}
        self.periods: dict[str, float] = {row[1]: row[2] for row in rows if row[2]}
        self.moved: list[str] = [row[1] for row in rows if row[3]]
        self.wall(0.0)  # so that damage shows on opening

    def _freeze(self) -> None:
        """Leave out whatever is added from now on, by a recorder that is still running."""
        ((last_row,),) = self._query("SELECT max(rowid) FROM changes")
        self._span, self._visible = self.span, f"+rowid <= {last_row or 0} AND "

    def wall(self, time: float) -> float:
        """What the computer's clock showed at a time of this recording."""
        leads = [lead for since, lead in self.about.get("clock", ()) if since <= time]
        return time + float(leads[-1]) if leads else time

    @classmethod
    def scratch(cls) -> "Recording":
        """SQLite keeps this in a few megabytes of memory, and the rest in a file of its own."""
        return cls._new("", "the flight recorder's scratch space")

    @classmethod
    def create(cls, path: Path, *, overwrite: bool = False) -> "Recording":
        check_writable(path, overwrite=overwrite)
        with replacing(path) as scratch:
            cls._new(str(scratch), str(path)).close()
        try:  # only now: had the old file stayed, it would have needed this to recover
            patiently(lambda: path.with_name(path.name + "-journal").unlink(missing_ok=True))
        except OSError as error:
            raise UsageError(f"cannot delete {path}-journal: {explained(error)}") from None
        return cls(_connect(str(path), _WRITER_WAIT_SECONDS), str(path))

    @classmethod
    def _new(cls, file: str, name: str) -> "Recording":
        try:
            database = _connect(file)
            database.executescript(f"BEGIN; {_SCHEMA} COMMIT;")
        except sqlite3.Error as error:
            raise RecordingError(f"cannot create {name}: {error}") from None
        return cls(database, name)

    @classmethod
    def open(cls, path: Path) -> "Recording":
        check_name_to_read(path)
        if path.is_dir():
            raise UsageError(f"{path} is a folder. Name a recording, such as night.ctcrec")
        if not path.is_file():
            raise UsageError(f"there is no file {path}. Check the name")
        try:
            with contextlib.ExitStack() as on_failure:  # or Windows would keep the file locked
                # Not read-only: after a crash SQLite must first roll back the unfinished write.
                database = _connect(str(path))
                on_failure.callback(database.close)
                database.executescript("PRAGMA query_only = ON; PRAGMA trusted_schema = OFF; BEGIN")
                if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                    raise sqlite3.DatabaseError(_NO_RECORDING)
                check_version(path, database.execute("PRAGMA user_version").fetchone()[0], VERSION)
                recording = cls(database, str(path))
                recording._freeze()
                database.rollback()
                on_failure.pop_all()
            return recording
        except (sqlite3.Error, RecordingError, ValueError, TypeError) as error:
            if _has_code(error, sqlite3.SQLITE_BUSY):
                raise UsageError(f"another program has {path} locked. Close it there") from None
            if _has_code(error, sqlite3.SQLITE_CANTOPEN):
                raise UsageError(f"cannot open {path}. Is it open in another program?") from None
            why = str(error)
            if _has_code(error, sqlite3.SQLITE_NOTADB):
                why = _NO_RECORDING
            elif _has_code(error, sqlite3.SQLITE_CORRUPT):
                why = "it is damaged or cut short. If it is a copy, copy it again"
            raise UsageError(f"cannot open {path} as a recording: {why}") from None

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def _query(self, sql: str, *arguments: object) -> list[Any]:
        try:
            with self._lock:
                return self._database.execute(sql, arguments).fetchall()
        except sqlite3.Error as error:
            raise self._failure("read", error) from None

    def _failure(self, verb: str, error: sqlite3.Error) -> RecordingError:
        if _has_code(error, sqlite3.SQLITE_BUSY):
            return RecordingBusy(f"another program has {self.name} locked. Close it there")
        cure = (
            ". Is the disk full?"
            if _has_code(error, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
            else ""
        )
        return RecordingError(f"cannot {verb} {self.name}: {error}{cure}")

    @contextlib.contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            before = dict(self._ids), dict(self._names), self.moved, self.about, self.periods
            try:
                with self._database:
                    self._database.execute("BEGIN EXCLUSIVE")  # meet a lock before the work
                    yield self._database
            except sqlite3.Error as error:
                self._ids, self._names, self.moved, self.about, self.periods = before
                raise self._failure("write", error) from None

    def add(
        self,
        events: Sequence[Event],
        about: Mapping[str, Any],
        periods: Mapping[str, float] | None = None,
    ) -> None:
        """All of it, or none."""
        with self._writing() as database:
            for name in dict.fromkeys(e.channel for e in events if e.channel not in self._ids):
                number = (
                    database.execute("INSERT INTO channels (name) VALUES (?)", (name,)).lastrowid
                    or 0
                )
                self._ids[name], self._names[number] = number, name
            rows = [(e.time, self._ids[e.channel], e.value, e.is_change) for e in events]
            database.executemany("INSERT INTO changes VALUES (?, ?, ?, ?)", rows)
            if moved := {e.channel for e in events if e.is_change}.difference(self.moved):
                database.executemany(
                    "UPDATE channels SET moved = 1 WHERE name = ?", [(m,) for m in moved]
                )
                self.moved = sorted([*self.moved, *moved], key=self._ids.__getitem__)
            pairs = [(key, json.dumps(value)) for key, value in about.items()]
            database.executemany("INSERT OR REPLACE INTO about VALUES (?, ?)", pairs)
            self.about = self.about | dict(about)
            if periods:
                changed = [(period, name) for name, period in periods.items()]
                database.executemany("UPDATE channels SET period = ? WHERE name = ?", changed)
                self.periods = self.periods | dict(periods)

    def forget_before(self, time: float) -> None:
        """Drop old changes, but keep what each channel held at `time`."""
        with self._lock:
            held = self.held_at(time)
            with self._writing() as database:
                database.execute("DELETE FROM changes WHERE time <= ?", (time,))
            self.add(held, {})

    def save_part(self, path: Path, start: float, end: float) -> None:
        start = max(start, self.span[0])
        with (
            replacing(path) as scratch,
            contextlib.closing(Recording._new(str(scratch), str(path))) as part,
        ):
            part.add(self.held_at(start), self.about | {"end": end})
            for batch in self.batches(start, end):
                part.add(
                    [event for event in batch if event.time > start or event.channel in EVENTS], {}
                )
            part.add([], {}, self.periods)

    def held_at(self, time: float) -> list[Event]:
        held = (self.at(channel, time) for channel in self.channels if channel not in EVENTS)
        return [event._replace(time=time, is_change=False) for event in held if event]

    @property
    def channels(self) -> list[str]:
        with self._lock:
            return list(self._ids)

    @property
    def span(self) -> tuple[float, float]:
        if self._span:
            return self._span
        ((first, last),) = self._query(
            "SELECT (SELECT min(time) FROM changes), (SELECT max(time) FROM changes)"
        )
        end = max(last or 0.0, self.about.get("end", 0.0))
        return end if first is None else first, end

    def _events(self, where: str, *arguments: object) -> list[Event]:
        rows = self._query(
            f"SELECT time, channel, value, is_change FROM changes WHERE {self._visible}{where}",
            *arguments,
        )
        return [
            Event(time, self._names.get(number, "?"), value, bool(c))
            for time, number, value, c in rows
        ]

    def at(self, channel: str, time: float) -> Event | None:
        """The event that a channel's value at `time` stems from."""
        where = "channel = ? AND time <= ? ORDER BY time DESC, rowid DESC LIMIT 1"
        return next(iter(self._events(where, self._ids.get(channel), time)), None)

    def between(
        self, channel: str, start: float, end: float, most: int, *, gaps: bool = False
    ) -> list[Event]:
        """The first events after `start` and up to `end`."""
        where = "channel = ? AND time > ? AND time <= ?" + (" AND value IS NULL" if gaps else "")
        return self._events(
            f"{where} ORDER BY time, rowid LIMIT ?", self._ids.get(channel), start, end, most
        )

    def changes_until(self, time: float, most: int, without: Iterable[str] = ()) -> list[Event]:
        """The last changes up to `time`, the oldest first."""
        where = f"time <= ? AND {self._listed(without)} ORDER BY time DESC, rowid DESC LIMIT ?"
        return self._events(where, time, most)[::-1]

    def changes_after(self, time: float, most: int, without: Iterable[str] = ()) -> list[Event]:
        return self._events(
            f"time > ? AND {self._listed(without)} ORDER BY time, rowid LIMIT ?", time, most
        )

    def _listed(self, without: Iterable[str]) -> str:
        left_out = ",".join(str(self._ids[name]) for name in without if name in self._ids)
        return f"is_change AND +channel NOT IN ({left_out})"

    def batches(self, start: float, end: float) -> Iterator[list[Event]]:
        """Every event from `start` to `end`, in order, a few at a time."""
        while start <= end:
            cut = self._query(
                "SELECT time FROM changes WHERE time > ? ORDER BY time LIMIT 1 OFFSET 5000", start
            )
            stop = cut[0][0] if cut and cut[0][0] <= end else float("inf")
            yield self._events(
                "time >= ? AND time < ? AND time <= ? ORDER BY time, rowid", start, stop, end
            )
            start = stop


def _has_code(error: Exception, *codes: int) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in codes  # the rest is detail


def _connect(file: str, wait: float = _READER_WAIT_SECONDS) -> sqlite3.Connection:
    return sqlite3.connect(file, timeout=wait, check_same_thread=False)
