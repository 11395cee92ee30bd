"""Breaks one thing on a running machine, and lets it come to a stop."""

from math import inf
from random import Random
from typing import NamedTuple

from .controller import Controller, Step
from .program import Program
from .world import Process, Sleep, World

# The kinds that only some machines can have weigh more, so that all come about equally often.
WEIGHTS = {
    "never arrives": 1.0,
    "one of two": 1.4,
    "stuck on": 1.0,
    "drops out": 1.0,
    "interlock": 1.0,
    "no pressure": 1.0,
    "no part": 1.0,
    "alarm step": 3.6,
    "switched off": 4.0,
    "all stall": 1.9,
}


class Stop(NamedTuple):
    controller: Controller
    signal: str
    story: str
    broken_at: float
    is_visible: bool


def targets(program: Program, kind: str) -> list[tuple[Step, str]]:
    """The steps where a stop of this kind can happen, each with the signal that fails."""
    steps = [step for task in program.tasks for step in task.steps if step.role]
    return [(s, signal) for s in steps for signal in s.waits if _fits(program, s, signal)[kind]]


def _fits(program: Program, step: Step, signal: str) -> dict[str, bool]:
    is_wanted, is_timed = step.waits[signal] > 0, step.timeout < inf
    hangs = step.role == "move" and is_wanted and not is_timed
    arrivals = sum(level > 0 for level in step.waits.values())
    return {
        "never arrives": hangs and arrivals == 1,
        "one of two": hangs and arrivals == 2,
        "stuck on": step.role in ("move", "part") and not is_wanted,
        "drops out": step.role == "check",
        "interlock": step.role == "interlock",
        "no pressure": step.role == "pressure",
        "no part": step.role == "part" and is_wanted,
        "alarm step": is_timed and program.machine.reaction == "alarm",
        "switched off": is_timed and program.machine.reaction != "alarm",
        "all stall": hangs and "flag" in program.style,
    }


def bring_about(program: Program, kind: str, chance: Random) -> Stop | None:
    """None if it did not stop there soon, as when the recipe skips the step."""
    machine = program.machine
    step, signal = chance.choice(targets(program, kind))
    controller = program.power_up(Random(chance.random()))
    world = controller.world
    can_jam = signal in machine.jammable and step.waits[signal] > 0
    is_jam = can_jam and chance.random() < {"part": 1, "move": 0.4}.get(step.role, 0)
    world.run(chance.uniform(150, 260))
    if not world.values["auto selected"]:
        return None
    world.put("broken", 1)
    world.start(_fail(world, step, signal, is_jam=is_jam))
    world.run(world.now + 200)
    if step not in controller.waiting.values() or controller.last_progress > world.now - 60:
        return None
    if is_jam:
        what = "is held off by a jam or a lack of stock"
        is_visible = signal not in machine.askers or bool(world.values[machine.askers[signal]])
    else:
        what = f"stays at {world.limits[signal][1]}"
        is_visible = world.values[signal] != world.actual[signal]
    story = f"On the {machine.kind}, '{signal}' {what}, so step '{step.name}' cannot end."
    return Stop(controller, signal, story, world.logs["failed"][0][0], is_visible)


def _fail(world: World, step: Step, signal: str, *, is_jam: bool) -> Process:
    level = step.waits[signal]
    if step.role == "check":
        yield from world.until({signal: 1})
        yield Sleep(world.chance.uniform(0.05, 1))
    elif step.role != "interlock":  # it fails unseen, while it is rightly the other way
        yield from world.until({signal: int(not level)})
    world.put("failed", 1)
    if is_jam:
        world.put(f"{signal} jammed", 1)
    elif step.role == "pressure":
        world.limits[signal] = (0, round(level * world.chance.uniform(0.05, 0.75)))
    else:
        world.limits[signal] = (1 - level, 1 - level)
    world.put(signal, world.actual[signal])
