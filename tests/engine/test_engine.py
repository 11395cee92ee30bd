import math
import threading

import pytest

from ctcterm.model.errors import LinkError
from tests.support import wait_for


def test_a_lost_link_turns_values_stale_disarms_and_comes_back_by_itself(rig):
    r = rig("2800")
    engine, address = r.engine, r.engine.names.resolve_one("R600")
    engine.subscribe(engine.names.resolve("R600-615"), 0.1)
    wait_for(lambda: engine.sample(address).good)
    r.bench.wire.unplug(math.inf)
    wait_for(lambda: engine.state.phase == "down")
    assert engine.sample(address)[::2] == (6000, "stale")
    r.device.quirks.block_argument = "less-1"  # it is another controller now
    r.bench.wire.unplug(0)
    assert wait_for(lambda: engine.sample(address).good) == 6000
    assert not engine.gate.armed


def test_a_write_waits_for_the_exchange_in_flight_and_no_more(rig):
    r = rig("2800")
    changes, heard, receive = r.prepare("O1=1"), [], r.bench.wire.port.receive
    writer = threading.Thread(target=r.engine.gate.commit, args=(changes,))

    def listen(data, now):
        heard.append(data[2])
        if len(heard) == 5:
            writer.start()
            wait_for(lambda: r.engine._jobs)
        return receive(data, now)

    r.bench.wire.port.receive = listen
    r.read("F1-32")
    writer.join()
    assert 25 in heard[5:7]  # after one marker at most


def test_queued_writes_are_dropped_when_the_link_goes(rig):
    r = rig("2800")
    changes = r.prepare("R1=1", "R3=1", "R5=1")
    r.faults.script = [None, None, "unplug"]
    results = r.engine.gate.commit(changes)
    assert [result.outcome for result in results] == ["done", "unknown", "not sent"]
    r.wait_until_back()
    assert r.log == [("R1", 1), ("R3", 1)]


def test_a_write_checked_on_one_connection_is_not_sent_on_the_next(rig):
    r = rig("2800")
    changes = r.prepare("O1=1")
    r.faults.script = ["unplug"]
    with pytest.raises(LinkError):
        r.read("R1")
    r.wait_until_back()
    r.engine.gate.arm()
    assert r.engine.gate.commit(changes)[0].outcome == "not sent"
    assert r.log == []


def test_a_bug_on_the_engines_thread_reaches_whoever_waits(rig):
    r = rig("2800")
    r.bench.wire.port.receive = lambda data, now: 1 / 0
    with pytest.raises(ZeroDivisionError):
        r.read("R1")
