"""The ways in which a line breaks, and whether its standstill shows how."""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from typing import NamedTuple

from benchmarks.transfer_lines.hardware import HOME, WORK, Cylinder
from benchmarks.transfer_lines.run import Run
from benchmarks.transfer_lines.traits import SHARED_ALARM, SUPERVISOR, SWITCH_OFF

NO_PART = "part never comes"
_STUCK_VALVE, _INTERLOCK = "valve does not shift", "interlock opens"
_BLOCKED, _STALL = "outfeed blocked", "servo stalls"


class Fault(NamedTuple):
    causes: list[str]  # the first is what the program misses
    story: str


class Kind(NamedTuple):
    weight: int  # an estimate of how often it happens
    strike: Callable[[Run, Random], Fault | None]  # None where the line has no such thing


def is_visible(run: Run, kind: str, causes: Sequence[str]) -> bool:
    """Whether the standstill alone tells the cause, to someone who has the program."""
    machine, traits, world, cause = run.machine, run.machine.traits, run.world, causes[0]
    if not (trip := run.controller.trip):
        return True
    step_tells = traits.has_tasks and not machine.merges_alarms
    code_tells = bool(machine.design.panel.fault_code) and traits.watches_registers
    alarm_tells = traits.timeouts != SHARED_ALARM and (step_tells or code_tells)
    if kind == _INTERLOCK:
        return cause in world.forced or alarm_tells
    if traits.alarm_response != SWITCH_OFF or kind in (NO_PART, _STALL, _BLOCKED):
        return True
    if alarm_tells and trip.origin.reads <= set(causes):
        return True
    # The power is off: do the cylinder's switches still make no sense?
    for cylinder in machine.design.cylinders:
        for home, work in cylinder.rods:
            if cause in (home, work):
                if kind == _STUCK_VALVE:
                    return not cylinder.return_coil and bool(world.read[work])
                return world.read[home] == world.read[work]
    return world.read[cause] != world.actual[cause]


def _named(run: Run, address: str) -> str:
    return f"{address} {run.machine.design.wiring.purposes[address]}"


def _pick_stroke(cylinders: Sequence[Cylinder], chance: Random) -> tuple[Cylinder, int, int]:
    """A cylinder, the end that it moves to, and one of its rods."""
    cylinder = chance.choice(cylinders)
    end = WORK if chance.random() < 0.6 else HOME
    return cylinder, end, chance.randrange(len(cylinder.rods))


def _dead_sensor(run: Run, chance: Random, *, least_rods: int = 1) -> Fault | None:
    cylinders = [each for each in run.machine.design.cylinders if len(each.rods) >= least_rods]
    if not cylinders:
        return None
    cylinder, end, rod = _pick_stroke(cylinders, chance)
    run.world.stick(sensor := cylinder.rods[rod][end], 0)
    return Fault([sensor], f"{_named(run, sensor)} has failed, though {cylinder.name} moves")


def _jam(run: Run, chance: Random) -> Fault:
    cylinder, end, rod = _pick_stroke(run.machine.design.cylinders, chance)
    run.world.damage.jammed_rods[cylinder.name, end] = rod
    sensor = cylinder.rods[rod][end]
    return Fault([sensor], f"{cylinder.name} jams in mid-stroke, short of {_named(run, sensor)}")


def _stuck_valve(run: Run, chance: Random) -> Fault:
    cylinder, end, _ = _pick_stroke(run.machine.design.cylinders, chance)
    run.world.damage.stuck_valves.add((cylinder.name, end))
    coil = cylinder.coil if end == WORK else cylinder.return_coil or cylinder.coil
    story = f"the valve of {_named(run, coil)} sticks, so {cylinder.name} stays where it is"
    return Fault([*cylinder.switches(end), coil, *cylinder.switches(1 - end)], story)


