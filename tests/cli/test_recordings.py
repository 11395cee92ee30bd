import contextlib
import signal
import time
from pathlib import Path

from ctcterm.files.recording import Recording
from tests.support import posix_only, wait_for

PATH = Path("night.ctcrec")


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
