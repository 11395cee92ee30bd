"""What a line typed at the console sends, and whether that changes anything."""

import struct

from ctcterm.devices.ctc.addresses import register
from ctcterm.devices.ctc.ascii import console as ascii_console
from ctcterm.devices.ctc.ascii.frames import parse_commands
from ctcterm.devices.ctc.binary import console as binary_console
from ctcterm.devices.ctc.binary.frames import request_frame
from ctcterm.devices.ctc.decode import decode
from ctcterm.devices.ctc.hazards import Verdict, verdict_on
from ctcterm.model.changes import UNCLASSIFIED, Raw
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.text import from_hex

_MOST_BYTES = 253
_MODBUS_READS, _MODBUS_WRITE_WORD, _MODBUS_WRITE_WORDS = (3, 4), 6, 16


def parse_raw(text: str, node: int | None, names: Names) -> Raw:
    frame = _frame_of(text.strip(), node)
    known = binary_console.classify(frame) or ascii_console.classify(frame)
    verdict = known or Verdict(writes=True, hazard=UNCLASSIFIED)
    return Raw(frame, decode(frame, b"", names), *verdict)


def with_modbus_warnings(raw: Raw) -> Raw:
    """A typed PDU, with what its registers and their values call for."""
    pdu = raw.frame
    if len(pdu) < 5 or pdu[0] not in (*_MODBUS_READS, _MODBUS_WRITE_WORD, _MODBUS_WRITE_WORDS):
        return raw
    first, words = struct.unpack_from(">HH", pdu, 1)
    if pdu[0] == _MODBUS_WRITE_WORD:
        words = 1
    touched = [register(n + 1) for n in range(first // 2, (first + words + 1) // 2)]
    if pdu[0] in _MODBUS_READS:
        return raw._replace(caution=verdict_on([], touched).caution)
    data = pdu[3:] if pdu[0] == _MODBUS_WRITE_WORD else pdu[6:]
    # A half that is not written counts as 0: no register's range reaches into its high word.
    data = bytes(2 * (first % 2)) + data + bytes(4 * len(touched))
    values = struct.unpack_from(f">{len(touched)}i", data)
    verdict = verdict_on(list(zip(touched, values, strict=True)))
    return raw._replace(hazard=raw.hazard or verdict.hazard, caution=verdict.caution)


def _frame_of(text: str, node: int | None) -> bytes:
    way, _, rest = text.partition(" ")
    way, typed = (way.lower(), rest) if way.lower() in ("text", "hex", "raw") else ("", text)
    data = from_hex(typed)
    if len(typed) > 8 * _MOST_BYTES:
        raise UsageError(f"that is too long: a frame holds at most {_MOST_BYTES} bytes")
    if way == "text" or (not way and (data is None or parse_commands(typed))):
        if not typed or not (typed.isascii() and typed.isprintable()):
            raise UsageError("text must be printable ASCII. For other bytes, type `raw 0D 0A`")
        typed = typed if way else typed.upper()
        return (f"N{node}{typed}\r" if node and typed[0] != "N" else f"{typed}\r").encode()
    if data is None:
        raise UsageError(f"{typed[:40]!r} is not hex. Type two digits for each byte: 09 0A 00")
    if way == "raw" or (not way and data[0] == 1):
        return data
    if len(data) > _MOST_BYTES:
        raise UsageError(f"that is too long: a frame holds at most {_MOST_BYTES} bytes")
    return request_frame(data)
