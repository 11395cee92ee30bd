import json
from contextlib import closing

import pytest

from benchmarks.shops.cases import write_shop, write_stop
from benchmarks.shops.faults import possible_faults
from benchmarks.shops.machine import STYLES, Machine
from ctcterm.files.recording import Recording


def test_a_seed_gives_the_same_truth_twice(tmp_path):
    truth = write_shop(tmp_path / "a", 6)
    assert write_shop(tmp_path / "b", 6) == truth
    assert json.loads((tmp_path / "a" / "truth.json").read_text(encoding="utf-8")) == truth


@pytest.mark.parametrize("seed", range(len(STYLES)), ids=list(STYLES))
def test_a_style_runs_until_a_fault_stops_it(tmp_path, seed):
    machine = Machine(seed, "healthy")
    for _ in range(3):
        made = machine.program.made.value
        machine.world.run(70)
        assert machine.program.made.value > made
    assert not machine.controller.alarmed
    coils = [s.address for s in machine.shop.signals if s.area == "O" and "To" in s.name]
    for number, kind in enumerate(possible_faults(machine)):
        stop = write_stop(tmp_path, seed, number, kind)
        with closing(Recording.open(tmp_path / f"lead-up-{number}.ctcrec")) as lead_up:
            end = lead_up.span[1]
            assert stop["causes"]
            assert set(coils) & set(lead_up.moved)
            assert not any(lead_up.between(coil, end - 29, end, 1) for coil in coils), stop
