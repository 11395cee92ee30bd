import pytest

from ctcterm.devices.registry import family_named
from ctcterm.model.options import Options

CTC = family_named("ctc")


def typed(text, protocol="binary", **options):
    return CTC.parse_raw(text, Options("COM1", **options), protocol, CTC.names())


@pytest.mark.parametrize(
    ("text", "frame"),
    [
        ("r10", b"R10\r"),
        ("F4", b"F4\r"),
        ("09 0A 00", bytes.fromhex("01 05 09 0A 00 EC FF")),
        ("hex 0D", bytes.fromhex("01 03 0D F2 FF")),
        ("01H,03H,0DH,F2H,FFH", bytes.fromhex("01 03 0D F2 FF")),
        ("raw 52 31 0D", b"R1\r"),
    ],
)
def test_the_three_ways_to_type(text, frame):
    assert (typed(text).frame, typed(text).writes) == (frame, False)


@pytest.mark.parametrize(
    "text", ["R10=5", "R1;R2=5", "O1 = 1", "PC", "13 03 FF", "0B 0A 00 05 00 00 00"]
)
def test_plain_writes(text):
    assert typed(text)[2:] == (True, "", "")


@pytest.mark.parametrize(
    "text",
    [
        "+", "R1;*", "N2-", "R12301=5", "3F 08", "43 01", "33 01 00 01",
        "0B 0D 30 05 00 00 00", "69",
        "hex 00", "hello", "raw 52 31", "raw 01 05 09", "09 0A", "raw 52 31 0D 2B 0D",
        "raw 01 03 0D F2 FF 01 04 3F 00 C0 FF",
    ],
)  # fmt: skip
def test_hazardous_and_unclassified_bytes_count_as_hazardous_writes(text):
    raw = typed(text)
    assert raw.writes and raw.hazard


def test_on_a_ring_the_node_is_added():
    assert typed("R10", node=3).frame == b"N3R10\r"


@pytest.mark.parametrize(
    ("text", "writes", "hazardous"),
    [
        ("03 00 12 00 02", False, False),
        ("06 00 12 00 02", True, False),
        ("06 60 19 00 02", True, True),
        ("2B 0E", True, True),
    ],
)
def test_modbus_pdus(text, writes, hazardous):
    raw = typed(text, "modbus-rtu")
    assert (raw.writes, bool(raw.hazard)) == (writes, hazardous)


@pytest.mark.parametrize(
    ("frame", "request_frame", "meaning"),
    [
        ("01 05 13 03 FF EA FF", None, "write F4 = 1 (command 19)"),
        ("01 04 3F 08 B8 FF", None, "reset and START (command 63)"),
        ("01 03 69 96 FF", None, "command 105: shutdown, or get remote I/O"),
        ("07 0A FF FF FF FF F9 FF", "01 05 09 E8 32 DC FF", "R13032 faultCode = -1"),
        ("03 66 99 FF", None, "error 66H: no such register"),
        ("07 0A 00 00 00 00 05 FF", None, "damaged: bad checksum 05H, should be F5H"),
        ("04 00 01 00 14 00 07 00 01 05 09 02 00 F4 FF", None, "#1 read R2 (command 9)"),
        ("0A 31 32 0D 0A", "52 31 0D", "R1 = 12"),
    ],
)
def test_decoding(frame, request_frame, meaning):
    assert (
        CTC.decode(
            bytes.fromhex(frame), request_frame and bytes.fromhex(request_frame), "", CTC.names()
        )
        == meaning
    )
