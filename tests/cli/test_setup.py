import io
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from ctcterm.files.journal import read_journal
from ctcterm.machines.catalogue import find_machine
from tests.support import PROGRAM, SAMPLES


@pytest.fixture
def typing(monkeypatch):
    def answers(*lines):
        keyboard = io.StringIO("".join(f"{line}\n" for line in lines))
        keyboard.isatty = lambda: True
        monkeypatch.setattr("sys.stdin", keyboard)

    return answers


def log_of(bench):
    return list(bench.controllers[0].log)


def commands_in(text):
    lines = (line for line in text.splitlines() if line.startswith("  ctcterm "))
    return [shlex.split(line)[1:] for line in lines]


def test_with_no_flag_and_no_terminal_it_only_shows(cli, serve):
    target, bench = serve("5200")
    assert "192.0.2.10" in cli("setup", target).out
    assert cli("setup", target, "--json").json["old"]["gateway"] == "192.0.2.1"
    assert not log_of(bench)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--ip 192.0.2.255 -y", "broadcast address"),
        ("--ip 192.0.2.0 -y", "network address"),
        ("--ip 10.0.0.5 -y", "gateway 192.0.2.1 is no host on the subnet 10.0.0.0/24"),
        ("--mask 255.0.255.0 -y", "not a usable subnet mask"),
        ("--gateway 192.0.2.10 -y", "own address"),
        ("--ip 192.0.2.5/24 --mask 24 -y", "Leave out --mask"),
        ("--dhcp --ip 192.0.2.5 -y", "exclude"),
        ("--dhcp --gateway none -y", "DHCP supplies"),
        ("--ctnet-node 32768 -y", "1 to 32767"),
        ("--port-baud 9600 -y", "--port 1 or 2"),
        ("--port 0 -y", "--port 1 or 2"),
        ("--port 1 --port-baud 14400 -y", "one of 1200"),
        ("--port 1 --port-framing 7E1 --force -y", "7 data bits"),
        ("--port 1 --port-baud 9600 -y", "pass --force"),
        ("--as-before -y", "--machine"),
        ("--ip 192.0.2.20 --save", "pass --yes"),
    ],
)
def test_what_is_refused_writes_nothing(cli, serve, flags, words):
    target, bench = serve("5200")
    outcome = cli("setup", target, *flags.split())
    assert outcome.code == 2 and words in outcome.err and not log_of(bench)


@pytest.mark.parametrize("command", ["setup", "recover"])
@pytest.mark.parametrize("model", ["2800?program_fault=3", "deltamax"])
def test_other_devices_are_told_so(cli, command, model):
    assert cli(command, f"sim://{model}").code == 2


def test_on_ethernet_the_command_has_the_new_address_and_the_same_port(cli, serve):
    target, _ = serve("5300", "udp")
    outcome = cli("setup", target, "--ip", "192.000.002.020", "--save", "-y")
    assert "192.0.2.10     -> 192.0.2.20" in outcome.out and "Cycle" in outcome.out
    assert commands_in(outcome.out) == [[target.replace("127.0.0.1", "192.0.2.20")]]
    assert [(e.address, e.new, e.outcome) for e in read_journal()] == [
        ("R20051", 20, "done"),
        ("R20096", 1, "done"),
    ]


@pytest.mark.parametrize("reading", ["power-up", "at-once"])
def test_the_printed_command_reaches_the_port_after_the_power_cycle(cli, serve, reading):
    target, bench = serve("5200", "pty", baud=19200, port_change=reading)
    bench.controllers[0].stopped = True
    flags = ["--baud", "19200", "--port", "1", "--port-baud", "115200", "--save", "-y"]
    (command,) = commands_in(cli("setup", target, *flags).out)
    bench.wire.port.power_cycle()
    assert command == [target, "--baud", "115200"] and cli("read", *command, "R600").code == 0


def test_a_terminal_server_cannot_follow_so_nothing_more_is_written(cli, serve):
    target, bench = serve("5200", port_change="after-reply")
    flags = "--port 1 --port-framing 8E1 --ip 192.0.2.20 --save --force -y --timeout 0.15"
    outcome = cli("setup", target, *flags.split())
    assert outcome.code == 3 and "Nothing was saved" in outcome.err and "cut it" in outcome.err
    assert [entry for entry in log_of(bench) if entry[0] != "R12000"] == [("R12308", 2)]
    bench.wire.port.power_cycle()
    assert cli("read", target, "R600").code == 0


def test_the_questions_ask_again_and_save_only_on_a_yes(cli, serve, typing):
    target, bench = serve("5200")
    typing("10.0.0", "10.0.0.8", "29", "/24", "", "none", "", "2", "y", "9600", "", "", "y")
    outcome = cli("setup", target)
    for words in ("not an IP address", "network address", "no host on the subnet", "is running"):
        assert words in outcome.err
    assert outcome.code == 0 and ("R20096", 1) not in log_of(bench)
    assert {("R20051", 8), ("R20083", 0), ("R12301", 5)} < set(log_of(bench))
    (command,) = commands_in(outcome.out)
    assert cli(*command, "-y").code == 0 and log_of(bench)[-1] == ("R20096", 1)


