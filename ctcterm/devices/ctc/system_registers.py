"""The system registers of a 5200 or 5300: their names, and what they say in words.

The selectors (12000, 21XX8, 22XX8) belong to the running program, so what lies behind them is
not shown, and neither they nor their data windows are read.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

from ctcterm.devices.ctc.addresses import PEER_BLOCKS, SOCKET_BLOCKS, register
from ctcterm.devices.ctc.faults import fault
from ctcterm.model.names import Symbol
from ctcterm.model.network import dotted
from ctcterm.model.profile import Readout

FAULT_REGISTERS = tuple(map(register, range(13032, 13036)))
NETWORK_NODE = 20000
FIRST_IP_OCTET = 20048

_NAMES = {
    12000: "portSelect", 12300: "asciiMode", 12301: "baudRate", 12302: "receiveCount",
    12303: "autoParse", 12304: "receivedNumber", 12305: "commPriority", 12308: "parity",
    12309: "stopBits", 12310: "dataBits", 12316: "messageSend", 12317: "smtpSend",
    12318: "smtpStatus", 12320: "portProtocol", 12321: "portAddress", 12322: "globalAddress",
    12325: "logSelect", 12326: "logTransfer", 13002: "millisecondTimer", 13032: "faultCode",
    13033: "faultStep", 13034: "faultTask", 13035: "faultData", 13036: "networkCheckPeriod",
    13037: "networkWindow", 13038: "handlerStep", 13039: "handlerTask", 13040: "handlerMask",
    13041: "faultClear", 20000: "ctnetNode", 20041: "sntpPort", 20042: "sntpPeriod",
    20043: "sntpOffset", 20096: "saveSettings", 36804: "variantSelect", 36805: "variantColumns",
    36806: "variantRows", 36807: "variantColumn", 36808: "variantRow", 36809: "variantIndirect",
    36810: "variantDelete", 36811: "variantClose", 36996: "taskLock",
}  # fmt: skip
_ADDRESSES = {20025: "sntpIp", 20048: "ip", 20064: "subnet", 20080: "gateway", 20128: "dns"}
_PEER_FIELDS = "Ip1 Ip2 Ip3 Ip4 Start Count Period Status Index Data"
_SOCKET_FIELDS = "Port Server Ip1 Ip2 Ip3 Ip4 TcpPort Status Index Data"

BAUDS = dict(enumerate(("1200", "2400", "4800", "9600", "19200", "38400", "57600", "115200"), 2))
_PROTOCOLS = ("CTC binary and ASCII", "Modbus master RTU", "Modbus master ASCII")
_PROTOCOLS_AS_SLAVE = ("Modbus slave RTU", "Modbus slave ASCII")
_FAULT_CLASSES = ("fatal", "program", "motion", "analog", "digital", "communications")
_SMTP = {
    0: "processing",
    1: "sent",
    0xFFFFFFFF: "nothing sent yet",
    0x80000100: "failed: out of memory",
    0x80000900: "failed: bad parameter",
    0x80001400: "failed",
    0x80002100: "failed: cannot connect to the mail server",
}
_PEER_STATES = {
    0: "offline", 1: "online", -1: "FAILED", -2: "connecting", -3: "reading", -4: "writing",
    -5: "TIMED OUT, retrying", -10: "ABORTED: out of memory",
}  # fmt: skip


@cache
def built_in_symbols() -> list[Symbol]:
    names = dict(_NAMES)
    for first, stem in _ADDRESSES.items():
        names |= {first + octet: f"{stem}{octet + 1}" for octet in range(4)}
    for stem, blocks, fields in (
        ("peer", PEER_BLOCKS, _PEER_FIELDS),
        ("socket", SOCKET_BLOCKS, _SOCKET_FIELDS),
    ):
        for block, first in enumerate(blocks, 1):
            names |= {first + n: f"{stem}{block}{field}" for n, field in enumerate(fields.split())}
    return [Symbol(name, "register", register(number)) for number, name in names.items()]


def _word(words: Mapping[int, str], code: int) -> str:
    return words.get(code, f"unknown ({code})")


def _dotted_or(unset: str) -> Callable[[Sequence[int]], str]:
    return lambda octets: dotted(octets) if any(octets) else unset


def _fault(values: Sequence[int]) -> str:
    code, step, task, data = values
    if not code:
        return "none"
    return f"{code} {fault(code, step, data).name}, step {step}, task {task}, data {data}"


def _handler(values: Sequence[int]) -> str:
    step, task, mask = values
    classes = ", ".join(name for bit, name in enumerate(_FAULT_CLASSES) if mask >> bit & 1)
    return f"task {task} goes to step {step} on faults: {classes or 'none'}" if step else "off"


def _framing(values: Sequence[int]) -> str:
    baud, parity, stop_bits, data_bits = values
    parity_word = _word({0: "no", 1: "odd", 2: "even"}, parity)
    return f"{_word(BAUDS, baud)} baud, {data_bits} bits, {parity_word} parity, {stop_bits} stop"


def _peer(values: Sequence[int]) -> str | None:
    start, count, period, state = values[4:]
    if count <= 0 and state <= 0:
        return None
    pace = f"every {period} ms" if period > 0 else "once"
    return f"{_word(_PEER_STATES, state)}; {dotted(values[:4])}, {count} from {start}, {pace}"


def _socket(values: Sequence[int]) -> str | None:
    port, server, *octets, tcp_port, state = values
    if state == -1 or (port <= 0 and state == 0):
        return None
    role = f"server on port {tcp_port}" if server else f"client of {dotted(octets)}:{tcp_port}"
    return f"{_word({0: 'offline', 1: 'online'}, state)}; {role}, as serial port {port}"


def readouts(*, has_dns: bool) -> Iterator[Readout]:
    def line(label: str, numbers: Sequence[int], words: Callable[..., str | None]) -> Readout:
        return Readout(section, label, tuple(map(register, numbers)), words)

    section = "Faults"
    yield line("Last fault", range(13032, 13036), _fault)
    yield line("Fault handler", range(13038, 13041), _handler)
    section = "Network"
    yield line("IP address", range(20048, 20052), _dotted_or("none (DHCP)"))
    yield line("Subnet mask", range(20064, 20068), dotted)
    yield line("Gateway", range(20080, 20084), _dotted_or("none"))
    if has_dns:
        yield line("DNS server", range(20128, 20132), _dotted_or("from DHCP"))
    yield line("CTNet node", [NETWORK_NODE], lambda v: str(v[0] or "off"))
    section = "Serial port (the one that the program has selected)"
    yield line("Framing", [12301, 12308, 12309, 12310], _framing)
    protocols = dict(enumerate(_PROTOCOLS + _PROTOCOLS_AS_SLAVE))
    yield line("Protocol", [12320], lambda v: _word(protocols, v[0]))
    yield line("ASCII mode", [12300], lambda v: _word({0: "computer", 1: "terminal"}, v[0]))
    yield line("Modbus unit", [12321, 12322], lambda v: f"{v[0]} ({v[1]} at power-up)")
    section = "Time and mail"
    yield line("SNTP server", range(20025, 20029), _dotted_or("off"))
    yield line(
        "SNTP settings",
        range(20041, 20044),
        lambda v: f"port {v[0]}, every {v[1]} s, GMT{v[2] / 3600:+g} h",
    )
    yield line("SMTP status", [12318], lambda v: _word(_SMTP, v[0] & 0xFFFFFFFF))
    section = "Performance"
    yield line("Network checked", [13036], lambda v: f"every {v[0]} ms")
    yield line("Network window", [13037], lambda v: f"up to {v[0] * 5} ms between program steps")
    section = "Peer-to-peer and Modbus master blocks"
    for first in PEER_BLOCKS:
        yield line(f"R{first}", range(first, first + 8), _peer)
    section = "Raw socket blocks"
    for first in SOCKET_BLOCKS:
        yield line(f"R{first}", range(first, first + 8), _socket)
