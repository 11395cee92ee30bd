"""Fuzz the parsers that read the line. Needs atheris.

python scripts/fuzz.py NAME [libFuzzer's options, such as -max_total_time=120]
"""

import contextlib
import sys
from collections.abc import Callable

from ctcterm.devices.ctc.ascii.frames import AnyAsciiReply, AsciiQuery, ChainQuery, Port
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary import frames as binary
from ctcterm.devices.ctc.binary import variant_storage as storage
from ctcterm.devices.ctc.binary.lines import IpLine
from ctcterm.devices.ctc.modbus import frames as modbus
from ctcterm.devices.deltamax import packets
from ctcterm.devices.deltamax.line import PacketLine
from ctcterm.devices.lines.base import Query
from ctcterm.devices.m1450 import df1
from ctcterm.devices.registry import family_named
from ctcterm.link.tap import Tap
from ctcterm.model.errors import LinkError, UsageError
from ctcterm.model.options import Options
from ctcterm.sim.bench import build
from ctcterm.sim.link import SimLink

_OPTIONS = Options("COM1")
_LINK = SimLink("fuzz", build("2800", {}).wire)
_FAMILIES = {name: family_named(name) for name in ("ctc", "deltamax", "m1450")}
_NAMES = {name: family.names() for name, family in _FAMILIES.items()}
_BINARY = [
    binary.BinaryQuery(command, *command.request.head.unpack(bytes(command.request.head.size)))
    for command in c.BY_CODE.values()
]


def _search(queries: list[Query], data: bytes) -> None:
    for query in queries:
        for hunting in (False, True):
            found = query.find(data, hunting=hunting)
            assert found is None or 0 <= found.start <= found.end <= len(data)


def _decode(family: str, protocol: str, frames: list[bytes], requests: list[bytes]) -> None:
    """Checksums are put right by the callers, or a fuzzer would never get past them."""
    for frame in frames:
        for request in (None, b"", *requests):
            assert isinstance(
                _FAMILIES[family].decode(frame, request, protocol, _NAMES[family]), str
            )
        for text in (frame.hex(), frame.decode("latin-1")):
            with contextlib.suppress(UsageError):
                _FAMILIES[family].parse_raw(text, _OPTIONS, protocol, _NAMES[family])


def ctc_binary(data: bytes) -> None:
    request = binary.request_frame(data[:253])
    query = _BINARY[sum(data[:1]) % len(_BINARY)]
    for frame in (data, request[1:]):
        _search([query, binary.AnyBinaryReply(request)], frame)
    _decode("ctc", "binary", [data, request, request[1:]], [query.frame, request])
    storage.Storage.unpack(data.ljust(244, b"\0")).value(swapped=True)


def ctc_ascii(data: bytes) -> None:
    ports = (Port(), Port(3))
    queries: list[Query] = [
        AsciiQuery(p, "R1", kind) for p in ports for kind in ("number", "done", "counts")
    ]
    _search([*queries, ChainQuery(Port(), [1, 2]), AnyAsciiReply(data + b"\r")], data)
    _decode("ctc", "ascii", [data, data + b"\r"], [b"R1\r", data + b"\r"])


def ethernet(data: bytes) -> None:
    for line in (IpLine(_LINK, Tap(), _OPTIONS), modbus.ModbusTcpLine(_LINK, Tap(), _OPTIONS)):
        with contextlib.suppress(LinkError):
            assert 0 <= line.unwrap(data)[0] <= len(data)


def modbus_frames(data: bytes) -> None:
    for protocol in ("modbus-tcp", "modbus-rtu", "modbus-ascii"):
        read = modbus.ModbusQuery(protocol, 2, modbus.read_registers(1, 1))
        typed = modbus.ModbusQuery(
            protocol, 2, bytes([sum(data[:1]) % 127 + 1]) + data[1:200], typed=True
        )
        for frame in (data, typed.frame):
            _search([read, typed], frame)
        _decode("ctc", protocol, [data, typed.frame], [read.frame, typed.frame])


def deltamax(data: bytes) -> None:
    command = list(packets.COMMANDS.values())[sum(data[:1]) % len(packets.COMMANDS)]
    packet, line = (
        packets.packet(command.name + b"," + data[1:200]),
        PacketLine(_LINK, Tap(), _OPTIONS),
    )
    block = line.query(packets.BREAD, b"\x04\0\0")
    for frame in (data, packets.ACK + packet):
        _search([*line.markers(), block, line.query(packets.SFLAG, bytes(2))], frame)
    _decode("deltamax", "", [data, packet], [block.frame, packet])


def m1450(data: bytes) -> None:
    reader = df1.Reader()
    pieces = [*reader.feed(data), *filter(None, [reader.abandon()])]
    assert sum(len(piece.raw) for piece in pieces) == len(data)
    asked = [bytes([1, address, 0, 14]) for address in (0x10, 0x58, 0x68)]
    _decode("m1450", "", [data, df1.frame(data[:250])], asked)


TARGETS: dict[str, Callable[[bytes], None]] = {
    target.__name__: target
    for target in (ctc_binary, ctc_ascii, ethernet, modbus_frames, deltamax, m1450)
}

if __name__ == "__main__":
    import atheris

    from ctcterm.devices.ctc import console, decode  # noqa: F401 - to instrument them
    from ctcterm.devices.ctc.modbus import console as modbus_words  # noqa: F401 - to instrument them

    atheris.instrument_all()
    atheris.Settings([sys.argv[0], *sys.argv[2:]], TARGETS[sys.argv[1]])
    atheris.Fuzz()
