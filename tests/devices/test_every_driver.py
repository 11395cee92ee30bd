"""The suite that every family and protocol passes."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.bad_line import CASES, endure
from ctcterm.commissioning.snapshots import compare, take_snapshot
from ctcterm.model.errors import CtctermError, UsageError
from ctcterm.sim.faults import LINE_FAULTS
from scripts.fuzz import TARGETS

# The target, its options, and a number that can be written.
DRIVERS = {
    "binary": ("2800", {}, "R10"),
    "binary 5300": ("5300", {}, "R10"),
    "ascii": ("2800", {"protocol": "ascii"}, "R10"),
    "ascii computer": ("2800?ascii_mode=computer", {"protocol": "ascii"}, "R10"),
    "ring": ("2800?ring=2", {"node": 1}, "R10"),
    "modbus-rtu": ("5200", {"protocol": "modbus-rtu"}, "R10"),
    "modbus-ascii": ("5200", {"protocol": "modbus-ascii"}, "R10"),
    "deltamax": ("deltamax", {}, "IV8"),
    "m1450": ("m1450", {}, "offset"),
}


@pytest.fixture(params=DRIVERS)
def driven(request, rig):
    target, options, address = DRIVERS[request.param]
    return rig(target, **options), address


def test_looking_at_everything_changes_nothing(driven):
    r, _ = driven
    first, second = (take_snapshot(r.engine, variants=False) for _ in range(2))
    r.engine.call(lambda driver: (list(driver.open_points()), driver.supports(), driver.ping()))
    assert first.values and not first.unread
    assert compare(first, second) == []
    assert r.log == []


def test_every_frame_of_a_healthy_line_can_be_decoded(driven):
    r, address = driven
    take_snapshot(r.engine, variants=False)
    r.write(f"{address}=77")
    engine = r.engine
    frames = [frame for frame in engine.tap.frames() if frame.direction in ("sent", "received")]
    meanings = {
        engine.family.decode(f.data, f.request, engine.protocol, engine.names) for f in frames
    }
    assert not [
        m
        for m in meanings
        if m.startswith(("damaged", "not a", "unknown")) or "not in the manual" in m
    ]
    assert any("77" in meaning for meaning in meanings)


def test_a_write_is_made_once_and_read_back(driven):
    r, address = driven
    (result,) = r.write(f"{address}=77")
    assert (result.outcome, result.now, r.log) == ("done", 77, [(address, 77)])


def test_unarmed_nothing_is_sent(driven):
    r, address = driven
    changes = r.prepare(f"{address}=77")
    r.engine.gate.disarm()
    with pytest.raises(UsageError, match="read-only"):
        r.engine.gate.commit(changes, confirmed=True)
    assert r.log == []


def test_a_two_wire_adapters_echo_is_dropped(driven):
    r, address = driven
    r.bench.wire.echo = True
    assert r.write(f"{address}=77")[0].ok
    assert (r.value(address), r.log) == (77, [(address, 77)])
    assert r.engine.tap.echoes


def test_on_a_bad_line_no_write_is_carried_out_twice_or_misreported(driven):
    r, address = driven
    r.faults.rate, r.faults.random = 0.15, random.Random(7)
    r.faults.kinds = [
        kind for kind in LINE_FAULTS if r.engine.state.checked or kind not in ("flipped", "damaged")
    ]
    outcomes = {}
    for value in range(101, 301):
        try:
            r.engine.gate.arm(1e9)
            outcomes[value] = r.write(f"{address}={value}")[0].outcome
        except CtctermError:
            r.wait_until_back()
    written = [value for _, value in r.log]
    assert len(set(written)) == len(written)
    assert all(value in written for value, outcome in outcomes.items() if outcome == "done")
    assert not [value for value in written if outcomes[value] in ("refused", "not sent")]
    assert list(outcomes.values()).count("done") > 150


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize(
    ("grain", "lump"), [(1, 0), (64, 0.016)], ids=["byte by byte", "in USB lumps"]
)
def test_on_a_bad_line_no_value_is_wrong(name, grain, lump):
    tally = endure(CASES[name], 2500, seed=5, grain=grain, lump=lump)
    assert tally.faults > 80
    assert (tally.wrong, tally.changes) == (0, 0)
    assert tally.delivered >= 0.95 * tally.asked


@pytest.mark.parametrize("name", TARGETS)
@given(data=st.binary(max_size=80))
def test_no_bytes_crash_a_parser(name, data):
    assert TARGETS[name](data) is None
