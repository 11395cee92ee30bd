"""A write reaches only the machine that it was checked on."""

import io
import json
from pathlib import Path

import pytest

import ctcterm
from ctcterm.sim.bench import build
from tests.support import SAMPLES, wait_for


class Keyboard(io.StringIO):
    """Someone who answers yes, after something else has happened."""

    def __init__(self, meanwhile):
        super().__init__()
        self._meanwhile = meanwhile

    def isatty(self):
        return True

    def readline(self):
        self._meanwhile()
        return "y\n"


def damaged_machine(cli, line):
    cli("snapshot", "save", line.target, "good.json", "R7", "--no-variants")
    line.device.registers[7] = 1


@pytest.mark.parametrize(
    ("on", "switches"),
    [
        ("tcp", {}),  # a perfect twin: only the dropped connection tells
        ("modbus", {}),
        ("tcp", {"points": 64}),
        ("udp", {"recipe": 2}),  # nothing is dropped: only its values tell
        ("pty", {"recipe": 2}),
        ("socket", {"points": 64}),
    ],
)
def test_a_controller_that_takes_over_at_the_prompt_gets_nothing(
    cli, port, monkeypatch, on, switches
):
    line = port("5200", on)
    damaged_machine(cli, line)
    first = line.device
    monkeypatch.setattr("sys.stdin", Keyboard(lambda: line.plug_in("5200", **switches)))
    outcome = cli("snapshot", "restore", line.target, "good.json")
    assert (outcome.code, line.log, list(first.log)) == (3, [], [])


def test_the_same_controller_after_the_prompt_is_restored(cli, port, monkeypatch):
    line = port("5200", "tcp")
    damaged_machine(cli, line)
    monkeypatch.setattr("sys.stdin", Keyboard(lambda: None))
    outcome = cli("snapshot", "restore", line.target, "good.json")
    assert (outcome.code, line.log) == (0, [("R7", 70)])


def test_a_checked_write_is_void_once_the_connection_is_reopened(port):
    line = port("5200", "tcp")
    with ctcterm.connect(line.target) as device:
        engine = device._engine
        changes = engine.gate.prepare([(engine.names.resolve_one("O1"), 1)])
        engine.gate.arm()
        line.server.drop_connections()
        (result,) = engine.gate.commit(changes)
        assert (result.outcome, result.link_lost, line.log) == ("not sent", True, [])
        device.write("O1", 1)  # checked anew
    assert line.log == [("O1", 1)]


WRITES = [
    ("write", "O1=1", "--force"),
    ("pulse", "O1"),
    ("send", "R1=5", "--force"),
    ("control", "stop", "--yes"),
    ("undo", "--yes", "--force"),
    ("table import", "table.csv", "--yes", "--partial"),
    ("snapshot restore", "good.json", "--yes"),
]


@pytest.mark.parametrize("write", WRITES, ids=lambda write: write[0])
def test_a_machine_whose_hard_signs_differ_is_refused_until_it_is_accepted(cli, port, write):
    line = port("2800")
    cli("machines", "add", "press4", line.target)
    cli("snapshot", "save", line.target, "good.json")
    Path("table.csv").write_text("1,2\n", "ascii")
    line.plug_in("5300", recipe=2)
    command = (*write[0].split(), line.target, *write[1:], "--machine", "press4")
    outcome = cli(*command)
    assert (outcome.code, line.log) == (2, [])
    assert "model 5300 instead of 2800iEA" in outcome.err
    assert f"ctcterm machines accept press4 {line.target}" in outcome.err
    assert cli("machines", "accept", "press4", line.target).code == 0
    cli("write", line.target, "R2=1", "--machine", "press4")
    assert cli(*command).code == 0
    assert len(line.log) > 1


def test_reading_another_machine_under_a_name_warns(cli, port):
    line = port("2800")
    cli("machines", "add", "press4", line.target)
    assert cli("read", line.target, "R1", "--machine", "press4").err == ""
    line.plug_in("5300")
    for command in (("read", "R1"), ("watch", "R1", "--count", "1"), ("send", "R1")):
        outcome = cli(command[0], line.target, *command[1:], "--machine", "press4")
        assert outcome.code == 0
        assert "this is not the press4 that is remembered" in outcome.err
    assert cli("machines", "show", "press4", "--json").json["model"] == "2800iEA"


def test_a_replacement_is_no_stranger_once_its_values_are_restored(cli, port):
    line, named = port("2800"), ("--machine", "press4")
    cli("machines", "add", "press4", line.target)
    cli("snapshot", "save", line.target, "old.json", *named)
    line.plug_in("2800", recipe=2)
    cli("machines", "accept", "press4", line.target)
    restore = ("snapshot", "restore", line.target, "old.json", "--yes", "--watch-seconds", "0")
    assert cli(*restore, *named).code == 0
    assert "really" not in cli("write", line.target, "R1=1", *named).err
    line.plug_in("2800", recipe=2)
    assert "really press4" in cli("write", line.target, "R1=1", *named).err


