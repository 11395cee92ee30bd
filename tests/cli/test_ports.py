import json
from pathlib import Path

import pytest


def test_scan_finds_what_is_on_a_port_and_says_how_to_open_it(cli, serve):
    port, _ = serve("deltamax", "pty", baud=19200)
    assert f"ctcterm {port} --device deltamax --baud 19200" in cli("scan", port).out


def test_doctor_as_json(cli):
    verdict = cli("doctor", "sim://2800?baud=0", "--count", "5", "--json").json
    assert (verdict["exchanges"], verdict["error_rate"], verdict["echo"]) == (5, 0, False)


def test_conformance_saves_one_versioned_file(cli):
    assert cli("doctor", "--conformance", "sim://2800?baud=0", "answers.json").code == 0
    document = json.loads(Path("answers.json").read_text("utf-8"))
    assert (document["format"], document["version"]) == ("ctcterm conformance", 1)
    assert document["points"][0]["bytes"][0].startswith("sent ")


@pytest.mark.parametrize(
    "command", ["watch {} R1 --duration 0.2", "record {} a.ctcrec --duration 0.2"]
)
def test_a_failed_listing_is_told_by_ports_and_stops_no_other_command(
    cli, serve, monkeypatch, command
):
    port, _ = serve("2800", "pty")
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: 1 / 0)
    assert "cannot list the serial ports" in cli("ports").err
    assert cli(*command.format(port).split()).code == 0
