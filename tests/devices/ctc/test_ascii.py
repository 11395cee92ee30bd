import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.ctc.ascii.frames import AsciiQuery, ChainQuery, Port
from ctcterm.model.errors import NoAnswer, Refused

MODES = {"terminal": "\n{}\r\n", "computer": "{}\r", "computer-lf": "{}\r\n"}


@given(st.integers(-(2**31), 2**31 - 1), st.sampled_from(list(MODES)), st.sampled_from([None, 4]))
def test_a_number_in_any_mode_and_not_before_its_end(number, mode, node):
    query = AsciiQuery(Port(node), "R10", "number")
    reply = ("N0" * bool(node) + MODES[mode].format(number)).encode()
    assert query.frame == (b"N4R10\r" if node else b"R10\r")
    assert all(query.find(reply[:size]) is None for size in range(reply.index(b"\r") + 1))
    assert (int(query.find(reply).payload), query.port.mode) == (number, mode)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("sign", "words"), [("<", "too small"), (">", "too large"), ("P", "P command"), ("?", "syntax")]
)
def test_the_four_errors(mode, sign, words):
    assert (
        words
        in AsciiQuery(Port(), "R1", "number").find(MODES[mode].format(sign + "\a").encode()).refusal
    )


@pytest.mark.parametrize(
    "reply", [b"12x4\r", b"1 2\r", b"99999999999\r", b"12\xff3\r", b"\r", b"\xb2\r"]
)
def test_what_is_not_plainly_a_number_is_damage(reply):
    assert AsciiQuery(Port(), "R1", "number").find(reply).damaged


@pytest.mark.parametrize("reply", [b"PC0\r", b"PC\r", b"PCL\r\n", b"PC0L\r\n", b"\nPT\r\n"])
def test_each_printed_answer_to_p(reply):
    assert not AsciiQuery(Port(), "PC", "mode").find(reply).damaged


@pytest.mark.parametrize("reply", [b"1\r1\r2\r<\a\r", b"1\r<\a\r"])
def test_a_chain_with_a_line_too_many_or_too_few_is_thrown_away(reply):
    assert ChainQuery(Port(), [1, 2]).find(reply).damaged


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("ring", ["", "&ring=2"])
def test_every_command_in_every_mode_without_ever_sending_p(rig, mode, ring):
    r = rig(f"2800?ascii_mode={mode}{ring}", protocol="ascii", node=1 if ring else None)
    assignments = ["R10=-1200", "O5=1", "F4=1", "AO1=500", "D2,7=9"]
    assert all(result.ok for result in r.write(*assignments, "run=stop", "run=start", "run=reset"))
    assert r.read("R10 O5 F4 AO1 D2,7 I1 AI2 R10.4 D.size") | {"D.size": 0} == {
        "R10": -1200, "O5": 1, "F4": 1, "AO1": 500, "D2,7": 9, "I1": 1,
        "AI2": 1500, "R10.4": 1, "D.size": 0,
    }  # fmt: skip
    assert str(r.value("D.size")) == "20x8"
    assert [what for what, _ in r.log] == ["R10", "O5", "F4", "AO1", "D2,7", *["run"] * 4]
    assert r.device.stopped and r.device.fresh_reset
    assert not r.engine.state.checked


def test_in_terminal_mode_a_line_feed_that_begins_an_error_is_no_acknowledgement(rig):
    r = rig("2800", protocol="ascii")
    changes = r.prepare("R10=5")
    r.device.write_register = lambda number, value: False
    (result,) = r.engine.gate.commit(changes)
    assert (result.outcome, result.detail) == ("refused", "number too large")


def test_a_mode_that_was_asked_for_is_put_back(rig):
    r = rig("2800?ascii_mode=computer-lf", ascii_mode="computer")
    assert r.bench.wire.port.speaker.mode == "computer"
    r.engine.close()
    assert r.bench.wire.port.speaker.mode == "computer-lf"


@pytest.mark.parametrize(
    "left", [b"+", b"O5=1", b"R10=", b"P", b"\x01\x09\x0b\x0a\x00", b"\x01\xf0"]
)
@pytest.mark.parametrize("protocol", ["auto", "ascii"])
def test_connecting_never_completes_a_half_sent_command(rig, left, protocol):
    r = rig("2800", protocol=protocol)
    r.engine.lend_link()
    r.bench.wire.port.receive(left, 0)
    r.engine.take_link_back()
    r.wait_until_back()
    assert r.value("R10") == 100
    assert r.log == []


def test_each_ring_node_is_its_own_controller(rig):
    r = rig("2800?ring=4", node=3)
    r.write("R10=7")
    assert [controller.registers[10] for controller in r.bench.controllers] == [100, 100, 7, 100]
    with pytest.raises(NoAnswer, match="no node 6: the ring has 4"):
        rig("2800?ring=4", node=6)


def test_a_5200_chains_and_one_bad_register_spoils_no_other(rig):
    r = rig("5200", protocol="ascii")
    assert b"R1;R2;R1003;R0\r" in r.sent_during(lambda: r.read("R1 R2 O3"))
    assert r.read("R1 R60000 R2") == {"R1": 10, "R2": 20, "R60000": "no such register"}


def test_what_needs_binary_says_so(rig):
    r = rig("2800", protocol="ascii")
    assert "need the binary protocol" in r.read("S1.position")["S1.position"]
    assert "binary protocol" in r.engine.describe().why_not("tasks")
    with pytest.raises(Refused, match="binary"):
        r.write("D.size=3x3")


def test_a_scan_takes_little_more_than_a_request_a_value(rig):
    r = rig("2800", protocol="ascii", baud=9600)
    assert len(r.sent_during(lambda: r.read("I1-128"))) < 140
