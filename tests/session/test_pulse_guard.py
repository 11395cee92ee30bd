"""Whatever interrupts a pulse, the output is switched back, or the user is told that it was not."""

import contextlib
import os
import signal
import subprocess
import threading
import time

import pytest

from ctcterm.session import interruptions
from ctcterm.session.live import Launch
from tests.support import PROGRAM, posix_only, wait_for

THERE_AND_BACK = [("O5", 1), ("O5", 0)]
ENDINGS = [
    "SIGINT",
    "SIGTERM",
    "SIGHUP",
    "SIGQUIT",
    "SIGTERM SIGHUP",
    "SIGHUP SIGTERM SIGINT SIGINT SIGQUIT",
]


class Terminal:
    """ctcterm on a pty of its own."""

    def __init__(self, stack, *arguments):
        self._master, slave = os.openpty()
        self.shown = b""
        self.process = subprocess.Popen(
            [*PROGRAM, *arguments],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "120", "LINES": "30"},
        )
        os.close(slave)
        stack.enter_context(self.process)
        stack.callback(self.process.kill)
        threading.Thread(target=self._drain, daemon=True).start()

    def _drain(self):
        with contextlib.suppress(OSError):
            while data := os.read(self._master, 65536):
                self.shown += data
        os.close(self._master)

    def answer(self, awaited, keys=""):
        wait_for(lambda: awaited.encode() in self.shown, 60)
        self.shown = b""
        os.write(self._master, keys.encode())


def send(process, names):
    for name in names.split():
        process.send_signal(getattr(signal, name))


@pytest.fixture
def line(port):
    return port("2800", baud=9600)


@posix_only
@pytest.mark.parametrize("signals", ENDINGS)
def test_signals_end_the_command_only_after_the_switch_back(line, spawn, signals):
    process = spawn("pulse", line.target, "O5", "--seconds", "60")
    wait_for(lambda: line.log)
    send(process, signals)
    assert (process.wait(), line.log) == (0, THERE_AND_BACK)


@posix_only
def test_ctrl_z_stops_the_command_only_after_the_switch_back(line, stack):
    # In a group of its own, whose parent is outside it: an orphaned group cannot be stopped.
    command = [*PROGRAM, "pulse", line.target, "O5", "--seconds", "60"]
    process = stack.enter_context(subprocess.Popen(command, process_group=0))
    stack.callback(process.kill)
    wait_for(lambda: line.log)
    send(process, "SIGTSTP")
    assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
    assert line.log == THERE_AND_BACK
    send(process, "SIGCONT")
    assert process.wait() == 0


def pulse_on_screen(stack, line):
    screen = Terminal(stack, line.target, "--watch", "O5")
    screen.answer("remembered as", "W")
    screen.answer("Armed", "2")
    screen.answer("Inputs", "g")
    screen.answer("Go to a point", "O5\r")
    screen.answer("OFF", "p")
    screen.answer("how many seconds", "60\r")
    screen.answer("then back", "y")
    wait_for(lambda: line.log)
    return screen


@posix_only
@pytest.mark.parametrize("signals", ["SIGTERM SIGHUP", "SIGQUIT", "SIGINT"])
def test_signals_end_the_tui_only_after_the_switch_back_and_save_its_recording(
    line, stack, home, signals
):
    screen = pulse_on_screen(stack, line)
    send(screen.process, signals)
    screen.process.wait()
    assert line.log == THERE_AND_BACK
    assert list(home.glob("recordings/*.ctcrec"))


@posix_only
def test_the_tui_is_stopped_only_after_the_switch_back(line, stack):
    screen = pulse_on_screen(stack, line)
    send(screen.process, "SIGTSTP")
    assert os.WIFSTOPPED(os.waitpid(screen.process.pid, os.WUNTRACED)[1])
    assert line.log == THERE_AND_BACK


