import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.files.journal import journal_path
from ctcterm.link.target import Target, parse_target
from ctcterm.machines.places import place_of
from ctcterm.model.errors import UsageError
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener
from ctcterm.sim.bench import build
from ctcterm.sim.server import Server


@pytest.fixture
def opened(monkeypatch):
    """The name that pyserial is given for a target."""

    def name_for(target):
        monkeypatch.setattr("ctcterm.link.serial_port.SerialLink", lambda name, *_: name)
        return Opener(Options(target)).open_link()

    return name_for


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("com3:", "com3"),
        ("COM3:", "COM3"),
        (r"\\.\COM10", "COM10"),
        ("/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0",) * 2,
        ("rfc2217://127.000.000.010:7?ign_set_control", "rfc2217://127.0.0.10:7?ign_set_control"),
        ("rfc2217://[::1]:7",) * 2,
    ],
)
def test_a_port_is_opened_by_its_plain_name(opened, typed, name):
    assert opened(typed) == name
    assert place_of(Options(typed)) == place_of(Options(name))


@pytest.mark.parametrize(
    ("typed", "hint"),
    [
        ("COM3:9600", "COM3 --baud 9600"),
        ("COM3,9600", "COM3 --baud 9600"),
        ("COM3: 19200,n,8,1", "COM3 --baud 19200"),
        ("/dev/ttyUSB0:9600", "/dev/ttyUSB0 --baud 9600"),
        ("COM 4", "Write COM4"),
        ("COM", "one word"),
        ("localhost:4001", "socket://"),
    ],
)
def test_a_misspelled_port_gets_its_own_hint(typed, hint):
    with pytest.raises(UsageError, match=hint):
        parse_target(typed)


@given(st.sampled_from(["udp", "tcp", "modbus", "socket", "telnet"]), st.integers(0, 255))
def test_leading_zeros_are_decimal(scheme, last):
    padded = f"{scheme}://127.000.00.{last:03}:7"
    assert parse_target(padded) == Target(scheme, f"127.0.0.{last}", 7)


@pytest.mark.parametrize("host", ["[127.0.0.010]", "127.0.0.010.", "127.0.0.\uff1010"])
def test_no_disguise_gets_an_octal_number_through(host):
    assert parse_target(f"udp://{host}").place == "127.0.0.10"


@pytest.mark.parametrize(
    "host", ["127.1", "127.0.1", "0x7f.0.0.1", "0x7F000001", "2130706433", "127.0.0.256"]
)
def test_other_numeric_hosts_are_refused(host):
    with pytest.raises(UsageError, match="four decimal numbers"):
        parse_target(f"tcp://{host}")
    with Server(build("2800", {})) as server, pytest.raises(UsageError, match="four decimal"):
        server.add_socket("socket", host)


@pytest.fixture
def eight_and_ten(stack):
    """Two controllers with one port number, at 127.0.0.8 and at 127.0.0.10."""
    eight, ten = (Server(build("5300", {"baud": "0"})) for _ in range(2))
    try:
        port = eight.add_socket("tcp", "127.0.0.8").rpartition(":")[2]
    except Exception:
        pytest.skip("this system has one loopback address")
    assert ten.add_socket("tcp", "127.000.000.010", int(port)) == f"tcp://127.0.0.10:{port}"
    stack.enter_context(eight)
    stack.enter_context(ten)
    return [f"tcp://{host}:{port}" for host in ("127.0.0.8", "127.0.0.10", "127.000.000.010")]


def test_both_spellings_are_one_machine(cli, eight_and_ten, home):
    eight, ten, padded = eight_and_ten
    assert cli("write", padded, "R10=77").code == 0
    assert [cli("read", t, "R10").out.split()[-1] == "77" for t in (eight, ten)] == [False, True]
    assert cli("undo", ten, "--yes").code == 0
    assert cli("machines", "add", "press", padded).code == 0
    assert cli("read", ten, "R10", "--machine", "press").code == 0
    (memory,) = (p for p in home.rglob("*.json") if '"routes"' in p.read_text("utf-8"))
    assert len(json.loads(memory.read_text("utf-8"))["routes"]) == 1

    memory.write_text(memory.read_text("utf-8").replace("127.0.0.10", "127.10"), "utf-8")
    assert cli("read", ten, "R10", "--machine", "press").code == 0


def test_a_write_that_once_went_to_the_octal_host_is_not_undone_on_the_other(cli, eight_and_ten):
    _, ten, padded = eight_and_ten
    assert cli("write", padded, "R10=77").code == 0
    journal = Path(journal_path())
    journal.write_text(journal.read_text("utf-8").replace("127.0.0.10:", "127.0.0.8:"), "utf-8")
    cli("undo", padded, "--yes")
    assert cli("read", ten, "R10").out.split()[-1] == "77"
