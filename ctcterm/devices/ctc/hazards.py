"""What the manuals warn of: writes that act, values out of range, and reads that act."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ctcterm.devices.ctc.addresses import (
    CONFIG,
    FLAG_WORD,
    MIRRORS,
    PEER_BLOCKS,
    SOCKET_BLOCKS,
    TABLE_SIZE,
    VARIANT_SELECTOR,
)
from ctcterm.model.address import RUN, Address
from ctcterm.model.values import VARIANTS

# In these tables of first register, last register and effect, the first match counts.
_HAZARDS = (
    (12000, 12000, "selects the serial port that the running program talks on"),
    (12001, 12001, "sends a row of the data table out of a port"),
    (12300, 12300, "changes a port's ASCII mode, which an operator panel may rely on"),
    (12301, 12301, "changes a port's baud rate, which can cut this link"),
    (12302, 12302, "throws away what a port has received for the program"),
    (12303, 12303, "can stop a port from answering, which can cut this link"),
    (12305, 12305, "changes the priority of communications over the program's tasks"),
    (12308, 12310, "changes a port's parity, stop bits or data bits, which can cut this link"),
    (12316, 12316, "sends a message out of a port"),
    (12317, 12317, "sends an email"),
    (12320, 12320, "changes a port's protocol at once, which can cut this link"),
    (12321, 12321, "changes a port's Modbus unit, which can cut this link"),
    (12322, 12322, "changes the Modbus unit that the ports have after a power-up"),
    (12325, 12325, "selects the file that the program's next log or array transfer uses"),
    (12326, 12326, "writes a file, or overwrites a variant array from one, as R12325 selects"),
    (12000, 12399, "changes serial settings, or sends a message out of a port"),
    (13041, 13041, "clears a fault, and can reset, restart or shut down the controller"),
    (13038, 13040, "changes what the controller does on a fault"),
    (13054, 13054, "changes the run state: the machine may start or stop"),
    (20025, 20043, "changes how the controller's clock is set"),
    (20096, 20096, "saves the network and serial settings for the next power-up"),
    (20000, 20131, "changes network settings: the controller may become unreachable"),
    (21000, 21299, "changes a peer or Modbus connection, or writes to the other device"),
    (22000, 22999, "changes a raw socket connection"),
    (21000, 24999, "is written through to another device"),
    (36809, 36809, "can make a variant stand for another register, even an output"),
    (36810, 36810, "can delete a variant"),
    (36811, 36811, "can close a non-volatile variant's file"),
    (36804, 36822, "changes variant selectors, or motion properties"),
)
_CAUTIONS = (
    (13002, 13002, "sets the millisecond timer, which the program may be timing with"),
    (FLAG_WORD, FLAG_WORD, "may set or clear all of flags 1 to 32"),
    (13036, 13037, "changes how long the program may pause between steps for the network"),
    (VARIANTS[0], VARIANTS[-1], "can change the type of the variant behind it"),
    (36990, 36991, "calls a function of the QuickBuilder program"),
    (36996, 36996, "takes the task lock, which can hold up the program's tasks"),
)
_ACTING_READS = {
    12304: "may take a number out of a port's buffer before the program gets it",
    36991: "may call a function of the QuickBuilder program",
}
RUN_HAZARDS = {
    "start": "starts the program: the machine may move",
    "stop": "stops the program where it is; outputs that are on may stay on",
    "reset": "resets the program to its first step and leaves it stopped",
}

# Writing one of these is an order, and reading it tells something else, or acts.
_ORDERS = frozenset(
    {12000, 12001, 12302, 12316, 12317, 12326, 13041, 13054, 20096, 36810, 36811, 36990, 36996}
    | {block + 7 for block in SOCKET_BLOCKS}
    | _ACTING_READS.keys()
)


def _span(first: int, last: int) -> range:
    return range(first, last + 1)


def _mirrors(area: str) -> range:
    base, most = MIRRORS[area]
    return _span(base + 1, base + most)


_OCTETS = {
    first + octet
    for first in (20025, 20048, 20064, 20080, 20128, *PEER_BLOCKS, *(b + 2 for b in SOCKET_BLOCKS))
    for octet in range(4)
}
# Registers, and the values that the manuals allow in them.
_ALLOWED: tuple[tuple[Collection[int], Sequence[int]], ...] = (
    (_mirrors("O"), _span(0, 1)),
    (_mirrors("F"), _span(0, 1)),
    (_mirrors("AO"), _span(0, 10000)),
    ({12000}, _span(1, 7)),
    ({12300, 12303, 12305}, _span(0, 1)),
    ({12301}, _span(2, 9)),
    ({12308}, _span(0, 2)),
    ({12309}, _span(1, 2)),
    ({12310}, _span(7, 8)),
    ({12316}, _span(1, 50)),
    ({12320}, _span(0, 4)),
    ({12325}, _span(0, 5999)),
    ({13036}, _span(10, 250)),
    ({13037}, _span(2, 14)),
    ({13041}, (1, 5, 6, 8, 9, 10)),
    (_OCTETS, _span(0, 255)),
    (SOCKET_BLOCKS, _span(3, 7)),
    ({block + 1 for block in SOCKET_BLOCKS}, _span(0, 1)),
    ({VARIANT_SELECTOR}, VARIANTS),
)


class Verdict(NamedTuple):
    """What typed bytes would do."""

    writes: bool
    hazard: str = ""
    caution: str = ""


def _effect(table: Iterable[tuple[int, int, str]], address: Address) -> str:
    if address.area == "R":
        for first, last, effect in table:
            if first <= address.number <= last:
                return f"writing {address} {effect}"
    return ""


def hazard_of(address: Address, value: object) -> str:
    """What writing `address` does, whether or not the value is in range."""
    if address == RUN:
        return f"this {RUN_HAZARDS[str(value)]}"
    if address == TABLE_SIZE:
        return "resizing the data table can lose or move its contents"
    if address == CONFIG:
        return "this changes which of inputs 1 to 4 start, stop, reset and step the controller"
    return _effect(_HAZARDS, address)


def _allowed_in(address: Address) -> Sequence[int]:
    if address.area == "AO":  # typed bytes do not pass the address book's limits
        return _span(0, 10000)
    if address.area != "R":
        return ()
    return next((values for numbers, values in _ALLOWED if address.number in numbers), ())


def _out_of_range(address: Address, value: object) -> str:
    allowed = _allowed_in(address)
    if not allowed or not isinstance(value, int) or value in allowed:
        return ""
    if isinstance(allowed, range):
        return f"the manual allows {allowed[0]} to {allowed[-1]} in {address}, not {value}"
    return f"the manual allows one of {', '.join(map(str, allowed))} in {address}, not {value}"


def hazard_of_write(address: Address, value: object) -> str:
    return "; ".join(filter(None, (hazard_of(address, value), _out_of_range(address, value))))


def caution_of(address: Address) -> str:
    return _effect(_CAUTIONS, address)


def read_caution_of(address: Address) -> str:
    effect = address.area == "R" and _ACTING_READS.get(address.number)
    return f"each read of R{address.number} {effect}" if effect else ""


def reads_back(address: Address) -> bool:
    return address.area != "R" or address.number not in _ORDERS


def verdict_on(written: Sequence[tuple[Address, object]], read: Iterable[Address] = ()) -> Verdict:
    """For a typed request. A value that cannot be told is None."""
    hazards = (hazard_of_write(address, value) for address, value in written)
    cautions = (*(caution_of(address) for address, _ in written), *map(read_caution_of, read))
    return Verdict(bool(written), next(filter(None, hazards), ""), next(filter(None, cautions), ""))
