"""One line's recordings, and the truth about its stops."""

import json
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.transfer_lines.faults import KINDS, NO_PART, Fault, is_visible
from benchmarks.transfer_lines.machine import Machine
from benchmarks.transfer_lines.run import Run
from benchmarks.transfer_lines.sampling import record
from benchmarks.transfer_lines.traits import SWITCH_OFF

_STOPS = 5
_HEALTHY_SECONDS = 1800
_FIRST_DAY, _DAY = 1_780_000_000.0, 86_400
_WARM_UP = 45.0  # recordings begin on a machine that is already running
_STILL_SECONDS = 30  # without progress for so long, it has stopped
_FAULT_HORIZON = 420  # a fault that has not stopped it by then does not count


def write_machine(folder: Path, seed: int) -> dict[str, Any]:
    folder.mkdir(parents=True, exist_ok=True)
    machine, epoch = Machine(seed), _FIRST_DAY + seed * 977
    lengths = {"learn": Random(f"days {seed}").uniform(600, 1200), "healthy": _HEALTHY_SECONDS}
    for day, (name, seconds) in enumerate(lengths.items()):
        run = Run(machine, f"{name} {seed}", takes_pauses=True)
        run.run_healthy(end := _WARM_UP + seconds)
        record(run, folder / f"{name}.ctcrec", _WARM_UP, end, epoch + day * _DAY)
    stops: list[dict[str, Any]] = []
    for number in range(_STOPS):
        stops.append(_write_stop(folder, machine, seed, stops, epoch + (2 + number) * _DAY))
    truth = {
        "style": machine.traits.style,
        "traits": _traits(machine),
        "healthy_seconds": _HEALTHY_SECONDS,
        "purposes": machine.design.wiring.purposes,
        "stops": stops,
    }
    (folder / "truth.json").write_text(json.dumps(truth, indent=1), encoding="utf-8")
    return truth


def _traits(machine: Machine) -> dict[str, Any]:
    traits = machine.traits
    return {
        "tasks": traits.has_tasks,
        "names": traits.names,
        "transfer": machine.mechanism,
        "stations": machine.station_kinds,
        "both_sensor_waits": traits.waits_for_both_ends,
        "timeouts": traits.timeouts,
        "response": traits.alarm_response if machine.design.alarms else "none",
        "recipes": traits.recipes,
        "manual_load": machine.is_hand_loaded,
        "watches_registers": traits.watches_registers,
        "flashing_lamp": machine.has_beacon,
        "flickering_inputs": len(machine.design.wiring.flicker),
        "gate_opened_in_pauses": machine.opens_gate_in_pauses,
        "scan_period": round(traits.scan_period, 3),
    }


def _write_stop(
    folder: Path, machine: Machine, seed: int, earlier: Sequence[dict[str, Any]], epoch: float
) -> dict[str, Any]:
    """Faults are drawn until one stops the line, with a cause that no earlier stop had."""
    number = len(earlier)
    chance = Random(f"stop {seed} {number}")
    for attempt in range(200):
        kind = _draw_kind([stop["kind"] for stop in earlier], chance)
        # A trial saves the run. Only a missing part may be refused once and work the next time.
        if kind != NO_PART and not KINDS[kind].strike(Run(machine, "trial"), Random(attempt)):
            continue
        run = Run(machine, f"stop {seed} {number} {attempt}")
        run.run_healthy(struck_at := _WARM_UP + chance.uniform(65, 130))
        fault = KINDS[kind].strike(run, chance)
        if not fault or any(fault.causes == stop["causes"] for stop in earlier):
            continue
        if not _comes_to_a_stand(run):
            continue
        world, controller, stood_at = run.world, run.controller, run.controller.progress_at
        arrival = max(stood_at, struck_at) + chance.uniform(30, 120)
        end = arrival + chance.uniform(5, 10)
        world.run_until(max(world.now, end))
        if controller.progress_at != stood_at or set(fault.causes).isdisjoint(
            controller.blockers()
        ):
            continue
        record(run, folder / f"lead-up-{number}.ctcrec", _WARM_UP, end, epoch)
        record(run, folder / f"arrival-{number}.ctcrec", arrival, end, epoch)
        return {
            "number": number,
            "kind": kind,
            "causes": fault.causes,
            "visible": is_visible(run, kind, fault.causes),
            "alarmed": controller.trip is not None,
            "story": f"{fault.story}; {_outcome(run, fault)}.",
            "fault_after_seconds": round(struck_at - _WARM_UP, 1),
            "stands_after_seconds": round(stood_at - _WARM_UP, 1),
        }
    raise RuntimeError(f"no fault stops line {seed}")


def _draw_kind(earlier: Sequence[str], chance: Random) -> str:
    """A kind that this line has had is less likely to come again."""
    weights = [kind.weight / (1 + 2 * earlier.count(name)) for name, kind in KINDS.items()]
    return chance.choices(list(KINDS), weights)[0]


def _comes_to_a_stand(run: Run) -> bool:
    give_up = run.world.now + _FAULT_HORIZON
    while run.world.now < give_up and run.controller.idle_seconds < _STILL_SECONDS:
        run.world.run_until(run.world.now + 10)
    return run.controller.idle_seconds >= _STILL_SECONDS


def _outcome(run: Run, fault: Fault) -> str:
    controller = run.controller
    if trip := controller.trip:
        story = f"step {trip.origin.number} goes to alarm step {trip.alarm.number}"
        if run.machine.traits.alarm_response == SWITCH_OFF:
            story += ", which cancels the other tasks and switches the outputs off"
        return story
    steps = (task.step for task in controller.tasks.values())
    step = next(step for step in steps if set(controller.missing(step)) & set(fault.causes))
    return f"the program waits in step {step.number} ({step.name})"
