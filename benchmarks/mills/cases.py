"""Writes one machine's healthy runs and stops, with the truth about them."""

import json
from pathlib import Path
from random import Random
from typing import Any

from . import faults
from .machine import Machine
from .program import Program
from .sampling import Recorder

HEALTHY_SECONDS = 1800
_STOPS = 5
_WARM_UP = 30
_EPOCH, _DAY = 1_760_000_000, 86_400


def write_machine(folder: Path, seed: int) -> dict[str, Any]:
    folder.mkdir(parents=True, exist_ok=True)
    machine, chance = Machine(seed), Random(f"mill runs {seed}")
    program = Program(machine)
    recorder = Recorder(program)
    epoch = _EPOCH + chance.uniform(0, 100 * _DAY)
    for name, seconds in (("learn", chance.uniform(600, 1200)), ("healthy", HEALTHY_SECONDS)):
        world = program.power_up(Random(chance.random())).world
        world.run(_WARM_UP + seconds)
        recorder.record(world, folder / f"{name}.ctcrec", _WARM_UP, world.now, epoch)
        epoch += _DAY
    stops = []
    for number, (kind, stop) in enumerate(choose_stops(program, chance)):
        world = stop.controller.world
        arrival = stop.controller.last_progress + chance.uniform(30, 120)
        end = arrival + chance.uniform(5.5, 10)
        world.run(max(world.now, end))
        starts = {"lead-up": stop.broken_at - chance.uniform(60, 120), "arrival": arrival}
        for view, start in starts.items():
            recorder.record(world, folder / f"{view}-{number}.ctcrec", start, end, epoch)
        epoch += _DAY
        verdict = {"causes": [recorder.addresses[stop.signal]], "visible": stop.is_visible}
        stops.append({"number": number, "kind": kind, **verdict, "story": stop.story})
    truth = {
        "style": program.style,
        "traits": {"tasks": machine.has_tasks, "names": machine.naming, "alarm": machine.reaction},
        "healthy_seconds": HEALTHY_SECONDS,
        "purposes": {address: signal for signal, address in recorder.addresses.items()},
        "stops": stops,
    }
    (folder / "truth.json").write_text(json.dumps(truth, indent=1), encoding="utf-8")
    return truth


def choose_stops(program: Program, chance: Random) -> list[tuple[str, faults.Stop]]:
    kinds = [kind for kind in faults.WEIGHTS if faults.targets(program, kind)]
    stops: list[tuple[str, faults.Stop]] = []
    while len(stops) < _STOPS:
        (kind,) = chance.choices(kinds, [faults.WEIGHTS[kind] for kind in kinds])
        tries = (faults.bring_about(program, kind, chance) for _ in range(6))
        if stop := next(filter(None, tries), None):
            stops.append((kind, stop))
    return stops
