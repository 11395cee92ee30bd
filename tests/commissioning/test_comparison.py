from ctcterm.commissioning.comparison import offers, watch_differences
from ctcterm.commissioning.restore import Choice, plan_restore
from ctcterm.commissioning.snapshots import take_like, take_snapshot


def compared(machine, change):
    saved = take_snapshot(machine.engine)
    change(machine.device)
    return watch_differences(machine.engine, saved, take_like(machine.engine, saved))


def test_only_what_a_plain_restore_would_write_unasked_is_ticked(rig):
    machine = rig("5300?baud=0")

    def change(device):
        device.registers[600] = 1
        device.array(36103).put(0, 0, "Recipe B")
        device.array(36201).put(0, 0, 7.5)
        device.array(36201).put(12, 0, 1.0)
        device.advance = lambda now: device.registers.update({700: device.registers[700] + 1})
        machine.write("O5=1", "config=3")

    found = offers(machine.engine, compared(machine, change))
    assert {str(offer.difference.address): offer.reservation for offer in found} == {
        "R600": "",
        "V36201[0][0]": "",
        "R700": "moves by itself",
        "O5": "the program may set it",
        "V36103": "may be a template",
        "config": "hazardous",
    }


def test_a_plan_from_a_comparison_holds_just_the_chosen_cells(rig):
    machine = rig("5300?baud=0")

    def change(device):
        device.array(36201).put(0, 0, 7.5)
        device.array(36201).put(0, 1, 7.5)
        device.table[0][1] = device.table[0][2] = device.registers[600] = 5

    comparison = compared(machine, change)
    choice = Choice(["V36201[0][0]", "D1,2"])
    plan, _ = plan_restore(machine.engine, comparison.snapshot, choice, compared=comparison)
    assert sorted(map(str, plan.changes)) == ["D1,2: 5 -> 102", "V36201[0][0]: 7.5 -> 0.5"]