def test_writing_the_steady_values_of_a_doubted_machine_teaches_nothing(cli, port):
    line, named = port("2800"), ("--machine", "press4")
    cli("machines", "add", "press4", line.target)
    line.plug_in("2800", recipe=2)
    assert cli("write", line.target, *(f"R{n}=7" for n in range(501, 513)), *named).code == 0
    line.plug_in("2800")
    assert "really" not in cli("write", line.target, "R1=1", *named).err


def test_a_like_machine_with_other_values_warns_and_teaches_nothing(cli, port):
    line = port("2800")
    cli("machines", "add", "press4", line.target)
    line.plug_in("2800", recipe=2)
    for _ in range(2):
        assert "really press4" in cli("write", line.target, "R1=1", "--machine", "press4").err
    cli("snapshot", "save", "machine://press4", "whose.json")
    assert cli("machines", "show", "press4", "--json").json["backups"] == []


@pytest.mark.parametrize(
    ("switches", "flags", "reason"),
    [
        ({"points": 64}, (), "another device"),
        ({"recipe": 2}, ("--machine", "press4"), "another machine"),
    ],
)
def test_watch_gives_no_value_of_a_machine_that_took_its_place(
    cli, port, spawn, switches, flags, reason
):
    line = port("5200", "tcp")
    first = line.bench
    cli("machines", "add", "press4", line.target)
    process = spawn("watch", line.target, "R1", "--json", "--interval", "0.05", *flags)
    scans = map(json.loads, process.stdout)
    assert next(scans)["values"] == {"R1": 10}
    other = build("5200", {"baud": "0"} | {key: str(n) for key, n in switches.items()})
    other.controllers[0].registers[1] = 99
    line.plug_in(other)
    while reason not in (scan := next(scans))["errors"].get("R1", ""):
        assert scan["values"] != {"R1": 99}
    line.plug_in(first)
    assert next(scan for scan in scans if scan["values"])["values"] == {"R1": 10}


def test_one_controller_is_itself_in_every_protocol(cli, port):
    line = port("5300", "udp")
    cli("machines", "add", "press4", line.target)
    serial = line.server.add_socket("socket")
    for route in ((line.server.add_socket("modbus"),), (serial,), (serial, "--protocol", "ascii")):
        outcome = cli("write", *route, "R1=5", "--machine", "press4")
        assert (outcome.code, outcome.err) == (0, "")


def test_signs_that_we_change_ourselves_are_learned_anew(cli, port):
    line = port("5300")
    cli("machines", "add", "press4", line.target)
    named = (line.target, "--machine", "press4", "--force")
    assert cli("write", *named, "D.size=30x8", "R20051=77").code == 0
    assert cli("write", *named, "R1=1").code == 0
    signs = cli("machines", "show", "press4", "--json").json["signs"]
    assert (signs["table size"], signs["network address"]) == ("30x8", "192.0.2.77")


def test_another_ring_node_is_another_machine(cli, port):
    line = port("2800", ring=3)
    cli("machines", "add", "press4", line.target, "--node", "2")
    assert cli("read", line.target, "R1", "--machine", "press4").out.split() == ["R1", "11"]
    outcome = cli("write", line.target, "R1=1", "--machine", "press4", "--node", "3")
    assert outcome.code == 2
    assert "ring node 3 instead of 2" in outcome.err


def test_python_names_a_machine_and_is_refused_once_another_answers(cli, port):
    line = port("5200", "tcp")
    cli("machines", "add", "press4", line.target, "--symbols", SAMPLES / "press4.sym")
    with ctcterm.connect(line.target, machine="press4") as device:
        device.write("partsGood", 5)
        connection = device._engine.connection
        line.plug_in("5300")
        with pytest.raises(ctcterm.CtctermError):
            device.write("partsGood", 6)
        wait_for(lambda: device._engine.connection > connection)
        with pytest.raises(ctcterm.UsageError, match="machines accept"):
            device.write("partsGood", 6)
    assert line.log == []


def test_a_restore_says_whose_snapshot_it_is_and_of_when(cli, port):
    line = port("2800")
    cli("machines", "add", "press4", line.target)
    cli("snapshot", "save", line.target, "good.json", "--machine", "press4")
    line.plug_in("2800", recipe=2)
    cli("machines", "add", "press5", line.target)
    restore = ("snapshot", "restore", line.target)
    assert "taken of press4 (the 2800iEA on" in cli(*restore, "good.json").err
    outcome = cli(*restore, "good.json", "--machine", "press5", "--yes")
    assert (outcome.code, line.log) == (2, [])
    assert "the snapshot is of press4, and this is press5" in outcome.err
    assert ", on 2026-12-20 at " in cli(*restore, SAMPLES / "snapshot-v1.json").err
