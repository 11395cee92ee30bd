"""The recorder's disk work: storing changes, forgetting old ones, and saving captures."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ctcterm.files.disk import dated_path
from ctcterm.files.recording import Event, Recording
from ctcterm.model.errors import CtctermError
from ctcterm.model.notice import Notice

KEPT_SECONDS = 600.0
AFTER_SECONDS = 5.0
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
        self._trimmed_at = self._saved_until = 0.0

    def store(
        self,
        now: float,
        events: Sequence[Event],
        about: Mapping[str, object],
        periods: Mapping[str, float],
    ) -> bool:
        """False if it could not, as on a full disk. The user is told once."""
        try:
            self.recording.add(events, {**about, "end": now}, periods)
            if not self.keeps_all and now - self._trimmed_at > _TRIM_SECONDS:
                self._trimmed_at = now
                if self.recording.span[0] < now - KEPT_SECONDS - _TRIM_SECONDS:
                    self.recording.forget_before(now - KEPT_SECONDS - self.after_seconds)
        except CtctermError as error:
            if not self.trouble:
                self.notify(
                    Notice(
                        f"Recording has paused, and what was written is kept: {error}", alarm=True
                    )
                )
            self.trouble = str(error)
            return False
        if self.trouble and events:
            self.trouble = ""
            self.notify(Notice("Recording again"))
        return True

    def save_capture(self, triggered_at: float, now: float) -> None:
        path = dated_path(self._captures.parent, self._captures.name, ".ctcrec", triggered_at)
        start = max(triggered_at - KEPT_SECONDS, self._saved_until - _OVERLAP_SECONDS)
        try:
            self.recording.save_part(path, start, now)
        except CtctermError as error:
            self.notify(Notice(f"The trigger's recording was not saved: {error}", alarm=True))
            return
        self._saved_until = now
        self.notify(Notice(f"Saved {path}"))
