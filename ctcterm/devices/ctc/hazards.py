"""Writes that can cut the link, reach other devices or change how a controller runs."""

from ctcterm.devices.ctc.addresses import CONFIG, TABLE_SIZE
from ctcterm.model.address import RUN, Address

# The first match counts.
_REGISTERS = (
    (12000, 12000, "selects the serial port that the running program talks on"),
    (12301, 12301, "changes a port's baud rate, which can cut this link"),
    (12303, 12303, "can stop a port from answering, which can cut this link"),
    (12308, 12310, "changes a port's parity, stop bits or data bits, which can cut this link"),
    (12317, 12317, "sends an email"),
    (12320, 12320, "changes a port's protocol at once, which can cut this link"),
    (12000, 12399, "changes serial settings, or sends a message out of a port"),
    (13041, 13041, "clears a fault, and can reset, restart or shut down the controller"),
    (13038, 13040, "changes what the controller does on a fault"),
    (13054, 13054, "changes the run state: the machine may start or stop"),
    (20096, 20096, "saves the network and serial settings for the next power-up"),
    (20000, 20131, "changes network settings: the controller may become unreachable"),
    (21000, 21299, "changes a peer or Modbus connection, or writes to the other device"),
    (22000, 22999, "changes a raw socket connection"),
    (21000, 24999, "is written through to another device"),
    (36810, 36810, "can delete a variant"),
    (36804, 36822, "changes variant selectors, or motion properties"),
)
RUN_HAZARDS = {
    "start": "starts the program: the machine may move",
    "stop": "stops the program where it is; outputs that are on may stay on",
    "reset": "resets the program to its first step and leaves it stopped",
}


def hazard_of(address: Address, value: object) -> str:
    if address == RUN:
        return f"this {RUN_HAZARDS[str(value)]}"
    if address == TABLE_SIZE:
        return "resizing the data table can lose or move its contents"
    if address == CONFIG:
        return "this changes which of inputs 1 to 4 start, stop, reset and step the controller"
    if address.area == "R":
        for first, last, effect in _REGISTERS:
            if first <= address.number <= last:
                return f"writing {address} {effect}"
    return ""
