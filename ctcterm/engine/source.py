"""Where panels and recorders get samples: a live device, or a recording."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.changes import Change, Result
from ctcterm.model.names import Names
from ctcterm.model.profile import Profile
from ctcterm.model.sample import Readings, Sample, Scan

# "vital" and "background" polling give way to "visible"; vital has a share of its own. A "round" is
# what diagnosis needs often and close together, and "spare" is read in the time that it leaves.
Priority = Literal["visible", "vital", "background", "round", "spare"]


class LinkState(NamedTuple):
    phase: Literal["connecting", "up", "down"]
    detail: str = ""  # the link and protocol when up, else what is wrong or being tried
    checked: bool = True


class Listener:
    """Called on the engine's thread, so each method must return quickly. Times are steady."""

    def on_readings(self, time: float, readings: Readings) -> None: ...

    def on_link(self, time: float, state: LinkState) -> None: ...

    def on_other_device(self, difference: str) -> None:
        """The link is coming back to what must be another device. `on_link` follows."""

    def before_write(self, changes: Sequence[Change]) -> None: ...

    def after_write(self, results: Sequence[Result]) -> None: ...


class Subscription:
    def __init__(
        self,
        changed: Callable[[], None],
        interval: float,
        priority: Priority,
        on_scan: Callable[[Scan], None] | None,
    ) -> None:
        self._changed = changed
        self.addresses: tuple[Address, ...] = ()
        self.together: frozenset[Address] = frozenset()  # never shared out among scans
        self.interval = interval
        self.priority = priority
        self.on_scan = on_scan
        self.weight = 1.0  # against other spare subscriptions
        self.wire_seconds = 0.0  # how long a pass would take with the line to itself
        self.scan_seconds = 0.0  # how long a pass takes
        self.period = 0.0  # how often one really begins

    def set(self, addresses: Iterable[Address], priority: Priority | None = None) -> None:
        wanted = (tuple(addresses), priority or self.priority)
        if wanted != (self.addresses, self.priority):
            self.addresses, self.priority = wanted
            self._changed()


class Source(ABC):
    names: Names
    profile: Profile | None = None
    state = LinkState("connecting")
    version = 0  # grows whenever a sample's value or quality may have changed

    def __init__(self) -> None:
        self.subscriptions: list[Subscription] = []

    @property
    def is_troubled(self) -> bool:
        """Whether samples may be turning stale, which `version` does not show."""
        return False

    @abstractmethod
    def sample(self, address: Address) -> Sample: ...

    @abstractmethod
    def now(self) -> float:
        """The steady time that samples' ages count from."""

    def subscribe(
        self,
        addresses: Iterable[Address],
        interval: float,
        priority: Priority = "visible",
        on_scan: Callable[[Scan], None] | None = None,
    ) -> Subscription:
        """Set the subscription to no addresses to end it."""
        subscription = Subscription(self._subscriptions_changed, interval, priority, on_scan)
        self.subscriptions = [*self.subscriptions, subscription]
        subscription.set(addresses)
        return subscription

    def _subscriptions_changed(self) -> None:  # noqa: B027
        pass
