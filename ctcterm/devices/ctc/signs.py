"""The signs of a CTC controller, worded alike in every protocol."""

from collections.abc import Mapping

from ctcterm.devices.ctc.addresses import TABLE_SIZE, register
from ctcterm.devices.ctc.profiles import COUNT_OF_AREA
from ctcterm.devices.ctc.system_registers import FIRST_IP_OCTET, NETWORK_NODE
from ctcterm.devices.driver import Driver
from ctcterm.model.address import Address
from ctcterm.model.values import Size

# Only the binary protocol can tell the models of each group apart.
NETWORKED_MODELS = "5200/5300"
OLDER_MODELS = "2200/2700/2800/2800iE/2800iEA"

# Registers below 501 are lost with the power. These take about 0.3 s in binary at 9600 baud.
STEADY_REGISTERS = tuple(map(register, range(501, 513)))
STEADY_CELLS = tuple(Address("D", (1, column)) for column in range(1, 9))


def count_signs(counts: Mapping[str, int]) -> dict[str, str]:
    keys = COUNT_OF_AREA.values()
    return {key.replace("_", " "): str(counts[key]) for key in keys if key in counts}


def table_sign(size: Size) -> dict[str, str]:
    rows, columns = size.numbers
    return {"table size": f"{rows}x{columns}" if rows and columns else "0x0"}


def steady_cells(size: Size) -> tuple[Address, ...]:
    rows, columns = size.numbers
    return STEADY_CELLS[:columns] if rows else ()


def network_signs(driver: Driver) -> dict[str, str] | None:
    """None if the controller has no network registers."""
    first, *rest = map(register, range(FIRST_IP_OCTET, FIRST_IP_OCTET + 4))
    values = driver.read_unless_refused([first])
    if not values:
        return None
    values |= driver.read_unless_refused([*rest, register(NETWORK_NODE)])
    octets = [values.get(address) for address in (first, *rest)]
    signs = {}
    if None not in octets and any(octets):  # all 0 stands for DHCP
        signs["network address"] = ".".join(map(str, octets))
    if (node := values.get(register(NETWORK_NODE))) is not None:
        signs["network node"] = str(node)
    return signs


def changed_by(address: Address) -> tuple[str, ...]:
    if address == TABLE_SIZE:
        return ("table size",)
    if address == register(NETWORK_NODE):
        return ("network node",)
    is_octet = address.area == "R" and 0 <= address.number - FIRST_IP_OCTET < 4
    return ("network address",) if is_octet else ()
