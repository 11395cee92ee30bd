"""A pty has no framing and no control lines, so these are seen through pyserial's own server."""

import socket
import threading

import pytest
import serial
from serial.rfc2217 import PortManager
from serial.urlhandler import protocol_loop

from ctcterm.files.workspace import load_workspace
from ctcterm.link.serial_port import SerialLink
from ctcterm.model.errors import NoAnswer, UsageError
from ctcterm.model.framing import ControlLines, Framing
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener
from tests.support import wait_for


class FarPort(protocol_loop.Serial):
    """Notes each level that RTS is given, and each write, in their order."""

    def __init__(self):
        self.events = []
        super().__init__("loop://", timeout=0)
        self.events.clear()

    def _update_rts_state(self):
        self.events.append("on" if self._rts_state else "off")


@pytest.fixture
def far(stack):
    port, listener = FarPort(), stack.enter_context(socket.create_server(("127.0.0.1", 0)))

    def serve():
        with listener.accept()[0] as client, client.makefile("wb", buffering=0) as back:
            manager = PortManager(port, back)
            while data := client.recv(1024):
                if text := b"".join(manager.filter(data)):
                    port.events.append(text)

    threading.Thread(target=serve, daemon=True).start()
    return f"rfc2217://127.0.0.1:{listener.getsockname()[1]}", port


def test_framing_and_lines_are_set_as_the_port_opens(far, stack):
    target, port = far
    link = Opener(Options(target, framing="7e2", rts="off", dtr="low", baud=9600)).open_link()
    stack.callback(link.close)
    assert (port.bytesize, port.parity, port.stopbits, port.dtr) == (7, "E", 2, False)
    assert set(port.events) == {"off"}
    assert (link.byte_time, link.setting) == (11 / 9600, "9600 7E2")
    link.set_framing(Framing.named("8O1"))
    assert (port.bytesize, port.parity, port.stopbits) == (8, "O", 1)


def test_rs485_raises_rts_only_around_what_is_sent(far, stack):
    target, port = far
    link = Opener(Options(target, rs485=True)).open_link()
    stack.callback(link.close)
    link.send(b"R1\r")
    wait_for(lambda: len(port.events) == 4)
    assert port.events == ["off", "on", b"R1\r", "off"]


def test_a_local_port_is_set_before_it_opens(monkeypatch):
    def note_and_fail(port):
        seen.append((port.parity, port.rts, port.dtr))
        raise KeyboardInterrupt

    seen = []
    monkeypatch.setattr(serial.Serial, "open", note_and_fail)
    with pytest.raises(KeyboardInterrupt):
        SerialLink("COM99", 9600, Framing.named("8E1"), ControlLines(rts=False, dtr=False))
    assert seen == [("E", False, False)]


def test_the_options_do_no_harm_on_a_port_that_lacks_them(cli, serve):
    target, _ = serve("5200", "pty")
    flags = ("--framing", "8E1", "--dtr", "off", "--rs485", "--json")
    assert cli("read", target, "R1", *flags).json["values"] == {"R1": 10}


def test_seven_bits_are_spoken_in_ascii_and_never_in_binary(rig):
    machine = rig("5200", framing="7E1")
    assert (machine.read("R10"), machine.engine.protocol) == ({"R10": 100}, "ascii")
    assert all(frame.data.isascii() for frame in machine.engine.tap.frames())
    assert "19200 7E1" in machine.engine.state.detail


def test_another_framing_is_not_reached_by_chance(rig):
    with pytest.raises(NoAnswer):
        rig("5200?framing=8O1")


@pytest.mark.parametrize(
    ("target", "options", "reason"),
    [
        ("COM3", {"framing": "9X1"}, "--framing is one of 8N1"),
        ("COM3", {"framing": "7E1", "protocol": "binary"}, "7 data bits"),
        ("COM3", {"framing": "7E1", "protocol": "modbus-rtu"}, "7 data bits"),
        ("COM3", {"framing": "7E1", "device": "m1450"}, "7 data bits"),
        ("COM3", {"rts": "on", "rs485": True}, "switches RTS itself"),
        ("socket://127.0.0.1:1", {"rs485": True}, "cannot set a serial port's lines"),
        ("udp://127.0.0.1", {"framing": "8E1"}, "cannot set a serial port's lines"),
    ],
)
def test_what_cannot_work_is_refused(target, options, reason):
    with pytest.raises(UsageError, match=reason):
        Opener(Options(target, **options)).engine()


def test_a_workspace_takes_them(tmp_path):
    path = tmp_path / "w.toml"
    path.write_text('[connection]\ntarget="COM3"\nframing="8e1"\ndtr=false\nrs485=true', "utf-8")
    options = load_workspace(path).options
    assert (options.framing, options.control_lines) == ("8E1", (None, False, True))
