"""Nothing that goes out before the line is known to be clear completes a command."""

import contextlib

import pytest

from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.frames import BinaryQuery, request_frame
from ctcterm.devices.registry import family_named
from ctcterm.link.tap import Tap
from ctcterm.model.errors import NoAnswer
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock
from tests.support import Script

HALF_TYPED = [b"R10=12", b"O1=1", b"+", b"*", b"P", b"PC", b"N1R10=12"]
CTC = family_named("ctc")


def connect_after(left, model="2800", device="ctc", **options):
    """The protocol that is found, if any, and what the controller has undergone."""
    opener = Opener(Options(f"sim://{model}", **options), VirtualClock())
    link, protocol = opener.open_link(), None
    link.send(left)
    with contextlib.suppress(NoAnswer):
        protocol = family_named(device).connect(link, Tap(), opener.options, len).protocol
    return protocol, list(opener.bench.controllers[0].log)


def test_the_simulator_lets_a_binary_frame_complete_typed_text():
    assert connect_after(b"R10=12" + request_frame(b"\x0d")) == ("binary", [("R10", 12)])


@pytest.mark.parametrize("left", HALF_TYPED)
@pytest.mark.parametrize(
    ("options", "found"),
    [
        ({}, "binary"),
        ({"model": "5300"}, "binary"),
        ({"model": "2800?binary=no"}, "ascii"),
        ({"model": "2800?ring=2", "node": 1}, "ascii"),
        ({"model": "5200?protocol=ctc", "protocol": "modbus-rtu", "unit": 13}, None),
        ({"model": "5200?protocol=ctc", "protocol": "modbus-ascii"}, None),
        ({"device": "m1450", "station": 13}, None),
        ({"device": "deltamax"}, None),
    ],
)
def test_connecting_completes_no_text(left, options, found):
    protocol, log = connect_after(left, **options)
    assert log == []
    assert protocol == found or (options.get("node") and not left.startswith(b"N"))


def test_connecting_completes_no_binary_write():
    """Command 13's frame would end this one with the right checksum."""
    cut = request_frame(bytes.fromhex("0B 0A 00 E7 01 03 0D"))[:-5]
    assert connect_after(cut) == ("binary", [])


def test_an_m1450_probe_passes_over_a_transaction_number_that_holds_a_cr(monkeypatch):
    monkeypatch.setattr("random.randrange", lambda _: 0x0CFF)
    assert connect_after(b"R10=12", device="m1450") == (None, [])


def test_a_modbus_unit_13_is_still_found():
    found = connect_after(b"", "5200?protocol=modbus-rtu&unit=13", protocol="modbus-rtu", unit=13)
    assert found == ("modbus-rtu", [])


@pytest.mark.parametrize("command", ["scan", "doctor", "info"])
def test_commands_complete_no_text(cli, port, command):
    plc = port("2800")
    plc.bench.wire.port.receive(b"R10=12", 0)
    assert (cli(command, plc.target).code, plc.log) == (0, [])


def test_finding_step_again_after_a_silence_completes_no_text(rig):
    r = rig("2800")
    r.bench.wire.port.receive(b"R10=12", 0)
    assert (r.value("R1"), r.log) == (10, [])


def test_what_follows_bytes_typed_at_the_console_does_not_complete_them(rig):
    r = rig("2800")
    typed = request_frame(b"\x09\x01\x00") + b"R10=12"
    raw = CTC.parse_raw("raw " + typed.hex(" "), r.engine.options, "binary", CTC.names())
    r.engine.gate.send_raw(raw, confirmed=True)
    assert (r.value("R1"), r.log) == (10, [])


def heard_at(baud, data, sent_baud):
    """What a UART makes of `data`, if it keeps even the bytes that have no stop bit."""
    bits = [bit for byte in data for bit in (0, *(byte >> n & 1 for n in range(8)), 1)]
    width, heard, ready = sent_baud / baud, bytearray(), 0.0

    def level(moment):
        return bits[int(moment)] if moment < len(bits) else 1

    for edge, (before, bit) in enumerate(zip([1, *bits], bits, strict=False)):
        if before > bit and edge >= ready and not level(edge + width / 2):
            heard.append(sum(level(edge + (n + 1.5) * width) << n for n in range(8)))
            ready = edge + 9.5 * width
    return bytes(heard)


@pytest.mark.parametrize("allowance", [0.2, 0.6])
@pytest.mark.parametrize("sent_baud", CTC.bauds)
def test_probes_at_a_wrong_rate_complete_no_text(sent_baud, allowance):
    link = Script()
    assert CTC.detect(link, Tap(), Options("COM1"), allowance) is None
    assert heard_at(sent_baud, link.sent[0], sent_baud) == link.sent[0]
    for baud in CTC.bauds:
        heard = b"".join(heard_at(baud, data, sent_baud) for data in link.sent)
        for left in HALF_TYPED:
            assert connect_after(left + heard)[1] == []


@pytest.mark.parametrize("model", ["2800", "5200"])
@pytest.mark.parametrize("register", [0x2A, 0x2B, 0x2D, 204, 203, 201])
@pytest.mark.parametrize("length", [0, 1, 2, 3, 4])
def test_the_rest_of_a_read_whose_length_is_damaged_becomes_no_command(
    model, register, length, monkeypatch
):
    """These numbers, or their checksums, are the commands *, + and -."""
    opener = Opener(Options(f"sim://{model}", protocol="binary"), VirtualClock())
    line = opener.connect(Tap(), len).line
    query, send = BinaryQuery(c.READ_REGISTER, register), line.link.send

    def damage_once(frame):
        monkeypatch.setattr(line.link, "send", send)
        send(bytes((1, length)) + frame[2:])

    assert set(query.frame) & set(b"*+-")
    right = line.ask(query)
    monkeypatch.setattr(line.link, "send", damage_once)
    assert line.ask(query) == right
    assert list(opener.bench.controllers[0].log) == []
