"""One machine's recordings, and the truth about its stops."""

import json
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.trades.faults import WEIGHTS, strike
from benchmarks.trades.machine import Machine
from benchmarks.trades.run import Run
from benchmarks.trades.sampling import record
from benchmarks.trades.truth import of_stop

_STOPS = 5
_HEALTHY_SECONDS = 1800
_FIRST_DAY, _DAY = 1_780_000_000, 86_400
_WARM_UP = 5
_LONGEST_REST = 160  # longer than any pause
_STILL_SECONDS = 70  # without progress for so long after a fault, it has stopped
_FAULT_HORIZON = 300  # a fault that has not stopped it by then does not count


def write_machine(folder: Path, seed: int) -> dict[str, Any]:
    folder.mkdir(parents=True, exist_ok=True)
    machine, epoch, chance = Machine(seed), _FIRST_DAY + seed * 1000, Random(f"days {seed}")
    days = (  # name, length, number of pauses, longest pause
        ("learn", chance.uniform(600, 1200), chance.randint(1, 3), 60),
        ("healthy", _HEALTHY_SECONDS, chance.randint(2, 4), 130),
    )
    for day, (name, seconds, count, longest) in enumerate(days):
        pauses = [
            ((index + chance.uniform(0.2, 0.7)) * seconds / count, chance.uniform(15, longest))
            for index in range(count)
        ]
        run = Run(machine, Random(f"{name} {seed}"), pauses)
        while run.world.now < seconds + 8:  # the last readings lag behind the end
            run.world.run_until(run.world.now + 4)
            if run.controller.alarm or run.controller.idle_seconds >= _LONGEST_REST:
                raise RuntimeError(f"machine {seed} stalled in its {name} run")
        record(run, folder / f"{name}.ctcrec", _WARM_UP, _WARM_UP + seconds, epoch + day * _DAY)
    truth = {
        "style": machine.traits.style,
        "healthy_seconds": _HEALTHY_SECONDS,
        "stops": [
            _write_stop(folder, machine, seed, number, epoch + (2 + number) * _DAY)
            for number in range(_STOPS)
        ],
        "traits": _traits(run),
        "purposes": {
            address: f"{name} (wired inverted)" if name in machine.normally_closed else name
            for name, address in machine.addresses.items()
        },
    }
    (folder / "truth.json").write_text(json.dumps(truth, indent=1), encoding="utf-8")
    return truth


def _traits(healthy: Run) -> dict[str, Any]:
    machine, traits = healthy.machine, healthy.machine.traits
    return {
        "tasks": traits.has_tasks,
        "names": machine.names,
        "trade": machine.trade.__name__,
        "link": traits.link,
        "hand_loaded": bool(machine.kit.hand_loaded),
        "timeouts": traits.has_timeouts,
        "alarm_drops": traits.alarm_drops,
        "recipes": traits.has_recipes,
        "healthy_cycles": healthy.cycles,
        "period": round(machine.scan_period, 3),
    }


def _write_stop(
    folder: Path, machine: Machine, seed: int, number: int, epoch: float
) -> dict[str, Any]:
    """Faults are drawn until one stops the machine, for want of what it broke."""
    for attempt in range(200):
        chance = Random(f"stop {seed} {number} {attempt}")
        (kind,) = chance.choices(list(WEIGHTS), list(WEIGHTS.values()))
        run = Run(machine, chance)
        world, controller = run.world, run.controller
        world.run_until(struck_at := chance.uniform(75, 130))
        if not (fault := strike(run, kind)):
            continue
        while controller.idle_seconds < _STILL_SECONDS and world.now < struck_at + _FAULT_HORIZON:
            world.run_until(world.now + 10)
        missing = set(controller.missing())
        if controller.idle_seconds < _STILL_SECONDS or not missing or missing - set(fault.signals):
            continue
        stood_at = max(controller.progress_at, struck_at)
        arrival = stood_at + chance.uniform(30, 120)
        end = arrival + chance.uniform(5, 10)
        world.run_until(end + 3)
        if controller.progress_at <= stood_at:
            record(run, folder / f"lead-up-{number}.ctcrec", _WARM_UP, end, epoch)
            record(run, folder / f"arrival-{number}.ctcrec", arrival, end, epoch)
            return {"number": number} | of_stop(run, kind, fault)
    raise RuntimeError(f"no fault stops machine {seed}")
