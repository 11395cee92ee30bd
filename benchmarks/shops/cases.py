"""A folder of recordings of one seeded machine, and the truth about its stops."""

import json
import random
from pathlib import Path
from typing import Any

from benchmarks.shops.faults import CHAIN, KINDS, NEVER_BUILDS, TIMES_OUT, possible_faults
from benchmarks.shops.machine import Machine
from benchmarks.shops.recorder import Recorder

STOPS_A_SHOP = 5
HEALTHY_SECONDS = 1800
STILL_SECONDS = 30  # longer than any delay or timeout
PATIENCE_SECONDS = 300  # for a fault in a step that this recipe or branch leaves out
_FIRST_DAY, _DAY = 1_790_000_000.0, 86_400
# Only some machines can stop in these ways, so those do it more often, to even the kinds out.
_WEIGHTS = dict.fromkeys(KINDS, 1.0) | {CHAIN: 6.0, TIMES_OUT: 3.0, NEVER_BUILDS: 1.4}


def write_shop(folder: Path, seed: int) -> dict[str, Any]:
    folder.mkdir(parents=True, exist_ok=True)
    luck = random.Random(f"cases {seed}")
    learning, healthy = Machine(seed, "learn"), Machine(seed, "healthy")
    learning.take_pauses(mean_seconds_between=700)
    healthy.take_pauses(mean_seconds_between=450)
    _record(learning, folder / "learn.ctcrec", luck.uniform(600, 1200), day=0)
    _record(healthy, folder / "healthy.ctcrec", HEALTHY_SECONDS, day=1)
    kinds = list(possible_faults(healthy))
    stops = []
    for number in range(STOPS_A_SHOP):
        kinds.remove(kind := luck.choices(kinds, [_WEIGHTS[kind] for kind in kinds])[0])
        stops.append(write_stop(folder, seed, number, kind))
    truth = {
        "style": healthy.style,
        "traits": healthy.shop.traits._asdict(),
        "healthy_seconds": HEALTHY_SECONDS,
        "purposes": {s.address: s.name for s in healthy.shop.signals if s.area},
        "stops": stops,
    }
    (folder / "truth.json").write_text(json.dumps(truth, indent=1), encoding="utf-8")
    return truth


def _record(machine: Machine, path: Path, seconds: float, *, day: int) -> None:
    recorder = Recorder(machine, _FIRST_DAY + day * _DAY)
    machine.world.run(seconds)
    recorder.save(path)


def write_stop(folder: Path, seed: int, number: int, kind: str) -> dict[str, Any]:
    """A fault that the program runs through is no stop, so another is tried."""
    for attempt in range(20):
        machine = Machine(seed, f"stop {number} {attempt}")
        world, day = machine.world, 2 + number
        lead_up = Recorder(machine, _FIRST_DAY + day * _DAY)
        world.run(world.luck.uniform(60, 120))
        fault = world.luck.choice(possible_faults(machine)[kind])
        world.play(fault.script)
        if not _stands_still(machine) or (kind == TIMES_OUT and not machine.controller.alarmed):
            continue
        if fault.caught_in and not machine.controller.has_stalled_in(fault.caught_in):
            continue
        lead_up.save(folder / f"lead-up-{number}.ctcrec")
        _record(machine, folder / f"arrival-{number}.ctcrec", world.luck.uniform(5, 10), day=day)
        return {
            "number": number,
            "kind": kind,
            "causes": [signal.address for signal in fault.causes if signal.area],
            "visible": fault.shows(),
            "alarmed": machine.controller.alarmed,
            "story": fault.story,
        }
    raise RuntimeError(f"machine {seed} does not stop when {kind}")


def _stands_still(machine: Machine) -> bool:
    """Runs it until someone arrives, 30 to 120 s after its last working step."""
    world, controller = machine.world, machine.controller
    still, give_up = world.luck.uniform(STILL_SECONDS, 120), world.now + PATIENCE_SECONDS
    while controller.last_work < give_up:
        last = controller.last_work
        world.run(last + still - world.now)
        if controller.last_work == last:
            return True
    return False
