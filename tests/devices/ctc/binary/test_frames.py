"""The codec against the manuals' bytes, with no simulator involved."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary import variant_storage as storage
from ctcterm.devices.ctc.binary.frames import BinaryQuery, parse_request
from ctcterm.devices.ctc.binary.lines import IpLine
from ctcterm.devices.ctc.binary.run_state import parse_task_bank
from ctcterm.link.tap import Tap
from ctcterm.model.options import Options
from tests.support import Script

H = bytes.fromhex


def sealed(length, data):
    return bytes([length, *data, 0xFF - sum(data) % 256, 0xFF])


@pytest.mark.parametrize(
    ("query", "frame"),
    [
        (BinaryQuery(c.WRITE_FLAG, 3, 0xFF), "01 05 13 03 FF EA FF"),
        (BinaryQuery(c.READ_REGISTER, 2), "01 05 09 02 00 F4 FF"),
        (BinaryQuery(c.COUNTS), "01 03 0D F2 FF"),
        (BinaryQuery(c.TABLE_SIZE), "01 03 31 CE FF"),
        (BinaryQuery(c.READ_STATUS), "01 03 3D C2 FF"),
        (BinaryQuery(c.READ_CONFIG), "01 03 41 BE FF"),
        (BinaryQuery(c.OTHER_COUNTS), "01 03 45 BA FF"),
        (BinaryQuery(c.WRITE_ROW, 2, 1, 1, items=[258]), "01 09 3B 02 00 01 01 02 01 BD FF"),
    ],
)
def test_requests_are_the_manuals_bytes(query, frame):
    assert query.frame == H(frame)


# Each command's request LEN, reply LEN and reply code, as the 2800 guide prints them.
PRINTED = {
    9: (5, 7, 0x0A), 11: (9, 3, 0x64), 13: (3, 0x0C, 0x0E), 15: (4, 4, 0x10), 17: (4, 4, 0x12),
    19: (5, 3, 0x64), 21: (4, 4, 0x16), 23: (4, 7, 0x18), 25: (0x23, 3, 0x64), 27: (4, 4, 0x1C),
    29: (4, 5, 0x1E), 31: (4, 5, 0x20), 33: (6, 3, 0x64), 35: (4, 0x39, 0x24), 40: (0x24, 3, 0x64),
    47: (4, 7, 0x30), 49: (3, 6, 0x32), 51: (6, 3, 0x64), 53: (6, 5, 0x36), 55: (8, 3, 0x64),
    57: (7, 4, 0x3A), 59: (7, 3, 0x64), 61: (3, 4, 0x3E), 63: (4, 3, 0x64), 65: (3, 4, 0x42),
    67: (4, 3, 0x64), 69: (3, 7, 0x46), 75: (4, 0xCC, 0x4C), 77: (5, 0x45, 0x4E),
    79: (4, 0x14, 0x50), 81: (4, 0x14, 0x52), 91: (5, 0x0A, 0x5C), 93: (249, 249, 0x5E),
}  # fmt: skip


@pytest.mark.parametrize("code", PRINTED)
def test_every_command_has_its_printed_lengths_and_reply_code(code):
    command, (request_length, reply_length, reply_code) = c.BY_CODE[code], PRINTED[code]
    query = BinaryQuery(command, *command.request.head.unpack(bytes(command.request.head.size)))
    reply = sealed(reply_length, bytes([reply_code]).ljust(reply_length - 2, b"\0"))
    found = query.find(reply)
    assert query.frame[1:3] == bytes([request_length, code])
    assert (found.end, found.damaged, found.refusal) == (len(reply), False, "")


@pytest.mark.parametrize(
    ("error", "words"),
    [
        ("03 65 9A FF", "damaged"),
        ("03 66 99 FF", "no such register"),
        ("03 68 97 FF", "out of range"),
    ],
)
def test_error_replies(error, words):
    assert words in BinaryQuery(c.READ_REGISTER, 1).find(H(error)).refusal


def test_the_ip_example_and_transaction_numbers_that_wrap_past_zero():
    link = Script(H("04 00 01 00 15 00 08 00 07 0A 00 00 00 00 F5 FF"))
    line = IpLine(link, Tap(), Options("udp://x"))
    line.transaction = 0xFFFF
    assert line.ask(BinaryQuery(c.READ_REGISTER, 2)) == bytes(4)
    assert link.sent == [H("04 00 01 00 14 00 07 00 01 05 09 02 00 F4 FF")]


@pytest.mark.parametrize(
    ("length", "head"),
    [(0x3B, "28 00 05 00 00 00"), (0x39, "28 00 05 00 00 00"), (0x39, "28 00 05 00")],
)
def test_the_three_shapes_of_the_task_reply(length, head):
    data = H(f"25 FF 1A {head}") + H("09 00 0E 00 00 00") + bytes(42)
    status, reports = parse_task_bank(
        1, BinaryQuery(c.TASK_BANK, 1).find(sealed(length, data)).payload
    )
    assert (status.stopped, status.fault[:4], reports[9]) == (
        True,
        (26, "Divide by zero", 41, 5),
        (10, 0b1110),
    )
    assert status.fault.unconfirmed == (len(data) == 55)


def test_a_long_task_reply_that_begins_like_a_whole_short_one():
    short = sealed(0x39, H("24") + bytes(54))
    query = BinaryQuery(c.TASK_BANK, 0)
    assert query.find(short).may_grow
    assert len(query.find(sealed(0x39, short[1:])).payload) == 56


@given(
    st.binary(min_size=4, max_size=4),
    st.sampled_from([b"", b"\0", b"\xff\0"]),
    st.binary(max_size=5),
)
def test_a_reply_is_found_whole_or_byte_by_byte_and_no_sooner(value, noise, trailing):
    query, stream = BinaryQuery(c.READ_REGISTER, 1), noise + sealed(7, b"\x0a" + value)
    assert all(query.find(stream[:size]) is None for size in range(len(stream)))
    assert query.find(stream + trailing)[:3] == (len(noise), len(stream), value)


@given(st.binary(min_size=4, max_size=4), st.integers(0, 63))
def test_no_single_flipped_bit_gives_a_value(value, bit):
    reply = bytearray(sealed(7, b"\x0a" + value))
    reply[bit // 8] ^= 1 << bit % 8
    found = BinaryQuery(c.READ_REGISTER, 1).find(bytes(reply))
    assert found is None or found.damaged or found.refusal


@given(st.lists(st.integers(1, 65535), min_size=1, max_size=50))
def test_a_request_parses_back(registers):
    query = BinaryQuery(c.READ_LIST, len(registers), items=registers)
    assert parse_request(query.frame) == (c.READ_LIST, {"count": len(registers)}, tuple(registers))


def test_the_variant_structure_of_the_manuals_example():
    packed = storage.Storage(storage.DOUBLE, 0, row=2, column=5, data=b"").pack()
    assert packed == H("10000000 06 00 00 00 0000 0000 05000000 02000000") + bytes(224)
    block = storage.block_storage(storage.INTEGER, (0, 0), 5, 35, b"").pack(1420)
    assert block[20:36] == H("05000000 01000000 01000000 23000000")
    frame = BinaryQuery(c.READ_BLOCK, 36201, block).frame
    assert (frame[:5], len(frame)) == (H("01 05 6D 69 8D"), 1427)


@given(st.lists(st.floats(allow_nan=False), min_size=1, max_size=25), st.booleans())
def test_doubles_survive_in_either_word_order(numbers, swapped):
    packed = storage.pack_values(numbers, swapped=swapped)
    assert storage.unpack_numbers(storage.DOUBLE, packed, len(numbers), swapped=swapped) == numbers
