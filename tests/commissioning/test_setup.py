import itertools

import pytest

from ctcterm.commissioning.setup.advice import closing_lines
from ctcterm.commissioning.setup.draft import Draft
from ctcterm.commissioning.setup.writing import SetupRun
from ctcterm.model.errors import Cancelled, UsageError
from ctcterm.sim.controller import DHCP_WAITS
from ctcterm.sim.set_up import PORT_CHANGES

ELSEWHERE = {"ip": "10.1.2.3", "mask": "255.255.0.0", "gateway": "10.1.0.9"}
SAVE = ("R20096", 1)


def drafted(r, port=None, **typed):
    draft = Draft(r.engine)
    if port:
        draft.open_port(port)
    for setting in draft.registers.settings:
        if setting.key in typed:
            draft.answer(setting, typed[setting.key])
    return draft


def carried_out(draft, report=lambda *_: None, saves=True, **how):
    run = SetupRun(draft, saves=saves, **how)
    run.carry_out(report)
    return run


def at_step(number, act):
    steps = itertools.count()
    return lambda *_: act() if next(steps) == number else None


def cancel():
    raise Cancelled


def address(r):
    return [r.device.registers[n] for n in range(20048, 20052)]


def settings_written(r):
    return [entry for entry in r.log if entry[0] != "R12000"]


@pytest.fixture
def stopped(rig):
    def start(target, **options):
        r = rig(target, **options)
        r.device.stopped = True
        return r

    return start


def test_the_order_is_the_manuals_and_the_save_comes_last(stopped):
    r = stopped("5200")
    run = carried_out(drafted(r, 2, baud="9600", framing="8O2", node="7", **ELSEWHERE))
    assert (run.trouble, run.saved) == (None, "yes")
    assert r.log[0] == ("R12000", 2)
    assert [f"{a[1:]}={v}" for a, v in settings_written(r)] == [
        *("12301=5", "12308=1", "12309=2", "20000=7", "20048=10", "20049=1", "20051=3", "20066=0"),
        *("20080=10", "20081=1", "20082=0", "20083=9", "20096=1"),
    ]


@pytest.mark.parametrize("saves", [False, True])
def test_a_power_cycle_keeps_only_what_was_saved(stopped, saves):
    r = stopped("5300")
    run = carried_out(drafted(r, 2, baud="2400", **ELSEWHERE), saves=saves)
    assert address(r) == [10, 1, 2, 3] and (SAVE in r.log) == saves
    assert ("--save" in closing_lines(run)[-1]) != saves
    r.device.power_cycle()
    assert address(r) == ([10, 1, 2, 3] if saves else [192, 0, 2, 10])
    assert [r.device.set_up.ports[port][12301] for port in (1, 2)] == [6, 3 if saves else 6]


@pytest.mark.parametrize("protocol", ["binary", "ascii", "modbus-rtu", "modbus-ascii"])
@pytest.mark.parametrize("reading", PORT_CHANGES)
def test_the_port_that_we_are_on_is_changed_with_no_write_repeated(stopped, reading, protocol):
    r = stopped(f"5200?port_change={reading}", protocol=protocol)
    framing = "7E1" if "ascii" in protocol else "8E1"
    draft = drafted(r, 1, baud="57600", framing=framing, node="9")
    run = carried_out(draft, beside_program=protocol != "binary")
    assert (run.trouble, run.saved) == (None, "yes")
    seven = [("R12310", 7)] * ("ascii" in protocol)
    assert settings_written(r) == [("R12301", 8), ("R12308", 2), *seven, ("R20000", 9), SAVE]
    told = "\n".join(closing_lines(run))
    assert f"--baud 57600 --framing {framing}" in told
    assert ("If this cable is on port 1" in told) == (reading == "power-up")
    assert r.value("R10") == 100 and r.engine.baud == (19200 if reading == "power-up" else 57600)
    r.device.power_cycle()
    r.bench.wire.follow_port()
    assert (r.bench.wire.baud, str(r.bench.wire.framing)) == (57600, framing)


def test_a_save_whose_acknowledgement_is_lost_is_not_repeated(rig):
    r = rig("5200")

    def lose_the_reply(number, value, written=r.device.set_up.written):
        written(number, value)
        if number == 20096:
            r.bench.wire.unplug(r.engine.clock.now() + 1)

    r.device.set_up.written = lose_the_reply
    run = carried_out(drafted(r, node="5"))
    assert run.saved == "unknown" and r.log.count(SAVE) == 1
    assert "not known whether" in closing_lines(run)[1]


def test_seven_bits_are_refused_where_they_could_cut_a_binary_link(stopped):
    with pytest.raises(UsageError, match="--protocol ascii"):
        drafted(stopped("5200"), 2, framing="7E1")


