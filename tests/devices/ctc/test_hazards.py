"""Ranges, cautions and orders, as a script meets them."""

import json

import pytest

import ctcterm
from ctcterm.files.journal import journal_path


@pytest.mark.parametrize(
    ("number", "low", "high"),
    [(13036, 10, 250), (13037, 2, 14), (8001, 0, 10000), (1001, 0, 1), (13201, 0, 1)],
)
def test_only_a_value_outside_the_range_needs_force(cli, port, number, low, high):
    plc = port("5200")
    for value in (low - 1, high + 1):
        outcome = cli("write", plc.target, f"R{number}={value}")
        assert (outcome.code, plc.log) == (2, [])
        assert f"allows {low} to {high} in R{number}, not {value}" in outcome.err
    for value in (low, high):
        assert cli("write", plc.target, f"R{number}={value}").code == 0
    assert [value for _, value in plc.log] == [low, high]


def test_force_lets_a_value_outside_the_range_through(cli, port):
    plc = port("5200")
    assert cli("write", plc.target, "R13037=2000", "--force").code == 0
    assert plc.log == [("R13037", 2000)]


@pytest.mark.parametrize(
    ("on", "outside", "inside"),
    [
        ("socket", "R13037=2000", "R13037=7"),
        ("socket", "0B ED 32 D0 07 00 00", "0B ED 32 07 00 00 00"),
        ("modbus", "10 65 D8 00 02 04 00 00 07 D0", "10 65 D8 00 02 04 00 00 00 07"),
    ],
)
def test_typed_bytes_meet_the_same_range_and_caution(cli, port, on, outside, inside):
    plc = port("5200", on)
    refused = cli("send", plc.target, outside)
    assert (refused.code, plc.log) == (2, []) and "allows 2 to 14" in refused.err
    sent = cli("send", plc.target, inside)
    assert (sent.code, plc.log) == (0, [("R13037", 7)]) and "Warning: writing R13037" in sent.err


@pytest.mark.parametrize("number", [13036, 36990, 36991, 36996])
def test_a_script_is_warned_of_a_caution_and_goes_on(cli, port, number):
    plc = port("5300")
    outcome = cli("write", plc.target, f"R{number}=20")
    assert outcome.code == 0 and f"Warning: writing R{number}" in outcome.err
    with ctcterm.connect(plc.target) as machine, pytest.warns(UserWarning, match=f"R{number}"):
        machine.write(f"R{number}", 21)
    assert plc.log == [(f"R{number}", 20), (f"R{number}", 21)]  # and no read that acts


def test_undo_warns_and_goes_on(cli, port):
    plc = port("5200")
    cli("write", plc.target, "R13036=20")
    outcome = cli("undo", plc.target, "--yes")
    assert "Warning: writing R13036" in outcome.err and plc.log[-1] == ("R13036", 30)


@pytest.mark.parametrize(("number", "words"), [(12321, "Modbus unit"), (12326, "variant array")])
def test_a_hazard_says_what_the_register_does(cli, number, words):
    assert words in cli("write", "sim://5300", f"R{number}=3").err


@pytest.mark.parametrize("address", ["R12304", "R36991"])
def test_a_read_that_may_act_is_warned_of(cli, port, address):
    target = port("5300").target
    for command, *more in (("read", f"{address}.0"), ("watch", "--count", "1"), ("send",)):
        outcome = cli(command, target, address, *more)
        assert (outcome.code, outcome.err.count(f"Warning: each read of {address}")) == (0, 1)
    with ctcterm.connect(target) as machine, pytest.warns(UserWarning, match=address):
        assert machine.read(address) == {address: 0}


@pytest.mark.parametrize("options", [{}, {"protocol": "ascii"}])
@pytest.mark.parametrize("order", ["R12000", "R12001", "R12302", "R12316", "R22007", "R22047"])
def test_an_order_is_judged_by_its_acknowledgement(rig, order, options):
    r = rig("5200", **options)
    assert [result.outcome for result in r.write(f"{order}=1", "R12301=5")] == ["done", "done"]
    assert r.log == [(order, 1), ("R12301", 5)] and r.value(order) != 1


def test_an_order_without_an_acknowledgement_is_unknown(rig):
    r = rig("5200")
    changes = r.prepare("R12302=0")
    r.faults.script = ["lost"]
    assert r.engine.gate.commit(changes, confirmed=True)[0].outcome == "unknown"


def test_an_order_is_not_undone_even_if_its_entry_has_an_old_value(cli, port):
    plc = port("5200")
    cli("write", plc.target, "R12001=3", "--force")
    entries = map(json.loads, journal_path().read_text().splitlines())
    journal_path().write_text("".join(json.dumps(e | {"old": 65}) + "\n" for e in entries))
    outcome = cli("undo", plc.target, "--yes", "--force")
    assert "no write" in outcome.err and plc.log == [("R12001", 3)]
