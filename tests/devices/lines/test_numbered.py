"""UDP and TCP, on loopback sockets."""

import contextlib
import random
import select
import socket

import pytest

import ctcterm
from ctcterm.sim.wire import Wire
from tests.support import wait_for


@pytest.mark.parametrize("scheme", ["udp", "tcp", "modbus"])
def test_doubled_late_and_lost_packets_keep_both_promises(serve, scheme):
    target, bench = serve("5200", scheme)
    faults = bench.wire.faults
    with ctcterm.connect(target, timeout=0.05) as device:
        faults.rate, faults.kinds, faults.late_seconds, faults.random = (
            0.15,
            ("late", "lost", "doubled"),
            (0.06, 0.08),
            random.Random(3),
        )
        delivered = 0
        for n in range(1, 81):
            with contextlib.suppress(ctcterm.CtctermError):
                assert device.read(f"R{n}") == {f"R{n}": 10 * n}
                delivered += 1
                device.write("R900", n)
            wait_for(lambda: device._engine.state.phase == "up")
    written = [value for _, value in bench.controllers[0].log]
    assert sorted(set(written)) == written
    assert min(delivered, len(written)) > 60


@pytest.mark.parametrize("scheme", ["tcp", "modbus"])
def test_split_segments(serve, monkeypatch, scheme):
    start = Wire.__init__
    monkeypatch.setattr(
        Wire, "__init__", lambda wire, port, baud, *more: start(wire, port, 20000, *more)
    )
    with ctcterm.connect(serve("5200", scheme)[0]) as device:
        assert device.read("R1-50")["R50"] == 500


def test_a_connection_that_drops_under_a_write_leaves_it_unknown_and_unrepeated(serve):
    target, bench = serve("5200", "tcp")
    with ctcterm.connect(target) as device:
        device._session.identity.visit()  # so that the faults meet the write
        bench.wire.faults.script = [None, "unplug"]
        with pytest.raises(ctcterm.LinkError, match="unknown"):
            device.write("R10", 5)
        wait_for(lambda: device._engine.state.phase == "up")
        assert device.read("R10") == {"R10": 5}
    assert list(bench.controllers[0].log) == [("R10", 5)]


def test_a_connection_dropped_for_being_idle_is_reopened_for_a_read(serve):
    target, _ = serve("5200", "modbus")
    with ctcterm.connect(target) as device:
        line = device._engine.call(lambda driver: driver.line)
        line.link._socket.shutdown(socket.SHUT_WR)  # at which the other end closes
        assert select.select([line.link._socket], [], [], 30)[0]
        line.last_reply_at -= 60
        assert device.read("R10") == {"R10": 100}
        assert device._engine.connection == 2  # it may lead to another controller
