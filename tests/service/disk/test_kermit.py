"""The codec, and the simulator's Kermit in virtual time."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.cli.output import Bar
from ctcterm.link.tap import Tap
from ctcterm.model.errors import CtctermError, NoAnswer
from ctcterm.model.options import Options
from ctcterm.service.admin import Login
from ctcterm.service.disk import kermit_packets as k
from ctcterm.service.disk.base import CannotList, PathRefused, no_progress
from ctcterm.service.disk.kermit import open_kermit
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock
from tests.service.disk.conftest import NOISE

TERMS = st.builds(
    lambda **chosen: k.Terms(**chosen),
    longest=st.sampled_from([20, 94, 95, 1000]),
    check=st.sampled_from([1, 3]),
    high_prefix=st.sampled_from([None, ord("&")]),
    repeats=st.booleans(),
)
RUNS = st.lists(st.tuples(st.binary(min_size=1, max_size=1), st.integers(1, 120)), min_size=1)


@given(st.binary(min_size=1) | RUNS.map(lambda runs: b"".join(b * n for b, n in runs)), TERMS)
def test_any_bytes_come_through(data, terms):
    start, arrived = 0, b""
    while start < len(data):
        piece, start = k.encode(data, start, terms.room, terms)
        frame = k.frame(k.Packet("D", 7, piece), terms)
        assert not set(frame[1:-1]) & set(b"\0\x01\x03\r\x11\x13\x18\x1b")
        assert (frame.isascii() or not terms.high_prefix) and len(frame) <= terms.longest + 3
        arrived += k.decode(k.cut(b"noise" + frame, terms.check)[0].data, terms)
    assert arrived == data


@given(st.binary(max_size=120), st.sampled_from([1, 3]))
def test_any_bytes_are_parsed_or_passed_over(data, check):
    packet, rest = k.cut(b"\x01" + data, check)
    assert len(rest) <= len(data) + (packet is None)
    assert k.agree(data, seven_bits=False).room > 0
    assert (k.size_among(data) or 0) >= 0


@contextlib.contextmanager
def server(switches=""):
    opener = Opener(Options(f"sim://5300{switches}"), VirtualClock())
    with open_kermit(opener, Login("admin", "admin")) as far:
        yield far, opener.bench
    opener.bench.wire.faults.rate = 0
    assert opener.connect(Tap(), lambda _: None).protocol == "binary"


@pytest.mark.parametrize("switches", ["", "?echo=1", "?lump=0.016"])
@pytest.mark.parametrize("seed", range(8))
def test_on_a_bad_line_a_file_is_put_once_and_comes_back_whole(seed, switches):
    arrived = bytearray()
    with server(switches) as (far, bench):
        bench.wire.faults.random.seed(seed)
        bench.wire.faults.rate = 0.15
        far.enter("/_system/New")
        far.put("a.bin", NOISE, no_progress)
        far.get("/_system/New/a.bin", arrived.extend, no_progress)
    assert arrived == NOISE
    assert list(bench.controllers[0].log) == [
        ("folder", "/_system/New"),
        ("file", "/_system/New/a.bin"),
    ]


@pytest.mark.parametrize("after", range(2, 8))
def test_a_scripts_text_never_reaches_a_controller_that_has_restarted(after):
    with server() as (far, bench):
        far.enter("/_system/Scripts")
        bench.wire.faults.script = [None] * after + ["power"]
        with pytest.raises(NoAnswer, match="stopped answering"):
            far.put("a.ini", b";R10=5;+;" * 1000, no_progress)
    assert not bench.controllers[0].log


def test_the_manuals_server_cannot_list():
    with server() as (far, _), pytest.raises(CannotList):
        far.entries("/_system")


def test_a_refusal_holds_the_path_apart_from_the_reason():
    with server() as (far, _), pytest.raises(PathRefused) as caught:
        far.get("/none.txt", bytearray().extend, no_progress)
    refusal = caught.value
    assert (refusal.path, str(refusal)) == ("/none.txt", f"/none.txt: {refusal.reason}")


def test_no_packet_is_sent_unless_kermit_has_started(monkeypatch):
    monkeypatch.setattr(
        "ctcterm.sim.shell.Shell._answer", lambda shell, line: _lacking(shell, line)
    )
    with pytest.raises(CtctermError, match="did not start Kermit"), server():
        pass


def _lacking(shell, line):
    shell.lines = getattr(shell, "lines", 0) + 1
    return "Password: " if shell.lines == 1 else "ERROR: unknown\r\nBlueFusion/>"


def test_progress_with_no_total_is_a_count(capsys):
    bar = Bar("a.gz")
    for done in [1500] * 200:
        bar(done, 0)
    assert capsys.readouterr().err == "a.gz: 1,500 so far\n"


def test_a_port_that_stays_in_kermit_is_told_of_and_the_cure_frees_it(monkeypatch):
    opener, told = Opener(Options("sim://5300"), VirtualClock()), []
    with monkeypatch.context() as patch:
        patch.setattr("ctcterm.service.disk.kermit.KermitDisk.close", lambda disk: None)
        with open_kermit(opener, Login("admin", "admin"), warn=told.append):
            pass
    assert opener.bench.wire.port.shell.kermit
    assert "`ctcterm files list sim://5300 --baud 19200`, or cycle the power" in told.pop()
    cure = opener.with_options(opener.options._replace(baud=19200))
    with open_kermit(cure, Login("admin", "admin"), warn=told.append):
        pass
    assert opener.connect(Tap(), lambda _: None).protocol == "binary"
    assert not told and not opener.bench.controllers[0].log


def test_looking_for_a_kermit_changes_no_controller_that_has_no_shell():
    opener, told = Opener(Options("sim://2800", baud=9600), VirtualClock()), []
    opening = open_kermit(opener, Login("admin", "admin"), warn=told.append)
    with pytest.raises(NoAnswer, match="no login prompt"), opening:
        pass
    assert opener.connect(Tap(), lambda _: None).protocol == "binary"
    assert not told and not opener.bench.controllers[0].log
