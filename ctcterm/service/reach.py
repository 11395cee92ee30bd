"""What the scan, the doctor and the shell need of whoever opens a target."""

from collections.abc import Callable
from typing import Protocol

from ctcterm.devices.driver import Driver
from ctcterm.devices.family import Family
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.link.target import Target
from ctcterm.model.options import Options


class Reach(Protocol):
    options: Options
    target: Target
    family: Family

    @property
    def is_ethernet(self) -> bool: ...

    def open_link(self) -> Link: ...

    def connect(self, tap: Tap, report: Callable[[str], None]) -> Driver: ...

    def with_options(self, options: Options) -> "Reach":
        """The same line, tried in another way."""
