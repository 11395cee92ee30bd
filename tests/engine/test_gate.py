import pytest

from ctcterm.model.display import Display
from ctcterm.model.errors import Refused, UsageError


@pytest.mark.parametrize("protocol", ["binary", "ascii"])
@pytest.mark.parametrize(("consumed", "outcome"), [(False, "done"), (True, "unknown")])
def test_a_write_whose_acknowledgement_is_lost_is_read_back_and_never_repeated(
    rig, protocol, consumed, outcome
):
    r = rig("2800", protocol=protocol)
    changes = r.prepare("F4=1")
    if consumed:  # the program takes the flag as a handshake, and clears it
        r.device.advance = lambda now: r.device.points["F"].__setitem__(3, 0)
    r.faults.script = ["lost"]
    assert r.engine.gate.commit(changes)[0].outcome == outcome
    assert r.log == [("F4", 1)]


def test_a_value_that_the_program_overwrites_is_reported_and_stops_the_rest(rig):
    r = rig("2800")
    r.device.advance = lambda now: r.device.points["O"].__setitem__(0, 0)
    first, second = r.write("O1=1", "O2=1")
    assert (first.outcome, first.now, second.outcome) == ("differs", 0, "not sent")
    assert r.log == [("O1", 1)]


@pytest.mark.parametrize(
    "address",
    [
        "R12000",
        "R12301",
        "R12320",
        "R13038",
        "R13041",
        "R13054",
        "R20000",
        "R20096",
        "R20131",
        "R21000",
        "R24999",
        "R36804",
        "R36822",
        "config",
    ],
)
def test_hazardous_targets_need_confirming(rig, address):
    r = rig("5300")
    with pytest.raises(UsageError, match="Nothing was written"):
        r.engine.gate.commit(r.prepare("R1=1", f"{address}=1"))
    assert r.log == []


def test_a_register_that_can_only_be_written(rig):
    r = rig("5200")
    (result,) = r.write("R20096=1")
    assert (result.outcome, result.change.old) == ("done", None)
    assert "not read back" in result.detail


def test_nothing_is_sent_unless_everything_checks(rig):
    r = rig("2800")
    with pytest.raises(Refused, match="R60000: no such register"):
        r.write("R1=1", "R60000=1")
    assert r.log == []


def test_a_checked_write_can_be_sent_only_once(rig):
    r = rig("2800")
    changes = r.prepare("R1=1")
    r.engine.gate.commit(changes)
    with pytest.raises(UsageError, match="already"):
        r.engine.gate.commit(changes)


def test_it_disarms_when_idle(rig):
    r = rig("2800")
    gate, clock = r.engine.gate, r.engine.clock
    gate.arm()
    clock.sleep(290)
    gate.keep_armed()
    clock.sleep(290)
    assert gate.armed
    clock.sleep(20)
    gate.keep_armed()
    assert not gate.armed


def test_a_write_past_the_users_own_limit_asks_again(rig):
    r = rig("2800")
    r.engine.gate.limits = {r.engine.names.resolve_one("R1"): Display("scaled", 0.1, high=60)}
    assert [change.hazard for change in r.prepare("R1=600", "R1=601")] == [
        "",
        "R1 would be above its limit of 60",
    ]


@pytest.mark.parametrize("text", ["R10=5", "raw 55"])
def test_the_console_passes_the_same_gate(rig, text):
    r = rig("2800")
    engine = r.engine
    engine.gate.disarm()

    def parse(typed):
        return engine.family.parse_raw(typed, engine.options, engine.protocol, engine.names)

    assert engine.gate.send_raw(parse("R10")).strip() == b"100"
    with pytest.raises(UsageError, match="read-only"):
        engine.gate.send_raw(parse(text), confirmed=True)
    assert r.log == []
