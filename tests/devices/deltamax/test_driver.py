import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.deltamax import packets as p
from ctcterm.devices.deltamax.line import PacketLine
from ctcterm.link.tap import Tap
from ctcterm.model.errors import Garbled, UsageError
from ctcterm.model.options import Options
from tests.support import Script

H = bytes.fromhex
READ = H("02 01 00 09") + b"DREAD," + H("03 09 68 02 0A")
REPLY = H("02 01 00 0A") + b"DREAD," + H("00 00 00 64 01 FB")
SIZES = p.ACK + p.packet(b"GINFO," + bytes(10))


def line_to(*answers):
    link = Script(*answers)
    return link, PacketLine(link, Tap(), Options("COM1"))


def names(frames):
    return [frame[4:].partition(b",")[0].decode() for frame in frames if len(frame) > 1]


def test_the_manuals_frames(rig):
    link, line = line_to(p.ACK + REPLY)
    assert line.ask(line.query(p.DREAD, H("03 09 68"))) == H("00 00 00 64")
    assert link.sent == [READ, p.ACK]
    r = rig("deltamax")
    assert H("02 01 00 0E") + b"DWRITE," + H("03 07 D8 00 00 04 D2 03 C2") in r.sent_during(
        lambda: r.write("IV2008=1234")
    )
    assert [p.GINFO.body(), p.RFLAGS.body(), p.RQSTAT.body()] == [b"GINFO", b"RFLAGS,", b"RQSTAT,"]


def test_a_damaged_reply_is_answered_nak_and_taken_when_it_comes_again():
    link, line = line_to(p.ACK + REPLY[:-1] + b"\0", REPLY)
    assert line.ask(line.query(p.DREAD, H("03 09 68"))) == H("00 00 00 64")
    assert link.sent == [READ, p.NAK, p.ACK]


@pytest.mark.parametrize(("after_nak", "sendings"), [(b"", 2), (p.ACK, 1)])
def test_a_write_is_sent_again_after_a_nak_unless_the_nak_may_be_noise(after_nak, sendings):
    link, line = line_to(p.NAK + after_nak, b"", SIZES, b"", p.ACK)
    query = line.query(p.SFLAG, H("00 07"))
    if sendings == 1:
        with pytest.raises(Garbled):
            line.tell(query)
    else:
        line.tell(query)
    assert link.sent.count(query.frame) == sendings


@given(st.binary(min_size=1, max_size=240))
def test_a_packet_parses_back(body):
    assert p.body_of(p.packet(body)) == body


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("IV0-12", ["DREAD"] * 4),
        ("IV0-16", ["BREAD"]),
        ("IV0-124 IV400", ["BREAD", "DREAD"]),
        ("F1", ["RFLAG"]),
        ("F1-3", ["RFLAGS"]),
    ],
)
def test_the_planner_chooses_by_cost(rig, text, expected):
    r = rig("deltamax")
    assert names(r.sent_during(lambda: r.read(text))) == expected


def test_only_the_counted_part_of_a_block_is_real(rig):
    r = rig("deltamax")
    del r.device.memory[3][3992:]
    values = r.read("IV3960-4000")
    assert values["IV3988"] == 3988
    assert "past the end" in values["IV3992"] and "past the end" in values["IV4000"]


def test_bwrite_is_used_for_whole_blocks_only(rig):
    r = rig("deltamax")
    sent = names(r.sent_during(lambda: r.write("IV0-132=7")))
    assert [name for name in sent if "WRITE" in name] == ["BWRITE", "DWRITE", "DWRITE"]
    assert r.log == [(f"IV{at}", 7) for at in range(0, 136, 4)]


def test_error_bits_are_the_fault(rig):
    r = rig("deltamax")
    assert str(r.value("status")) == "running, auto start enabled"
    r.device.status = 0x2200
    assert r.value("status").fault[:2] == (9, "Checksum incorrect; Stack overflow")


def test_sinfo_needs_confirming_and_constants_cannot_be_written(rig):
    r = rig("deltamax")
    with pytest.raises(UsageError, match="SINFO"):
        r.engine.gate.commit(r.prepare("sizes=100x4x8x40x80"))
    with pytest.raises(UsageError, match="read-only"):
        r.prepare("IC0=1")
    assert r.write("sizes=100x4x8x40x80")[0].ok
    assert r.log == [("sizes", (4, 8, 40, 80))]
