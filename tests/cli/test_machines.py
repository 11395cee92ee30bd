import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.files.memories import as_document, from_document
from ctcterm.machines.catalogue import find_machine
from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from tests.support import SAMPLES, posix_only

EXPORT = SAMPLES / "machine-export-v1.json"


@pytest.fixture
def press4(cli, port):
    line = port("2800")
    outcome = cli("machines", "add", "press4", line.target, "--symbols", SAMPLES / "press4.sym")
    assert outcome.code == 0
    return line


def test_names_are_used_only_when_the_machine_is_named(cli, press4):
    assert cli("read", press4.target, "partsGood").code == 2
    for target in ((press4.target, "--machine", "Press4"), ("machine://press4",)):
        assert cli("read", *target, "partsGood").out.split() == ["R10", "partsGood", "100"]
    Path("a.toml").write_text(
        f'machine = "press4"\n[connection]\ntarget = "{press4.target}"', "ascii"
    )
    assert cli("read", "a.toml", "partsGood").code == 0


def test_an_unknown_machine_is_refused_but_a_workspace_from_elsewhere_still_reads(cli, press4):
    outcome = cli("write", press4.target, "R1=1", "--machine", "press9")
    assert (outcome.code, press4.log) == (2, [])
    assert "There are press4" in outcome.err
    assert cli("write", press4.target, "R1=1", "--machine", "").code == 2
    cli("machines", "forget", "press4")
    shutil.copy(SAMPLES / "press4.sym", ".")
    outcome = cli("read", shutil.copy(SAMPLES / "workspace-v2.toml", "."), "partsGood")
    assert outcome.code == 0
    assert "not remembered here" in outcome.err
    assert cli("write", "workspace-v2.toml", "partsGood=1").code == 2


def test_how_to_reach_it_is_remembered_and_an_option_passed_once_is_not(cli, port):
    line = port("m1450", station=20)
    cli("machines", "add", "cams", line.target, "--device", "m1450", "--station", "20")
    assert cli("read", "machine://cams", "rpm", "--gap", "0.001").code == 0
    (route,) = cli("machines", "show", "cams", "--json").json["routes"]
    assert route == {"target": line.target, "device": "m1450", "station": 20}


def test_typed_names_outrank_the_files_and_can_be_taken_away(cli, press4):
    cli("machines", "name", "press4", "I2=guard switch", "R11=scrap", "step 10=Feed")
    assert cli("read", "machine://press4", "guardOpen").out.split()[1:] == [
        "guard",
        "switch",
        "0",
        "active",
    ]
    assert "step 10 Feed" in cli("tasks", "machine://press4").out
    cli("machines", "name", "press4", "R11=")
    assert cli("read", "machine://press4", "scrap").code == 2
    for bad in ("R1=R2", "R1-5=many", "nowhere=x", "R1", "R1=a\x1b", "R1=partsgood"):
        assert cli("machines", "name", "press4", bad).code == 2


def test_remembered_limits_guard_a_commands_write(cli, press4):
    limits = {Address("R", (1,)): Display(high=50)}
    find_machine("press4").update(lambda memory: memory._replace(show=limits))
    assert "above its limit" in cli("write", "machine://press4", "R1=60").err
    assert press4.log == []


def test_a_remembered_scale_is_typed_and_fills_in_for_a_recording(cli, press4):
    show = {Address("R", (10,)): Display("scaled", 0.01, unit="bar")}
    find_machine("press4").update(lambda memory: memory._replace(show=show))
    assert cli("write", "machine://press4", "R10=12.00").code == 2
    assert cli("write", "machine://press4", "R10=12.00", "bar").code == 0
    assert press4.log == [("R10", 1200)]
    cli("export", SAMPLES / "recording-v1.ctcrec", "a.csv", "--machine", "press4")
    assert ",bar\n" in Path("a.csv").read_text("utf-8-sig")


