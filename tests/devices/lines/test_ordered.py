"""One test for each way in which a serial line fails."""

import pytest

from ctcterm.model.errors import LinkError
from tests.support import wait_for

SCATTERED = "R100 R200 R300 R400"
TRUTH = {"R100": 1000, "R200": 2000, "R300": 3000, "R400": 4000}


@pytest.fixture(params=["binary", "ascii"])
def line(request, rig):
    r = rig("2800", protocol=request.param)
    for _ in range(2):
        r.read(SCATTERED)
    return r


@pytest.mark.parametrize(
    "script",
    [
        ["late"],
        ["late", "late"],
        ["lost"],
        ["cut"],
        ["doubled"],
        ["doubled", "lost"],
        ["doubled", "doubled"],
        ["noise"],
        ["echoed"],
        ["late", "doubled", None, "late"],
    ],
    ids=str,
)
@pytest.mark.parametrize("place", range(4))
def test_no_reply_is_given_to_another_address(line, script, place):
    line.faults.script = [None] * place + script
    assert line.read(SCATTERED) == line.read(SCATTERED) == TRUTH


def test_after_a_timeout_a_read_of_another_kind_comes_first(rig):
    r = rig("2800")
    r.faults.script = ["late"]
    sent = [frame[2] for frame in r.sent_during(lambda: r.read("R100")) if frame[0] == 1]
    assert sent[0] == sent[-1] == 9
    assert sent[1:-1]
    assert 9 not in sent[1:-1]


def test_a_copy_of_a_reply_is_not_taken_for_a_value_that_was_the_same(rig):
    r = rig("2800")
    r.device.registers |= {100: 0, 200: 0}
    scans = []

    def on_scan(scan):
        scans.append(list(scan.values.values()))
        if len(scans) == 20:
            r.device.registers[200], r.faults.script = 7, ["doubled"]

    r.engine.subscribe(r.engine.names.resolve_line("R100 R200"), 0.1, on_scan=on_scan)
    wait_for(lambda: len(scans) > 21)
    assert scans[19:22] == [[0, 0], [0, 7], [0, 7]]


def test_steady_equal_values_cost_no_extra_requests(rig):
    r = rig("2800")
    r.device.registers |= dict.fromkeys((100, 200, 300, 400), 0)
    counts = []
    r.engine.subscribe(
        r.engine.names.resolve_line(SCATTERED),
        0,
        on_scan=lambda _: counts.append(r.engine.tap.exchanges),
    )
    wait_for(lambda: len(counts) > 30)
    assert counts[30] - counts[10] == 4 * 20


def test_the_deadline_allows_for_wire_time(rig):
    r = rig("2800?baud=1200", baud=1200, timeout=0.05)
    assert r.read("R1-50")["R50"] == 500
    assert r.engine.tap.errors == 0


def test_stray_bytes_are_counted_and_cost_no_retry(line):
    tap, line.faults.script = line.engine.tap, ["noise"]
    exchanges, skipped = tap.exchanges, tap.skipped
    assert line.read("R100") == {"R100": 1000}
    assert tap.exchanges == exchanges + 1
    assert tap.skipped > skipped


def test_a_request_whose_length_is_damaged_does_not_jam_the_line(rig):
    r = rig("2800")
    r.bench.wire.port.receive(b"\x01\xf5\x09", 0)
    assert r.value("R100") == 1000
    assert (r.engine.connection, r.log) == (1, [])


def test_on_a_5200_error_65_is_tried_again_before_it_means_out_of_range(rig):
    r = rig("5200")
    r.faults.flip = lambda data: data[:-2] + b"\x00\xff"
    r.faults.script = ["damaged"]
    assert r.value("R100") == 1000


def test_a_gap_is_kept_between_requests(rig):
    r = rig("2800", gap=0.25)
    began = r.engine.clock.now()
    r.read(SCATTERED)
    assert r.engine.clock.now() - began > 4 * 0.25


def test_another_controller_on_the_line_is_noticed(rig):
    r = rig("2800")
    r.read("R100")
    r.device.points["I"], r.faults.script = [0] * 8, ["lost"]
    with pytest.raises(LinkError, match="another controller"):
        r.read("R100")
