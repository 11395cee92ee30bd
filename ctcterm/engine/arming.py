"""Whether writes are allowed now."""

from ctcterm.link.base import Clock

IDLE_SECONDS = 300.0  # someone who has walked away must not leave an armed keyboard behind


class Arming:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._idle_seconds = IDLE_SECONDS
        self._until = 0.0

    @property
    def armed(self) -> bool:
        return self._clock.steady() < self._until

    def arm(self, idle_seconds: float) -> None:
        self._idle_seconds = idle_seconds
        self._until = self._clock.steady() + idle_seconds

    def renew(self) -> None:
        """Begin the idle time again, even if it has just run out; but never after `disarm`."""
        if self._until:
            self.arm(self._idle_seconds)

    def disarm(self) -> None:
        self._until = 0.0