def test_a_former_name_keeps_working_and_no_two_share_one(cli, press4):
    assert cli("machines", "rename", "press4", "Presse 4/Süd").code == 0
    assert [m["name"] for m in cli("machines", "--json").json] == ["Presse 4/Süd"]
    assert cli("read", "machine://press4", "partsGood").code == 0
    assert cli("machines", "add", "PRESSE 4/su\u0308d", press4.target).code == 2


def test_each_machine_has_its_own_sheet_and_the_first_takes_over_the_ports(cli, press4):
    def notes(*flags):
        outcome = cli("checkout", press4.target, "--duration", "0", "--export", "a.csv", *flags)
        return outcome.err, "loose" in Path("a.csv").read_text("utf-8")

    notes("--note", "I2=loose")
    cli("machines", "add", "press5", press4.target)
    told, kept = notes("--machine", "press4")
    assert (kept, "taken over" in told) == (True, True)
    assert notes("--machine", "press5")[1] is False
    told, kept = notes()
    assert (kept, "whichever machine" in told) == (True, True)


def test_a_machine_is_carried_to_another_laptop_whole(cli, press4, monkeypatch, tmp_path):
    named = (press4.target, "--machine", "press4")
    cli("machines", "name", "press4", "I5=clampClosed")
    cli("write", *named, "partsGood=7")
    cli("snapshot", "save", *named, "good.json")
    cli("checkout", *named, "--duration", "0", "--note", "I2=loose")
    before = cli("machines", "show", "press4", "--json").json
    assert cli("machines", "export", "press4", "carried.json").code == 0

    monkeypatch.setenv("CTCTERM_HOME", str(tmp_path / "colleague"))
    assert cli("machines", "import", "carried.json").code == 0
    after = cli("machines", "show", "press4", "--json").json
    paths = dict.fromkeys(("checkout", "backups", "folder"))
    assert after | paths == before | paths
    assert Path(after["backups"][0]).read_bytes() == Path("good.json").read_bytes()
    assert "loose" in Path(after["checkout"]).read_text("utf-8")
    assert "R10 partsGood: 100 -> 7" in cli("journal", "--machine", "press4").out
    assert cli("undo", *named, "--yes").code == 2  # it was not written from here
    assert press4.log == [("R10", 7)]


def test_an_import_replaces_a_machine_only_when_told_and_then_keeps_the_old(cli, press4, home):
    assert "--force" in cli("machines", "import", EXPORT).err
    assert cli("machines", "import", EXPORT, "--name", "other").code == 0
    assert cli("machines", "import", EXPORT, "--force").code == 0
    assert len(cli("machines", "--json").json) == 2
    assert len(list(home.glob("forgotten/press4-*/machine.json"))) == 1


def test_the_stored_samples_open(cli, home):
    shutil.copytree(SAMPLES / "machine-v1", home / "machines" / "0123456789ab")
    cli("machines", "import", EXPORT, "--name", "imported")
    for name in ("press4", "imported"):
        found = cli("machines", "show", name, "--json").json
        assert found["signs"]["table size"] == "20x8"
        assert (found["symbols"], found["typed_names"]) == (7, {"I5": "clampClosed"})
        assert found["watch"] == {"main": ["R10", "R20-22"], "hydraulics": ["AI2"]}
        assert (found["show"]["AI2"]["unit"], found["triggers"]) == (
            "bar",
            ["fault", "oilPressure > 3500"],
        )
    assert (len(found["backups"]), found["writes"]) == (1, 1)


@pytest.mark.parametrize(
    "damage",
    [
        {"files": {"../../journal.jsonl": "x"}},
        {"files": {"backups/../name.txt": "x"}},
        {"id": "../elsewhere"},
        {"version": 2},
        {"name": "a\x1bb"},
        {"journal": [{"id": 1}]},
        {"memory": []},
    ],
)
def test_a_bad_export_is_refused_and_leaves_nothing(cli, home, damage):
    Path("bad.json").write_text(json.dumps(json.loads(EXPORT.read_bytes()) | damage), "ascii")
    assert cli("machines", "import", "bad.json").code == 2
    assert not list(home.glob("machines/*"))