def _stuck_sensor(run: Run, chance: Random) -> Fault:
    design = run.machine.design
    cylinder, end, rod = _pick_stroke(design.cylinders, chance)
    sensor = cylinder.rods[rod][end]
    if chance.random() < 0.25 and design.answers:
        sensor = chance.choice(design.answers)
    run.world.stick(sensor, 1)
    return Fault([sensor], f"{_named(run, sensor)} stays made")


def _broken_cable(run: Run, chance: Random) -> Fault | None:
    if not (sensors := run.machine.design.permissives):
        return None
    world, sensor = run.world, chance.choice(sensors)

    def drop() -> None:
        if world.actual[sensor]:
            world.force(sensor, 0)

    def plan_drop(is_made: int) -> None:
        if is_made and sensor not in world.forced:
            world.after(chance.uniform(0.01, 0.6), drop)

    world.hooks[sensor].append(plan_drop)
    return Fault([sensor], f"{_named(run, sensor)} makes, then drops out for good (a broken cable)")


def _open_interlock(run: Run, chance: Random) -> Fault:
    interlock = chance.choice(run.machine.design.panel.interlocks)
    run.world.force(interlock, 0)
    story = "opens and stays open"
    if run.machine.traits.style == SUPERVISOR and chance.random() < 0.25:
        run.world.after(chance.uniform(1.5, 5), run.world.release, interlock)
        story = "opens for a moment, and the alarm latches"
    return Fault([interlock], f"{_named(run, interlock)} {story}")


def _leak(run: Run, chance: Random) -> Fault | None:
    if not (pressures := run.machine.design.pressures):
        return None
    valve, analog, *_ = chance.choice(pressures)
    share = chance.choice((0.02, chance.uniform(0.25, 0.72), chance.uniform(0.25, 0.72)))
    run.world.damage.shortfalls[analog] = share
    story = f"a leak: {_named(run, analog)} reaches only {share:.0%} after {_named(run, valve)}"
    return Fault([analog], story)


def _jammed_track(run: Run, chance: Random) -> Fault | None:
    sensors = run.machine.design.part_sensors
    sensor = chance.choice(sensors)
    if run.machine.is_hand_loaded and sensor == sensors[0]:
        return None  # an absent operator is a pause, and no fault
    run.world.damage.starved.add(sensor)
    return Fault([sensor], f"the feed track is jammed: no part reaches {_named(run, sensor)}")


def _blocked_outfeed(run: Run, _chance: Random) -> Fault:
    run.world.force(sensor := run.machine.design.panel.outfeed_full, 1)
    return Fault([sensor], f"parts back up to {_named(run, sensor)}")


def _stalled_servo(run: Run, chance: Random) -> Fault | None:
    if not (servos := run.machine.design.servos):
        return None
    position = chance.choice(servos)
    run.world.damage.shortfalls[position] = chance.uniform(0.2, 0.9)
    return Fault([position], f"{_named(run, position)} stalls short of its target")


def _no_answer(run: Run, chance: Random) -> Fault | None:
    if not (answers := run.machine.design.answers):
        return None
    run.world.stick(answer := chance.choice(answers), 0)
    return Fault([answer], f"{_named(run, answer)} never comes on again")


KINDS = {
    "sensor never arrives": Kind(15, _dead_sensor),
    "one of two never arrives": Kind(9, partial(_dead_sensor, least_rods=2)),
    "jam": Kind(9, _jam),
    _STUCK_VALVE: Kind(5, _stuck_valve),
    "sensor stuck on": Kind(12, _stuck_sensor),
    "sensor drops out": Kind(9, _broken_cable),
    _INTERLOCK: Kind(13, _open_interlock),
    "pressure never builds": Kind(12, _leak),
    NO_PART: Kind(9, _jammed_track),
    _BLOCKED: Kind(3, _blocked_outfeed),
    _STALL: Kind(9, _stalled_servo),
    "device never answers": Kind(6, _no_answer),
}
