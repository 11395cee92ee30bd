"""What the gate needs of whoever owns the link."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from ctcterm.devices.driver import Driver
from ctcterm.engine.jobs import Job
from ctcterm.engine.source import LinkState, Listener
from ctcterm.link.base import Clock
from ctcterm.model.names import Names
from ctcterm.model.sample import Readings

T = TypeVar("T")


class Conduit(Protocol):
    clock: Clock
    state: LinkState
    connection: int
    names: Names
    listeners: list[Listener]

    def submit(self, work: Callable[[Driver], T], *, urgent: bool = False) -> Job[T]: ...

    def written(self, read_back: Readings) -> None:
        """A write has gone out, and this is what was read after it."""