def test_an_import_cannot_make_ctcterm_change_a_ports_mode(cli):
    document = json.loads(EXPORT.read_bytes())
    document["memory"]["routes"][0]["options"]["ascii_mode"] = "computer"
    Path("mode.json").write_text(json.dumps(document), "ascii")
    cli("machines", "import", "mode.json")
    assert find_machine("press4").memory.routes[0].options.ascii_mode is None


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text("RI1-5,x", max_size=5),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.text("R1", max_size=2), inner),
    max_leaves=6,
)


@given(st.data())
def test_any_damage_to_a_memory_is_refused_or_harmless(data):
    holder = document = json.loads((SAMPLES / "machine-v1" / "machine.json").read_bytes())
    while True:
        key = data.draw(
            st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder)))
        )
        if not (holder[key] and isinstance(holder[key], dict | list) and data.draw(st.booleans())):
            break
        holder = holder[key]
    holder[key] = data.draw(JSON)
    try:
        memory = from_document(Path("a"), document)
    except UsageError as error:
        assert "damaged" in str(error)
    else:
        assert as_document(from_document(Path("a"), as_document(memory))).keys() == document.keys()


def test_a_damaged_memory_is_reported_and_left_alone(cli, press4):
    path = find_machine("press4").folder / "machine.json"
    path.write_bytes(damaged := path.read_bytes()[:200])
    outcome = cli("write", press4.target, "R1=1", "--machine", "press4")
    assert (outcome.code, press4.log) == (2, [])
    assert str(path) in outcome.err
    assert "left alone" in cli("machines").err
    assert cli("machines", "add", "press4", press4.target).code == 2
    assert path.read_bytes() == damaged
    assert cli("machines", "forget", "press4").code == 0


def test_several_processes_at_once_lose_nothing(cli, press4, spawn):
    processes = [spawn("machines", "name", "press4", f"R{n}=name{n}") for n in range(1, 9)]
    assert [process.wait() for process in processes] == [0] * 8
    assert len(cli("machines", "show", "press4", "--json").json["typed_names"]) == 8


def test_a_recording_is_shown_with_a_machines_present_names(cli, press4):
    cli("machines", "name", "press4", "I5=newName")
    recording = shutil.copy(SAMPLES / "recording-v1.ctcrec", ".")
    assert cli("export", recording, "a.csv", "--machine", "press4").code == 0
    assert ",I5,newName," in Path("a.csv").read_text("utf-8")


@posix_only
def test_a_port_named_by_a_relative_path_is_found_from_another_folder(cli, port, monkeypatch):
    Path("press").symlink_to(port("2800", "pty").target)
    cli("machines", "add", "press4", "./press")
    monkeypatch.chdir(SAMPLES)
    assert cli("read", "machine://press4", "R1").code == 0


def test_names_travel_whole_in_an_export_and_in_a_symbol_file(cli, press4):
    name = "machines", "name", "press4"
    cli(*name, "I9=door", "--description", "=1+1; din 1 2", "--normally-closed")
    cli(*name, "I9=gate", "step 10=Feed", "column 2=force")
    cli(*name, "I2=guard", "--no-normally-closed")
    assert cli(*name, "R1=x", "--normally-closed").code == 2
    cli("machines", "export", "press4", "all.json")
    cli("machines", "import", "all.json", "--name", "copy")
    assert cli("machines", "symbols", "copy", "names.csv").code == 0
    assert cli("machines", "symbols", "copy", "names.csv").code == 2
    assert ",'=1+1; din 1 2," in Path("names.csv").read_text("utf-8")
    found = {entry["name"]: entry for entry in cli("symbols", "names.csv", "--json").json}
    assert (found["gate"]["description"], found["gate"]["normally_closed"]) == (
        "=1+1; din 1 2",
        True,
    )
    assert (found["Feed"]["number"], found["force"]["kind"]) == (10, "column")
    assert cli("read", "sim://2800?baud=0", "I2", "--symbols", "names.csv").out.split() == [
        "I2",
        "guard",
        "0",
    ]
