"""What a line typed at the console sends, and whether that changes anything."""

from ctcterm.devices.ctc.ascii import console as ascii_console
from ctcterm.devices.ctc.ascii.frames import parse_commands
from ctcterm.devices.ctc.binary import console as binary_console
from ctcterm.devices.ctc.binary.frames import request_frame
from ctcterm.devices.ctc.decode import decode
from ctcterm.model.changes import UNCLASSIFIED, Raw
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.text import from_hex

_MOST_BYTES = 253


def parse_raw(text: str, node: int | None, names: Names) -> Raw:
    frame = _frame_of(text.strip(), node)
    known = binary_console.classify(frame) or ascii_console.classify(frame)
    writes, hazard = known or (True, UNCLASSIFIED)
    return Raw(frame, decode(frame, b"", names), writes, hazard)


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
