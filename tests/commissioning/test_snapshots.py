from ctcterm.commissioning.snapshots import compare, take_like, take_snapshot, without_restless


def test_a_snapshot_holds_memory_points_tables_variants_and_state(rig):
    values = {str(a): v for a, v in take_snapshot(rig("5300").engine).values.items()}
    wanted = ("R1000", "R36000", "I4", "F2", "D20,8", "V36103", "V36201[11][5]", "status")
    assert [values[address] for address in wanted] == [
        10000,
        0,
        1,
        1,
        2008,
        "Recipe A",
        115.5,
        "running",
    ]


def test_a_value_that_cannot_be_read_is_marked_and_never_0(rig):
    machine = rig("2800")
    snapshot = take_snapshot(machine.engine, machine.engine.names.resolve("R4000"))
    assert [str(address) for address in snapshot.unread] == ["R4000"]
    assert not snapshot.unread.keys() & snapshot.values.keys()


def test_differences_can_leave_out_what_moves_by_itself(rig):
    machine = rig("2800")
    engine, device = machine.engine, machine.device
    before = take_snapshot(engine)
    device.registers[7], device.table[1][2], device.points["I"][1] = 1, 2, 1
    device.advance = lambda now: device.registers.update({8: int(now * 10)})
    after = take_like(engine, before)
    assert {str(d.address) for d in compare(before, after)} == {"R7", "R8", "D2,3", "I2"}
    steady = without_restless(engine, compare(before, after, without_moving=True))
    assert sorted(map(str, steady)) == ["D2,3: 203 -> 2", "R7: 70 -> 1"]
