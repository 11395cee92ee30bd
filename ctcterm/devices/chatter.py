"""Telling a port on which something sends unasked from one that answers badly."""

from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.errors import Unasked
from ctcterm.model.text import to_hex, visible

_LATE_REPLY_SECONDS = 0.6  # what comes sooner after a request may be its reply
_LISTENING_SECONDS = 1.1  # scales, readers and panels send once a second or more often
_SHOWN_BYTES = 16
_TEXT = frozenset(range(32, 127)) | frozenset(b"\r\n\t\x02\x03")  # with STX and ETX


class Chatter:
    """Follows a search for a device. Call `note` after each try."""

    def __init__(self, link: Link, tap: Tap) -> None:
        self._link, self._tap, self._noted = link, tap, tap.serial
        self._samples: dict[str, bytes] = {}  # by the port's setting
        self._is_unasked: bool | None = None

    @property
    def heard_at(self) -> list[str]:
        """The settings at which bytes came that were no answer."""
        return list(self._samples)

    def note(self) -> None:
        frames, self._noted = self._tap.frames(self._noted), self._tap.serial
        for frame in frames:
            if frame.direction == "problem" or frame.problem == "stray bytes":
                self._keep(frame.data)

    def _keep(self, data: bytes) -> None:
        if len(data) > len(self._samples.get(self._link.setting, b"")):
            self._samples[self._link.setting] = data

    def is_unasked(self) -> bool:
        """Once stray bytes have come, this listens in silence, one time, for under 2 s."""
        if self._samples and self._is_unasked is None:
            link, now = self._link, self._link.clock.now
            late, heard = now() + _LATE_REPLY_SECONDS, b""
            while now() < late:
                heard += link.receive(late - now())
            unasked = link.receive(_LISTENING_SECONDS)
            self._is_unasked = bool(unasked)
            if unasked:
                self._keep(heard + unasked)
                self._tap.skip(heard + unasked, "sent unasked")
        return bool(self._is_unasked)

    def error(self) -> Unasked:
        def text_share(setting: str) -> float:
            sample = self._samples[setting]
            return sum(byte in _TEXT for byte in sample) / (len(sample) + 1)

        setting = max(self._samples, key=text_share)
        sample = self._samples[setting][:_SHOWN_BYTES]
        shown = to_hex(sample)
        if _TEXT.issuperset(sample):
            shown = f'"{visible(sample.decode())}" ({shown})'
        where = f" at {setting} baud" if setting.isdigit() else setting and f" at {setting}"
        return Unasked(
            f"something sends unasked on {self._link.name}, and no controller answers. "
            f"A sample{where}: {shown}. Is it a scale's or a reader's port? "
            "If a panel has this line, use `ctcterm listen`"
        )
