"""What comes back from a device."""

from typing import Any, Literal, NamedTuple, TypeAlias

from ctcterm.model.address import Address
from ctcterm.model.text import local_time
from ctcterm.model.values import Value, plain

LATEST_TIME = 2**32  # in 2106; not every system can make a date of a later one

Quality = Literal["fresh", "stale", "failed"]


class Failure(NamedTuple):
    """Why an address has no value. `lasting` means that asking again soon is useless."""

    reason: str
    lasting: bool = False


Readings: TypeAlias = dict[Address, Value | Failure]


class Sample(NamedTuple):
    """The last good value of an address, when it was read, and whether it still holds."""

    value: Value | None
    time: float  # on the steady clock
    quality: Quality
    reason: str = ""

    @property
    def good(self) -> Value | None:
        return self.value if self.quality == "fresh" else None


UNREAD = Sample(None, 0.0, "stale", "not read yet")


class Scan(NamedTuple):
    """One pass over some addresses. Each is in `values` or in `errors`, never in both."""

    time: float  # the time of day
    values: dict[Address, Value]
    errors: dict[Address, str]

    def as_json(self) -> dict[str, Any]:
        return {
            "time": iso_time(self.time),
            "values": {str(address): plain(value) for address, value in self.values.items()},
            "errors": {str(address): reason for address, reason in self.errors.items()},
        }


def iso_time(seconds: float) -> str:
    return local_time(seconds).isoformat(timespec="microseconds")


def from_iso_time(text: str) -> float:
    """0 for text that is no time."""
    from datetime import datetime

    try:
        return datetime.fromisoformat(text).timestamp()
    except (ValueError, OverflowError, OSError):
        return 0.0
