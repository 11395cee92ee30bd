import pytest

from ctcterm.model.errors import UsageError
from ctcterm.sim.bench import build
from ctcterm.sim.jams import JAMS

CYCLE_TASK = 3
# The step in which each kind waits, and the point that is wrong.
STOPS = {
    "sensor": (12, lambda points: not points["I"][4]),
    "stuck": (15, lambda points: points["I"][6] and points["I"][5]),
    "guard": (9, lambda points: not points["I"][1]),
    "pressure": (13, lambda points: points["I"][6] and 0 < points["AI"][0] < 3000),
    "part": (10, lambda points: not points["I"][2]),
}


def parts_made(machine, seconds):
    registers = machine.controller.registers
    before = registers[10] + registers[11]
    machine.advance(machine.time + seconds)
    return registers[10] + registers[11] - before


@pytest.mark.parametrize("kind", JAMS)
def test_it_has_stopped_by_the_first_request_and_runs_once_cleared(kind):
    bench = build("demo", {"jam": kind})
    bench.machine.advance(1000)
    step, is_wrong = STOPS[kind]
    assert bench.controllers[0].tasks[CYCLE_TASK][0] == step
    assert is_wrong(bench.controllers[0].points)
    assert parts_made(bench.machine, 20) == 0
    assert bench.mishaps[JAMS[kind].label]() == JAMS[kind].cleared
    assert parts_made(bench.machine, 20) >= 3


@pytest.mark.parametrize("kind", JAMS)
def test_the_menu_stops_it_at_any_point_of_the_cycle(kind):
    for tenths in range(50, 100, 7):
        bench = build("demo", {})
        bench.machine.advance(0)
        bench.machine.advance(tenths / 10)
        assert bench.mishaps[JAMS[kind].label]() == JAMS[kind].caused
        bench.machine.advance(20)
        assert bench.controllers[0].tasks[CYCLE_TASK][0] == STOPS[kind][0]
        assert parts_made(bench.machine, 6) == 0


def test_it_runs_until_a_later_jam():
    machine = build("demo", {"jam": "guard", "jam_after": "25"}).machine
    machine.advance(1000)
    assert parts_made(machine, 24) >= 4
    assert parts_made(machine, 10) <= 2
    assert parts_made(machine, 20) == 0


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["demo", "--jam", "belt"], "one of sensor, stuck, guard, pressure, part"),
        (["2800", "--jam", "guard"], "Use the model demo"),
        (["demo", "--jam-after", "5"], "needs a jam"),
        (["demo", "--jam", "part", "--jam-after", "soon"], "a number from 0"),
    ],
)
def test_a_jam_that_cannot_be_is_refused(cli, arguments, cure):
    outcome = cli("sim", *arguments)
    assert outcome.code == UsageError.exit_code
    assert cure in outcome.err
