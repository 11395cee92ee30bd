import os
import sys

import pytest

from tests.support import posix_only, wait_for


@posix_only
@pytest.mark.parametrize("protocol", ["binary", "ascii"])
def test_the_main_job_through_a_pty_against_a_separate_process(cli, spawn, protocol):
    port = (
        spawn("sim", "2800", "--pty", "--baud", "19200", "--strict-baud").stdout.readline().strip()
    )

    def run(*words):
        outcome = cli(words[0], port, *words[1:], "--protocol", protocol)
        assert outcome.code == 0, outcome.err
        return outcome

    assert run("info", "--json").json["baud"] == 19200
    run("write", "R10=-1200", "O5=on", "F4=1", "AO1=2500", "D2,7=9")
    wanted = {"R10": -1200, "O5": 1, "F4": 1, "AO1": 2500, "D2,7": 9, "I4": 1, "AI2": 1500}
    assert run("read", *wanted, "--json").json["values"] == wanted
    run("control", "stop", "--yes")
    assert cli("tasks", port, "--json").json["stopped"]


def test_one_5300_on_every_kind_of_socket(cli, spawn):
    process = spawn("sim", "5300", "--udp", "0", "--tcp", "0", "--modbus", "0", "--socket", "0")
    targets = [process.stdout.readline().strip() for _ in range(4)]
    assert all("://127.0.0.1:" in target for target in targets)
    for number, target in enumerate(targets):
        assert cli("write", target, f"R10={number}").code == 0
        assert cli("read", targets[0], "R10", "--json").json["values"] == {"R10": number}


@pytest.mark.parametrize("model", ["2700", "5300"])
def test_a_mirror_past_its_range_is_answered_as_out_of_range(cli, serve, model):
    target, bench = serve(model)
    outcome = cli("write", target, "R8001=20000", "--force")
    assert (outcome.code, list(bench.controllers[0].log)) == (1, [])
    assert "out of range" in outcome.err.splitlines()[-1]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs TIOCGEXCL")
def test_the_pty_is_freed_once_its_client_is_killed(serve, spawn, stack):
    import fcntl

    target, _ = serve("2800", "pty")
    stack.callback(os.close, onlooker := os.open(target, os.O_RDWR | os.O_NOCTTY))

    def is_shut():
        tiocgexcl = 0x80045440
        return any(fcntl.ioctl(onlooker, tiocgexcl, bytes(4)))

    client = spawn("watch", target, "R1")
    assert client.stdout.readline()
    assert is_shut()
    client.kill()
    wait_for(lambda: not is_shut())
