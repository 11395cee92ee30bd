import json
from pathlib import Path

import pytest

from ctcterm.commissioning.undo import LeftOutputs
from ctcterm.machines.places import place_of, place_of_text
from ctcterm.model.options import Options
from tests.support import SAMPLES, posix_only


def test_undo_walks_back_through_this_targets_writes_only(cli, serve):
    (target, bench), (other, _) = serve("2800"), serve("2800")
    cli("write", target, "R1=5", "R2=6")
    cli("write", other, "R3=7")
    assert [cli("undo", target, "--yes").code for _ in range(3)] == [0, 0, 2]
    assert list(bench.controllers[0].log) == [("R1", 5), ("R2", 6), ("R2", 20), ("R1", 10)]


def test_undo_needs_force_when_the_value_has_moved_since(cli, serve):
    target, bench = serve("2800")
    cli("write", target, "R1=5")
    bench.controllers[0].registers[1] = 9
    outcome = cli("undo", target, "--yes")
    assert (outcome.code, bench.controllers[0].registers[1]) == (2, 9)
    assert "R1 is 9 now, not the 5" in outcome.err
    assert (cli("undo", target, "--yes", "--force").code, bench.controllers[0].registers[1]) == (
        0,
        10,
    )


def test_undo_passes_over_a_pulse(cli, serve):
    target, bench = serve("2800")
    cli("write", target, "R1=5")
    cli("pulse", target, "O5", "--seconds", "0.01")
    cli("undo", target, "--yes")
    assert list(bench.controllers[0].log) == [("R1", 5), ("O5", 1), ("O5", 0), ("R1", 10)]


def test_only_outputs_that_still_stand_as_left_are_offered_back(rig):
    machine = rig("2800")
    machine.engine.listeners.append(left := LeftOutputs(machine.engine.family.book))
    for assignment in ("O1=1", "O2=1", "O2=0", "O3=1", "R1=5", "AO1=5", "AO1=6"):
        machine.write(assignment)
    machine.device.points["O"][2] = 0
    assert [(str(c.address), c.new) for c in left.prepare_return(machine.engine)] == [
        ("O1", 0),
        ("AO1", 0),
    ]


@pytest.mark.parametrize(
    ("write", "model", "switches", "flags", "difference"),
    [
        ("O1=0", "5300", {}, (), "model 5300 instead of 2800iEA"),
        ("O1=0", "2800", {"points": 64}, (), "inputs 64 instead of 256"),
        ("O1=0", "2800", {"rows": 7}, (), "table size 7x8 instead of 20x8"),
        ("F2=0", "deltamax", {}, ("--device", "deltamax"), "family deltamax instead of ctc"),
    ],
)
def test_undo_on_another_machine_is_refused_outright(
    cli, port, write, model, switches, flags, difference
):
    line = port("2800")
    line.device.points["O"][0] = 1
    assert cli("write", line.target, write).code == 0
    line.plug_in(model, **switches)
    outcome = cli("undo", line.target, "--yes", "--force", *flags)
    assert (outcome.code, line.log) == (2, [])
    assert difference in outcome.err


def test_undo_on_a_like_machine_with_other_values_is_a_hazard(cli, port):
    line = port("2800")
    first = line.bench
    line.device.points["O"][0] = 1
    cli("write", line.target, "O1=0")
    line.plug_in("2800", recipe=2)
    outcome = cli("undo", line.target, "--yes")
    assert (outcome.code, line.log) == (2, [])
    assert "may be another machine" in outcome.err
    line.plug_in(first)
    assert (cli("undo", line.target, "--yes").code, line.log) == (0, [("O1", 0), ("O1", 1)])


def test_what_we_wrote_ourselves_does_not_make_it_another_machine(cli, port):
    line = port("2800")
    cli("write", line.target, "R1=5")
    cli("write", line.target, "R501-512=1", "D1,1-8=1")
    assert cli("write", line.target, "D.size=30x8", "--force").code == 0
    assert cli("undo", line.target, "--yes", "--force").code == 0
    assert cli("undo", line.target, "--yes").code == 0


def rewrite_journal(home, change):
    path = home / "journal.jsonl"
    lines = map(json.loads, path.read_text("ascii").splitlines())
    path.write_text("".join(json.dumps(change(line)) + "\n" for line in lines), "ascii")


def test_an_entry_over_an_hour_old_is_a_hazard(cli, port, home):
    line = port("2800")
    cli("write", line.target, "R1=5")
    rewrite_journal(home, lambda entry: entry | {"time": "2020-01-05T10:00:00+01:00"})
    outcome = cli("undo", line.target, "--yes")
    assert (outcome.code, len(line.log)) == (2, 1)
    assert "over an hour old" in outcome.err
    assert cli("undo", line.target, "--yes", "--force").code == 0


def test_an_entry_of_the_first_release_is_undone_with_a_warning(cli, port, home):
    line = port("2800")
    cli("write", line.target, "O1=1", "R1=5")
    released = json.loads((SAMPLES / "journal-v1.jsonl").read_text("ascii").splitlines()[0])
    rewrite_journal(home, lambda entry: {key: entry[key] for key in released})
    outcome = cli("undo", line.target, "--yes")
    assert (outcome.code, line.log[-1]) == (0, ("R1", 10))
    assert "does not tell which machine" in outcome.err
    assert cli("undo", line.target, "--yes").code == 2  # that O1 is on says nothing of the machine


@posix_only
def test_a_port_and_its_symlink_have_one_history(cli, port):
    line = port("2800", "pty")
    Path("press").symlink_to(line.target)
    cli("write", "./press", "R1=5")
    cli("write", line.target, "R2=6")
    assert [cli("undo", "./press", "--yes").code for _ in range(2)] == [0, 0]
    assert line.log[2:] == [("R2", 20), ("R1", 10)]


def test_the_default_station_stated_or_not_is_one_history(cli, port):
    line = port("m1450")
    cli("write", line.target, "low_limit=7", "--device", "m1450", "--station", "16")
    assert cli("undo", line.target, "--device", "m1450", "--yes").code == 0


@pytest.mark.parametrize(
    ("spellings", "other"),
    [
        (("COM3", "com3", r"\\.\COM3", "COM3 station 16", "COM3 unit 2"), "COM3 station 17"),
        (("udp://Press4", "udp://press4:3000", "UDP://press4/"), "udp://press4:3001"),
        (("modbus://a", "modbus://a:502 unit 1"), "modbus://a unit 2"),
        (("com3 node 2", "COM3 node 2"), "COM3"),
    ],
)
def test_spellings_of_one_place(spellings, other):
    (place,) = set(map(place_of_text, spellings))
    assert place != place_of_text(other)


def test_station_0_is_a_place_of_its_own():
    assert place_of(Options("COM3", station=0)) != place_of(Options("COM3"))


def test_a_named_machine_has_one_history_over_all_its_routes(cli, stack, port):
    line = port("5300", "udp")
    second = line.server.add_socket("tcp")
    cli("machines", "add", "press4", line.target)
    cli("write", line.target, "R1=5", "--machine", "press4")
    assert cli("undo", second, "--machine", "press4", "--yes").code == 0


def test_a_variant_whose_type_alone_was_changed_is_undone(cli, port):
    line = port("5300")
    cli("write", line.target, "V36101=double:45")
    cli("write", line.target, "R36101=45")
    assert cli("undo", line.target, "--yes").code == 0
    assert cli("read", line.target, "V36101").out.split() == ["V36101", "45.0"]
