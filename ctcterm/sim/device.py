"""What the wire needs of a simulated device."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from ctcterm.model.framing import Framing


class Reply(NamedTuple):
    data: bytes
    delay: float = 0.0


class Port(ABC):
    """One connection to a simulated device: bytes in, bytes out."""

    @abstractmethod
    def receive(self, data: bytes, now: float) -> list[Reply]: ...

    @abstractmethod
    def power_cycle(self) -> None: ...

    def changed_line(self) -> tuple[int, Framing] | None:
        """The baud rate and framing that it has been given since it was built, if any."""
        return None

    def changes_before_replying(self) -> bool:
        return False

    def wakes_at(self) -> float | None:
        """When it will next act unasked; `receive` is then called with no bytes."""
        return None
