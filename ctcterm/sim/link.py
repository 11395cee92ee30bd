"""A link to a simulated device in the same process."""

import threading

from ctcterm.link.base import REAL_TIME, Clock, Link
from ctcterm.model.errors import LinkError
from ctcterm.sim.wire import Wire


class VirtualClock(Clock):
    """Time that passes only when someone waits, so an hour of a slow line takes a moment."""

    def __init__(self, start: float = 0.0, epoch: float = 1.8e9) -> None:
        self.time = start
        self.now = lambda: self.time
        self.slept = 0.0  # add to this for a computer that was suspended
        self.set_forward = 0.0  # and to this for a clock that was set
        self.steady = lambda: epoch + self.time + self.slept
        self.wall = lambda: self.steady() + self.set_forward

    def wall_lead(self) -> float:
        return self.set_forward

    def sleep(self, seconds: float) -> None:
        self.time += max(seconds, 1e-9)

    def wait(self, event: threading.Event, seconds: float) -> None:
        if seconds >= 60:  # nothing is scheduled, so only another thread can end this
            event.wait(seconds)
        else:
            self.sleep(seconds)


class SimLink(Link):
    def __init__(self, name: str, wire: Wire, clock: Clock = REAL_TIME, grain: int = 64) -> None:
        self.name = name
        self.clock = clock
        self._wire = wire
        self.grain = grain  # how many bytes arrive together
        wire.follow_port()
        self.framing = wire.framing
        if wire.baud:
            self.set_baud(wire.baud)
        self._check_cable()

    def _check_cable(self) -> None:
        if self.clock.now() < self._wire.unplugged_until:
            raise LinkError(f"the cable to {self.name} is unplugged")

    def send(self, data: bytes) -> None:
        self._check_cable()
        self._wire.follow_port()
        # A receiver looks for one stop bit, however many are sent.
        if (self.baud, self.framing[:2]) == (self._wire.baud, self._wire.framing[:2]):
            self._wire.feed(data, self.clock.now())

    def receive(self, timeout: float) -> bytes:
        deadline = self.clock.now() + timeout
        while True:
            self._check_cable()
            now = self.clock.now()
            if (data := b"".join(self._wire.take(now))) or now >= deadline:
                return data
            self.clock.sleep(min(self._wire.next_event(self.grain), deadline, now + 0.25) - now)

    def close(self) -> None:
        pass
