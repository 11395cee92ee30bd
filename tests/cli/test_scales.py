import json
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
