"""A careless panel polls each simulated device, and the listener must not be as careless."""

import pytest

from ctcterm.devices.ctc.binary.frames import request_frame
from ctcterm.devices.ctc.modbus.frames import ModbusQuery, read_registers
from ctcterm.devices.deltamax import packets
from ctcterm.devices.m1450 import df1
from ctcterm.model.framing import Framing
from ctcterm.model.sample import Failure
from ctcterm.sim.bench import build
from ctcterm.sim.faults import LINE_FAULTS
from tests.tapped import Listened, Uart, as_chunks, panel_traffic, scripted

NUMBERS = (10, 11, 12)


def modbus(protocol):
    return [ModbusQuery(protocol, 2, read_registers(n, 1)).frame for n in NUMBERS]


def df1_reads():
    asks = (b"\x10\x00\x0e", b"\x68\x00\x08") * 3
    return [df1.frame(bytes((16, 8, 1, 0, n, 0)) + ask) for n, ask in enumerate(asks)]


TEXT = [b"R%d\r" % n for n in NUMBERS]
DREADS = [packets.packet(packets.DREAD.body(bytes((3, 0, 4 * n)))) for n in (1, 2, 3)]
FLAGS = [packets.packet(packets.RFLAG.body(bytes((0, n)))) for n in (2, 3, 4)]
# The simulator's model and switches, the panel's requests, its ACK, and the protocol's name.
LINES = {
    "binary": ("2700", {}, [request_frame(bytes((9, n, 0))) for n in NUMBERS], b"", "binary"),
    "terminal": ("2700", {"ascii_mode": "terminal"}, TEXT, b"", "ascii"),
    "computer": ("2700", {"ascii_mode": "computer"}, TEXT, b"", "ascii"),
    "computer-lf": ("2700", {"ascii_mode": "computer-lf"}, TEXT, b"", "ascii"),
    "chained": ("5200", {}, [b"R10;R11\r", b"R12;R10\r"], b"", "ascii"),
    "ring": ("2700", {"ring": "3"}, [b"N2" + each for each in TEXT], b"", "ascii"),
    "rtu": ("5200", {"protocol": "modbus-rtu"}, modbus("modbus-rtu"), b"", "modbus-rtu"),
    "modbus-ascii": (
        "5200", {"protocol": "modbus-ascii"}, modbus("modbus-ascii"), b"", "modbus-ascii"
    ),
    "deltamax": ("deltamax", {}, DREADS, packets.ACK, "deltamax"),
    "deltamax-flags": ("deltamax", {}, FLAGS, packets.ACK, "deltamax"),
    "df1": ("m1450", {}, df1_reads(), df1.ACK, "df1"),
}  # fmt: skip
TAPS = {
    "one port": {"ports": (0, 0)},
    "one port, in lumps": {"ports": (0, 0), "lump": 0.016},
    "two ports": {"ports": (0, 1)},
    "two swapped, in lumps": {"ports": (1, 0), "lump": 0.016, "phases": (0.0, 0.009)},
}


def traffic_of(line, rounds, baud=19200, faults=None, **panel):
    model, switches, requests, ack, _ = LINES[line]
    bench = build(model, {"baud": str(baud), **switches, **(faults or {})})
    return panel_traffic(bench.wire, requests, rounds, ack=ack, **panel)


def listen_to(traffic, tap, **options):
    return Listened(len(set(tap["ports"]) - {None}), **options).hear(as_chunks(traffic, **tap))


def truth_for(rig, line, values):
    """What ctcterm's own driver reads from the same simulated device."""
    model, switches, *_ = LINES[line]
    options = {"node": 2} if line == "ring" else {}
    query = "?ring=3" if "ring" in switches else ""
    return rig(model + query, **options).read(" ".join(dict(values)))


@pytest.mark.parametrize("tap", TAPS)
@pytest.mark.parametrize("line", LINES)
def test_a_healthy_line_is_found_and_gives_the_values_that_a_driver_reads(rig, line, tap):
    listened = listen_to(traffic_of(line, 4, pause=0.15), TAPS[tap], baud=19200)
    counts = listened.monitor.health.counts()
    assert listened.monitor.protocols == [LINES[line][4]]
    assert not listened.monitor.problems()
    assert counts["requests"] == counts["replies"] == 4 * len(LINES[line][2])
    assert counts["replies_in_doubt"] == counts["replies_without_request"] == 0
    assert len(dict(listened.values)) >= 3
    assert set(listened.values) == set(truth_for(rig, line, listened.values).items())


