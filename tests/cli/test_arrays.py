import json

import pytest

import ctcterm

TARGET = "sim://5300?baud=0"
HINT = "cell [0][0] of a 12x6 array"


def test_read_says_that_a_value_is_a_cell_of_an_array(cli):
    plain, bare, register, cell = cli(
        "read", TARGET, "V36101", "V36201", "R36201", "V36201[0][0]"
    ).out.splitlines()
    assert plain.split() == ["V36101", "42"]
    assert bare.split(None, 2) == ["V36201", "0.5", HINT]
    assert register.split(None, 2) == ["R36201", "0", "one cell of a 12x6 array"]
    assert cell.split() == ["V36201[0][0]", "0.5"]


def test_json_keeps_its_values_and_gains_hints_only_for_arrays(cli):
    found = cli("read", TARGET, "V36101", "V36201", "--json").json
    assert found["values"] == {"V36101": 42, "V36201": 0.5}
    assert found["hints"] == {"V36201": HINT}
    assert list(cli("read", TARGET, "V36101", "--json").json) == ["time", "values", "errors"]


def test_a_size_that_cannot_be_asked_for_is_no_error(cli):
    outcome = cli("read", TARGET, "R36101", "--protocol", "ascii")
    assert (outcome.code, outcome.out.split()) == (0, ["R36101", "42"])


def test_watch_says_so(cli):
    outcome = cli("watch", TARGET, "V36201", "--count", 1, "--json")
    assert f"V36201: {HINT}" in outcome.err
    assert json.loads(outcome.out)["hints"] == {"V36201": HINT}


def test_write_says_so(cli):
    outcome = cli("write", TARGET, "V36201=7")
    assert outcome.code == 0
    assert f"V36201 is only {HINT}" in outcome.err
    assert "array" not in cli("write", TARGET, "V36101=7", "V36201[0][0]=7").err


def test_the_api_says_so():
    with ctcterm.connect(TARGET) as device, pytest.warns(UserWarning, match="12x6 array"):
        assert device.read("V36201") == {"V36201": 0.5}
