"""Noticing that the computer's clock has been set."""

from ctcterm.link.base import Clock
from ctcterm.model.events import Event
from ctcterm.model.text import duration

_TOLERANCE = 0.1  # seconds that a shown time may be off; the two clocks drift on some systems
_WORTH_TELLING = 1.0


class ClockSteps:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._lead = 0.0
        self.leads: list[tuple[float, float]] = []  # as a recording keeps them
        self.look(0.0)

    def look(self, now: float) -> Event | None:
        """Bring `leads` up to date. A step that someone would notice is also an event."""
        lead = self._clock.wall_lead()
        step = lead - self._lead
        if abs(step) <= _TOLERANCE:
            return None
        self._lead, self.leads = lead, [*self.leads, (now, lead)]
        if abs(step) < _WORTH_TELLING:
            return None
        way = "forward" if step > 0 else "back"
        return Event(now, "clock", f"set {way} by {duration(round(abs(step), 1))}")
