"""Values that pass by on a line, as one more source of samples. It polls nothing."""

from collections import deque
from collections.abc import Callable
from statistics import median_low

from ctcterm.engine.source import Source
from ctcterm.link.base import Clock
from ctcterm.model.address import Address
from ctcterm.model.events import Event
from ctcterm.model.names import Names
from ctcterm.model.sample import Failure, Readings, Sample
from ctcterm.recording.channel import Channel
from ctcterm.recording.clock_steps import ClockSteps
from ctcterm.recording.history import History, StepTime, Trend
from ctcterm.recording.storage import Storage

_MISSED_PASSES = 2.5  # so one lost reply leaves no gap, and two do
_LEAST_PATIENCE, _FIRST_PATIENCE, _MOST_PATIENCE = 1.0, 3.0, 60.0  # seconds
_PERIOD_STEP = 0.25  # a period is stored anew once it is off by this part
_NEVER_SEEN = Sample(None, 0.0, "stale", "has not passed by")


class _Passing:
    def __init__(self, address: Address, emit: Callable[[Event], None]) -> None:
        self.channel = Channel(str(address), emit)
        self.failure = ""
        self.passed_at = 0.0
        self.intervals: deque[float] = deque(maxlen=5)

    @property
    def period(self) -> float | None:
        """One interval may be the time for which a panel showed another page."""
        return median_low(self.intervals) if len(self.intervals) > 1 else None

    def is_overdue(self, now: float) -> bool:
        if (age := now - self.passed_at) <= _LEAST_PATIENCE:
            return False
        period = self.period
        patience = _FIRST_PATIENCE if period is None else _MISSED_PASSES * period
        return age > min(patience, _MOST_PATIENCE)


class PassingValues(Source, History):
    """For one thread."""

    def __init__(self, names: Names, storage: Storage, clock: Clock) -> None:
        super().__init__()
        self.names, self.storage, self.recording = names, storage, storage.recording
        self.about: dict[str, object] = {}  # what is still to be stored
        self._clock, self._clock_steps = clock, ClockSteps(clock)
        self._passing: dict[Address, _Passing] = {}
        self._events: list[Event] = []

    @property
    def is_troubled(self) -> bool:
        return True  # any value may stop passing by

    def now(self) -> float:
        return self._clock.steady()

    def take(self, time: float, readings: Readings) -> list[Address]:
        """It gives the addresses that are new."""
        new = [address for address in readings if address not in self._passing]
        self._passing |= {address: _Passing(address, self.note) for address in new}
        for address, value in readings.items():
            passing = self._passing[address]
            if passing.is_overdue(time) or isinstance(value, Failure):
                passing.channel.lose()
            if passing.passed_at:
                passing.intervals.append(time - passing.passed_at)
            passing.passed_at = time
            passing.failure = value.reason if isinstance(value, Failure) else ""
            if not isinstance(value, Failure):
                passing.channel.take(time, value)
        self.version += bool(readings)
        return new

    def note(self, event: Event) -> None:
        self._events.append(event)

    def lose_all(self) -> None:
        for passing in self._passing.values():
            passing.channel.lose()
        self.version += 1

    def sample(self, address: Address) -> Sample:
        if address.part.isdecimal():  # a bit of a register
            whole = self.sample(address._replace(part=""))
            bit = whole.value >> int(address.part) & 1 if isinstance(whole.value, int) else None
            return whole._replace(value=bit)
        if (passing := self._passing.get(address)) is None:
            return _NEVER_SEEN
        channel, is_overdue = passing.channel, passing.is_overdue(self.now())
        if passing.failure and not is_overdue:
            return Sample(channel.value, channel.seen, "failed", passing.failure)
        if is_overdue or not channel.known:
            return Sample(channel.value, channel.seen, "stale", "no longer passes by")
        return Sample(channel.value, channel.seen, "fresh")

    def store(self, now: float) -> None:
        """Everything up to `now` has been taken."""
        periods = {}
        for passing in self._passing.values():
            channel, period = passing.channel, passing.period
            if channel.known and passing.is_overdue(now):
                channel.lose()
            stored = self.recording.periods.get(channel.name, 0.0)
            if period and abs(period - stored) > _PERIOD_STEP * period:
                periods[channel.name] = period
        if step := self._clock_steps.look(now):
            self.note(step)
        if self._clock_steps.leads != self.recording.about.get("clock", []):
            self.about["clock"] = self._clock_steps.leads
        events, self._events = self._events, []
        if self.storage.store(now, events, self.about, periods):
            self.about = {}
            return
        for passing in self._passing.values():  # what could not be written becomes a gap
            passing.channel.known = False
            since = self.storage.kept_until or now
            self.note(Event(since, passing.channel.name, None, is_change=False))

    def trend(self, address: Address) -> Trend:
        passing = self._passing.get(address)
        return passing.channel.trend(self.now()) if passing else Trend()

    def changed_at(self, address: Address) -> float:
        passing = self._passing.get(address)
        return passing.channel.changed_at if passing else 0.0

    def step_time(self, task: int) -> StepTime | None:
        return None
