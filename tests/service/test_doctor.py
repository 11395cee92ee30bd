import pytest

from ctcterm.model.options import Options
from ctcterm.service.doctor import conformance, examine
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
