"""Real ptys, and a real terminal server."""

import errno
import math
import os
import subprocess
import sys

import pytest
import serial

import ctcterm
from ctcterm.link import ports
from ctcterm.link.ports import Port
from ctcterm.link.serial_port import SerialLink
from ctcterm.model.errors import LinkError
from ctcterm.sim.bench import build
from ctcterm.sim.server import Server
from tests.support import (
    free_port,
    is_listening,
    outside_program,
    posix_only,
    wait_for,
    windows_only,
)


def test_a_port_in_use_is_refused_and_its_holder_named(serve):
    target, _ = serve("2800", "pty")
    with ctcterm.connect(target), pytest.raises(LinkError, match="in use by") as caught:
        ctcterm.connect(target)
    assert f"process {os.getpid()}" in str(caught.value) or sys.platform != "linux"


def failing_open(monkeypatch, code, times):
    real, left = serial.Serial, iter(range(times))

    def open_port(*arguments, **settings):
        if next(left, None) is not None:
            raise serial.SerialException(code, os.strerror(code))
        return real(*arguments, **settings)

    monkeypatch.setattr(serial, "Serial", open_port)


def test_a_port_that_is_busy_for_a_moment_is_waited_for(serve, monkeypatch):
    target, _ = serve("2800", "pty")
    failing_open(monkeypatch, errno.EBUSY, 3)
    with ctcterm.connect(target) as device:
        assert device.read("R1") == {"R1": 10}


@posix_only
def test_permission_denied_names_the_group_to_join(serve, monkeypatch):
    target, _ = serve("2800", "pty")
    failing_open(monkeypatch, errno.EACCES, 1)
    with pytest.raises(LinkError, match=r"usermod -aG \w+"):
        SerialLink(target, 9600)


def test_an_adapter_that_returns_under_another_name_is_found(monkeypatch, stack, tmp_path):
    bench = build("2800", {"baud": "0"})
    server = Server(bench)
    server.add_pty(link := tmp_path / "adapter")
    monkeypatch.setattr(
        ports,
        "list_ports",
        lambda: [Port(os.path.realpath(link), "", "0403:6001", "A1", "1-2")] * link.exists(),
    )
    with server, ctcterm.connect(os.path.realpath(link)) as device:
        engine = device._engine
        bench.wire.unplug(math.inf)
        wait_for(lambda: not link.exists())
        with pytest.raises(LinkError):
            device.read("R1")
        for end in os.openpty():  # something else takes the old name
            stack.callback(os.close, end)
        bench.wire.unplug(0)
        wait_for(lambda: engine.state.phase == "up")
        assert device.read("R1") == {"R1": 10}
        assert engine.state.detail.split()[0] == os.path.realpath(link)


@windows_only
def test_a_com_port_that_is_unplugged_is_taken_up_again_when_it_returns(serve):
    target, bench = serve("2800", "pty")
    with ctcterm.connect(target) as device:
        bench.wire.unplug(math.inf)
        with pytest.raises(LinkError):
            wait_for(lambda: not device.read("R1"))
        wait_for(lambda: "there is no port" in device._engine.state.detail)
        bench.wire.unplug(0)
        wait_for(lambda: device._engine.state.phase == "up")
        assert device.read("R1") == {"R1": 10}


@pytest.mark.parametrize(
    ("accepter", "form"),
    [("tcp", "socket://{}"), ("telnet(rfc2217),tcp", "rfc2217://{}?ign_set_control")],
)
@pytest.mark.parametrize("protocol", ["binary", "ascii"])
def test_through_ser2net(serve, stack, tmp_path, accepter, form, protocol):
    ser2net, port = outside_program("ser2net"), free_port()
    pty, bench = serve("2800", "pty")
    settings = tmp_path / "ser2net.yaml"
    settings.write_text(
        f"connection: &a\n  accepter: {accepter},127.0.0.1,{port}\n  connector: "
        f"serialdev,{pty},9600n81,local\n  options:\n    kickolduser: true\n",
        "ascii",
    )
    server = stack.enter_context(subprocess.Popen([ser2net, "-n", "-u", "-c", settings]))
    stack.callback(server.kill)
    wait_for(lambda: is_listening(port))
    with ctcterm.connect(form.format(f"127.0.0.1:{port}"), protocol=protocol) as device:
        device.write("R7", -1)  # all FF, which telnet must escape
        assert device.read("R1-20") == {f"R{n}": -1 if n == 7 else 10 * n for n in range(1, 21)}
    assert list(bench.controllers[0].log) == [("R7", -1)]


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc or TIOCGEXCL")
TIOCGEXCL = 0x80045440


@linux_only
def test_the_port_is_shut_to_others_while_it_is_ours_and_not_while_lent(serve, stack):
    import fcntl

    target, _ = serve("2800", "pty")
    stack.callback(os.close, onlooker := os.open(target, os.O_RDWR | os.O_NOCTTY))

    def is_shut():
        return any(fcntl.ioctl(onlooker, TIOCGEXCL, bytes(4)))

    with ctcterm.connect(target) as device:
        assert is_shut()
        device._engine.lend_link()
        wait_for(lambda: not is_shut())
        device._engine.take_link_back()
        wait_for(is_shut)
    assert not is_shut()


@linux_only
def test_a_program_that_has_the_port_without_a_lock_is_named_and_left_undisturbed(serve, stack):
    import termios

    target, _ = serve("2800", "pty")
    stack.callback(os.close, port := os.open(target, os.O_RDWR | os.O_NOCTTY))
    settings = termios.tcgetattr(port)
    other = stack.enter_context(subprocess.Popen(["sleep", "60"], stdin=port))
    stack.callback(other.kill)
    with pytest.raises(LinkError, match=rf"in use by sleep \(process {other.pid}\)"):
        SerialLink(target, 1200)
    assert termios.tcgetattr(port) == settings


@posix_only
def test_the_program_that_serves_a_pty_is_no_rival(spawn, tmp_path):
    spawn("sim", "2800", "--link", link := tmp_path / "port")
    wait_for(link.exists)
    with ctcterm.connect(str(link)) as device:
        assert device.read("R1") == {"R1": 10}
