"""A set of addresses that the scheduler reads together, and how its scan stands."""

from collections import deque
from collections.abc import Callable, Sequence

from ctcterm.devices.driver import Step
from ctcterm.engine.source import Priority, Subscription
from ctcterm.model.address import Address
from ctcterm.model.sample import Readings, Scan


class Lane:
    """Addresses that are scanned together."""

    def __init__(self, addresses: Sequence[Address], interval: float, priority: Priority) -> None:
        self.addresses = addresses
        self.interval = interval
        self.priority = priority
        self.subscriptions: list[Subscription] = []
        self.on_scan: Callable[[Scan], None] | None = None
        self.once = False
        self.plan: list[Step] = []
        self.planned = self.revision = -1
        self.replans = 0
        self.steps: deque[Step] = deque()
        self.readings: Readings = {}
        self.due = self.allowed = 0.0
        self.began: float | None = None
        self.used = 0.0
        self.period = 0.0
        self.planned_seconds = 0.0
        self.weight = 1.0
        self.stretch = 1.0  # how many times longer its scan takes on a line that others want too
        self.is_first_look = False  # some of its addresses have not been read on this connection

    @property
    def expected_period(self) -> float:
        return max(self.interval, self.planned_seconds * self.stretch)

    @property
    def patience(self) -> float:
        """The age at which a value of this lane is overdue."""
        return 2.0 + 2.0 * max(self.period, self.expected_period)
