from ctcterm.commissioning.undo import LeftOutputs


def test_undo_walks_back_through_this_targets_writes_only(cli, serve):
    (target, bench), (other, _) = serve("2800"), serve("2800")
    cli("write", target, "R1=5", "R2=6")
    cli("write", other, "R3=7")
    assert [cli("undo", target, "--yes").code for _ in range(3)] == [0, 0, 2]
    assert list(bench.controllers[0].log) == [("R1", 5), ("R2", 6), ("R2", 20), ("R1", 10)]


def test_undo_needs_force_when_the_value_has_moved_since(cli, serve):
    target, bench = serve("2800")
    cli("write", target, "R1=5")
    bench.controllers[0].registers[1] = 9
    outcome = cli("undo", target, "--yes")
    assert (outcome.code, bench.controllers[0].registers[1]) == (2, 9)
    assert "R1 is 9 now, not the 5" in outcome.err
    assert (cli("undo", target, "--yes", "--force").code, bench.controllers[0].registers[1]) == (
        0,
        10,
    )


def test_undo_passes_over_a_pulse(cli, serve):
    target, bench = serve("2800")
    cli("write", target, "R1=5")
    cli("pulse", target, "O5", "--seconds", "0.01")
    cli("undo", target, "--yes")
    assert list(bench.controllers[0].log) == [("R1", 5), ("O5", 1), ("O5", 0), ("R1", 10)]


def test_only_outputs_that_still_stand_as_left_are_offered_back(rig):
    machine = rig("2800")
    machine.engine.listeners.append(left := LeftOutputs(machine.engine.family.book))
    for assignment in ("O1=1", "O2=1", "O2=0", "O3=1", "R1=5", "AO1=5", "AO1=6"):
        machine.write(assignment)
    machine.device.points["O"][2] = 0
    assert [(str(c.address), c.new) for c in left.prepare_return(machine.engine)] == [
        ("O1", 0),
        ("AO1", 0),
    ]
