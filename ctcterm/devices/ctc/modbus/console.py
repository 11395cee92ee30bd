"""Modbus frames in words, and typed PDUs."""

import re
import struct

from ctcterm.devices.captures import Cut
from ctcterm.devices.ctc.addresses import MIRRORS, register
from ctcterm.devices.ctc.hazards import hazard_of
from ctcterm.devices.ctc.modbus import exceptions
from ctcterm.devices.ctc.modbus import frames as modbus
from ctcterm.devices.words import listing, pairs
from ctcterm.model.address import Address
from ctcterm.model.changes import UNCLASSIFIED, Raw
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.text import UNDECIDED, from_hex


def _subjects(request: bytes) -> list[Address]:
    if len(request) < 5 or request[0] not in (modbus.READ, modbus.WRITE, 6):
        return []
    first, words = struct.unpack_from(">HH", request, 1)
    words = 1 if request[0] == 6 else min(words, 250)
    return [meant(n) for n in range(first // 2 + 1, (first + words + 1) // 2 + 1)]


def meant(number: int) -> Address:
    for area, (base, most) in MIRRORS.items():
        if base < number <= base + most:
            return Address(area, (number - base,))
    return register(number)


def _exception(function: int, code: int) -> str:
    meaning = f"error: {exceptions.words(code)}"
    if exceptions.setback(code, writes=function not in modbus.READ_FUNCTIONS) == "undecided":
        return f"{meaning}; {UNDECIDED}"
    return meaning


def cut_frame(data: bytes, request: bytes | None, protocol: str) -> Cut | None:
    if protocol == "modbus-ascii":
        line = re.match(rb":(?:[0-9A-Fa-f]{2}){3,}\r\n", data)
        sizes = [line.end()] if line else []
    else:  # a request or a write's reply; an exception; a read's reply; a block write
        sizes = [8, 5, *(5 + n for n in data[2:3]), *(9 + n for n in data[6:7])]
    for size in sizes:
        if size <= len(data) and (pdu := modbus.pdu_in(protocol, data[:size])):
            if pdu[0] in (5, 6):  # answered by an echo
                is_request = data[:size] != request
            else:
                is_request = pdu[0] < 0x80 and (len(pdu) == 5) == (pdu[0] in modbus.READ_FUNCTIONS)
            if is_request:
                return Cut(size, "request")
            asked = (modbus.pdu_in(protocol, request) or b"") if request else b""
            unit = slice(1, 3) if protocol == "modbus-ascii" else slice(1)
            fits = asked[:1] == bytes((pdu[0] & 0x7F,)) and (request or b"")[unit] == data[unit]
            return Cut(size, "reply", transaction=b"" if fits else b"stray")
    return None


def decode(data: bytes, request: bytes | None, protocol: str, names: Names) -> str:
    pdu = modbus.pdu_in(protocol, data) or data
    asked = (modbus.pdu_in(protocol, request) or request) if request else b""
    if len(pdu) == 2 and pdu[0] & 0x80:
        return _exception(pdu[0] & 0x7F, pdu[1])
    is_request = not request and (request is not None or (pdu[:1], len(pdu)) == (b"\x03", 5))
    if modbus.parse_pdu(pdu, is_request=is_request) is None:
        return "not a Modbus frame"
    subjects = _subjects(pdu if is_request else asked)
    if pdu[0] == modbus.READ and not is_request:
        aligned = (
            len(pdu) % 4 == 2 and pdu[1] == len(pdu) - 2 and not (len(asked) > 2 and asked[2] % 2)
        )
        return pairs(subjects, modbus.register_values(pdu), names) if aligned else "register halves"
    if pdu[0] == modbus.WRITE and is_request and len(pdu) == 10 and not pdu[2] % 2:
        return "write " + pairs(subjects, struct.unpack(">i", pdu[6:]), names)
    if not is_request and pdu[0] == modbus.WRITE:
        return "acknowledged"
    verb = "read" if pdu[0] == modbus.READ else f"function {pdu[0]}"
    return f"{verb} {listing(subjects, names)}".rstrip()


def parse_raw(text: str, protocol: str, names: Names) -> Raw:
    pdu = from_hex(text)
    if pdu is None or len(pdu) > 253 or not 0 < pdu[0] < 128:
        raise UsageError("over Modbus, type a PDU in hex: `03 00 12 00 02` reads R10")
    meaning = decode(pdu, b"", protocol, names)
    if len(pdu) == 5 and pdu[0] in modbus.READ_FUNCTIONS:
        return Raw(pdu, meaning, writes=False)
    subjects = _subjects(pdu)
    if not subjects or modbus.parse_pdu(pdu, is_request=True) is None:
        return Raw(pdu, meaning, writes=True, hazard=UNCLASSIFIED)
    return Raw(
        pdu,
        meaning,
        writes=True,
        hazard=next(filter(None, (hazard_of(a, 0) for a in subjects)), ""),
    )
