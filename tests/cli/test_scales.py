import json
import re
from pathlib import Path

import pytest

import ctcterm


@pytest.fixture
def plant(serve):
    """A workspace in which R10, which holds 100, is a pressure."""
    target, bench = serve("2800")
    Path("plant.toml").write_text(
        f'[connection]\ntarget = "{target}"\n[show]\n'
        'R10 = { scale = 0.01, unit = "bar" }\nR2 = { scale = -0.5 }\nR3 = { format = "hex" }\n'
        'R4 = { scale = 0.1, unit = "A" }\n',
        encoding="utf-8",
    )
    return bench.controllers[0].registers


@pytest.mark.parametrize("words", [["R10=12.00 bar"], ["R10=12.00bar"], ["R10=12.00", "bar"]])
def test_a_write_takes_the_unit_and_is_told_in_both_forms(cli, plant, words):
    outcome = cli("write", "plant.toml", *words, "R1=7")
    assert outcome.out == "R10: 100 -> 1200  done  [1.00 bar -> 12.00 bar]\nR1: 10 -> 7  done\n"
    assert (plant[10], plant[1]) == (1200, 7)


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (["R10=12.00"], "12.00 bar"),
        (["R10=12", "psi"], "'bar'"),
        (["R10=12", "R11"], "'R11' has no value"),
        (["R10-11=12", "bar"], "R11 has no scale"),
    ],
)
def test_a_doubtful_value_stops_the_whole_command(cli, plant, words, cure):
    outcome = cli("write", "plant.toml", "R1=7", *words)
    assert (outcome.code, plant[10], plant[1]) == (2, 100, 10)
    assert cure in outcome.err


def test_a_unit_never_becomes_part_of_the_next_address(cli, plant):
    lines = cli("write", "plant.toml", "R4=5", "A", "O1=1").out.splitlines()
    assert (plant[4], lines[1].partition(":")[0]) == (50, "O1")


def test_the_journal_and_undo_have_both_forms(cli, plant):
    cli("write", "plant.toml", "R10=12")
    assert cli("journal").out.endswith("R10: 100 -> 12  done  [1.00 bar -> 0.12 bar]\n")
    (entry,) = cli("journal", "--json").json
    assert (entry["new"], entry["scaled"]) == (12, {"old": 1.0, "new": 0.12, "unit": "bar"})
    assert "12 -> 100  [0.12 bar -> 1.00 bar]" in cli("undo", "plant.toml", "--yes").err


def test_python_takes_text_with_a_unit(plant):
    with ctcterm.connect("plant.toml") as device:
        device.write("R10", "12.00 bar")
        assert device.read("R10") == {"R10": 1200}


def test_read_and_watch_add_scaled_values_after_the_raw_ones(cli, plant):
    assert cli("read", "plant.toml", "R10").out.split() == ["R10", "100", "1.00", "bar"]
    watch = ("watch", "plant.toml", "R10", "R2", "R3", "--count", "1")
    assert cli(*watch).out.endswith("R10=100  R2=20  R3=30  [R10 1.00 bar]  [R2 -10.0 scaled]\n")
    assert [line.partition(",")[2] for line in cli(*watch, "--csv").out.splitlines()] == [
        "R10,R2,R3,R10 scaled,R10 unit,R2 scaled,R2 unit",
        "100,20,30,1.00,bar,-10.0,",
    ]
    scan = json.loads(cli(*watch, "--json").out)
    assert scan["values"] == {"R10": 100, "R2": 20, "R3": 30}
    assert scan["scaled"] == {"R10": {"value": 1, "unit": "bar"}, "R2": {"value": -10, "unit": ""}}


def test_a_recording_keeps_its_formats_for_exports_and_the_report(cli, plant, monkeypatch):
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")
    what = ("R10", "R2", "--trigger", "R10 > 0.99 bar", "--no-background", "--duration", "0.8")
    assert "(R10 is 100, or 1.00 bar)" in cli("record", "plant.toml", "a.ctcrec", *what).err
    (capture,) = Path().glob("a-*.ctcrec")
    for command, out in (("export", "a.csv"), ("export", "a.vcd"), ("report", "a.html")):
        assert cli(command, capture, out).code == 0
    table, waves, page = (Path(f"a.{s}").read_text("utf-8-sig") for s in ("csv", "vcd", "html"))
    rows = [line.split(",", 2)[2] for line in table.splitlines()]
    assert rows[0] == "address,name,value,note,scaled,unit"
    assert {"R10,,100,,1.00,bar", "R2,,20,,-10.0,"} <= set(rows)
    for name, number in (("R10", 100), ("R10_bar", 1)):
        code = re.search(rf"real 64 (\S+) {name} ", waves)[1]
        assert f"r{number} {code}\n" in waves
    assert "100 (1.00 bar)" in page
    assert ">1 bar<" in page


def test_a_stored_trigger_with_a_bare_decimal_stays_raw_and_says_so(cli, plant, monkeypatch):
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")
    path = Path("plant.toml")
    path.write_text('triggers = ["R10 > 12.5"]\n' + path.read_text("utf-8"), encoding="utf-8")
    told = cli("record", path, "a.ctcrec", "--no-background", "--duration", "0.8").err
    assert "compares the raw number" in told
    assert "Trigger: R10 > 12.5 raw" in told


def test_differences_and_restore_plans_have_both_forms(cli, plant):
    cli("snapshot", "save", "plant.toml", "a.json")
    plant[10] = 250
    diff = ("snapshot", "diff", "a.json", "plant.toml")
    assert "R10: 100 -> 250  [1.00 bar -> 2.50 bar]" in cli(*diff).out
    (found,) = (each for each in cli(*diff, "--json").json if each["address"] == "R10")
    assert (found["second"], found["scaled"]) == (250, {"first": 1, "second": 2.5, "unit": "bar"})
    restore = ("snapshot", "restore", "plant.toml", "a.json", "R10", "--watch-seconds", "0", "-y")
    assert "[2.50 bar -> 1.00 bar]" in cli(*restore).out


def test_a_space_after_the_equals_sign_is_named(cli):
    result = cli("write", "sim://2800?baud=0", "R10", "=", "12")
    assert result.code == 2
    assert "R10=12, with no space" in result.err
