import math

import pytest

from ctcterm.commissioning.plans import Plan, carry_out, catch_up, outcome_lines
from ctcterm.commissioning.restore import Choice, plan_restore
from ctcterm.commissioning.snapshots import compare, take_snapshot
from ctcterm.model.errors import DeviceError
from ctcterm.model.values import Single


def restore(machine, snapshot, **choice):
    plan, _ = plan_restore(machine.engine, snapshot, Choice(**choice))
    return plan, carry_out(machine.engine, plan)


def test_by_default_only_what_differs_in_registers_table_and_variants_is_written(rig):
    machine = rig("5300")
    device, snapshot = machine.device, take_snapshot(machine.engine)
    device.registers |= {7: 1, 32005: 9, 12303: 0}
    device.table[1][2], device.points["O"][0], device.points["F"][0], device.stopped = 0, 1, 1, True
    device.array(36104).put(0, 0, "no longer a float")
    restore(machine, snapshot)
    assert sorted(name for name, _ in machine.log) == ["D2,3", "R32005", "R7", "V36104[0][0]"]
    assert type(device.array(36104).cells[0, 0]) is Single


def test_outputs_flags_and_run_state_are_written_when_named(rig):
    machine = rig("2800")
    device, snapshot = machine.device, take_snapshot(machine.engine)
    device.registers[7], device.points["O"][0], device.points["F"][0], device.stopped = (
        1,
        1,
        1,
        True,
    )
    restore(machine, snapshot, only=["outputs", "F1", "run"])
    assert machine.log == [("O1", 0), ("F1", 0), ("run", "start")]


def test_it_warns_of_a_running_machine_and_of_another_model(rig):
    plan, _ = restore(rig("2800"), take_snapshot(rig("2200").engine))
    assert "RUNNING" in plan.notes[1]
    assert "another model" in plan.notes[2]


@pytest.mark.parametrize("resize", [False, True])
def test_a_table_is_resized_only_when_asked(rig, resize):
    snapshot, machine = (
        take_snapshot(rig("2800?rows=4&columns=3").engine),
        rig("2800?rows=2&columns=2"),
    )
    restore(machine, snapshot, resize=resize)
    assert machine.device.table[-1] == ([401, 402, 403] if resize else [201, 202])


def test_an_interrupted_restore_says_what_was_written_and_a_second_run_finishes(rig):
    machine = rig("2800")
    device, snapshot = machine.device, take_snapshot(machine.engine)
    device.registers |= dict.fromkeys(range(1, 11), 0)

    def unplug_after_three(now):
        if len(device.log) == 3:
            machine.bench.wire.unplugged_until, device.advance = math.inf, lambda now: None

    device.advance = unplug_after_three
    _, results = restore(machine, snapshot)
    report = "\n".join(outcome_lines(results, machine.engine.names))
    assert "R1-3" in report
    assert "R4-10" in report
    machine.wait_until_back()
    machine.engine.gate.arm(math.inf)
    restore(machine, snapshot)
    assert machine.log == [(f"R{n}", 10 * n) for n in range(1, 11)]


def test_a_restore_never_rezeroes_an_m1450_by_itself(rig):
    machine = rig("m1450")
    snapshot = take_snapshot(machine.engine)
    snapshot.values[machine.engine.names.resolve_one("offset")] = 0
    machine.write("offset=5")
    before = machine.log
    plan, _ = restore(machine, snapshot)
    assert machine.log == before
    assert "offset is left out" in plan.notes[-1]


@pytest.mark.parametrize(
    ("model", "changes"),
    [("deltamax", ["IV8=77", "FV16=-7.25"]), ("m1450", ["cam3=5-9", "high_limit=321"])],
)
def test_the_other_families_are_restored_too(rig, model, changes):
    machine = rig(model)
    snapshot = take_snapshot(machine.engine)
    machine.write(*changes)
    assert len(compare(snapshot, take_snapshot(machine.engine))) == 2
    restore(machine, snapshot)
    assert compare(snapshot, take_snapshot(machine.engine)) == []


def test_a_register_that_the_program_owns_does_not_stop_the_rest(rig):
    machine = rig("2800")
    device, snapshot = machine.device, take_snapshot(machine.engine)
    device.registers[100], device.advance = 5, lambda now: device.registers.update({13: 7})
    _, results = restore(machine, snapshot)
    assert machine.log == [("R13", 130), ("R100", 1000)]
    assert outcome_lines(results, machine.engine.names)[2].startswith("Differs: R13")


def test_it_warns_of_a_setting_that_differs_and_is_not_restored(rig):
    machine = rig("m1450")
    snapshot = take_snapshot(machine.engine)
    machine.device.scale = 999
    assert restore(machine, snapshot)[0].notes[1].startswith("scale is 999, and 359")


