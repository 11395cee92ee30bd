"""Telling an array from a plain value. Its bare number reads as one cell, with no sign of that."""

from collections.abc import Iterable

from ctcterm.model.address import Address
from ctcterm.model.values import Size, Value, is_variant_register

ONE_CELL = Size((1, 1))


def size_address(address: Address) -> Address | None:
    """Where to read whether `address` is an array, if it can be one."""
    is_bare_variant = address.area == "V" and len(address.at) == 1 and not address.part
    if is_bare_variant or is_variant_register(address):
        return Address("V", address.at, "size")
    return None


def size_addresses(addresses: Iterable[Address]) -> list[Address]:
    return list(dict.fromkeys(filter(None, map(size_address, addresses))))


def array_hint(address: Address, size: Value | None) -> str:
    """Words to put beside the value of `address`, given what its `size_address` holds."""
    if size_address(address) is None or size == ONE_CELL:
        return ""
    if size is None:  # only a 5300 in the binary protocol has sizes to tell
        return "may be an array" if address.area == "V" else ""
    # Through its register, an array gives whichever cell the program has selected.
    cell = "cell [0][0]" if address.area == "V" else "one cell"
    return f"{cell} of a {size} array"
