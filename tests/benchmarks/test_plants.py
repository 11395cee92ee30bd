from contextlib import closing
from random import Random

import pytest

from benchmarks.plants import cases
from benchmarks.plants.faults import KINDS
from benchmarks.plants.plant import PART_COUNT, STYLES, Plant
from ctcterm.files.recording import Recording


@pytest.mark.parametrize("seed", range(len(STYLES)))
def test_a_healthy_plant_makes_parts_through_its_pauses(seed):
    plant = Plant(seed, "healthy")
    plant.world.play(plant.operator.take_breaks())
    plant.world.run_until(700)
    assert len(plant.world.log[PART_COUNT]) > 10
    assert plant.operator.pauses
    assert not plant.has_alarmed


def test_a_run_repeats_and_another_day_differs():
    logs = []
    for run in ("one", "one", "other"):
        plant = Plant(1, run)
        plant.world.run_until(30)
        logs.append(dict(plant.world.log))
    assert logs[0] == logs[1] != logs[2]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_fault_stops_a_plant_and_shows_in_it(kind):
    for seed in range(20):
        plant = Plant(seed, "test")
        plant.world.run_until(30)
        if fault := KINDS[kind](plant, Random(seed)):
            plant.world.run_until(250)
            if plant.progress_at < 150 and fault.is_visible():
                return
    pytest.fail(f"{kind} stopped none")


def test_an_arrival_is_the_end_of_its_lead_up(tmp_path, monkeypatch):
    monkeypatch.setattr(cases, "HEALTHY_SECONDS", 60)
    truth = cases.write_plant(tmp_path, 0)
    assert len(truth["stops"]) == cases.STOPS_A_PLANT
    for stop in truth["stops"]:
        with (
            closing(Recording.open(tmp_path / f"arrival-{stop['number']}.ctcrec")) as arrival,
            closing(Recording.open(tmp_path / f"lead-up-{stop['number']}.ctcrec")) as lead_up,
        ):
            start, end = arrival.span
            assert start >= stop["stopped_at"] + 30
            assert 5 <= end - start <= 10
            assert lead_up.span[0] < stop["stopped_at"] < lead_up.span[1] == end
            for cause in (cause for cause in stop["causes"] if cause.startswith("I")):
                assert arrival.at(cause, end).value == lead_up.at(cause, end).value
                assert 0.2 <= arrival.periods[cause] <= 0.3
