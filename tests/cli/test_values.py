import json
import math
import re

import pytest

from tests.support import SAMPLES

FAST = "sim://2800?baud=0"


def test_read_gives_canonical_addresses_and_keeps_errors_apart(cli):
    outcome = cli(
        "read", "--json", FAST, "partsgood", "i4", "R60000", "--symbols", SAMPLES / "press4.sym"
    )
    assert (outcome.code, outcome.json["values"], list(outcome.json["errors"])) == (
        1,
        {"R10": 100, "I4": 1},
        ["R60000"],
    )
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:]{8}\.\d{6}[-+]\d\d:\d\d", outcome.json["time"])


def test_a_workspace_is_a_target_and_a_closed_contact_shows_level_and_activity(cli):
    assert cli("read", SAMPLES / "workspace-v1.toml", "guardOpen").out.split()[:4] == [
        "I2",
        "guardOpen",
        "0",
        "active",
    ]


def test_watch_as_csv_leaves_what_was_not_read_empty(cli):
    lines = cli(
        "watch", FAST, "R1", "R60000", "D2,7", "--csv", "--count", "2", "--interval", "0"
    ).out.splitlines()
    assert [line.partition(",")[2] for line in lines] == ['R1,R60000,"D2,7"', "10,,207", "10,,207"]


def test_watch_goes_on_through_a_lost_link(serve, spawn):
    target, bench = serve("2800")
    scans = map(
        json.loads,
        spawn("watch", target, "R1", "--json", "--interval", "0.05", "--timeout", "0.1").stdout,
    )
    assert next(scans)["values"] == {"R1": 10}
    bench.wire.faults.rate, bench.wire.faults.kinds = 1, ["lost"]
    down = next(scan for scan in scans if "no link" in scan["errors"].get("R1", ""))
    assert down["values"] == {}
    bench.controllers[0].registers[1], bench.wire.faults.rate = 11, 0
    assert next(scan for scan in scans if scan["values"])["values"] == {"R1": 11}


@pytest.mark.parametrize(
    "bad",
    [
        "R2=x",
        f"R2={2**40}",
        "I1=1",
        "R10.3=1",
        "R2",
        "R12301=5",
        "O1=2",
        "R2=1\r+",
        f"AO1={math.inf}",
    ],
)
def test_one_bad_assignment_stops_them_all(cli, serve, bad):
    target, bench = serve("5200")
    assert cli("write", target, "R1=5", bad).code == 2
    assert not bench.controllers[0].log


def test_a_write_shows_old_and_new_and_is_journalled(cli):
    outcome = cli("write", FAST, "O5=on")
    assert (outcome.code, outcome.out) == (0, "O5: 0 -> 1  done\n")
    assert "may overwrite" in outcome.err
    assert [(e["address"], e["old"], e["new"]) for e in cli("journal", "--json").json] == [
        ("O5", 0, 1)
    ]
