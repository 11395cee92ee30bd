import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.framer import FramerAscii, FramerRTU
from pymodbus.pdu import DecodePDU

from ctcterm.devices.captures import frames_in
from ctcterm.devices.deltamax.packets import ACK, packet
from ctcterm.devices.m1450 import df1
from ctcterm.devices.m1450 import operations as op
from ctcterm.devices.registry import family_named
from ctcterm.files.dumps import parse_dump
from ctcterm.model.errors import UsageError

READ, REPLY = "01 05 09 0A 00 EC FF", "07 0A B0 04 00 00 41 FF"
READ_R11 = "01 05 09 0B 00 EB FF"
BOTH = bytes.fromhex(READ + REPLY)
DUMPS = [
    BOTH.hex("-"),
    "".join(f"[{b:02X}]" for b in BOTH),
    " ".join(f"0{b:X}H" for b in BOTH),
    "{" + ", ".join(map(hex, BOTH)) + "};",
    "".join(f"\\x{b:02x}" for b in BOTH),
    "".join(f"x{b:02x}" for b in BOTH),
    f"# press 4\r\nTX: {READ}\r\nRX: {REPLY}  # 1200\r\n",
    "0105 090A 00EC FF07 0AB0 0400 0041 FF",
    "00000000: 0105 090a 00ec ff07 0ab0 0400 0041 ff    .............A.",
    "00000000  01 05 09 0a 00 ec ff 07  0a b0 04 00 00 41 ff     |.............A.|\n0000000f",
    "0000000 0501 0a09 ec00 07ff b00a 0004 4100 00ff\n000000f",
    "0000000 0501 0a09 ec00 07ff b00a 0004 4100 00ff\n0000017",
    "0020   01 05 09 0a 00 ec ff 07   ........\n0028   0a b0 04 00 00 41 ff   .....A.",
]


def meanings(outcome):
    return [line[0] + line[2:].partition("  ")[2] for line in outcome.out.splitlines()]


@pytest.mark.parametrize("dump", DUMPS)
def test_every_spelling_gives_the_same_bytes(dump):
    assert parse_dump(dump) == BOTH


@given(st.binary(min_size=1, max_size=40) | st.text("0aF -|#", min_size=1).map(str.encode))
def test_the_character_column_is_never_taken_for_bytes(data):
    lines = []
    for at in range(0, len(data), 16):
        shown = "".join(chr(b) if 32 <= b < 127 else "." for b in data[at : at + 16])
        lines.append(f"{at:08x}: {data[at : at + 16].hex(' ', -2):39}  {shown}")
    assert parse_dump("\n".join(lines)) == data


def test_repeated_lines_are_filled_in_and_missing_ones_refused():
    first, last = "00000000  " + "07 " * 16, "00000030  01"
    assert parse_dump(f"{first}\n*\n{last}") == b"\7" * 48 + b"\1"
    with pytest.raises(UsageError, match=r"line 2: .* missing"):
        parse_dump(f"{first}\n{last}")


def test_a_capture_is_typed_or_in_a_file_or_piped(cli, monkeypatch):
    Path("two.hex").write_text(f"{READ} {REPLY}\n", "utf-16")
    monkeypatch.setattr("sys.stdin", io.StringIO(DUMPS[8]))
    for words in (f"{READ} {REPLY}".split(), ["two.hex"], ["-"]):
        outcome = cli("decode", *words)
        asked, answered = meanings(outcome)
        assert (outcome.code, asked) == (0, ">" + cli("decode", READ).out.strip())
        assert answered == "<" + cli("decode", REPLY, "--request", READ).out.strip()
        assert "R10" in answered
        assert "1200" in answered
    assert "cannot read" in cli("decode", "none.hex").err
    assert "'5' is not hex" in cli("decode", "01", "5").err


@pytest.mark.parametrize(("between", "code"), [(READ_R11, 0), (READ_R11.replace("EB", "EE"), 1)])
def test_a_reply_that_may_answer_another_request_gets_no_address(cli, between, code):
    outcome = cli("decode", READ, between, REPLY)
    assert (outcome.code, meanings(outcome)[2]) == (code, "<" + cli("decode", REPLY).out.strip())


def numbered(number, kind, frame):
    data = bytes.fromhex(frame)
    return bytes((4, 0, number, 0, kind, 0, len(data), 0)) + data


def modbus(framer):
    encode = framer(DecodePDU(is_server=False)).encode
    return encode(bytes.fromhex("0300120002"), 2, 0) + encode(bytes.fromhex("0304000004B0"), 2, 0)


STATUS = op.GET_STATUS.request(b"\x04")
CAPTURES = {
    "ascii": (b"R10\r1200\r\nR11\r7\r\n", "><><", "R11", ""),
    "udp": (
        numbered(1, 0x14, READ) + numbered(2, 0x14, READ_R11) + numbered(1, 0x15, REPLY),
        ">><",
        "R10",
        "",
    ),
    "rtu": (modbus(FramerRTU), "><", "R10", "modbus-rtu"),
    "modbus-ascii": (modbus(FramerAscii), "><", "R10", "modbus-ascii"),
    "deltamax": (
        packet(b"SFLAG,\0\5") + ACK + packet(b"RFLAG,\0\5") + ACK + packet(b"RFLAG,\0\1"),
        "><><",
        "F5",
        "",
    ),
    "m1450": (
        df1.frame(bytes((16, 0, STATUS[0], 0, 5, 0)) + STATUS[1:])
        + df1.ACK
        + df1.frame(bytes((0, 16, STATUS[0] | 0x40, 0, 5, 0, 0, 0, 0x20, 1))),
        "> <",
        "rpm 120",
        "",
    ),
}


@pytest.mark.parametrize("name", CAPTURES)
def test_every_protocol_pairs_a_reply_with_its_request(cli, name):
    data, arrows, answer, protocol = CAPTURES[name]
    outcome = cli("decode", data.hex(), *["--protocol", protocol] * bool(protocol))
    assert (outcome.code, "".join(line[0] for line in meanings(outcome))) == (0, arrows)
    assert answer in meanings(outcome)[-1]


@given(
    st.sampled_from(["ctc", "deltamax", "m1450"]),
    st.sampled_from(["", "modbus-rtu", "modbus-ascii"]),
    st.lists(st.binary(max_size=6) | st.sampled_from([c[0] for c in CAPTURES.values()])),
)
def test_no_byte_of_a_capture_is_lost(device, protocol, parts):
    family, data = family_named(device), b"".join(parts)
    frames = frames_in(data, lambda rest, request: family.cut_frame(rest, request, protocol))
    assert b"".join(frame.data for frame in frames) == data
    assert all(family.decode(f.data, f.request, protocol, family.names()) for f in frames)
