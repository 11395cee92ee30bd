"""A change to a device, before and after it is made."""

import os
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from ctcterm.model.address import Address
from ctcterm.model.values import Value, show

Outcome = Literal["done", "differs", "refused", "unknown", "not sent"]
CARRIED_OUT = ("done", "differs")


class Change:
    """One checked write, good for one sending on the connection that it was checked on.

    A `hazard` stops a script that is not forced. A `caution` is milder: a script is warned and goes
    on. A person is asked about either.
    """

    def __init__(
        self,
        address: Address,
        old: Value | None,
        new: Value,
        hazard: str = "",
        connection: int = 0,
        *,
        caution: str = "",
    ) -> None:
        self.address, self.old, self.new = address, old, new
        self.hazard, self.caution, self.connection = hazard, caution, connection
        self.spent = False
        self.id = os.urandom(6).hex()
        self.undoes = ""  # the ids of the writes that this takes back, with spaces between
        # Given the driver between the write and its read-back, for a write that may move the link.
        self.after_sending: Callable[[Any], None] | None = None

    def __str__(self) -> str:
        return f"{self.address}: {show(self.old)} -> {show(self.new)}"


class Result(NamedTuple):
    change: Change
    outcome: Outcome
    detail: str = ""
    now: Value | None = None
    link_lost: bool = False
    sent_at: float = 0.0  # on the link's clock

    @property
    def ok(self) -> bool:
        return self.outcome == "done"

    def __str__(self) -> str:
        return f"{self.change}  {self.outcome}" + (f" ({self.detail})" if self.detail else "")


class Raw(NamedTuple):
    """Bytes typed at the console, and what sending them would do."""

    frame: bytes
    meaning: str
    writes: bool
    hazard: str = ""
    caution: str = ""


CONSOLE = Address("console")  # stands for typed bytes in the journal
FILE = Address("file")  # and this for a file that is put on a controller
UNCLASSIFIED = "ctcterm cannot tell what these bytes do, so they count as a write"