def test_what_moves_is_marked_and_can_be_left_out(rig):
    machine = rig("2800")
    device, snapshot = machine.device, take_snapshot(machine.engine)
    device.registers[7] = 1
    device.advance = lambda now: device.registers.update({10: 500 + int(now / 3)})
    plan, _ = plan_restore(machine.engine, snapshot, Choice())
    counter, setpoint = plan.lines(machine.engine.names)
    assert counter.endswith("-> 100  (moves by itself)")
    assert setpoint == "R7: 1 -> 70"
    plan, _ = restore(machine, snapshot, ignore_moving=True)
    assert machine.log == [("R7", 70)]
    assert "Left out (moves by itself): R10" in plan.notes


@pytest.mark.parametrize("grows", [False, True])
def test_a_template_and_an_indirect_variant_are_treated_like_a_counter(rig, grows):
    machine = rig("5300")
    device, text = machine.device, "Pressure %dR8501"
    device.array(36110).put(0, 0, text)
    device.array(36110).put(1, 0, 5)
    device.array(36111).points_at = 8001
    snapshot = take_snapshot(machine.engine)
    assert "Pressure 500" in snapshot.values.values()
    if grows:
        device.array(36110).rows = 1
        del device.array(36110).cells[1, 0]
    device.points["AI"][0] = 777
    device.advance = lambda now: device.points["AO"].__setitem__(0, 1 + int(now))
    plan, _ = plan_restore(machine.engine, snapshot, Choice())
    assert {str(address): mark for address, mark in plan.marks.items()} == {
        "V36110[0][0]": "may be a template",
        "V36111": "moves by itself",
    }
    assert "even an output" in plan.notes[-1]
    restore(machine, snapshot, ignore_moving=True)
    assert device.array(36110).cells == {(0, 0): text, (1, 0): 5}
    assert machine.log == ([("V36110[1][0]", 5)] if grows else [])


def test_nothing_is_written_if_what_it_replaces_cannot_be_read_again(rig):
    machine = rig("2800")
    snapshot = take_snapshot(machine.engine)
    machine.device.table[19][0] = 1
    plan, _ = plan_restore(machine.engine, snapshot, Choice())
    del machine.device.table[19]
    with pytest.raises(DeviceError, match="D20,1 could not be read again"):
        catch_up(machine.engine, plan, None, lambda *_: None, writes_moving=True)


def test_a_plan_warns_of_cautions_as_it_does_of_hazards(rig):
    plan = Plan(rig("2800").prepare("R1=1", "R2=2"))
    plan.changes[0].caution, plan.changes[1].hazard = "mild", "grave"
    assert plan.warnings() == ["grave", "mild"]


def test_a_non_volatile_array_is_restored_as_far_as_its_columns_go(rig):
    source, machine = rig("5300"), rig("5300")
    source.device.array(36701).put(2, 1, 21)
    source.device.array(36701).put(2, 2, 22)
    machine.device.array(36701).put(1, 1, 0)
    plan, results = restore(machine, take_snapshot(source.engine))
    assert "V36701 is 2x2, and 3x3 in the snapshot. A non-volatile" in "".join(plan.notes)
    assert all(result.ok for result in results)
    assert machine.log == [("V36701[2][1]", 21)]


def test_it_says_what_this_protocol_does_not_restore(rig):
    snapshot = take_snapshot(rig("5300").engine)
    notes = "\n".join(restore(rig("5300", protocol="ascii"), snapshot)[0].notes)
    assert "Not restored: R32001-36000" in notes
    assert "Not restored: variants" in notes


@pytest.mark.parametrize(
    ("seconds", "stopped", "marked", "said"),
    [
        (None, False, [], "Only what moved within 5 s"),
        (90, False, ["R11"], "Only what moved within 90 s"),
        (0, False, [], "Nothing was watched"),
        (None, True, [], "The machine is stopped"),
    ],
)
def test_the_plan_says_that_a_slow_counter_may_be_unmarked(rig, seconds, stopped, marked, said):
    machine = rig("2800?baud=0")
    device, snapshot = machine.device, take_snapshot(machine.engine)
    device.registers[7], device.stopped, began = 99, stopped, machine.engine.clock.now()
    device.advance = lambda now: device.registers.update({11: 500 + int((now - began) / 60)})
    plan, _ = plan_restore(machine.engine, snapshot, Choice(watch_seconds=seconds))
    assert list(map(str, plan.marks)) == marked
    assert plan.notes[-1].startswith(said)
    assert "may still be a counter" in plan.notes[-1]
