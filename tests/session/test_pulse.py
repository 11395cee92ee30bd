import math

import pytest

from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.service.doctor import measure_beside
from ctcterm.session.pulse import Pulse
from tests.support import wait_for

O5 = Address("O", (5,))


def test_it_is_switched_back_on_time(rig):
    machine = rig("2800")
    pulse = Pulse(machine.engine, O5, 0.3)
    pulse.start()
    assert pulse.over.wait(30)
    assert machine.log == [("O5", 1), ("O5", 0)]
    assert pulse.ended.sent_at - pulse.began.sent_at == pytest.approx(0.3, abs=0.01)


def test_it_is_switched_back_when_cut_short_even_after_disarming(rig):
    machine = rig("2800")
    pulse = Pulse(machine.engine, O5, 60)
    pulse.start()
    wait_for(lambda: pulse.began)
    machine.engine.gate.disarm()
    pulse.finish()
    assert (machine.log, pulse.alarm) == ([("O5", 1), ("O5", 0)], "")


def test_a_lost_link_is_told_loudly(rig):
    machine = rig("2800")
    pulse = Pulse(machine.engine, O5, 60)
    pulse.start()
    wait_for(lambda: pulse.began)
    machine.bench.wire.unplugged_until = math.inf
    pulse.finish()
    assert pulse.alarm.startswith("O5 MAY STILL BE ON")


def test_it_needs_arming(rig):
    machine = rig("2800")
    machine.engine.gate.disarm()
    with pytest.raises(UsageError, match="read-only"):
        Pulse(machine.engine, O5, 1).start()
    assert machine.log == []


@pytest.mark.parametrize("work", ["long check", "many writes", "doctor"])
def test_no_other_work_stretches_it(rig, work):
    """In real time, as a virtual clock would race ahead of the pulse's thread."""
    machine = rig("2800?baud=19200", real_time=True, protocol="ascii")
    changes = machine.prepare("R1-200=7") if work == "many writes" else []
    pulse = Pulse(machine.engine, O5, 0.45)
    pulse.start()
    wait_for(lambda: pulse.began)
    if work == "long check":
        machine.prepare("R1-300=7")
    elif work == "doctor":
        measure_beside(machine.engine, 100, lambda *step: None)
    else:
        machine.engine.gate.commit(changes)
    assert machine.log.count(("O5", 0)) == 1  # it did not wait for that work to end
    assert machine.log[-1] != ("O5", 0) or not changes


def test_after_a_write_that_did_not_land_the_way_back_starts_from_what_was_read(rig):
    machine = rig("2800")
    pulse, write_point = Pulse(machine.engine, O5, 1), machine.device.write_point
    machine.device.write_point = lambda area, n, value: bool(value) or write_point(area, n, value)
    machine.bench.wire.faults.script = ["lost"]
    pulse.start()
    assert pulse.over.wait(30)
    assert (pulse.began.outcome, pulse.began.now) == ("unknown", 0)
    assert (str(pulse.ended), pulse.alarm) == ("O5: 0 -> 0  done", "")
    assert machine.log == [("O5", 0)]
