"""Setting up a 5200 or 5300, ending its faults, and the 5300's boot monitor."""

import re
from functools import partial

from ctcterm.devices.ctc.addresses import register
from ctcterm.devices.ctc.system_registers import BAUDS, FIRST_IP_OCTET, NETWORK_NODE
from ctcterm.devices.service_points import BootMonitor, Numbers, Recovery, Setting, SetupMap
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.framing import FRAMINGS, Framing
from ctcterm.model.network import UNSET, dotted, parse_host, parse_mask

_PARITIES = {0: "N", 1: "O", 2: "E"}
_HIGHEST_NODE = 32767
_FAULT_CLEAR = register(13041)
_RATES = ", ".join(BAUDS.values())


def _parse_baud(text: str) -> Numbers:
    if codes := tuple(code for code, baud in BAUDS.items() if baud == text.strip()):
        return codes
    raise UsageError(f"a port's baud rate is one of {_RATES}; not {text!r}")


def _parse_framing(text: str) -> Numbers:
    if (name := text.strip().upper()) not in FRAMINGS:
        raise UsageError(f"a port's framing is one of {', '.join(FRAMINGS)}; not {text!r}")
    framing = Framing.named(name)
    parity = next(code for code, letter in _PARITIES.items() if letter == framing.parity)
    return parity, framing.stop_bits, framing.data_bits


def _framing_words(numbers: Numbers) -> str:
    parity, stop_bits, data_bits = numbers
    name = f"{data_bits}{_PARITIES.get(parity)}{stop_bits}"
    return name if name in FRAMINGS else f"unknown {numbers}"


def _parse_node(text: str) -> Numbers:
    typed = "0" if text.strip().lower() == "off" else text.strip()
    if not re.fullmatch("[0-9]{1,5}", typed) or int(typed) > _HIGHEST_NODE:
        raise UsageError(
            f"a CTNet node is a number from 1 to {_HIGHEST_NODE}, or off; not {text!r}"
        )
    return (int(typed),)


def _octets(first: int) -> tuple[Address, ...]:
    return tuple(map(register, range(first, first + 4)))


SETUP = SetupMap(
    serial=(
        Setting(
            "baud",
            "Baud rate",
            (register(12301),),
            _parse_baud,
            lambda numbers: BAUDS.get(numbers[0], f"unknown ({numbers[0]})"),
            _RATES,
        ),
        Setting(
            "framing",
            "Framing",
            tuple(map(register, (12308, 12309, 12310))),
            _parse_framing,
            _framing_words,
            "data bits, parity and stop bits, as in 8N1 or 7E1",
        ),
    ),
    network=(
        Setting(
            "node",
            "CTNet node",
            (register(NETWORK_NODE),),
            _parse_node,
            lambda numbers: str(numbers[0] or "off"),
            f"1 to {_HIGHEST_NODE}, or off",
            "network node",
        ),
        Setting(
            "ip",
            "IP address",
            _octets(FIRST_IP_OCTET),
            partial(parse_host, unset="dhcp"),
            lambda octets: "DHCP" if octets == UNSET else dotted(octets),
            "as in 192.0.2.10, or dhcp",
            "network address",
        ),
        Setting(
            "mask", "Subnet mask", _octets(20064), parse_mask, dotted, "as in 255.255.255.0 or /24"
        ),
        Setting(
            "gateway",
            "Gateway",
            _octets(20080),
            partial(parse_host, unset="none"),
            lambda octets: "none" if octets == UNSET else dotted(octets),
            "the router's address, or none",
        ),
    ),
    selector=register(12000),
    ports=(1, 2),
    save=(register(20096), 1),
)

# The gentlest first.
RECOVERIES = (
    Recovery(
        "stop",
        "stops the program where it is. No step runs, but outputs that are on may stay on",
        (_FAULT_CLEAR, 6),
        "stopped",
    ),
    Recovery(
        "reset",
        "resets the controller and leaves it stopped. Outputs may drop, and what they hold "
        "may move",
        (_FAULT_CLEAR, 1),
        "stopped",
    ),
    Recovery(
        "restart",
        "resets the controller and runs from step 1. The machine moves at once, as it does at "
        "power-up, from wherever it stands now",
        (_FAULT_CLEAR, 5),
        "running",
    ),
    Recovery(
        "continue",
        "ignores the fault and runs on. The machine moves at once, in the middle of its cycle, "
        "although the step that faulted may not have done its work",
        (_FAULT_CLEAR, 8),
        "running",
    ),
    Recovery(
        "shutdown",
        "resets the controller and shuts it down until its power is cycled. Outputs may drop, and "
        "what they hold may move",
        (_FAULT_CLEAR, 10),
        "shut down",
    ),
    Recovery(
        "fault",
        "ends the program's fault handler and lets the fault stand. What the handler has not yet "
        "switched stays as it is",
        (_FAULT_CLEAR, 9),
        "fault",
    ),
)

BOOT_MONITOR = BootMonitor(
    port="COM4",
    baud=38400,
    catch=b"\x18\x1b\x1b",
    abort=b"\x03",
    prompt="uMON>",
    receive_command="xmodem -k -d -F {name} -f bE",
    reset_command="reset",
)
