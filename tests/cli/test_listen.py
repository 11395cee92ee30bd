import json
import subprocess

import pytest

from ctcterm.link.receiver import open_receiver
from ctcterm.model.address import Address
from ctcterm.recording.replay import open_replay
from tests.support import outside_program, wait_for
from tests.tapped import Outlet, dissected, tapped_line

READ, REPLY = bytes.fromhex("02 03 00 12 00 02 64 3D"), bytes.fromhex("02 03 04 00 00 00 07 88 F1")


@pytest.fixture
def listening(spawn):
    def start(*arguments):
        process = spawn("listen", *arguments)
        assert "sending nothing" in process.stderr.readline()
        return process

    return start


@pytest.mark.parametrize("wires", [1, 2])
def test_mbpoll_talking_to_the_simulator(stack, serve, listening, cli, tmp_path, wires):
    master, *outlets = (Outlet(stack, "pty") for _ in range(wires + 1))
    mbpoll = [outside_program("mbpoll"), "-m", "rtu", "-P", "none", "-a", "2", "-t", "4:int", "-B"]
    tapped_line(stack, serve("5200", protocol="modbus-rtu", baud=19200)[0], master, outlets)
    files = ("--pcap", "line.pcapng", "--record", "line.ctcrec")
    process = listening(*(outlet.name for outlet in outlets[::-1]), "--json", *files)
    write, read = ("-r", "19", master.name, "70000"), ("-r", "19", "-c", "2", master.name)
    frames = []
    for words in (write, read, write, read, ("-r", "10001", master.name)):
        subprocess.run([*mbpoll, "-1", *words], check=False, capture_output=True)
        frames += [json.loads(process.stdout.readline()) for _ in range(2)]
    process.terminate()
    summary = json.loads(process.stdout.read())["summary"]

    assert (frames[0]["writes"], frames[0]["meaning"]) == (True, "unit 2: write R10 = 70000")
    assert {tuple(frame["values"].items()) for frame in frames} == {
        (),
        (("R10", 70000), ("R11", 110)),
    }
    assert (summary["protocols"], summary["requests"], summary["writes"]) == (["modbus-rtu"], 5, 2)
    assert summary["problems"].keys() - {"slow_replies"} == {"error_replies"}
    assert process.wait() == 1
    assert not any(outlet.written for outlet in outlets)
    assert cli("export", "line.ctcrec", "line.csv").code == 0
    assert "70000" in (tmp_path / "line.csv").read_text(encoding="utf-8")
    fields = ("frame.packet_flags_direction", "modbus.func_code", "modbus.regval_uint16")
    packets = dissected(tmp_path / "line.pcapng", *fields, "_ws.malformed")
    assert packets[2:4] == [["0x00000002", "3", "", ""], ["0x00000001", "3", "1,4464,0,110", ""]]
    assert len(packets) == 10


def test_a_killed_run_leaves_files_that_open_with_a_gap_where_a_value_stopped(
    stack, listening, tmp_path
):
    outlet = Outlet(stack, "socket")
    process = listening(outlet.name, "--pcap", "line.pcapng", "--record", "line.ctcrec")
    for _ in range(5):
        outlet.write(READ + REPLY)
        lines = [process.stdout.readline() for _ in range(2)]
    assert lines[0].endswith("> 02 03 00 12 00 02 64 3D  unit 2: read R10\n")
    assert lines[1].endswith("  R10 = 7\n")

    def qualities():
        replay = open_replay(tmp_path / "line.ctcrec")
        stack.callback(replay.recording.close)
        events = replay.recording.between("R10", 0, replay.end, 99)
        return [e.value for e in events][-2:], replay.sample(Address("R", (10,))).quality

    wait_for(lambda: qualities() == ([7, None], "stale"))
    process.kill()
    process.wait()
    assert qualities() == ([7, None], "stale")
    packets = dissected(tmp_path / "line.pcapng", "frame.comment", "frame.time_epoch")
    assert (len(packets), packets[-1][0]) == (10, "R10 = 7")
    assert abs(float(packets[0][1]) - (tmp_path / "line.pcapng").stat().st_mtime) < 60
    assert not outlet.written


def test_a_tap_that_goes_away_ends_with_the_summary_and_the_cause(stack, listening):
    outlet = Outlet(stack, "socket")
    process = listening(outlet.name, "--quiet")
    outlet.write(READ + REPLY)
    outlet.end.close()
    out, err = process.communicate()
    assert "Modbus RTU: 1 request and 1 reply." in out
    assert "closed the connection. It does not reconnect" in err
    assert process.returncode


def test_a_silent_tap_is_a_problem(stack, cli):
    outcome = cli("listen", Outlet(stack, "socket").name, "--duration", "0.1")
    assert (outcome.code, outcome.out[:21]) == (1, "Not a byte was heard.")


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (["sim://5300"], "carries nobody else's traffic"),
        (["COM77", "COM77"], "named twice"),
        (["COM77", "--device", "m1450", "--protocol", "ascii"], "has no --protocol"),
        (["COM77", "--framing", "9X1"], "--framing is one of"),
        (["COM77", "--pcap", "a", "--record", "a"], "a file each"),
        (["COM77", "--pcap", "kept.pcapng"], "--force"),
    ],
)
def test_bad_arguments_are_refused_before_a_port_is_opened(cli, tmp_path, words, cure):
    (tmp_path / "kept.pcapng").write_text("yesterday's")
    outcome = cli("listen", *words)
    assert outcome.code == 2
    assert cure in outcome.err
    assert (tmp_path / "kept.pcapng").read_text() == "yesterday's"


def test_a_receiver_cannot_send_and_leaves_rts_and_dtr_off(stack, monkeypatch):
    import serial

    levels, really_open = [], serial.Serial.open
    monkeypatch.setattr(
        serial.Serial, "open", lambda port: (levels.append((port.rts, port.dtr)), really_open(port))
    )
    receiver = open_receiver(Outlet(stack, "pty").name, 9600)
    stack.callback(receiver.close)
    assert levels == [(False, False)]
    assert not hasattr(receiver, "send")


def test_names_are_taken_up_with_the_family_that_is_found(stack, listening, tmp_path):
    (tmp_path / "names.csv").write_text("address,name\nIV2408,cutCount\n")
    outlet = Outlet(stack, "socket")
    process = listening(outlet.name, "--symbols", "names.csv")
    for _ in range(3):  # the manual's own packets
        outlet.write(b"\x02\x01\x00\x09DREAD,\x03\x09\x68\x02\x0a")
        outlet.write(b"\x06\x02\x01\x00\x0aDREAD,\x00\x00\x00\x64\x01\xfb\x06")
        lines = [process.stdout.readline() for _ in range(3)]
    assert lines[1].endswith("  IV2408 cutCount = 100\n")
