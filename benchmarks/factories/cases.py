"""Writing one machine's recordings, and the truth about its stops."""

import json
from pathlib import Path
from random import Random
from typing import Any

from .faults import KINDS, Fault, inject
from .machine import Machine
from .sampling import record

HEALTHY_SECONDS = 1800
_WARM_UP, _FIRST_DAY, _DAY = 45.0, 1_750_000_000.0, 86_400.0
_STILL = 28.0  # longer than any dwell, time limit or gap between parts


def write_machine(folder: Path, seed: int) -> dict[str, Any]:
    """Write the recordings and `truth.json`, and return what that holds."""
    folder.mkdir(parents=True, exist_ok=True)
    chance = Random(f"factory cases {seed}")
    lengths = {"learn": chance.uniform(600, 1200), "healthy": HEALTHY_SECONDS}
    for day, (name, seconds) in enumerate(lengths.items()):
        machine, end = Machine(seed, name), _WARM_UP + seconds
        machine.world.resume(machine.operate())
        machine.world.run_until(end)
        record(machine, folder / f"{name}.ctcrec", _WARM_UP, end, _FIRST_DAY + day * _DAY)
    traits = {"tasks": machine.has_tasks, "names": machine.naming, "machine": machine.kind}
    traits |= {"on_timeout": machine.plc.on_timeout, "interlocks": machine.plc.checks}
    truth = {
        "style": machine.plc.style,
        "traits": traits | {"registers": machine.watches_registers},
        "healthy_seconds": HEALTHY_SECONDS,
        "purposes": machine.panel.purposes,
        "stops": [_write_stop(folder, seed, number, chance) for number in range(5)],
    }
    (folder / "truth.json").write_text(json.dumps(truth, indent=1), encoding="utf-8")
    return truth


def _break_down(seed: int, chance: Random) -> tuple[Machine, str, Fault]:
    while True:  # not every fault stops every program
        machine = Machine(seed, f"stop {chance.random()}")
        world, (kind,) = machine.world, chance.choices(list(KINDS), list(KINDS.values()))
        world.run_until(_WARM_UP + chance.uniform(80, 110))
        fault, deadline = inject(machine, kind), world.now + 120
        while fault and world.now < deadline:
            world.run_until(world.now + 1)
            if world.now - machine.plc.last_move > _STILL:
                return machine, kind, fault


def _write_stop(folder: Path, seed: int, number: int, chance: Random) -> dict[str, Any]:
    machine, kind, fault = _break_down(seed, chance)
    plc, epoch = machine.plc, _FIRST_DAY + (2 + number) * _DAY
    arrival = plc.last_move + chance.uniform(30, 120)
    machine.world.run_until(end := arrival + chance.uniform(5, 10))
    record(machine, folder / f"lead-up-{number}.ctcrec", _WARM_UP, end, epoch)
    record(machine, folder / f"arrival-{number}.ctcrec", arrival, end, epoch)
    has_code = machine.watches_registers and plc.code in machine.panel.purposes
    ending = "raises an alarm" if plc.tripped_by else "waits"
    return {
        "number": number,
        "kind": kind,
        "causes": fault.causes,
        "visible": fault.shows() or (has_code and plc.tripped_by in fault.causes),
        "alarmed": bool(plc.tripped_by),
        "story": f"{machine.panel.purposes[fault.causes[0]]}: {kind}. The program {ending}.",
    }
