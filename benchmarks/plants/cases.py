"""A plant's folder: a run to learn from, a healthy one to judge, its stops, and their causes."""

import json
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.plants.faults import KINDS
from benchmarks.plants.plant import Plant
from benchmarks.plants.sampling import record

STOPS_A_PLANT = 5
HEALTHY_SECONDS = 1800
_FIRST_DAY, _DAY = 1_767_600_000, 86400
_RUN_IN_SECONDS = 40  # recordings begin on a machine that is already running
_STILL_SECONDS = 150  # without progress for so long, it has stopped
_FAULT_HORIZON = 600  # a fault that has not stopped it by then does not count
_TRIES_A_KIND = 6


def write_plant(folder: Path, seed: int) -> dict[str, Any]:
    folder.mkdir(parents=True, exist_ok=True)
    random = Random(f"cases {seed}")
    learned = random.uniform(600, 1200)
    plant = _write_healthy(folder, seed, "learn", learned, _FIRST_DAY)
    judged = _write_healthy(folder, seed, "healthy", HEALTHY_SECONDS, _FIRST_DAY + _DAY)
    stops: list[dict[str, Any]] = []
    while len(stops) < STOPS_A_PLANT:
        for kind in random.sample(list(KINDS), len(KINDS)):
            if len(stops) < STOPS_A_PLANT and (stop := _write_stop(folder, seed, kind, len(stops))):
                stops.append(stop)
    truth = {
        "style": plant.style,
        "traits": plant.traits,
        "learn_seconds": learned,
        "healthy_seconds": HEALTHY_SECONDS,
        "pauses": {"learn": _pauses(plant), "healthy": _pauses(judged)},
        "purposes": plant.wiring.purposes,
        "stops": stops,
    }
    (folder / "truth.json").write_text(json.dumps(truth, indent=1), "utf-8")
    return truth


def _pauses(plant: Plant) -> list[tuple[int, int, str]]:
    """Those that ended, in seconds from the start of the recording."""
    return [
        (round(began - _RUN_IN_SECONDS), round(ended - _RUN_IN_SECONDS), habit)
        for began, ended, habit in plant.operator.pauses
    ]


def _write_healthy(folder: Path, seed: int, name: str, seconds: float, epoch: float) -> Plant:
    plant, end = Plant(seed, name), _RUN_IN_SECONDS + seconds
    plant.world.play(plant.operator.take_breaks())
    plant.world.run_until(end)
    if plant.has_alarmed or end - plant.progress_at > 2 * _STILL_SECONDS:
        raise AssertionError(f"plant {seed} stopped with no fault")
    record(plant, folder / f"{name}.ctcrec", _RUN_IN_SECONDS, end, epoch)
    return plant


def _write_stop(folder: Path, seed: int, kind: str, number: int) -> dict[str, Any] | None:
    for attempt in range(_TRIES_A_KIND):
        plant = Plant(seed, f"stop {number} {kind} {attempt}")
        world, random = plant.world, Random(f"fault {seed} {number} {kind} {attempt}")
        world.run_until(_RUN_IN_SECONDS + random.uniform(60, 120))
        broken_at, fault = world.now, KINDS[kind](plant, random)
        if fault is None:
            return None
        while world.now - plant.progress_at < _STILL_SECONDS and world.now < _FAULT_HORIZON:
            world.run_until(world.now + 10)
        if world.now - plant.progress_at < _STILL_SECONDS:
            continue
        stopped_at = max(plant.progress_at, broken_at)
        arrived = stopped_at + random.uniform(30, 120)
        end, epoch = arrived + random.uniform(5, 10), _FIRST_DAY + (2 + number) * _DAY
        world.run_until(max(end, world.now))
        record(plant, folder / f"lead-up-{number}.ctcrec", _RUN_IN_SECONDS, end, epoch)
        record(plant, folder / f"arrival-{number}.ctcrec", arrived, end, epoch)
        return {
            "number": number,
            "kind": kind,
            "causes": fault.causes,
            "visible": fault.is_visible(),
            "alarmed": plant.has_alarmed,
            "story": fault.story,
            "stopped_at": epoch + stopped_at,
        }
    return None
