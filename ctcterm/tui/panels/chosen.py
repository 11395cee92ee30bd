"""What is under a panel's cursor: the thing to name, to copy or to show in detail."""

from typing import NamedTuple

from ctcterm.model.address import Address


class Chosen(NamedTuple):
    row: str = ""  # its whole line, with tabs between the cells
    value: str = ""  # as shown, and empty unless it is fresh
    address: Address | None = None
    step: int | None = None
    column: int | None = None  # of the data table
