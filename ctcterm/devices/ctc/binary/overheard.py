"""Binary frames that pass between others."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from ctcterm.devices.captures import Cut
from ctcterm.devices.ctc.addresses import SERVO_INPUT_BITS
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary import frames
from ctcterm.devices.ctc.binary.decode import REPLY_TO, subjects
from ctcterm.devices.ctc.cutting import cut_binary
from ctcterm.devices.dialect import Answer, Asked
from ctcterm.model.address import Address
from ctcterm.model.sample import Failure, Readings

_REPLY_CODES = {*REPLY_TO, *c.ERRORS, c.ACKNOWLEDGE, *(code + 1 for code in c.UNDESCRIBED)}
_REPLY_CODES |= {each.misprinted_code for each in c.BY_CODE.values() if each.misprinted_code}
_NAMING_THEIR_BANK = (c.READ_50, c.READ_128_INPUTS, c.READ_128_OUTPUTS)
_known_query = lru_cache(maxsize=512)(frames.known_query)  # a panel asks the same over and over


def cut(data: bytes) -> Cut | None:
    """One byte in 256 passes for a checksum, so a reply must also have a reply's code."""
    if data[0] != 1 and (len(data) < 4 or data[1] not in _REPLY_CODES):
        return None
    if data[0] in (4, 5, 7) or REPLY_TO.get(data[1] if data[1:] else 0) is c.TASK_BANK:
        sizes = (n for n in _misprinted_sizes(data) if len(data) >= n)
        if size := next((n for n in sizes if frames.is_sealed(data[:n])), 0):
            return Cut(size, "reply")
    return cut_binary(data, None)


def _misprinted_sizes(data: bytes) -> list[int]:
    if data[1] == c.ACKNOWLEDGE:
        return [4]
    command = REPLY_TO.get(data[1])
    if command is c.TASK_BANK:
        return [size + 3 for length, size in frames.TASK_SHAPES[::-1] if length == data[0]]
    is_misprinted = command and command.reply and data[0] in command.misprinted_lengths
    return [command.reply.size() + 4] if is_misprinted and command and command.reply else []


def may_be_coming(data: bytes) -> bool:
    """Whether `data` may be the first bytes of a reply, although they look like text."""
    if len(data) < 2:
        return True
    command = REPLY_TO.get(data[1])
    if command is None or command.reply is None or len(data) > data[0]:
        return False
    return bool(command.reply.item) or data[0] == command.reply.size() + 3


def asked(request: bytes) -> Asked:
    command = c.BY_CODE.get(request[2])
    return Asked(writes=bool(command and command.writes))


def answer(request: bytes, reply: bytes) -> Answer | None:
    query, parsed = _known_query(request), frames.parse_request(request)
    if query is None or parsed is None:
        error = c.ERRORS.get(reply[1], "") if len(reply) == 4 else ""
        is_reply = error or reply[1] in (c.ACKNOWLEDGE, request[2] + 1)
        return Answer({}, error) if is_reply else None
    found = query.find(reply)
    if found is None or found.damaged or (found.start, found.end) != (0, len(reply)):
        return None
    command = parsed[0]
    about = [] if command.writes or "storage" in parsed[1] else subjects(*parsed)
    if found.refusal:
        return Answer(dict.fromkeys(about, Failure(found.refusal)), found.refusal)
    if not about or command is c.VARIANT_SIZE:
        return Answer({})
    readings = _readings(command, about, *query.unpack(found.payload))
    return Answer(readings, names_request=command in _NAMING_THEIR_BANK)


def _readings(
    command: c.Command, about: Sequence[Address], fields: dict[str, Any], items: Sequence[int]
) -> Readings:
    if "bits" in fields:
        bits = int.from_bytes(fields["bits"], "little")
        return {address: bits >> bit & 1 for bit, address in enumerate(about)}
    if command is c.SERVO_INPUTS:
        return {each: fields["state"] >> SERVO_INPUT_BITS[each.part] & 1 for each in about}
    if command is c.READ_FLAG:
        state = fields["state"]
        is_sound = state == 0 or state & 1
        return {about[0]: state & 1 if is_sound else Failure(f"indeterminate ({state:02X}H)")}
    if "words" in fields:
        items = struct.unpack(f"<{len(about)}i", fields["words"])
    return dict(zip(about, items or [fields["value"]], strict=True))
