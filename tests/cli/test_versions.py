import json
from pathlib import Path

import pytest

from ctcterm.sim import shell
from ctcterm.sim.bench import build
from ctcterm.sim.server import Server


@pytest.fixture(autouse=True)
def password(monkeypatch):
    monkeypatch.setenv("CTCTERM_PASSWORD", "admin")


@pytest.fixture
def ethernet(stack):
    def start(scheme="udp", **switches):
        server = Server(build("5300", {name: str(value) for name, value in switches.items()}))
        target, telnet = server.add_socket(scheme), server.add_socket("telnet")
        stack.enter_context(server)
        return f"{target}?telnet={telnet.rpartition(':')[2]}"

    return start


def words(outcome):
    return " ".join(outcome.out.split())


@pytest.mark.parametrize("way", ["udp", "tcp", "modbus", "pty"])
def test_info_tells_them_on_every_link(cli, ethernet, serve, way):
    target = (
        serve("5300", way, serial=7, baud=19200)[0] if way == "pty" else ethernet(way, serial=7)
    )
    found = json.loads(cli("info", target, "--login", "--json").out)["versions"]
    assert (found["serial_number"], found["unparsed"]) == ("00000007", [])
    assert found["slots"][3] == {"number": 4, "module": "S1-50A-Servo 2 axis", "firmware": "V03.10"}
    assert found["project"].endswith("press.gz")


def test_replacing_a_controller(cli, ethernet):
    old, spare = ethernet(serial=1), ethernet(serial=2, modules="changed")
    assert "Serial number 00000001" in words(cli("machines", "add", "press", old, "--login"))
    assert "Nothing the same modules" in words(cli("info", "machine://press", "--login"))

    seen = cli("info", spare, "--machine", "press", "--login")
    assert "serial number 00000002 instead of 00000001" in seen.err
    assert "Slot 4 empty; was S1-50A-Servo 2 axis, V03.10" in words(seen)
    assert "00000002" not in cli("machines", "show", "press").out

    accepted = cli("machines", "accept", "press", spare, "--login")
    assert "Slot 5 S1-50A-Servo 2 axis, V03.10; was empty" in words(accepted)
    assert "Warning" not in cli("info", "machine://press", "--login").err
    cli("machines", "export", "press", "press.json")
    cli("machines", "import", "press.json", "--name", "copy")
    shown = words(cli("machines", "show", "copy"))
    assert "Versions as read" in shown
    assert "Serial number 00000002; was 00000001" in shown


def test_with_no_login_nothing_remembered_is_shown_or_compared(cli, ethernet):
    cli("machines", "add", "press", ethernet(serial=1), "--login")
    twin = ethernet(serial=2)
    assert "versions" not in json.loads(cli("info", twin, "--machine", "press", "--json").out)
    assert cli("write", twin, "R10=5", "--machine", "press").code == 0
    cli("report", twin, "out.html", "--machine", "press", "--duration", "0")
    assert "Serial number" not in Path("out.html").read_text("utf-8")
    cli("machines", "accept", "press", twin)
    assert "accepted since, with no login" in cli("machines", "show", "press").out
    assert "Warning" not in cli("info", "machine://press", "--login").err


def test_an_equal_serial_number_outweighs_other_values(cli, ethernet):
    cli("machines", "add", "press", ethernet(serial=1), "--login")
    retooled = ethernet(serial=1, recipe=5)
    assert "is this really" in cli("info", retooled, "--machine", "press").err
    assert "Warning" not in cli("info", retooled, "--machine", "press", "--login").err


def test_a_twins_serial_number_is_not_learned(cli, ethernet):
    left = ethernet(serial=1)
    cli("machines", "add", "left", left, "--login")
    cli("machines", "add", "right", ethernet(serial=2))
    assert "that of left" in cli("info", left, "--machine", "right", "--login").err
    assert "00000001" not in cli("machines", "show", "right").out


def test_text_that_is_not_understood_is_shown_and_costs_no_memory(cli, ethernet, monkeypatch):
    cli("machines", "add", "press", ethernet(serial=1), "--login")
    monkeypatch.setattr(shell, "versions_text", lambda _: "<b>Rev\x1b 9\r\n")
    assert cli("report", "machine://press", "out.html", "--login", "--duration", "0").code == 0
    page = Path("out.html").read_text("utf-8")
    assert "&lt;b&gt;Rev" in page
    assert "\x1b" not in page
    assert "00000001" not in page
    assert "Slot 4" in cli("machines", "show", "press").out


def test_a_wrong_password_adds_nothing_and_is_kept_nowhere(cli, ethernet, monkeypatch, home):
    monkeypatch.setenv("CTCTERM_PASSWORD", "sesame")
    refused = cli("machines", "add", "press", ethernet(), "--login")
    assert refused.code
    assert "refused the login" in refused.err
    assert cli("machines", "--json").out == "[]\n"
    assert not any(b"sesame" in f.read_bytes() for f in home.rglob("*") if f.is_file())


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["sim://2800?baud=0"], "only a 5200 or 5300"),
        (["sim://deltamax?baud=0"], "only a 5200 or 5300"),
        (["sim://5300?baud=0", "--protocol", "modbus-rtu"], "Modbus serial port"),
    ],
)
def test_where_there_is_no_shell(cli, arguments, reason):
    assert reason in cli("info", *arguments, "--login").err


def test_a_bad_telnet_port(cli, ethernet):
    assert "takes a port" in cli("info", ethernet() + "x", "--login").err


@pytest.mark.parametrize("damage", [{"time": "x"}, {"slots": [{"number": 1}]}, {"unparsed": 3}])
def test_damaged_versions_are_reported(cli, ethernet, home, damage):
    cli("machines", "add", "press", ethernet(), "--login")
    (file,) = home.rglob("machine.json")
    memory = json.loads(file.read_text())
    memory["versions"] |= damage
    file.write_text(json.dumps(memory))
    assert "damaged at 'versions'" in cli("machines", "show", "press").err
