"""A transfer reaches only the machine that is meant, however long its questions stand."""

from pathlib import Path

import pytest

from ctcterm.machines.catalogue import find_machine
from tests.session.test_identity import Keyboard

SCRIPT = "/_system/Scripts/Script001.ini"


@pytest.fixture(autouse=True)
def files(home):
    Path("scripts").mkdir()
    for name in ("a.ini", "scripts/a.ini"):
        Path(name).write_bytes(b"20 = 2")


@pytest.fixture
def line(port):
    """A 5300 whose target names the ports of all its servers."""

    def start(on, **switches):
        shared = port("5300", on, **switches)
        if on in ("udp", "tcp"):
            shared.ftp, telnet = map(shared.server.add_socket, ("ftp", "telnet"))
            shared.target += f"?ftp={shared.ftp.split(':')[-1]}&telnet={telnet.split(':')[-1]}"
        return shared

    return start


@pytest.fixture
def at_password(monkeypatch):
    def let_happen(meanwhile):
        monkeypatch.delenv("CTCTERM_PASSWORD")
        monkeypatch.setattr("sys.stdin", Keyboard(lambda: None))
        monkeypatch.setattr("getpass.getpass", lambda _: meanwhile() or "admin")

    return let_happen


@pytest.mark.parametrize("named", [(), ("--machine", "press4")], ids=["unnamed", "named"])
@pytest.mark.parametrize(("on", "recipe"), [("socket", 2), ("udp", 2), ("tcp", 0)])
def test_a_twin_that_comes_at_the_password_gets_nothing(cli, line, at_password, on, recipe, named):
    press = line(on)
    cli("machines", "add", "press4", press.target)
    at_password(lambda: press.plug_in("5300", recipe=recipe))
    outcome = cli("files", "put", press.target, "a.ini", SCRIPT, *named)
    assert (outcome.code, press.log) == (3, [])


def test_the_same_machine_after_the_password_gets_the_file(cli, line, at_password):
    press = line("socket")
    at_password(lambda: None)
    assert cli("files", "put", press.target, "a.ini", SCRIPT).code == 0
    assert press.device.disk.files[SCRIPT] == b"20 = 2"


def test_a_twin_that_comes_at_a_folders_question_gets_nothing(cli, line, monkeypatch):
    press = line("udp")
    monkeypatch.setattr("sys.stdin", Keyboard(lambda: press.plug_in("5300", recipe=2)))
    outcome = cli("files", "put", press.target, "scripts", "/_system/Scripts")
    assert (outcome.code, "another machine answers" in outcome.err, press.log) == (3, True, [])


def test_a_twin_that_comes_at_the_password_is_not_backed_up(cli, line, at_password):
    press = line("udp")
    cli("machines", "add", "press4", press.target)
    at_password(lambda: press.plug_in("5300", recipe=2))
    assert "nothing was read" in cli("files", "backup", press.ftp, "--machine", "press4").err
    assert not find_machine("press4").files.exists()


@pytest.mark.parametrize("on", ["socket", "udp"])
def test_a_perfect_twin_is_told_by_its_serial_number(cli, line, on):
    press = line(on, serial=1)
    cli("machines", "add", "press4", press.target, "--login")
    put = ("files", "put", "machine://press4", "a.ini", SCRIPT, "--force")
    assert (cli(*put)[::2], press.log[-1]) == ((0, f"{SCRIPT}...\n"), ("file", SCRIPT))
    press.plug_in("5300", serial=2)
    refused = cli(*put)
    assert (refused.code, press.log) == (2, [])
    assert "serial number 00000002 instead of 00000001" in refused.err
    assert cli("files", "backup", "machine://press4", "--path", SCRIPT).code == 2


def test_a_serial_number_that_cannot_be_read_is_warned_of(cli, line, monkeypatch):
    press = line("udp")
    cli("machines", "add", "press4", press.target, "--login")
    monkeypatch.setattr("ctcterm.sim.shell.PASSWORD", "another")
    outcome = cli("files", "put", "machine://press4", "a.ini", SCRIPT)
    assert (outcome.code, "serial number was not compared" in outcome.err) == (0, True)


@pytest.mark.parametrize("command", [("list",), ("get", SCRIPT), ("backup",)])
def test_a_read_of_another_machine_is_refused_in_a_reads_words(cli, line, command):
    press = line("udp")
    cli("machines", "add", "press4", press.target)
    press.plug_in("5300", points=64)
    refused = cli("files", command[0], "machine://press4", *command[1:])
    assert (refused.code, "nothing was read, as this is not" in refused.err) == (2, True)


@pytest.mark.parametrize(("on", "command"), [("udp", "get"), ("udp", "list"), ("socket", "get")])
def test_a_refusal_names_the_path(cli, line, on, command):
    outcome = cli("files", command, line(on).target, "/_system/none")
    assert (outcome.code, "/_system/none: the controller answers" in outcome.err) == (1, True)


def test_a_get_that_is_interrupted_says_what_is_left(cli, line, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    press = line("udp")
    with monkeypatch.context() as patch:
        patch.setattr("ctcterm.cli.output.Bar.__call__", interrupt)
        early = cli("files", "get", press.target, SCRIPT, "a.ini")
    assert (early.code, Path("a.ini").read_bytes()) == (130, b"20 = 2")
    assert f"nothing of {SCRIPT} was saved, and a.ini is as it was" in early.err
    monkeypatch.setattr("ctcterm.cli.output.Bar.clear", interrupt)
    late = cli("files", "get", press.target, SCRIPT, "b.ini")
    assert (late.code, "Saved b.ini" in late.out, "nothing" in late.err) == (130, True, False)


def test_a_serial_last_route_tells_of_the_way_by_ftp(cli, line):
    press = line("udp")
    cli("machines", "add", "press4", press.target)
    cli("read", press.server.add_socket("socket"), "R1", "--machine", "press4")
    told = cli("files", "get", "machine://press4", SCRIPT).err
    assert "goes by Kermit" in told and f'"{press.target}" --machine press4' in told