def test_questions_that_are_left_write_nothing(cli, serve, typing):
    target, bench = serve("5200")
    typing("192.0.2.20")
    assert cli("setup", target).code == 2 and not log_of(bench)


@pytest.mark.parametrize("guided", [False, True])
def test_a_replacement_is_offered_the_former_address_and_node(cli, port, typing, guided):
    line = port("5200")
    line.device.registers.update({20051: 44, 20000: 4})
    cli("machines", "add", "press4", line.target, "--timeout", "0.2")
    line.plug_in("5200", **{"dhcp": "counts-refuses"} if guided else {})
    assert "machines accept" in cli("setup", "machine://press4", "--as-before", "-y").err
    (command,) = commands_in(cli("machines", "accept", "press4").err)
    if guided:
        typing("", "", "", "", "y", "y")
        assert "former controller of press4" in cli("setup", "machine://press4").err
    else:
        assert cli(*command, "-y").code == 0
    line.server.power_cycle()
    assert [line.device.registers[n] for n in (20000, 20048, 20051)] == [4, 192, 44]
    assert cli("write", "machine://press4", "R10=5").code == 0
    assert cli("setup", "machine://press4", "--as-before", "-y").code == 2


def test_recover(cli, serve, typing, monkeypatch):
    monkeypatch.setattr("ctcterm.commissioning.recovery._WATCH_SECONDS", 0.01)
    target, bench = serve("5200", program_fault=37)
    listing = cli("recover", target)
    assert listing.code == 2 and "FAULT 37" in listing.out and "moves at once" in listing.out
    assert cli("recover", target, "restart").code == cli("recover", target, "go", "-y").code == 2
    assert not log_of(bench)
    typing("restart", "y")
    assert "the program is running" in cli("recover", target).out
    assert "no fault" in cli("recover", target, "restart", "-y").err
    assert [(entry.address, entry.new) for entry in read_journal()] == [("R13041", 5)]
    assert (
        cli("recover", "sim://5200?program_fault=3&recovery=handler-only", "stop", "-y").code == 1
    )


def test_a_stored_unfinished_set_up_keeps_its_half_from_being_saved(cli, home):
    home.mkdir()
    stored = Path(
        shutil.copy(SAMPLES / "unfinished-setups-v1.json", home / "unfinished-setups.json")
    )
    assert "Finish that with --ip 192.0.3.10" in cli("setup", "sim://5200", "--save", "-y").err
    stored.write_text("{", "utf-8")
    assert "Delete that file" in cli("setup", "sim://5200", "--save", "-y").err


def test_enter_cycles_a_served_simulators_power(cli, stack):
    command, pipe = [*PROGRAM, "sim", "5200", "--udp", "0", "--power-key"], subprocess.PIPE
    sim = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, encoding="utf-8")
    stack.enter_context(sim), stack.callback(sim.kill)
    target = sim.stdout.readline().strip()
    assert cli("setup", target, "--ctnet-node", "5", "--save", "-y").code == 0
    assert cli("setup", target, "--ctnet-node", "6", "-y").code == 0
    print(file=sim.stdin, flush=True)
    next(line for line in sim.stderr if "on again" in line)
    assert cli("setup", target, "--json").json["old"]["node"] == "5"


SUBNET = {20051: 44, 20066: 254, 20083: 9}  # 192.0.2.44/23, with the gateway at .9


@pytest.mark.parametrize("guided", [False, True])
def test_a_replacement_is_offered_the_former_mask_and_gateway(cli, port, typing, guided):
    line = port("5200")
    line.device.registers.update(SUBNET)
    cli("machines", "add", "press4", line.target)
    line.plug_in("5200")
    for _ in range(2):  # the spare's own must not take their place
        cli("machines", "accept", "press4")
    typing("", "", "", "", "none", "y", "y")
    flags = () if guided else ("--as-before", "--save", "-y")
    assert cli("setup", "machine://press4", *flags).code == 0
    assert {number: line.device.registers[number] for number in SUBNET} == SUBNET


def test_another_address_takes_no_former_gateway_and_its_own_is_remembered(cli, port):
    line = port("5200")
    line.device.registers.update(SUBNET)
    cli("machines", "add", "press4", line.target)
    line.plug_in("5200")
    cli("machines", "accept", "press4")
    new = cli("setup", "machine://press4", "--as-before", "--ip", "192.0.2.7", "--save", "-y")
    assert (new.code, line.log) == (0, [("R20051", 7), ("R20096", 1)])
    assert find_machine("press4").memory.subnet == {"mask": "255.255.255.0", "gateway": "192.0.2.1"}
