"""When replies usually come. A copy of the last reply does not wait for the request to go out."""

from ctcterm.devices.lines.base import Query
from ctcterm.link.base import Link

_FEWEST = 4


class Timing:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._count = 0
        self._usual = self._jitter = self._last = 0.0

    def note(self, seconds: float, size: int) -> None:
        delay = seconds - size * self._link.byte_time
        self._last = delay - self._usual if self._count else 0.0
        self._count += 1
        # One reply that is far out says little about the line, so its pull is limited.
        reach = 4 * (self._jitter + self._link.byte_time)
        weight = 1 / min(self._count, 16)
        self._usual = (
            self._usual + max(-reach, min(self._last, reach)) * weight if self._count > 1 else delay
        )
        self._jitter += (min(abs(self._last), reach) - self._jitter) * weight

    def is_steady(self, query: Query) -> bool:
        """Whether replies are punctual enough for an early one to stand out."""
        return self._count >= _FEWEST and self._jitter < self._sending(query) / 4

    def was_early(self, query: Query) -> bool:
        return self._last < -self._sending(query) / 2

    def _sending(self, query: Query) -> float:
        return len(query.frame) * self._link.byte_time


class Doze:
    """How long to sleep through a reply that is arriving, rather than wake for each byte."""

    def __init__(self, query: Query, byte_time: float, sent_at: float) -> None:
        self._size = query.reply_size
        self._pace = byte_time
        self._before = (sent_at, -len(query.frame))

    def seconds(self, now: float, arrived: int) -> float:
        # Bytes may come faster than the baud rate says: behind a terminal server it is a guess.
        then, had = self._before
        pace = min(self._pace, (now - then) / max(arrived - had, 1))
        self._before = (now, arrived) if had < 0 else self._before
        left = self._size - arrived - 2  # a reply may be two bytes short of what is expected
        # The first bytes may be those of a short error, so the first sleep is short too.
        return pace * min(left if left < 80 else 0.95 * left, 16 * arrived) if left > 0 else 0.0
