import contextlib
import io
import os
import random
import subprocess
from pathlib import Path

import pytest

from ctcterm.devices.registry import family_named
from ctcterm.link.serial_port import SerialLink
from ctcterm.model.errors import DeviceError, NoAnswer
from ctcterm.service.boot_monitor.console import Image, Visit
from ctcterm.service.boot_monitor.line import MonitorLine
from ctcterm.service.boot_monitor.sending import send_file
from ctcterm.sim.bench import build
from ctcterm.sim.link import SimLink, VirtualClock
from tests.support import PROGRAM, Script, outside_program, posix_only, wait_for

MONITOR = family_named("ctc").boot_monitor()
DATA = random.Random(1).randbytes(5000) + b"\rtfs init\rR10=5\r"
PADDED = DATA.ljust(5120, b"\x1a")
RECEIVE = "xmodem -k -d -F new.elf -f bE"
LEAVE = "\x1d"


class Desk:
    """A visit in virtual time. Each step is text to wait for, and then keys or something to do."""

    def __init__(self, model="5300", **switches):
        self.bench = build(model, {name: str(value) for name, value in switches.items()})
        self.port, self.link = (
            self.bench.wire.port,
            SimLink("COM3", self.bench.wire, VirtualClock()),
        )
        self.screen, self.sent, self._seen = "", b"", 0
        send = self.link.send
        self.link.send = lambda data: (setattr(self, "sent", self.sent + data), send(data))[1]

    def show(self, text):
        self.screen += text

    def visit(self, *steps, image=None, script=None, seconds=10):
        steps = list(steps)

        def pressed():
            assert self.link.clock.now() < 600, self.screen
            if not steps or steps[0][0] not in self.screen[self._seen :]:
                return b""
            self._seen, (_, act) = len(self.screen), steps.pop(0)
            return (act if isinstance(act, str) else act() or "").encode()

        line = MonitorLine(self.link, MONITOR, self.show)
        Visit(line, self.show, pressed, image).run(script and list(enumerate(script, 1)), seconds)


@pytest.mark.parametrize("kind", ["boots", "no-image"])
def test_the_boot_is_caught_and_only_the_users_commands_are_sent(kind):
    desk = Desk(monitor=kind)
    desk.visit(("Cycle", "tfs init\r"), ("To send", "vx\x7fersion\x1b[A\r"), ("r: 1.4.6", LEAVE))
    assert desk.port.commands == ["version"] and "controller's COM4, at 38400" in desk.screen


@pytest.mark.parametrize(
    ("model", "half_sent"),
    [
        ("5300", b"R10=12"),
        ("5300", bytes.fromhex("01 09 0B 0A 00 05 00 00 00 E5")),
        ("5300", b"\x01"),
        ("deltamax", b""),
        ("m1450", b""),
    ],
)
def test_another_device_gets_no_key_and_completes_no_command(model, half_sent):
    desk = Desk(model, baud=38400, echo=1)
    desk.bench.wire.port.receive(half_sent, 0)
    with pytest.raises(NoAnswer, match="COM4"):
        desk.visit(("Cycle", "R10=5\r"), image=Image("a", DATA))
    device = desk.bench.controllers[0] if desk.bench.controllers else desk.port
    assert set(desk.sent) <= set(b"\x18\x1b\x03") and not device.log
    assert not getattr(desk.port, "shell", None)


def test_enter_is_held_back_once_a_power_cycle_has_started_the_program():
    desk = Desk(monitor="boots")

    def boot():
        desk.port.state = "running"
        return "R10=5\r"

    with pytest.raises(NoAnswer, match="does not echo"):
        desk.visit(("To send", boot))
    desk.port.receive(b"\r", 99)
    assert b"\r" not in desk.sent and not desk.bench.controllers[0].log


def test_nothing_passes_after_a_reset_or_ahead_of_the_prompt():
    desk = Desk(monitor="boots")
    desk.visit(("To send", "tfs ls\rtfs init\r"), (".elf 4", ""), ("", lambda: "reset\rR10=5\r"))
    assert desk.port.commands == ["tfs ls", "reset"] and desk.sent.endswith(b"reset\r")
    assert "Keys are dropped" in desk.screen


def test_the_monitors_text_cannot_drive_the_terminal():
    shown = []
    MonitorLine(Script(), MONITOR, shown.append).take(b"a\x1b[2Jb\x1b]0;x\x07\x9b\r\n")
    assert shown == ["ab]0;x\r\n"]


def test_a_file_is_asked_for_when_the_monitor_wants_one():
    Path("new.elf").write_bytes(DATA)
    desk = Desk(monitor="no-image")
    desk.visit(
        ("To send", f"{RECEIVE}\r"),
        ("File to send", "nothing\r"),
        ("cannot read", "new.elf\r"),
        ("Received", LEAVE),
    )
    assert desk.port.files == {"new.elf": PADDED} and desk.port.commands == [RECEIVE]


def test_a_cancelled_transfer_returns_to_the_prompt():
    desk = Desk(monitor="no-image")
    steps = ("To send", f"{RECEIVE}\r"), ("40%", "\x1b"), ("may not be whole", "help\r")
    desk.visit(*steps, ("tfs version", LEAVE), image=Image("a", DATA))
    assert not desk.port.files and desk.port.commands == [RECEIVE, "help"]


