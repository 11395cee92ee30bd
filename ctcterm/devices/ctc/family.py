"""Finding a CTC controller, and its face before one is found."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from ctcterm.devices.captures import Cut
from ctcterm.devices.ctc import hazards
from ctcterm.devices.ctc.addresses import BOOK
from ctcterm.devices.ctc.ascii.frames import AsciiQuery, Port, parse_counts
from ctcterm.devices.ctc.ascii.line import AsciiLine
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.dhcp_wait import NO_COUNTS, WAITING, BootingLine
from ctcterm.devices.ctc.binary.frames import BinaryQuery
from ctcterm.devices.ctc.binary.lines import IpLine
from ctcterm.devices.ctc.system_registers import FIRST_IP_OCTET, built_in_symbols
from ctcterm.devices.dialect import Dialect
from ctcterm.devices.driver import Driver
from ctcterm.devices.family import QUICK_ALLOWANCE, SPOILER, Family, spoil_typed_text
from ctcterm.devices.lines.base import READ_TRIES, Line
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.link.target import parse_target
from ctcterm.model.address import Address
from ctcterm.model.changes import Raw
from ctcterm.model.errors import NoAnswer, Refused, UsageError
from ctcterm.model.names import Names, Symbol
from ctcterm.model.options import Options
from ctcterm.model.values import Wanted

if TYPE_CHECKING:
    from ctcterm.devices.service_points import BootMonitor, Recovery, SetupMap

_PAST_ANY_RING = 99


class CtcFamily(Family):
    name = "ctc"
    title = "CTC controller"
    book = BOOK
    bauds = (9600, 19200, 38400, 115200, 57600, 4800, 2400, 1200)
    other_framings = ("8E1", "7E1", "8O1", "7O1", "7N2")  # a second stop bit harms no receiver
    schemes = ("udp", "tcp", "modbus")
    console_hint = "ASCII (R10), a binary body (09 0A 00) or exact bytes (raw 01 03 0D F2 FF)"

    def hazard(self, address: Address, value: Wanted) -> str:
        return hazards.hazard_of_write(address, value)

    def caution(self, address: Address) -> str:
        return hazards.caution_of(address)

    def read_cautions(self, addresses: Iterable[Address]) -> list[str]:
        return list(dict.fromkeys(filter(None, map(hazards.read_caution_of, addresses))))

    def reads_back(self, address: Address) -> bool:
        return hazards.reads_back(address)

    def signs_changed_by(self, address: Address) -> Sequence[str]:
        from ctcterm.devices.ctc.signs import changed_by

        return changed_by(address)

    def built_in_symbols(self) -> Iterable[Symbol]:
        return built_in_symbols()

    def shell_escape(self) -> tuple[bytes, bytes]:
        return b"\x01\x1b\x1b", b"\x01"

    def setup_map(self) -> "SetupMap":
        from ctcterm.devices.ctc.service_points import SETUP

        return SETUP

    def recoveries(self) -> "Sequence[Recovery]":
        from ctcterm.devices.ctc.service_points import RECOVERIES

        return RECOVERIES

    def boot_monitor(self) -> "BootMonitor":
        from ctcterm.devices.ctc.service_points import BOOT_MONITOR

        return BOOT_MONITOR

    def check(self, options: Options) -> None:
        super().check(options)
        scheme, protocol = parse_target(options.target).scheme, options.protocol or "auto"
        if scheme in self.schemes and (
            options.node or options.ascii_mode or protocol not in ("auto", "binary")
        ):
            raise UsageError(f"{scheme}:// sets its own protocol. For a serial line use socket://")
        if options.node and protocol not in ("auto", "ascii"):
            raise UsageError("a ring speaks ASCII only: leave out --protocol, or --node")

    def fits_seven_bits(self, options: Options) -> bool:
        return options.protocol not in ("binary", "modbus-rtu")

    def detect(self, link: Link, tap: Tap, options: Options, allowance: float) -> Driver | None:
        scheme, protocol = parse_target(options.target).scheme, options.protocol or "auto"
        if scheme in ("udp", "tcp"):
            line = IpLine(link, tap, options)
            return _binary_driver()(line, line.ask(BinaryQuery(c.COUNTS)), options)
        if scheme == "modbus" or protocol.startswith("modbus"):
            return _detect_modbus(link, tap, options, allowance, tcp=scheme == "modbus")
        binary = BootingLine(link, tap, options)
        may_be_binary = (
            protocol != "ascii"
            and not options.node
            and options.byte_shape.data_bits == 8
            and not (options.ascii_mode and protocol == "auto")
        )

        def in_binary() -> Driver | None:
            found = may_be_binary and binary.probe(BinaryQuery(c.COUNTS), allowance)
            return _binary_driver()(binary, found.payload, options) if found else None

        # The driver is loaded while the line is cleared, so that clearing adds little to a command.
        cleared = binary.clear(allowance, meanwhile=_binary_driver)
        if not cleared and binary.heard:  # what lay in its buffer may have drawn another error
            cleared = binary.clear(allowance)
        if not cleared and not options.node and allowance > QUICK_ALLOWANCE:
            binary.unjam(3)  # it may be waiting for the rest of a long binary frame
            link.clock.sleep(0.1)  # for its complaints, which are then thrown away
            if not (cleared := binary.clear(allowance)):
                driver = in_binary()  # no command has outlasted the filler
                if not driver and may_be_binary and binary.finds_it_waiting():
                    raise Refused(WAITING)  # with no error to mark its replies, none can be trusted
                return driver
        if not cleared:
            if (
                options.node
                and 0 < (size := self.ring_size(link, tap, options) or 0) < options.node
            ):
                raise NoAnswer(f"there is no node {options.node}: the ring has {size}")
            return None
        for _ in range(READ_TRIES):
            if driver := in_binary():
                return driver
        text = AsciiLine(link, tap, options)
        if protocol != "binary" and (driver := _detect_ascii(text, options, allowance)):
            return driver
        if may_be_binary and binary.finds_it_waiting(allowance):
            return _binary_driver()(binary, NO_COUNTS, options)
        if protocol == "binary":
            raise NoAnswer(f"{link.name} answers in ASCII only. Leave out --protocol binary")
        if _waits_in_ascii(text, allowance):
            raise Refused(f"{WAITING}, in the binary protocol")
        return None

    def survey(
        self,
        link: Link,
        tap: Tap,
        options: Options,
        allowance: float,
        report: Callable[[str], None],
    ) -> Options | None:
        if driver := self.detect(link, tap, options, allowance):
            return options._replace(protocol=driver.protocol.replace("modbus-tcp", "auto"))
        if options.protocol not in (None, "auto") or options.node:
            return None
        for other in (
            options._replace(protocol="ascii", node=1),
            options._replace(protocol="modbus-rtu"),
            options._replace(protocol="modbus-ascii"),
        ):
            is_ring = other.node and options.framing  # those are old controllers, and all 8N1
            is_cut = options.byte_shape.data_bits < 8 and not self.fits_seven_bits(other)
            if not (is_ring or is_cut) and self.detect(link, tap, other, allowance):
                return other
        return None

    def ring_size(self, link: Link, tap: Tap, options: Options) -> int | None:
        """A read for a node past the last comes back with its number lowered by the ring's size."""
        if parse_target(options.target).scheme in self.schemes or "modbus" in (
            options.protocol or ""
        ):
            return None
        query = AsciiQuery(Port(_PAST_ANY_RING), "R1", "returned")
        found = AsciiLine(link, tap, options).probe(query, options.timeout or 2 * QUICK_ALLOWANCE)
        return _PAST_ANY_RING - int(found.payload) if found else None

    def parse_raw(self, text: str, options: Options, protocol: str, names: Names) -> Raw:
        from ctcterm.devices.ctc import console

        if protocol.startswith("modbus"):
            from ctcterm.devices.ctc.modbus import console as modbus_words

            return console.with_modbus_warnings(modbus_words.parse_raw(text, protocol, names))
        raw = console.parse_raw(text, options.node, names)
        if parse_target(options.target).scheme in self.schemes and raw.frame[0] != 1:
            raise UsageError("UDP and TCP carry binary frames only. Type a body in hex: 09 0A 00")
        return raw

    def dialects(self) -> Sequence[Dialect]:
        from ctcterm.devices.ctc.modbus.overheard import ModbusDialect
        from ctcterm.devices.ctc.overheard import CtcDialect

        return CtcDialect(), ModbusDialect("modbus-rtu"), ModbusDialect("modbus-ascii")

    def cut_frame(self, data: bytes, request: bytes | None, protocol: str) -> Cut | None:
        if protocol.startswith("modbus"):
            from ctcterm.devices.ctc.modbus import console as modbus_words

            return modbus_words.cut_frame(data, request, protocol)
        from ctcterm.devices.ctc.cutting import cut_frame

        return cut_frame(data, request)

    def decode(self, data: bytes, request: bytes | None, protocol: str, names: Names) -> str:
        if protocol.startswith("modbus"):
            from ctcterm.devices.ctc.modbus import console as modbus_words

            return modbus_words.decode(data, request, protocol, names)
        from ctcterm.devices.ctc.decode import decode

        return decode(data, request, names)


