"""One machine's recordings, and the truth about its stops."""

import json
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.works.cabinet import Fault
from benchmarks.works.line import record
from benchmarks.works.styles import Machine
from benchmarks.works.world import Script

_EPOCH, _DAY = 1_780_000_000, 86_400
_WARM_UP = 30.0  # so that no recording begins with a machine at its first step
_HEALTHY_SECONDS = 1800
_STANDSTILL = 135.0  # longer than any time-out, and than the latest arrival
_LONGEST_PAUSE = 180.0
# How often each kind of fault is drawn, on a machine that can have it. These are estimates.
_WEIGHTS = {
    "never arrives": 18, "jam": 12, "valve": 5, "stuck on": 11, "drops out": 10, "interlock": 11,
    "no air": 3, "brief interlock": 10, "never builds": 14, "no part": 12, "axis": 6, "no batch": 9,
}  # fmt: skip


def write_machine(folder: Path, seed: int) -> dict[str, Any]:
    folder.mkdir(parents=True, exist_ok=True)
    chance = Random(f"works {seed} cases")
    lengths = {"learn": chance.uniform(600, 1200), "healthy": _HEALTHY_SECONDS}
    for day, (name, seconds) in enumerate(lengths.items()):
        machine, end = Machine(seed, name), _WARM_UP + seconds
        machine.world.run(end)
        if machine.controller.alarm is not None or end - machine.controller.moved > _LONGEST_PAUSE:
            raise RuntimeError(f"machine {seed} stalled in its {name} run")
        record(machine, folder / f"{name}.ctcrec", _WARM_UP, end, _EPOCH + day * _DAY)
    truth = {
        "style": machine.style,
        "traits": {
            "tasks": machine.has_tasks,
            "names": machine.names,
            "registers": machine.watches_registers,
            "reaction": machine.controller.reaction,
            "pacing": machine.pacing,
            "recipes": machine.optional is not None,
        },
        "healthy_seconds": _HEALTHY_SECONDS,
        "purposes": machine.cabinet.purposes,
        "stops": [_write_stop(folder, seed, number, chance) for number in range(5)],
    }
    (folder / "truth.json").write_text(json.dumps(truth, indent=1) + "\n", encoding="utf-8")
    return truth


def _write_stop(folder: Path, seed: int, number: int, chance: Random) -> dict[str, Any]:
    machine, fault = _stopped(seed, number, chance)
    plc, story, stand = machine.controller, fault.story, machine.controller.moved
    is_alarmed = plc.alarm is not None
    is_wiped = is_alarmed and plc.switches_off
    arrival = stand + chance.uniform(30, 120)
    end, epoch = arrival + chance.uniform(5, 10), _EPOCH + (2 + number) * _DAY
    if not plc.switches_off and fault.kind != "interlock" and chance.random() < 0.1:
        # Nothing that stands reacts to the guard, so this can be added after the event.
        opened = machine.guard.off
        machine.world.log[opened.signal].append((stand + chance.uniform(10, 29), int(opened.low)))
        story += "; afterwards the operator opened the guard to look"
    record(machine, folder / f"lead-up-{number}.ctcrec", _WARM_UP, end, epoch)
    record(machine, folder / f"arrival-{number}.ctcrec", arrival, end, epoch)
    # Once the outputs are off, only an alarm that names it or a lasting sign gives the cause away.
    is_readable = machine.watches_registers or (machine.has_tasks and plc.has_own_alarm_steps)
    is_named = bool(plc.code) and is_readable and plc.missing()[0].signal in fault.causes
    return {
        "number": number,
        "kind": fault.kind,
        "causes": list(fault.causes),
        "visible": not is_wiped or is_named or fault.shows(),
        "alarmed": is_alarmed,
        "story": story,
    }


def _stopped(seed: int, number: int, chance: Random) -> tuple[Machine, Fault]:
    """A machine that has stood for a while. Not every fault stops it, so some are redrawn."""
    for attempt in range(50):
        machine = Machine(seed, f"stop {number} {attempt}")
        world, plc = machine.world, machine.controller
        machine.operator.takes_breaks = False
        awaited = {each for step in machine.steps for each in step.waits} | {None}
        faults = [fault for fault in machine.cabinet.faults if fault.defeats in awaited]
        kinds = [fault.kind for fault in faults]
        (fault,) = chance.choices(faults, [_WEIGHTS[kind] / kinds.count(kind) for kind in kinds])
        world.run(onset := _WARM_UP + chance.uniform(80, 160))
        world.start(_strike(fault))
        while world.now < plc.moved + _STANDSTILL and plc.moved < onset + 200:
            world.run(plc.moved + _STANDSTILL)
        is_the_reason = fault.defeats is None or fault.defeats in plc.missing()
        if world.now >= plc.moved + _STANDSTILL and is_the_reason:
            return machine, fault
    raise RuntimeError(f"no fault stops machine {seed}")


def _strike(fault: Fault) -> Script:
    yield from fault.when
    fault.strike()
