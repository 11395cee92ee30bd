import math

import pytest

from ctcterm.model.options import Options
from ctcterm.service.doctor import conformance, examine, measure_beside
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock


def opener(target, **options):
    return Opener(Options(f"sim://{target}", **options), VirtualClock())


@pytest.mark.parametrize(
    ("target", "options", "cause"),
    [
        ("2800", {}, "looks healthy"),
        ("deltamax", {}, "looks healthy"),
        ("m1450", {}, "looks healthy"),
        ("2800?baud=19200", {"baud": 9600}, "Wrong baud rate"),
        ("2800?baud=300", {}, "crossed wires"),
        ("2800?baud=38400&lump=0.016", {}, "latency timer"),
        ("2800?faults=0.1&kinds=flipped", {}, "Noise"),
        ("2800?echo=1", {}, "echoed"),
        ("2800", {"protocol": "ascii"}, "no checksum"),
    ],
)
def test_the_likely_cause_is_named(target, options, cause):
    (finding,) = examine(opener(target, **options), 100, lambda *step: None).findings
    assert cause in finding


@pytest.mark.parametrize(
    "switch",
    [
        "task_reply=39-55",
        "block_argument=less-1",
        "row_base=0",
        "list_length=less-1",
        "doubles=swapped",
        "unsupported=silence",
    ],
)
def test_conformance_tells_the_readings_apart_with_bytes_and_changes_nothing(switch):
    model = "2800" if switch.startswith("unsupported") else "5300"
    usual, other = opener(model), opener(f"{model}?{switch}")
    first, second = (
        conformance(each, "1", lambda *step: None)["points"] for each in (usual, other)
    )
    differing = [b for a, b in zip(first, second, strict=True) if a["answer"] != b["answer"]]
    assert differing
    assert differing[0]["bytes"]
    assert not other.bench.controllers[0].log


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("2800", "looks healthy"),
        ("5300?protocol=modbus-rtu", "looks healthy"),
        ("deltamax", "looks healthy"),
        ("m1450", "looks healthy"),
        ("2800?baud=38400&lump=0.016", "latency timer"),
        ("2800?faults=0.1&kinds=flipped", "Noise"),
        ("2800?faults=0.1&kinds=doubled", "Noise"),
        ("2800?echo=1", "echoed"),
    ],
)
def test_the_verdict_is_the_same_between_other_reads(rig, target, cause):
    options = {"protocol": "modbus-rtu"} if "modbus" in target else {}
    r = rig(target, **options)
    polled = {"deltamax": "IV0", "m1450": "status"}.get(target, "R1 R900 R5000")
    alone = examine(opener(target, **options), 60, lambda *step: None)
    beside = measure_beside(r.engine, 60, lambda *step: r.read(polled))
    assert beside.findings == alone.findings
    assert cause in beside.findings[0]
    if alone.healthy:
        assert (beside.exchanges, beside.error_rate) == (alone.exchanges, 0)


def test_errors_of_other_reads_are_not_counted(rig):
    r = rig("2800")

    def lose_a_reply(*step):
        r.faults.script = ["lost"]
        r.read("R10")

    verdict = measure_beside(r.engine, 10, lose_a_reply)
    assert r.faults.counts["lost"] == 10
    assert (verdict.exchanges, verdict.error_rate) == (10, 0)


def test_a_write_goes_out_between_two_reads(rig):
    r = rig("2800")
    measure_beside(r.engine, 3, lambda text, done, total: r.write(f"R10={done}"))
    assert r.log == [("R10", 0), ("R10", 1), ("R10", 2)]


def test_a_link_lost_meanwhile_is_not_healthy(rig):
    r = rig("2800")

    def pull_cable(text, done, total):
        if done == 5:
            r.bench.wire.unplug(math.inf)

    verdict = measure_beside(r.engine, 10, pull_cable)
    assert (verdict.healthy, verdict.exchanges) == (False, 5)
    assert "lost" in verdict.findings[0]
