"""One recorded change: what the recorder gives, a recording holds, and diagnosis takes."""

from typing import NamedTuple, TypeAlias

Stored: TypeAlias = int | float | str | None


class Event(NamedTuple):
    time: float
    channel: str
    value: Stored
    is_change: bool = True  # False for a first value, and for the two edges of a gap