def test_on_a_bad_line_the_file_is_whole_or_said_not_to_be():
    def arrives(seed):
        desk = Desk(monitor="no-image", seed=seed, kinds="damaged,lost")
        spoil = ("Sending", lambda: setattr(desk.bench.wire.faults, "rate", 0.25))
        try:
            desk.visit(spoil, image=Image("a", DATA), script=[RECEIVE])
        except (DeviceError, NoAnswer) as error:  # the last ACK was lost
            assert "may not be whole" in str(error)
            return False
        finally:
            assert desk.port.commands == [RECEIVE]
        assert desk.port.files == {"new.elf": PADDED}
        return True

    assert sum(map(arrives, range(12))) >= 9


def test_a_script_ends_at_a_transfer_that_the_monitor_did_not_ask_for():
    desk = Desk(monitor="boots")
    with pytest.raises(DeviceError, match="did not ask"):
        desk.visit(image=Image("a", DATA), script=["xmodem -u", "reset"])
    assert desk.port.commands == ["xmodem -u"] and b"\x02" not in desk.sent


@pytest.mark.parametrize("answer", [b"", b"\x18\x18", b"Error: CRC\r\nuMON>"])
def test_no_block_is_repeated_to_a_receiver_that_has_gone(answer):
    link = Script(b"\x06", answer)
    with pytest.raises((DeviceError, NoAnswer)):
        send_file(link, DATA, b"C", "uMON>", lambda *_: None, lambda _: None)
    assert [len(data) for data in link.sent] == [1029, 1029, 2]


@pytest.mark.parametrize("flags", [["-c"], [], ["-c", "--errors", "3000"]])
def test_lrzsz_receives_the_file(stack, flags):
    program = outside_program("rx")
    far, near = os.openpty()
    stack.callback(os.close, far), stack.callback(os.close, near)
    link = stack.enter_context(contextlib.closing(SerialLink(os.ttyname(near), 38400)))
    receiver = subprocess.Popen([program, "-q", *flags, "got"], stdin=far, stdout=subprocess.PIPE)
    stack.enter_context(receiver), stack.callback(receiver.kill)
    # On a pty rx flushes its last ACK away as it exits, so its answers come through a pipe.
    os.set_blocking(receiver.stdout.fileno(), False)
    link.receive = lambda timeout: receiver.stdout.read() or link.clock.sleep(timeout / 10) or b""
    send_file(link, DATA, wait_for(lambda: link.receive(0)), "uMON>", lambda *_: None, bytes)
    assert receiver.wait() == 0 and Path("got").read_bytes() == PADDED


def test_a_script_loads_an_image_through_a_port(cli, serve, monkeypatch):
    target, bench = serve("5300", "pty", monitor="no-image", baud=38400)
    Path("new.elf").write_bytes(DATA[:1024])
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{RECEIVE}\nreset\n"))
    assert cli("shell", target, "--monitor", "--send", "new.elf").code == 0
    assert bench.wire.port.files == {"new.elf": DATA[:1024]}


@pytest.mark.parametrize(
    ("script", "flags", "words"),
    [
        (f"tfs init\n{RECEIVE}", "--monitor", "line 2 needs a file"),
        ("tfs init", "--monitor --send new.elf", "no line asks"),
        ("tfs init\nx\x01", "--monitor", "not plain ASCII"),
        (RECEIVE, "--monitor --send gone.elf", "cannot read"),
        (RECEIVE, "--monitor --send empty.elf", "is empty"),
        ("", "--monitor --baud 9600", "38400"),
        ("", "--monitor --device m1450", "no boot monitor"),
        ("", "--send new.elf", "Add --monitor"),
    ],
)
def test_what_is_refused_sends_nothing(cli, serve, monkeypatch, script, flags, words):
    target, bench = serve("5300", monitor="boots")
    Path("new.elf").write_bytes(DATA), Path("empty.elf").touch()
    monkeypatch.setattr("sys.stdin", io.StringIO(script))
    outcome = cli("shell", target, *flags.split())
    assert outcome.code == 2 and words in outcome.err and bench.wire.port.cycles_by_itself


@posix_only
def test_at_a_real_keyboard(serve, stack):
    target, bench = serve("5300", "pty", monitor="boots", baud=38400)
    keyboard, terminal = os.openpty()
    stack.callback(os.close, keyboard), stack.callback(os.close, terminal)
    command = [*PROGRAM, "shell", target, "--monitor"]
    process = subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE)
    stack.enter_context(process), stack.callback(process.kill)
    next(line for line in process.stdout if b"To send" in line)
    os.write(keyboard, b"reset\r")
    assert process.wait() == 0 and bench.wire.port.commands == ["reset"]


def test_another_devices_text_does_not_pass_for_an_echo():
    link = Script(b"", b"part 17 done\r\n")
    line = MonitorLine(link, MONITOR, lambda text: None)
    line.type("l")
    line.type("s")
    with pytest.raises(NoAnswer, match="Enter was not sent"):
        line.enter()
    assert link.sent == [b"l", b"s"]
