"""When replies usually come. A copy of the last reply does not wait for the request to go out."""

from ctcterm.devices.lines.base import SMOOTHING_REPLIES, Query
from ctcterm.link.base import Link

_FEWEST = 4  # replies, before their timing is trusted
_REACH_IN_JITTERS = (
    4  # one reply that is far out says little about the line, so its pull is limited
)
# As shares of the time that a request takes to send, which is how early a copy comes:
_EARLY_SHARE = 1 / 2  # midway between a copy and a true reply
_STEADY_SHARE = 1 / 4  # jitter under this seldom reaches that far

_MAY_BE_SHORT = 2  # bytes that a reply may fall short of what is expected
_LONG_REST = 80  # bytes, over which a small error in the pace would mean oversleeping
_LONG_REST_SHARE = 0.95  # so only this much of a long rest is slept through
_SLEEP_PER_BYTE_SEEN = 16  # the first bytes may be a short error's, so the first sleep is short too


class Timing:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._count = 0
        self._usual = self._jitter = self._last = 0.0

    def note(self, seconds: float, size: int) -> None:
        delay = seconds - size * self._link.byte_time
        self._last = delay - self._usual if self._count else 0.0
        self._count += 1
        reach = _REACH_IN_JITTERS * (self._jitter + self._link.byte_time)
        weight = 1 / min(self._count, SMOOTHING_REPLIES)
        self._usual = (
            self._usual + max(-reach, min(self._last, reach)) * weight if self._count > 1 else delay
        )
        self._jitter += (min(abs(self._last), reach) - self._jitter) * weight

    def is_steady(self, query: Query) -> bool:
        """Whether replies are punctual enough for an early one to stand out."""
        return self._count >= _FEWEST and self._jitter < self._sending(query) * _STEADY_SHARE

    def was_early(self, query: Query) -> bool:
        return self._last < -self._sending(query) * _EARLY_SHARE

    def _sending(self, query: Query) -> float:
        return len(query.frame) * self._link.byte_time


class Doze:
    """How long to sleep through a reply that is arriving, rather than wake for each byte."""

    def __init__(self, query: Query, link: Link, sent_at: float) -> None:
        self._query, self._link = query, link
        self._before = (sent_at, -len(query.frame))

    def seconds(self, now: float, buffer: bytes) -> float:
        # Bytes may come faster than the baud rate says: behind a terminal server it is a guess.
        arrived, (then, had) = len(buffer), self._before
        pace = min(self._link.byte_time, (now - then) / max(arrived - had, 1))
        self._before = (now, arrived) if had < 0 else self._before
        if self._link.baud and (size := self._query.announced_size(buffer)):
            return pace * _safe_part(size - arrived - 1)  # the last byte is awaited, to time it
        left = self._query.reply_size - arrived - _MAY_BE_SHORT
        return pace * min(_safe_part(left), _SLEEP_PER_BYTE_SEEN * arrived)


def _safe_part(left: int) -> float:
    return max(left, 0) if left < _LONG_REST else _LONG_REST_SHARE * left
