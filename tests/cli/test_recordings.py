import contextlib
import os
import select
import signal
import subprocess
import time
from pathlib import Path

import pytest

from ctcterm.files.recording import Recording
from tests.support import PROGRAM, posix_only, wait_for

PATH = Path("night.ctcrec")


@pytest.fixture(autouse=True)
def stays_awake(monkeypatch):
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")


def recorded(channel):
    with contextlib.closing(Recording.open(PATH)) as recording:
        return [event.value for event in recording.between(channel, 0, time.time() + 1, 100)]


def test_what_was_recorded_opens_after_a_kill_and_through_a_lost_link(serve, spawn, cli):
    target, bench = serve("2800")
    process = spawn("record", target, PATH, "R1", "--timeout", "0.1")
    assert "Recording" in process.stderr.readline()
    wait_for(lambda: recorded("R1"))
    bench.wire.faults.rate, bench.wire.faults.kinds = 1, ["lost"]
    assert "link is lost" in process.stderr.readline()
    bench.controllers[0].registers[1], bench.wire.faults.rate = 11, 0
    wait_for(lambda: 11 in recorded("R1"))
    process.kill()
    process.wait()
    assert recorded("R1") == [10, None, 11]
    assert cli("record", target, PATH).code == 2
    assert cli("export", PATH, "night.csv").code == cli("report", PATH, "night.html").code == 0
    assert ",R1,,11," in Path("night.csv").read_text("utf-8")


@posix_only
def test_a_fault_is_saved_even_when_ctrl_c_comes_right_after(serve, spawn):
    target, bench = serve("2800")
    process = spawn("record", target, PATH, "--after", "600")
    process.stderr.readline()
    wait_for(lambda: recorded("run"))
    bench.controllers[0].fault = (26, 41, 3, 0)
    assert "Divide by zero" in process.stderr.readline()
    process.send_signal(signal.SIGTERM)
    assert process.wait() == 0
    assert len(list(Path().glob("night-*.ctcrec"))) == 1


def test_a_report_of_a_live_device(cli, serve):
    target, bench = serve("2800")
    bench.controllers[0].stopped, bench.controllers[0].fault = True, (26, 41, 3, 0)
    assert cli("report", target, "now.html", "R77", "--duration", "0").code == 0
    page = Path("now.html").read_text("utf-8")
    assert "Divide by zero" in page
    assert "770" in page


def test_record_says_when_it_cannot_keep_the_computer_awake_and_goes_on(serve, spawn, monkeypatch):
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    monkeypatch.delenv("WAKEPY_FAKE_SUCCESS")
    process = spawn("record", serve("2800")[0], PATH, "R1")
    assert "Recording" in process.stderr.readline()
    assert "Cannot keep this computer awake" in process.stderr.readline()
    assert wait_for(lambda: recorded("R1")) == [10]


def test_a_file_is_exported_while_it_is_recorded(serve, spawn, cli):
    target, bench = serve("2800")
    spawn("record", target, PATH, "R1").stderr.readline()
    for value in (1, 2, 3):
        bench.controllers[0].registers[1] = value
        wait_for(lambda value=value: value in recorded("R1"))
        assert cli("export", PATH, "night.csv").code == 0
        assert f",R1,,{value}," in Path("night.csv").read_text("utf-8")


def on_a_paused_terminal(stack, first_words, *arguments):
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (30, 100))
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    process = stack.enter_context(subprocess.Popen([*PROGRAM, *map(str, arguments)], **ends))
    for end in (screen, terminal):
        stack.callback(os.close, end)
    stack.callback(process.kill)
    shown = b""
    while first_words not in shown:
        assert select.select([screen], [], [], 30)[0], shown
        shown += os.read(screen, 4096)
    termios.tcflow(terminal, termios.TCOOFF)


@posix_only
def test_record_goes_on_while_its_terminal_is_paused(serve, stack):
    target, bench = serve("2800")
    trigger = ("--trigger", "R1 changes", "--after", "0")
    on_a_paused_terminal(stack, b"Ctrl+C stops", "record", target, PATH, "R1", *trigger)
    wait_for(lambda: recorded("R1"))
    for value in (1, 2, 3):
        bench.controllers[0].registers[1] = value
        wait_for(lambda value=value: len(list(Path().glob("night-*.ctcrec"))) == value)
    assert recorded("R1") == [10, 1, 2, 3]


@posix_only
def test_the_tui_records_while_its_terminal_is_paused(serve, stack, home):
    target, bench = serve("2800")
    registers = bench.controllers[0].registers
    registers[1] = 7654321
    on_a_paused_terminal(stack, b"7654321", target, "--watch", "R1", "--trigger", "R1 < 0")
    registers[1] = -1

    def saved():
        registers[1] -= 1  # so that the screen has more to draw than its queue holds
        return list(home.glob("recordings/*.ctcrec"))

    with contextlib.closing(Recording.open(wait_for(saved)[0])) as capture:
        fired, end = capture.at("trigger", capture.span[1]), capture.span[1]
        late = {event.value for event in capture.between("R1", fired.time + 3, end, 1000)}
        assert len(late - {None}) > 1  # a stall of this computer rightly leaves a gap


def test_recording_a_register_whose_read_may_act_warns(cli):
    outcome = cli("record", "sim://5300?baud=0", "a.ctcrec", "R36991", "--duration", "0")
    assert "may call a function" in outcome.err
