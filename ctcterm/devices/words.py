"""Addresses and values in a line of the console."""

from collections.abc import Sequence

from ctcterm.model.address import Address, summarize
from ctcterm.model.names import Names

_MOST = 8


def listing(addresses: Sequence[Address], names: Names) -> str:
    return ", ".join(map(names.label, addresses)) if len(addresses) <= 3 else summarize(addresses)


def pairs(addresses: Sequence[Address], values: Sequence[object], names: Names) -> str:
    """Values with their addresses; or alone, where the request is not known."""
    if len(addresses) != len(values):
        words = [str(value) for value in values[:_MOST]]
    else:
        words = [f"{names.label(a)} = {v}" for a, v in zip(addresses[:_MOST], values, strict=False)]
    more = f", ... ({len(values)} values)" if len(values) > _MOST else ""
    return ("value " if len(values) == 1 and not addresses else "") + ", ".join(words) + more


def lit(addresses: Sequence[Address], bits: int, names: Names) -> str:
    """Which of some points are on."""
    chosen = [address for index, address in enumerate(addresses) if bits >> index & 1]
    return f"on: {listing(chosen, names)}" if chosen else "all off"
