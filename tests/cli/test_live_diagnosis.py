"""why, record and report on a simulated controller that stands with its slide half out."""

from pathlib import Path

import pytest

from ctcterm.machines.catalogue import all_machines, find_machine
from tests.clamp import ABOUT, clamp_run, files_in

PRESS = ("--machine", "press4")


@pytest.fixture
def jammed(cli, serve):
    cli("learn", clamp_run("good.ctcrec", about=ABOUT | {"model": "?", "banks": []}), *PRESS)
    target, bench = serve("2800")
    controller = bench.controllers[0]
    controller.points["I"][:3], controller.points["O"][:3] = [1, 0, 0], [1, 1, 0]
    yield target
    assert not controller.log


def test_why_names_the_sensor_and_leaves_the_baseline_alone(cli, jammed, home):
    before = files_in(home)
    found = cli("why", jammed, *PRESS, "--json")
    assert (found.code, found.json["suspects"][0]["address"]) == (1, "I2")
    changed = [path.name for path, data in files_in(home).items() if before.get(path) != data]
    assert changed == ["machine.json"]  # the visit


def test_record_tells_of_its_baseline_and_of_the_stop(jammed, spawn):
    process = spawn("record", jammed, "night.ctcrec", *PRESS)
    assert "press4 has a baseline of 6 min, and learns" in process.stderr.readline()
    assert "O2 slideOut" in next(line for line in process.stderr if "Evidence:" in line)


def test_record_adds_a_new_machine_unless_it_is_refused(cli, serve):
    record = ("record", serve("2800")[0], "night.ctcrec", "--duration", "0", "--machine")
    first = cli(*record, "press5")
    assert (first.code, "press5 has no baseline yet, and learns" in first.err) == (0, True)
    assert cli(*record, "press6").code == 2  # the file exists
    assert [machine.name for machine in all_machines()[0]] == ["press5"]


def test_a_live_report_uses_the_baseline_and_does_without_a_damaged_one(cli, jammed):
    cli("report", jammed, "now.html", *PRESS)
    assert "Waiting for I2 slideIsOut" in Path("now.html").read_text("utf-8")
    assert "<h1>press4: " in Path("now.html").read_text("utf-8")
    find_machine("press4").baseline_file.write_text("{")
    without = cli("report", jammed, "now.html", *PRESS, "--duration", "0")
    assert (without.code, "baseline.json" in without.err) == (0, True)


def test_why_and_learn_say_so_where_no_point_can_be_read(cli, monkeypatch):
    for user in ("sources", "learn"):
        monkeypatch.setattr(f"ctcterm.cli.{user}.LONGEST_LOOK", 0.2)
    blind = ("sim://demo", "--protocol", "modbus-rtu")
    assert "inputs, outputs or tasks could be read" in cli("why", *blind).out
    assert "nothing is being learned" in cli("learn", *blind, *PRESS, "--duration", "2").err
