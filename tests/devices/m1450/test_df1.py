import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.m1450 import df1
from ctcterm.devices.m1450 import operations as op
from ctcterm.devices.m1450.family import M1450Family
from ctcterm.devices.m1450.line import Df1Line, Message
from ctcterm.link.tap import Tap
from ctcterm.model.errors import DeviceError, Garbled, Refused
from ctcterm.model.options import Options
from tests.support import Script

H = bytes.fromhex
MANUAL = [
    (op.GET_STATUS.request(b"\x0e"), "10 02 10 10 08 01 00 00 00 10 10 00 0E 10 03 E7 38"),
    (op.GET_LIMITS.request(b"\x08"), "10 02 10 10 08 01 00 01 00 68 00 08 10 03 FD E9"),
    (
        op.SET_LIMITS.request(op.to_bcd([0, 123, 1, 234])),
        "10 02 10 10 08 08 00 02 00 6A 00 00 00 23 01 01 00 34 02 10 03 F4 E2",
    ),
    (op.SET_OFFSET.request(op.to_bcd([123])), "10 02 10 10 08 08 00 03 00 14 00 23 01 10 03 01 B2"),
    (
        op.SELECT_CHANNEL.request(op.to_bcd([5])),
        "10 02 10 10 08 08 00 04 00 16 00 05 00 10 03 EE E9",
    ),
    (
        op.CLEAR_CHANNEL.request(op.to_bcd([3])),
        "10 02 10 10 08 08 00 05 00 12 00 03 00 10 03 EF E8",
    ),
    (op.GET_SETPOINTS.request(b"\x10"), "10 02 10 10 08 01 00 06 00 58 00 10 10 10 03 F9 5E"),
    (
        op.SET_SETPOINTS.request(op.to_bcd([4, 0, 45, 45, 90, 90, 180])),
        "10 02 10 10 08 08 00 07 00 5A 00 04 00 00 00 45 00 45 00 90 00 90 00 80 01 10 03 3C D5",
    ),
]
WRITE = Message(MANUAL[3][0])
REQUEST = H(MANUAL[3][1])
DONE = df1.frame(H("08 10 48 00 03 00"))


def line_to(*answers, transaction=3):
    link = Script(*answers)
    line = Df1Line(link, Tap(), Options("COM1"))
    line._transaction = transaction - 1
    return link, line


@pytest.mark.parametrize("transaction", range(len(MANUAL)))
def test_the_manuals_frames(transaction):
    link, line = line_to(transaction=transaction)
    line.probe(Message(MANUAL[transaction][0]), 0.1)
    assert link.sent == [H(MANUAL[transaction][1])]


@pytest.mark.parametrize(
    ("answers", "sent"),
    [
        ([df1.ACK + DONE], [REQUEST, df1.ACK]),
        ([DONE + df1.ACK], [REQUEST, df1.ACK]),
        ([DONE[:3] + df1.ACK + DONE[3:]], [REQUEST, df1.ACK]),
        ([df1.NAK, df1.ACK + DONE], [REQUEST, REQUEST, df1.ACK]),
        ([b"", df1.ACK + DONE], [REQUEST, df1.ENQ, df1.ACK]),
        ([df1.ACK + DONE[:-1] + b"\0", DONE], [REQUEST, df1.NAK, df1.ACK]),
        (
            [df1.ACK + df1.frame(H("08 10 48 00 02 00")) + df1.ENQ, b"", DONE],
            [REQUEST, df1.ACK, df1.ACK, df1.ACK],
        ),
        ([df1.ACK + b"\x55" + df1.ENQ, DONE], [REQUEST, df1.NAK, df1.ACK]),
    ],
    ids=[
        "plain",
        "reply first",
        "embedded ACK",
        "NAK",
        "ENQ",
        "bad CRC",
        "old reply and ENQ",
        "noise and ENQ",
    ],
)
def test_the_link_layer(answers, sent):
    link, line = line_to(*answers)
    line.tell(WRITE)
    assert link.sent == sent


@pytest.mark.parametrize(
    ("answer", "sent"), [(b"", [REQUEST, *[df1.ENQ] * 3]), (df1.ACK, [REQUEST])]
)
def test_silence_never_makes_a_write_go_out_again(answer, sent):
    link, line = line_to(answer)
    with pytest.raises(Garbled):
        line.tell(WRITE)
    assert link.sent == sent


@given(
    st.lists(st.sampled_from([0x10, 2, 3, 6, 0x15, 5, 0x77]), max_size=40).map(bytes),
    st.integers(1, 9),
)
def test_any_payload_survives_stuffing_in_pieces_of_any_size(payload, grain):
    stream, reader = df1.frame(payload) + df1.ACK, df1.Reader()
    pieces = [
        piece
        for at in range(0, len(stream), grain)
        for piece in reader.feed(stream[at : at + grain])
    ]
    assert [(piece.kind, piece.payload) for piece in pieces] == [("frame", payload), ("ack", b"")]


@given(st.lists(st.integers(0, 999)))
def test_bcd(words):
    assert op.from_bcd(op.to_bcd(words)) == words
    assert op.from_bcd(op.to_bcd(words) + b"\x1a\x00") is None


def test_a_write_that_gets_a_nak_each_time_is_refused():
    link, line = line_to(*[df1.NAK] * 4)
    with pytest.raises(Refused, match="NAK each time"):
        line.tell(WRITE)
    assert link.sent == [REQUEST] * 4


def test_a_cursor_read_that_was_sent_twice_is_not_believed():
    _, line = line_to(df1.NAK, df1.ACK + df1.frame(H("08 10 41 00 03 00") + bytes(16)))
    with pytest.raises(Garbled):
        line.ask(Message(MANUAL[6][0]), tries=1)


def test_a_busy_module_is_not_called_absent(monkeypatch):
    monkeypatch.setattr("random.randrange", lambda _: 2)
    busy = (df1.ACK + df1.frame(H(f"08 10 41 09 0{n} 00")) for n in (3, 4))
    link = Script(*(answer for reply in busy for answer in (reply, b"")))
    with pytest.raises(DeviceError, match=r"answers, but .* busy"):
        M1450Family().connect(link, Tap(), Options("COM1"), lambda _: None)


def test_a_typed_frame_for_another_station_is_refused(cli):
    outcome = cli("send", "sim://m1450", "10 02 14 08 08 00 05 00 14 00 23 01 10 03 72 82")
    assert outcome.code == 2
    assert "--station 20" in outcome.err