def test_a_program_that_was_started_meanwhile_stops_a_ports_change(stopped):
    r = stopped("5200")
    draft = drafted(r, 2, baud="9600")
    r.device.stopped = False
    assert "is running" in str(carried_out(draft).trouble) and not settings_written(r)


def test_a_write_that_the_program_leads_to_the_other_port_is_not_saved(rig):
    r = rig("5200")
    draft = drafted(r, 2, baud="9600", framing="8E1")
    run = carried_out(draft, at_step(0, lambda: r.device.set_up.select(1)), beside_program=True)
    assert "9600 on port 1" in str(run.trouble) and settings_written(r) == [("R12301", 5)]


@pytest.mark.parametrize("step", range(8))
def test_a_cancelled_address_is_put_back(rig, step):
    r = rig("5200")
    before = dict(r.device.registers)
    run = carried_out(drafted(r, **ELSEWHERE), at_step(step, cancel))
    assert isinstance(run.trouble, Cancelled) and SAVE not in r.log
    assert r.device.registers == before and len(r.log) == 2 * step
    assert not Draft(r.engine).half_made


def test_ctrl_c_during_a_write_is_not_lost(rig, monkeypatch):
    r = rig("5200")
    draft, submit = drafted(r, node="5"), r.engine.submit

    def interrupting(work, **how):
        job = submit(work, **how)
        if work.__name__ == "take_turn":
            answers, wait = iter([False]), job.done.wait
            job.done.is_set = lambda: next(answers, True) and wait()

            def interrupt(_):
                job.done.wait = wait
                wait()
                raise KeyboardInterrupt

            job.done.wait = interrupt
        return job

    monkeypatch.setattr(r.engine, "submit", interrupting)
    assert isinstance(carried_out(draft).trouble, Cancelled) and r.log == [("R20000", 5)]


@pytest.mark.parametrize("step", [1, 3, 7])
def test_an_address_that_a_lost_link_left_half_written_is_never_saved(rig, step):
    r = rig("5200")
    run = carried_out(drafted(r, **ELSEWHERE), at_step(step, lambda: r.bench.wire.unplug(1e12)))
    assert "half-written" in "".join(closing_lines(run)) and SAVE not in r.log
    r.wait_until_back()
    r.engine.gate.arm(1e12)
    with pytest.raises(UsageError, match=r"--ip 10\.1\.2\.3 --mask 255\.255\.0\.0 --gateway"):
        SetupRun(drafted(r, node="4"), saves=True)
    draft = Draft(r.engine)
    for setting in draft.network_questions():
        draft.answer(setting, draft.suggestion(setting)[0])
    assert carried_out(draft).saved == "yes" and address(r) == [10, 1, 2, 3]
    assert len(r.log) == len(set(r.log))


def test_an_address_that_a_lease_overwrites_is_not_saved(rig):
    r = rig("5200")
    lease = at_step(5, lambda: r.device.registers.update({20051: 77}))
    run = carried_out(drafted(r, **ELSEWHERE), lease)
    assert "10.1.2.77" in str(run.trouble) and SAVE not in r.log


def test_nothing_is_written_over_settings_that_changed_during_the_question(rig):
    r = rig("5200")
    draft = drafted(r, **ELSEWHERE)
    r.device.registers[20000] = 3
    assert "CTNet node reads 3" in str(carried_out(draft).trouble) and not r.log


@pytest.mark.parametrize("seed", range(25))
def test_on_a_bad_line_what_is_saved_is_whole(rig, seed):
    r = rig(f"5200?seed={seed}")
    draft, before = drafted(r, **ELSEWHERE), dict(r.device.set_up.saved_network)
    r.faults.rate = 0.08
    run = carried_out(draft)
    saved = r.device.set_up.saved_network
    whole = [21, 10, 1, 2, 3, 255, 255, 0, 0, 10, 1, 0, 9]
    assert len(r.log) == len(set(r.log))
    if run.saved != "unknown":
        assert list(saved.values()) == (whole if run.saved == "yes" else list(before.values()))


@pytest.mark.parametrize("wait", DHCP_WAITS)
def test_a_controller_that_looks_for_dhcp_starts_with_an_address(rig, wait):
    r = rig(f"5300?dhcp={wait}")
    assert "`ctcterm setup`" in r.engine.describe().warning
    assert carried_out(drafted(r, **ELSEWHERE)).saved == "yes" and r.device.dhcp_wait
    r.device.power_cycle()
    assert not r.device.dhcp_wait and address(r) == [10, 1, 2, 3]


def test_dhcp_needs_no_mask_and_waits_after_the_power_cycle(rig):
    r = rig("5200")
    draft = drafted(r, ip="DHCP")
    assert [setting.key for setting in draft.network_questions()] == ["ip", "node"]
    carried_out(draft)
    r.device.power_cycle()
    assert r.device.dhcp_wait
