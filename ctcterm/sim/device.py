"""What the wire needs of a simulated device."""

from abc import ABC, abstractmethod
from typing import NamedTuple


class Reply(NamedTuple):
    data: bytes
    delay: float = 0.0


class Port(ABC):
    """One connection to a simulated device: bytes in, bytes out."""

    @abstractmethod
    def receive(self, data: bytes, now: float) -> list[Reply]: ...

    @abstractmethod
    def power_cycle(self) -> None: ...

    def wakes_at(self) -> float | None:
        """When it will next act unasked; `receive` is then called with no bytes."""
        return None
