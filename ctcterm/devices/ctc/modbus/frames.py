"""Modbus TCP, RTU and ASCII: pymodbus's framers and PDUs, over our own lines."""

import logging
import re
import struct
from collections.abc import Sequence

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerAscii, FramerBase, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, WriteMultipleRegistersRequest

from ctcterm.devices.ctc.modbus import exceptions
from ctcterm.devices.lines.base import Found, Query
from ctcterm.devices.lines.numbered import NumberedLine
from ctcterm.devices.lines.ordered import OrderedLine
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.errors import LinkError
from ctcterm.model.options import DEFAULT_SERIAL_UNIT, DEFAULT_TCP_UNIT, Options

READ, WRITE = 3, 16
READ_FUNCTIONS = (1, 2, 3, 4)
LAST_REGISTER = 32768

logging.getLogger("pymodbus").addHandler(logging.NullHandler())  # the tap reports damage

_REPLIES, _REQUESTS = DecodePDU(is_server=False), DecodePDU(is_server=True)
_FRAMERS: dict[str, FramerBase] = {
    "modbus-tcp": FramerSocket(_REPLIES),
    "modbus-rtu": FramerRTU(_REPLIES),
    "modbus-ascii": FramerAscii(_REPLIES),
}


def _bytes_of(pdu: ModbusPDU) -> bytes:
    return bytes((pdu.function_code,)) + _REQUESTS.encode(pdu)


def read_words(first_word: int, words: int) -> bytes:
    return _bytes_of(ReadHoldingRegistersRequest(address=first_word, count=words))


def read_registers(first: int, count: int) -> bytes:
    """Register n is two words from address 2(n-1), the high word first."""
    return read_words(2 * (first - 1), 2 * count)


def write_register(number: int, value: int) -> bytes:
    words = struct.unpack(">2H", struct.pack(">i", value))
    return _bytes_of(WriteMultipleRegistersRequest(address=2 * (number - 1), registers=words))


def parse_pdu(data: bytes, *, is_request: bool) -> ModbusPDU | None:
    try:
        return (_REQUESTS if is_request else _REPLIES).decode(data) if data else None
    except (ModbusException, KeyError, TypeError):
        return None


def register_values(pdu: bytes) -> tuple[int, ...]:
    parsed = parse_pdu(pdu, is_request=False)
    words = parsed.registers if parsed else ()
    return struct.unpack(f">{len(words) // 2}i", struct.pack(f">{len(words)}H", *words))


def pdu_in(protocol: str, frame: bytes) -> bytes | None:
    """The PDU of one whole frame."""
    if protocol == "modbus-rtu":
        sound = len(frame) > 3 and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))
        return frame[1:-2] if sound else None
    used, _, _, pdu = _FRAMERS[protocol].decode(frame)
    return pdu if pdu and used == len(frame) else None


class ModbusQuery(Query):
    """A PDU. The payload is the reply's PDU; a typed one takes exceptions as replies too.

    The one it does not take is a gateway's word that a read found no device.
    """

    def __init__(self, protocol: str, unit: int, pdu: bytes, *, typed: bool = False) -> None:
        self._protocol, self._unit, self._function, self._typed = protocol, unit, pdu[0], typed
        self._start, self._size = pdu[:1], 0
        if len(pdu) == 5 and pdu[0] in READ_FUNCTIONS:
            count = int.from_bytes(pdu[3:5])
            size = min(2 * count if pdu[0] > 2 else (count + 7) // 8, 255)
            self._start, self._size = bytes((pdu[0], size)), size + 2
        elif pdu[0] in (5, 6, 15, 16):
            self._start, self._size = pdu[:5], 5
        self.answered_in_kind = pdu[0] in (5, 6, 8)
        self.kinds = frozenset({self._start})
        self.frame = pdu if protocol == "modbus-tcp" else _FRAMERS[protocol].encode(pdu, unit, 0)
        framed = {"modbus-rtu": self._size + 3, "modbus-ascii": 2 * self._size + 7}
        self.reply_size = framed.get(protocol, self._size)

    def find(self, buffer: bytes, *, hunting: bool = False) -> Found | None:
        if self._protocol == "modbus-tcp":
            return self._judge(0, len(buffer), buffer)
        for start, end in self._candidates(buffer):
            if end > len(buffer):
                if hunting:
                    continue
                return None
            found = self._judge(start, end, pdu_in(self._protocol, buffer[start:end]) or b"")
            if not hunting or not (found.damaged or found.refusal):
                return found
        return None

    def _candidates(self, buffer: bytes) -> list[tuple[int, int]]:
        starts = [bytes((self._unit,)) + s for s in (self._start, bytes((self._function | 128,)))]
        if self._protocol == "modbus-ascii":
            either = b"|".join(start.hex().encode() for start in starts)
            return [m.span() for m in re.finditer(rb"(?i):(?:%s)[^:\n]*\n" % either, buffer)]
        return [
            (at, at + size)
            for at in range(len(buffer))
            for start, size in zip(
                starts, (self._size + 3 if self._size else len(buffer) - at, 5), strict=True
            )
            if buffer.startswith(start, at)
        ]

    def _judge(self, start: int, end: int, pdu: bytes) -> Found:
        if len(pdu) == 2 and pdu[0] == self._function | 0x80:
            setback = exceptions.setback(pdu[1], writes=self._function not in READ_FUNCTIONS)
            if self._typed and setback != "absent":
                return Found(start, end, pdu)
            return Found(start, end, pdu, exceptions.words(pdu[1]), setback=setback)
        sound = pdu.startswith(self._start) and self._size in (0, len(pdu))
        return Found(start, end, pdu, damaged=not sound)


class ModbusSerialLine(OrderedLine):
    def __init__(self, link: Link, tap: Tap, options: Options) -> None:
        super().__init__(link, tap, options)
        self.protocol = options.protocol or ""
        self.unit = DEFAULT_SERIAL_UNIT if options.unit is None else options.unit
        if self.protocol == "modbus-rtu" and link.baud:  # the silence that ends an RTU frame
            self.gap = max(self.gap, 3.5 * link.byte_time, 0.00175)

    def markers(self) -> Sequence[Query]:
        # Real reads are whole registers, so no reply but a marker's has an odd count of words.
        return [ModbusQuery(self.protocol, self.unit, read_words(0, n)) for n in (1, 3, 5, 7, 9)]


class ModbusTcpLine(NumberedLine):
    protocol = "modbus-tcp"

    def __init__(self, link: Link, tap: Tap, options: Options) -> None:
        super().__init__(link, tap, options)
        self.unit = DEFAULT_TCP_UNIT if options.unit is None else options.unit

    def wrap(self, frame: bytes) -> bytes:
        return _FRAMERS[self.protocol].encode(frame, self.unit, self.transaction)

    def unwrap(self, buffer: bytes) -> tuple[int, int, bytes]:
        size = int.from_bytes(buffer[4:6])
        if len(buffer) >= 6 and (any(buffer[2:4]) or not 2 <= size <= 260):
            raise LinkError(f"{self.link.name} does not speak Modbus TCP. Check the port")
        used, _, transaction, pdu = _FRAMERS[self.protocol].decode(buffer[: size + 6])
        return used, transaction, pdu

    def marker(self) -> Query:
        return ModbusQuery(self.protocol, self.unit, read_registers(1, 1))
