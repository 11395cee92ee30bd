"""Modbus frames that pass between others, on a serial line."""

import struct

from ctcterm.devices.captures import Cut
from ctcterm.devices.ctc.addresses import from_register
from ctcterm.devices.ctc.modbus import exceptions
from ctcterm.devices.ctc.modbus import frames as modbus
from ctcterm.devices.ctc.modbus.console import cut_frame, meant
from ctcterm.devices.dialect import Answer, Asked, Dialect
from ctcterm.model.sample import Failure, Readings

_WRITE_FUNCTIONS = (5, 6, 15, 16, 22, 23)
_ANSWERED_IN_KIND = (5, 6, 8)
_BROADCAST = 0


class ModbusDialect(Dialect):
    def __init__(self, protocol: str) -> None:
        self.protocol = protocol
        self._is_ascii = self.may_be_text = protocol == "modbus-ascii"
        self.title = "Modbus ASCII" if self._is_ascii else "Modbus RTU"
        self.longest = 520 if self._is_ascii else 260

    def cut(self, data: bytes, *, is_all: bool) -> Cut | None:
        """An RTU frame stays sound with 00 after it, so only its function's sizes are tried."""
        if self._is_ascii:
            cut = cut_frame(data, None, self.protocol)
            is_diagnostic = cut and data[3:5] == b"08"
            return cut._replace(role="request") if cut and is_diagnostic else cut
        sound = [cut for cut in _rtu_shapes(data) if self._pdu(data[: cut.size], cut.size)]
        if not is_all and sound and _may_be_longer(data, sound[0]):
            return None
        return sound[0] if sound else None

    def _pdu(self, frame: bytes, size: int = 0) -> bytes:
        return (modbus.pdu_in(self.protocol, frame) or b"") if len(frame) >= size else b""

    def _unit(self, frame: bytes) -> int:
        return int(frame[1:3], 16) if self._is_ascii else frame[0]

    def asked(self, request: bytes) -> Asked:
        unit, function = self._unit(request), self._pdu(request)[0]
        return Asked(
            f"unit {unit}",
            writes=function in _WRITE_FUNCTIONS,
            is_answered=unit != _BROADCAST,
            is_answered_in_kind=function in _ANSWERED_IN_KIND,
        )

    def answer(self, request: bytes, reply: bytes) -> Answer | None:
        asked, unit = self._pdu(request), self._unit(request)
        found = modbus.ModbusQuery("modbus-tcp", unit, asked).find(pdu := self._pdu(reply))
        if found is None or found.damaged or self._unit(reply) != unit:
            return None
        offsets = _whole_registers(asked)
        if found.refusal:
            failure = Failure(exceptions.words(pdu[1]))
            return Answer(dict.fromkeys(map(meant, offsets), failure), failure.reason)
        readings: Readings = {}
        for number, offset in offsets.items():
            (contents,) = struct.unpack_from(">i", pdu, 2 + offset)
            readings[meant(number)] = from_register(meant(number), number, contents)
        return Answer(readings)


def _rtu_shapes(data: bytes) -> list[Cut]:
    """The frames that `data` may begin with, the longest first."""
    if len(data) < 5:
        return []
    function = data[1]
    if function & 0x80:
        return [Cut(5, "reply")]
    if function in modbus.READ_FUNCTIONS:
        is_whole_words = function < modbus.READ or not data[2] % 2
        replies = [Cut(5 + data[2], "reply")] if data[2] and is_whole_words else []
        return sorted([Cut(8, "request"), *replies], key=lambda cut: -cut.size)
    if function in (15, 16):
        return [*(Cut(9 + n, "request") for n in data[6:7] if _counts_agree(data)), Cut(8, "reply")]
    return [Cut(8, "request")] if function in _ANSWERED_IN_KIND else []


def _counts_agree(write: bytes) -> bool:
    count = int.from_bytes(write[4:6])
    return write[6] == (2 * count if write[1] == modbus.WRITE else (count + 7) // 8)


def _may_be_longer(data: bytes, cut: Cut) -> bool:
    """One reply in 256 ends in 00, and is then sound without that byte too."""
    return len(data) == cut.size and _rtu_shapes(data)[0].size == cut.size + 1


def _whole_registers(asked: bytes) -> dict[int, int]:
    """The registers of which a read takes both words, each with its place in the reply's data."""
    if len(asked) != 5 or asked[0] != modbus.READ:
        return {}
    first, words = struct.unpack_from(">HH", asked, 1)
    starts = range(first + first % 2, first + min(words, 127) - 1, 2)
    return {word // 2 + 1: 2 * (word - first) for word in starts}
