"""What a typed binary frame would do."""

from ctcterm.devices.ctc.addresses import CONFIG, TABLE_SIZE
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.decode import subjects
from ctcterm.devices.ctc.binary.frames import parse_request
from ctcterm.devices.ctc.hazards import hazard_of
from ctcterm.model.address import RUN
from ctcterm.model.changes import UNCLASSIFIED


def classify(frame: bytes) -> tuple[bool, str] | None:
    """Whether it writes, and its hazard; None if it is no known request."""
    parsed = parse_request(frame)
    if parsed is None:
        return None
    command, fields, _ = parsed
    if not command.writes:
        # Flags and special commands in a variant's header act, even on a read.
        plain = not any(fields.get("storage", b"")[5:7])
        return (False, "") if plain else (True, UNCLASSIFIED)
    if command is c.WRITE_STATUS:
        state = fields["state"]
        stopping = "reset" if state & 8 else "stop"
        return True, hazard_of(RUN, stopping if state & 1 else "start")
    if command in (c.WRITE_VARIANT, c.WRITE_BLOCK):
        return True, "a typed variant write can change the cell's type, or grow its array"
    targets = {c.RESIZE_TABLE.code: [TABLE_SIZE], c.WRITE_CONFIG.code: [CONFIG]}
    hazards = (hazard_of(a, 0) for a in targets.get(command.code) or subjects(*parsed))
    return True, next(filter(None, hazards), "")
