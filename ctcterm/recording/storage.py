"""The recorder's disk work: storing changes, forgetting old ones, and saving captures."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ctcterm.files.disk import dated_path
from ctcterm.files.recording import Recording, RecordingBusy
from ctcterm.model.errors import CtctermError
from ctcterm.model.events import Event
from ctcterm.model.notice import Notice

KEPT_SECONDS = 600.0
AFTER_SECONDS = 5.0
MOST_HELD = 200_000  # changes that wait for another program's lock; some 30 MB
_LOCK_TOLD_SECONDS = 3.0  # a shorter lock is not worth a word
_LAST_TRIES = 10  # at the end; each waits a moment for the lock
_TRIM_SECONDS = 60.0
_OVERLAP_SECONDS = 60.0  # that one saved file shares with the one before


class Storage:
    def __init__(
        self,
        recording: Recording,
        captures: Path,
        notify: Callable[[Notice], None],
        *,
        keeps_all: bool = False,
    ) -> None:
        """`captures` is the folder and the stem of the files that triggers save."""
        self.recording = recording
        self.notify = notify
        self.after_seconds = AFTER_SECONDS
        self.trouble = ""
        self._captures = captures
        self.keeps_all = keeps_all
        self._trimmed_at = self._saved_until = self._locked_at = 0.0
        self.kept_until = 0.0  # up to here, changes are stored or held
        self._held: list[Event] = []
        self._held_about: dict[str, object] = {}  # empty unless the file is locked
        self._told_of_lock = False
        self._put_off: tuple[float, float] | None = None  # a capture that waits for the lock

    @property
    def is_throwaway(self) -> bool:
        """Whether it serves one look, and so has no place for captures."""
        return not self._captures.name

    def store(
        self,
        now: float,
        events: Sequence[Event],
        about: Mapping[str, object],
        periods: Mapping[str, float],
    ) -> bool:
        """False if the events are lost, as on a full disk. The user is told once."""
        about = {**self._held_about, **about, "end": now}
        try:
            self.recording.add([*self._held, *events], about, periods)
        except CtctermError as error:
            if isinstance(error, RecordingBusy) and len(self._held) + len(events) <= MOST_HELD:
                self._hold(now, events, about)
                return True
            self._pause(error)
            return False
        if self._told_of_lock or (self.trouble and events):
            self.trouble = ""
            self.notify(Notice("Recording again"))
        self._held, self._held_about, self._told_of_lock = [], {}, False
        self.kept_until = now
        self._trim(now)
        if capture := self._put_off:
            self._put_off = None
            self.save_capture(*capture)
        return True

    def _hold(self, now: float, events: Sequence[Event], about: dict[str, object]) -> None:
        if not self._held_about:
            self._locked_at = now
        self._held += events
        self._held_about, self.kept_until = about, now
        if now - self._locked_at > _LOCK_TOLD_SECONDS and not self._told_of_lock:
            self._told_of_lock = True
            name = self.recording.name
            self.notify(Notice(f"Another program has {name} locked. Changes wait in memory"))

    def _pause(self, error: CtctermError) -> None:
        if not self.trouble:
            text = f"Recording has paused, and what was written is kept: {error}"
            self.notify(Notice(text, alarm=True))
        self.trouble = str(error)

    def _trim(self, now: float) -> None:
        if not self.keeps_all and now - self._trimmed_at > _TRIM_SECONDS:
            self._trimmed_at = now
            with contextlib.suppress(CtctermError):  # a full disk is told of when storing fails
                if self.recording.span[0] < now - KEPT_SECONDS - _TRIM_SECONDS:
                    self.recording.forget_before(now - KEPT_SECONDS - self.after_seconds)

    def _path(self, time: float, kind: str = "") -> Path:
        folder, stem = self._captures.parent, self._captures.name + kind
        return dated_path(folder, stem, ".ctcrec", self.recording.wall(time))

    def save_capture(self, triggered_at: float, now: float) -> None:
        if self._held_about:  # its changes are not in the recording yet
            self._put_off = (self._put_off[0] if self._put_off else triggered_at, now)
            return
        path = self._path(triggered_at)
        start = max(triggered_at - KEPT_SECONDS, self._saved_until - _OVERLAP_SECONDS)
        try:
            self.recording.save_part(path, start, now)
        except CtctermError as error:
            self.notify(Notice(f"The trigger's recording was not saved: {error}", alarm=True))
            return
        self._saved_until = now
        self.notify(Notice(f"Saved {path}"))

    def finish(self) -> None:
        """What still waits for a lock goes into the recording, or else into a file beside it."""
        for _ in range(_LAST_TRIES):
            if self._held_about:
                self.store(self.kept_until, (), {}, {})
        if not self._held_about:
            return
        self.trouble = f"{self.recording.name} is still locked by another program"
        try:
            outcome = f"are in {self._save_held()}"
        except CtctermError as error:
            outcome = f"are lost: {error}"
        self.notify(Notice(f"{self.trouble}. Its last changes {outcome}", alarm=True))
        self._held, self._held_about = [], {}

    def _save_held(self) -> Path:
        path, recording = self._path(self._locked_at, "-rest"), self.recording
        with contextlib.closing(Recording.create(path)) as rest:
            with contextlib.suppress(RecordingBusy):  # some locks forbid even reading
                rest.add(recording.held_at(recording.span[1]), {})
            rest.add(self._held, recording.about | self._held_about, recording.periods)
        return path
