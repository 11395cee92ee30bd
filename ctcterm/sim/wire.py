"""The cable: it paces bytes at the baud rate, and is where faults strike."""

import math
from dataclasses import dataclass

from ctcterm.model.framing import Framing
from ctcterm.sim.device import Port, Reply
from ctcterm.sim.faults import Faults

OUTAGE_SECONDS = 2.0


@dataclass
class _Burst:
    start: float
    data: bytes


class Wire:
    """Has no clock of its own, so it runs in real or in virtual time."""

    def __init__(
        self,
        port: Port,
        baud: int | None,
        faults: Faults | None = None,
        framing: Framing | None = None,
    ) -> None:
        self.port = port
        self.baud = baud
        self.framing = framing or Framing()
        self.byte_time = self.framing.bits / baud if baud else 0.0
        self.faults = faults or Faults()
        self.turnaround = 0.0
        self.echo = False  # a two-wire adapter
        self.lump_seconds = 0.0  # a USB adapter's latency timer
        self.in_order = True  # False for datagrams, where a late one is overtaken
        self.is_fixed = False  # a terminal server, which does not follow the port's settings
        self.unplugged_until = -math.inf
        self.silent_until = -math.inf
        self._bursts: list[_Burst] = []
        self._heard_until = self._spoken_until = -math.inf

    def follow_port(self) -> bool:
        """Take on the port's settings, if they were changed. False if the port is out of reach."""
        if not (line := self.port.changed_line()):
            return True
        baud, framing = line
        if self.is_fixed:
            return self.baud in (None, baud) and self.framing[:2] == framing[:2]
        self.baud, self.framing = self.baud and baud, framing
        self.byte_time = framing.bits / baud if self.baud else 0.0
        return True

    def unplug(self, until: float) -> None:
        self.unplugged_until = until
        self._bursts = []
        self._spoken_until = -math.inf

    def power_cycle(self, now: float) -> None:
        self.port.power_cycle()
        self.silent_until = now + OUTAGE_SECONDS
        self._bursts = []

    def feed(self, data: bytes, now: float) -> None:
        """Bytes from the host."""
        start = max(now, self._heard_until)
        self._heard_until = heard = start + len(data) * self.byte_time
        fault = self.faults.draw()
        if self.echo or fault == "echoed":
            self._queue(start, data)
        if fault == "power":
            self.power_cycle(now)
        if heard < self.silent_until or not self.follow_port():
            return
        line = self.port.changed_line()
        replies = self.port.receive(self.faults.flip(data) if fault == "damaged" else data, heard)
        if line != self.port.changed_line() and self.port.changes_before_replying():
            replies = []
        if fault == "unplug":
            self.unplug(now + OUTAGE_SECONDS)
        elif replies:
            self._answer(replies, heard, fault)

    def _answer(self, replies: list[Reply], heard: float, fault: str | None) -> None:
        late = self.faults.random.uniform(*self.faults.late_seconds) if fault == "late" else 0.0
        victim = self.faults.random.randrange(len(replies)) if fault else -1
        for index, (data, delay) in enumerate(replies):
            for burst in self.faults.spoil(fault, data) if index == victim else (data,):
                self._queue(heard + self.turnaround + delay + late, burst)

    def _queue(self, start: float, data: bytes) -> None:
        if not data:
            return
        if self.in_order:
            start = max(start, self._spoken_until)
            self._spoken_until = start + len(data) * self.byte_time
        self._bursts.append(_Burst(start, data))
        if not self.in_order:
            self._bursts.sort(key=lambda burst: burst.start)

    def next_event(self, grain: int = 1) -> float:
        """When `take` will next have up to `grain` bytes to give, or the device will act."""
        due = math.inf
        if self._bursts:
            first = self._bursts[0]
            due = first.start + min(grain, len(first.data)) * self.byte_time
            if self.lump_seconds:
                due = math.ceil(due / self.lump_seconds) * self.lump_seconds + 1e-7
        return min(due, self.port.wakes_at() or math.inf)

    def take(self, now: float) -> list[bytes]:
        """The bytes that have reached the host by now, burst by burst."""
        if (wake := self.port.wakes_at()) is not None and wake <= now:
            self._answer(self.port.receive(b"", now), now, None)
        if self.lump_seconds:
            now = math.floor(now / self.lump_seconds) * self.lump_seconds
        arrived = []
        while self._bursts and self._bursts[0].start <= now:
            first = self._bursts[0]
            count = (
                int((now - first.start) / self.byte_time + 1e-4)
                if self.byte_time
                else len(first.data)
            )
            if count < len(first.data):
                arrived.append(first.data[:count])
                first.start, first.data = first.start + count * self.byte_time, first.data[count:]
                break
            arrived.append(self._bursts.pop(0).data)
        return arrived