@pytest.mark.parametrize("tap", TAPS)
@pytest.mark.parametrize("line", LINES)
def test_no_value_of_a_bad_line_is_wrong(rig, line, tap, seeds=(1, 2)):
    has_checksum = LINES[line][4] != "ascii"
    kinds = [k for k in LINE_FAULTS if has_checksum or k not in ("flipped", "damaged", "cut")]
    values = []
    for seed in seeds:
        faults = {"faults": "0.08", "seed": str(seed), "kinds": ",".join(kinds)}
        traffic = traffic_of(line, 30, faults=faults, pause=(0.0, 0.12)[seed % 2])
        values += listen_to(traffic[seed * 3 :], TAPS[tap], baud=19200).values
    good = [(address, value) for address, value in values if not isinstance(value, Failure)]
    assert len(good) > 15 * len(seeds)
    assert set(good) <= set(truth_for(rig, line, good).items())


@pytest.mark.parametrize("tap", ["one port", "two ports"])
@pytest.mark.parametrize("line", ["binary", "computer", "rtu"])
def test_a_panel_that_never_pauses_can_be_joined(rig, line, tap):
    values = listen_to(traffic_of(line, 15, 9600, start=0.0)[2:], TAPS[tap], baud=9600).values
    assert len(values) > 30
    assert set(values) == set(truth_for(rig, line, values).items())


@pytest.mark.parametrize(
    ("line", "baud", "framing", "found"),
    [
        ("binary", 9600, "8N1", "CTC binary at 9600 baud"),
        ("binary", 115200, "8N2", "CTC binary at 115200 baud"),
        ("computer", 2400, "8N1", "CTC ASCII at 2400 baud"),
        ("computer", 19200, "7E1", "CTC ASCII at 19200 7E1"),
        ("terminal", 9600, "7O1", "CTC ASCII at 9600 7O1"),
        ("modbus-ascii", 38400, "7N2", "Modbus ASCII at 38400 7N2"),
        ("modbus-ascii", 9600, "7N1", "Modbus ASCII at 9600 7N1"),
        ("rtu", 19200, "8E1", "Modbus RTU at 19200 8E1 or 8O1"),
        ("deltamax", 19200, "8N1", "DeltaMax at 19200 baud"),
        ("df1", 4800, "8N1", "M1450 DF1 at 4800 baud"),
    ],
)
def test_rate_and_framing_are_found_through_a_uart_that_starts_wrong(line, baud, framing, found):
    ten_bit_baud = baud * 10 // Framing.named(framing).bits
    uart, listened = Uart(traffic_of(line, 120, ten_bit_baud, pause=0.2), baud, framing), Listened()
    for step in range(1, 7000):
        now = step * 0.016
        data = uart.receive(now, *listened.monitor.tuning, strict=framing == "8E1")
        listened.take(scripted((now, 0, data)) if data else [], now)
        if len(listened.values) > 5:
            break
    assert listened.monitor.state_words() == found
    assert len(listened.values) > 5
    assert not listened.monitor.problems()


@pytest.mark.parametrize(
    ("ports", "problem"), [((0, None), "no_replies"), ((None, 0), "no_requests")]
)
@pytest.mark.parametrize("line", ["binary", "computer", "rtu", "deltamax", "df1"])
def test_one_direction_gives_no_value_and_is_named(line, ports, problem):
    listened = listen_to(traffic_of(line, 4, pause=0.3), {"ports": ports}, baud=19200)
    assert not listened.values
    assert list(listened.monitor.problems()) == [problem]
    assert "wire" in listened.monitor.problems()[problem]


@pytest.mark.parametrize("tap", ["one port", "two ports"])
@pytest.mark.parametrize("line", ["binary", "computer", "rtu"])
def test_an_echo_is_no_second_request(line, tap):
    traffic = traffic_of(line, 3, pause=0.15)
    bursts, echoed = as_chunks(traffic, (0, 1), lump=0.05), []
    for burst in bursts:
        port = TAPS[tap]["ports"][burst.port]
        echoed.append(burst._replace(port=port, time=burst.time + 0.002 * burst.port))
        if burst.port == 0 and burst.data in LINES[line][2]:
            echoed.append(burst._replace(port=TAPS[tap]["ports"][1], time=burst.time + 0.001))
    listened = Listened(len(set(TAPS[tap]["ports"])), baud=19200).hear(echoed)
    assert listened.monitor.health.counts()["echoes"] > 5
    assert not listened.monitor.problems()
    assert len(listened.values) == 9
