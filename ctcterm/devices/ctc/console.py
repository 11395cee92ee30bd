"""What a line typed at the console sends, and whether that changes anything."""

from ctcterm.devices.ctc.addresses import CONFIG, TABLE_SIZE
from ctcterm.devices.ctc.ascii.frames import RUN_COMMANDS, parse_commands
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.frames import parse_request, request_frame
from ctcterm.devices.ctc.decode import decode, subjects
from ctcterm.devices.ctc.hazards import hazard_of
from ctcterm.model.address import RUN
from ctcterm.model.changes import UNCLASSIFIED, Raw
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.text import from_hex

_MOST_BYTES = 253
_ACTIONS = {sign: action for action, sign in RUN_COMMANDS.items()}


def parse_raw(text: str, node: int | None, names: Names) -> Raw:
    frame = _frame_of(text.strip(), node)
    writes, hazard = _classify(frame)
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


def _classify(frame: bytes) -> tuple[bool, str]:
    if parsed := parse_request(frame):
        command, fields, _ = parsed
        if not command.writes:
            # Flags and special commands in a variant's header act, even on a read.
            plain = not any(fields.get("storage", b"")[5:7])
            return (False, "") if plain else (True, UNCLASSIFIED)
        if command is c.WRITE_STATUS:
            state = fields["state"]
            return True, hazard_of(
                RUN, "start" if not state & 1 else "reset" if state & 8 else "stop"
            )
        if command in (c.WRITE_VARIANT, c.WRITE_BLOCK):
            return True, "a typed variant write can change the cell's type, or grow its array"
        targets = {c.RESIZE_TABLE.code: [TABLE_SIZE], c.WRITE_CONFIG.code: [CONFIG]}
        hazards = (hazard_of(a, 0) for a in targets.get(command.code) or subjects(*parsed))
        return True, next(filter(None, hazards), "")
    spoken = parse_commands(frame[:-1].decode("latin-1")) if frame.endswith(b"\r") else None
    if spoken is None:
        return True, UNCLASSIFIED
    changing = [s for s in spoken if s.value is not None or s.other not in ("", "C")]
    hazards = (
        hazard_of(s.address, s.value)
        if s.address
        else hazard_of(RUN, _ACTIONS[s.other])
        if s.other in _ACTIONS
        else ""
        for s in changing
    )
    return bool(changing), next(filter(None, hazards), "")
