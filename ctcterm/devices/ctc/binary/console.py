"""What a typed binary frame would do."""

from ctcterm.devices.ctc.addresses import CONFIG, TABLE_SIZE
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.decode import subjects
from ctcterm.devices.ctc.binary.frames import parse_request
from ctcterm.devices.ctc.hazards import Verdict, verdict_on
from ctcterm.model.address import RUN
from ctcterm.model.changes import UNCLASSIFIED


def classify(frame: bytes) -> Verdict | None:
    """None if it is no known request."""
    parsed = parse_request(frame)
    if parsed is None:
        return None
    command, fields, items = parsed
    if not command.writes:
        # Flags and special commands in a variant's header act, even on a read.
        plain = not any(fields.get("storage", b"")[5:7])
        return (
            verdict_on([], subjects(*parsed))
            if plain
            else Verdict(writes=True, hazard=UNCLASSIFIED)
        )
    if command is c.WRITE_STATUS:
        state = fields["state"]
        stopping = "reset" if state & 8 else "stop"
        return verdict_on([(RUN, stopping if state & 1 else "start")])
    if command in (c.WRITE_VARIANT, c.WRITE_BLOCK):
        hazard = "a typed variant write can change the cell's type, or grow its array"
        return Verdict(writes=True, hazard=hazard)
    targets = {c.RESIZE_TABLE.code: [TABLE_SIZE], c.WRITE_CONFIG.code: [CONFIG]}
    addresses = targets.get(command.code) or subjects(*parsed)
    values = items or [fields.get("value")] * len(addresses)
    return verdict_on(list(zip(addresses, values, strict=False)))._replace(writes=True)
