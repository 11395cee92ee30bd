"""The ways in which a machine breaks."""

from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.trades.axes import Kind
from benchmarks.trades.equipment import CURTAIN, PALMS
from benchmarks.trades.machine import Machine
from benchmarks.trades.run import Run
from benchmarks.trades.steps import BY_HAND
from benchmarks.trades.world import Script

NEVER_ARRIVES, ONE_OF_TWO = "sensor never arrives", "one of two never arrives"
STUCK_ON, DROPS_OUT = "sensor stuck on", "sensor drops out"
JAM, DEAD_OUTPUT, STALL = "mechanism jams", "output dead", "servo stalls"
INTERLOCK, BRIEF_INTERLOCK = "interlock opens", "interlock opens briefly"
NO_PRESSURE, NO_PART, NO_SUPPLY = "pressure never builds", "part never comes", "supply runs out"
OUT_OF_BAND, NO_ANSWER = "analog out of band", "no answer from another unit"
TWO_HAND = "two-hand button"
# How often each is drawn. These are estimates.
WEIGHTS = {
    NEVER_ARRIVES: 15, ONE_OF_TWO: 9, STUCK_ON: 12, DROPS_OUT: 8, JAM: 11, DEAD_OUTPUT: 5,
    INTERLOCK: 13, BRIEF_INTERLOCK: 3, NO_PRESSURE: 9, NO_PART: 9, NO_SUPPLY: 5, OUT_OF_BAND: 4,
    NO_ANSWER: 5, STALL: 5, TWO_HAND: 7,
}  # fmt: skip
_COOLING_SECONDS = 20  # until an analog leaves its band


class Fault(NamedTuple):
    signals: list[str]  # those that the program may find missing
    story: str
    axis: str | None = None  # if it is the mechanism that fails
    looks_like_a_pause: bool = False


def strike(run: Run, kind: str) -> Fault | None:
    """Break something now. None if the machine has no such thing."""
    if not (victims := _victims(run.machine)[kind]):
        return None
    name = run.world.chance.choice(victims)
    if kind in (NEVER_ARRIVES, ONE_OF_TWO, STUCK_ON, DROPS_OUT):
        return _break_sensor(run, kind, name)
    if kind in (INTERLOCK, BRIEF_INTERLOCK, NO_SUPPLY):
        return _open(run, name, is_brief=kind == BRIEF_INTERLOCK)
    if kind == OUT_OF_BAND:
        return _break_heater(run, name)
    if kind == TWO_HAND:
        return _break_two_hand(run, name)
    if name == BY_HAND:
        part = run.machine.kit.hand_loaded[-1]
        run.world.play(_stick(run, part, 0))
        return Fault([part], f"the part does not seat, so {part} is never made")
    run.world.play(_break_axis(run, kind, name))
    sensors = [sensor.name for sensor in run.machine.kit.axes[name].sensors]
    return Fault(sensors, f"{name}: {kind}", axis=name)


def _victims(machine: Machine) -> dict[str, Sequence[str]]:
    kit = machine.kit

    def axes(*kinds: Kind) -> list[str]:
        return [name for name, axis in kit.axes.items() if axis.kind in kinds]

    def sensors(*kinds: Kind) -> list[str]:
        return [sensor.name for name in axes(*kinds) for sensor in kit.axes[name].sensors]

    made = [
        [name for name, value in step.waits if value]
        for step in machine.steps
        if step.operator != "starts"
    ]
    guards = [name for name in kit.interlocks if name not in kit.overloads]
    return {
        NEVER_ARRIVES: sensors("cylinder", "motor"),
        ONE_OF_TWO: [name for names in made if len(names) > 1 for name in names],
        STUCK_ON: sensors("cylinder", "motor") + sensors("handshake", "drive"),
        DROPS_OUT: [
            name for step in machine.steps for name, _ in step.needs if name in kit.axis_of
        ],
        JAM: axes("cylinder", "motor"),
        DEAD_OUTPUT: axes("cylinder", "motor"),
        INTERLOCK: kit.interlocks,
        BRIEF_INTERLOCK: guards if machine.traits.monitors_interlocks else [],
        NO_PRESSURE: axes("pressure"),
        NO_PART: axes("part") + ([BY_HAND] if kit.hand_loaded else []),
        NO_SUPPLY: kit.supplies,
        OUT_OF_BAND: list(kit.levels),
        NO_ANSWER: axes("handshake", "drive"),
        STALL: axes("servo"),
        TWO_HAND: [*PALMS, CURTAIN] if kit.hand_loaded else [],
    }


def _next_edge(signal: str, value: int) -> Script:
    yield ((signal, 1 - value),)
    yield ((signal, value),)


def _stick(run: Run, signal: str, value: int) -> Script:
    yield from _next_edge(signal, value)
    yield 0  # so that whoever waits for the edge sees it first
    run.world.force(signal, value)


def _drop_out(run: Run, signal: str, seconds: float) -> Script:
    yield from _next_edge(signal, 1)
    yield seconds
    run.world.force(signal, 0)


def _break_sensor(run: Run, kind: str, name: str) -> Fault:
    if kind == DROPS_OUT:
        run.world.play(_drop_out(run, name, run.world.chance.uniform(0.1, 0.7)))
        return Fault([name], f"{name} is made, then drops out (broken lead)")
    if kind == STUCK_ON:
        run.world.play(_stick(run, name, 1))
        return Fault([name], f"{name} sticks in its made state")
    run.world.play(_stick(run, name, 0))
    return Fault([name], f"{name} has failed and is not made when it is reached")


def _open(run: Run, name: str, *, is_brief: bool) -> Fault:
    world = run.world
    world.force(name, 0)
    if axis := run.machine.kit.overloads.get(name):
        run.motions[axis].halt()
    if not is_brief:
        return Fault([name], f"{name} is lost")
    world.after(world.chance.uniform(1, 5), lambda: world.force(name, 1))
    return Fault([name], f"{name} is lost for a moment, and the fault latches")


def _break_heater(run: Run, name: str) -> Fault:
    run.cooling_since[name] = run.world.now
    run.world.after(_COOLING_SECONDS, lambda: run.world.force(f"_{name}", 0))
    return Fault([f"_{name}"], f"a heater element fails and {name} falls out of its band")


def _break_two_hand(run: Run, name: str) -> Fault:
    value = run.world.chance.choice((0, 1, 1)) if name in PALMS else 0
    run.world.play(_stick(run, name, value))
    how = "is stuck pressed, so anti-tie-down holds" if value else "is never made"
    story = f"{name} {how}; the operator gives up"
    return Fault([name], story, looks_like_a_pause=name in PALMS and not value)


def _break_axis(run: Run, kind: str, name: str) -> Script:
    motion, chance = run.motions[name], run.world.chance
    rests_anywhere = motion.axis.kind in ("cylinder", "motor", "servo")
    while motion.velocity or (motion.position > 0.02 and not rests_anywhere):
        yield 0.05
    if kind in (JAM, STALL):
        motion.jams_at = chance.randrange(motion.axis.length) + chance.uniform(0.3, 0.8)
    elif kind == NO_PRESSURE:
        motion.limit = chance.uniform(0.05, 0.6)
    else:
        motion.is_stuck = True