def test_a_closing_windows_console_waits_for_the_output_and_the_recording(line, home, stack):
    session = Launch().open(line.target)
    stack.callback(session.close)
    session.guard_console()
    session.start()
    wait_for(lambda: session.tick() or session.identity.sure)
    session.arm()
    session.pulses.start(session.pulses.plan(session.engine.names.resolve_one("O5"), 60))
    wait_for(lambda: line.log)
    assert not interruptions.on_console_event(0)  # Ctrl+C is left to Python
    found = []

    def close_console():
        interruptions.on_console_event(2)
        found.extend((line.log, list(home.glob("recordings/*.ctcrec"))))

    (handler := threading.Thread(target=close_console)).start()
    handler.join()
    session.pulses.let_signals_through()
    assert (found[0], len(found[1])) == (THERE_AND_BACK, 1)


@pytest.mark.parametrize("output", ["open", "closed"])
def test_a_lost_link_is_told_at_once_with_exit_1(port, spawn, output):
    line = port("5200", "tcp")
    began = time.monotonic()
    process = spawn("pulse", line.target, "O5", "--seconds", "60")
    if output == "closed":
        process.stdout.close()
    wait_for(lambda: line.log)
    line.plug_in("5200")
    assert "O5 MAY STILL BE ON" in process.stderr.read()
    assert (process.wait(), line.log) == (1, [])
    assert time.monotonic() - began < 60


@posix_only
def test_the_command_offers_the_switch_back_when_the_link_returns(port, stack):
    line = port("5200", "tcp")
    screen = Terminal(stack, "pulse", line.target, "O5", "--seconds", "60")
    wait_for(lambda: line.log)
    line.server.drop_connections()
    screen.answer("Switch O5 back now?", "y\n")
    assert (screen.process.wait(), line.log) == (1, THERE_AND_BACK)


def test_a_script_may_ask_for_that_beforehand_but_another_machine_gets_nothing(port, spawn):
    line = port("5200", "tcp")
    first, other = line.bench, line.build("5200", recipe=2)
    other.controllers[0].points["O"][4] = 1
    process = spawn("pulse", line.target, "O5", "--seconds", "60", "--yes")
    wait_for(lambda: line.log)
    line.plug_in(other)
    assert "MAY STILL BE ON" in process.stderr.readline()
    assert "Waiting" in process.stderr.readline()
    line.plug_in(first)
    assert (process.wait(), line.log, list(other.controllers[0].log)) == (1, THERE_AND_BACK, [])


def test_a_connection_that_would_be_dropped_as_idle_lasts_through_a_pulse(cli, port):
    line = port("5200", "modbus", idle=1.5)
    assert (cli("pulse", line.target, "O5", "--seconds", "2.5").code, line.log) == (
        0,
        THERE_AND_BACK,
    )


def test_a_closed_pipe_hides_no_failed_write(port, spawn):
    line = port("2800")
    line.device.advance = lambda now: line.device.registers.update({2: 20})  # the program's own
    process = spawn("write", line.target, "R1=5", "R2=6")
    process.stdout.close()
    assert "differs" in process.stderr.read()
    assert process.wait() == 1


@pytest.mark.parametrize(("code", "times"), [(0x0B, 1), (0x0B, 2), (0x04, 1), (0x05, 1)])
def test_an_exception_after_the_write_has_landed_still_gets_its_switch_back(cli, port, code, times):
    line = port("5200", "modbus")
    line.bench.modbus_exceptions.add(code, to="write", carried_out=True, times=times)
    cli("pulse", line.target, "O5", "--seconds", "0.01")
    assert line.log == THERE_AND_BACK


@posix_only
def test_a_switch_back_that_a_busy_device_refuses_is_tried_again(port, spawn):
    line = port("5200", "modbus")
    process = spawn("pulse", line.target, "O5", "--seconds", "60")
    wait_for(lambda: line.log)
    line.bench.modbus_exceptions.add(0x06, to="write", carried_out=False, times=2)
    process.terminate()
    assert (process.wait(), line.log) == (0, THERE_AND_BACK)