def _binary_driver() -> Callable[[Line, bytes, Options], Driver]:
    from ctcterm.devices.ctc.binary.driver import BinaryDriver  # not before the first frame

    return BinaryDriver


def _detect_ascii(line: AsciiLine, options: Options, allowance: float) -> Driver | None:
    from ctcterm.devices.ctc.ascii.driver import AsciiDriver

    clear = AsciiQuery(line.port, SPOILER, "?")
    number = AsciiQuery(line.port, "R1", "number")
    if not (line.probe(clear, allowance) and line.probe(number, allowance)):
        return None
    try:
        counts = parse_counts(line.ask(AsciiQuery(line.port, "C", "counts")))
    except Refused:
        counts = {}
    line.has_counts = bool(counts)
    driver = AsciiDriver(line, counts, options)
    if options.ascii_mode:
        driver.set_mode(options.ascii_mode)
    return driver


def _waits_in_ascii(line: AsciiLine, allowance: float) -> bool:
    set_up, ordinary = (AsciiQuery(line.port, f"R{n}", "number") for n in (FIRST_IP_OCTET, 1))
    return bool(line.probe(set_up, allowance)) and not line.probe(ordinary, allowance)


def _detect_modbus(
    link: Link, tap: Tap, options: Options, allowance: float, *, tcp: bool
) -> Driver | None:
    from ctcterm.devices.ctc.modbus import frames as modbus
    from ctcterm.devices.ctc.modbus.driver import ModbusDriver

    if tcp:
        driver = ModbusDriver(modbus.ModbusTcpLine(link, tap, options), options)
        driver.note_node()
        return driver
    line = modbus.ModbusSerialLine(link, tap, options)
    probe = line.markers()[0]
    if options.protocol == "modbus-rtu" and b"\r" in probe.frame:  # as its unit, or in its CRC
        spoil_typed_text(link, tap)
        link.clock.sleep(allowance)  # a silence parts it from the frame
    return ModbusDriver(line, options) if line.probe(probe, allowance) else None
