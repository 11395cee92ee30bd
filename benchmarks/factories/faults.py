"""What goes wrong with a machine."""

from collections.abc import Callable
from typing import NamedTuple

from .devices import Actuator, Switch
from .machine import Machine
from .world import Routine, Wait, World, at, delay

# How often each is tried. One that the program never notices is then drawn again.
KINDS = {"never arrives": 10, "one of two": 10, "stuck on": 20, "drops out": 9, "no part": 10}
KINDS |= {"jam": 8, "dead output": 5, "no pressure": 14, "servo stalls": 6}
KINDS |= {"interlock": 10, "interlock blinks": 4, "air lost": 3}


class Fault(NamedTuple):
    causes: list[str]
    shows: Callable[[], bool]  # whether the inputs and outputs still give it away


def inject(machine: Machine, kind: str) -> Fault | None:
    """None if the machine has nothing that fails in that way."""
    panel, world, choice = machine.panel, machine.world, machine.world.chance.choice
    cylinders = [actuator for actuator in panel.actuators if actuator.ends[0]]
    ends = [end for actuator in panel.actuators for end in actuator.ends]
    switches = [switch for end in ends for switch in end if kind != "one of two" or len(end) > 1]
    switches = panel.held if kind == "drops out" else switches
    ramps = [ramp for ramp in panel.ramps if (ramp.address[0] == "S") == (kind == "servo stalls")]
    match kind:
        case "never arrives" | "one of two" | "stuck on" | "drops out" if switches:
            world.resume(_break_switch(world, switch := choice(switches), kind))
            return Fault([switch.address], lambda: switch.forced == (not switch.made))
        case "jam" | "dead output":
            one, goal = choice(cylinders), choice((0, 1))
            world.resume(_break_cylinder(one, goal, kind))
            # The end that it leaves looks wrong too, if it stays there or is sent back there.
            is_sent_back = not one.ends[goal] or machine.plc.on_timeout == "switch off"
            wrong = one.ends[goal] + (one.ends[1 - goal] if is_sent_back or kind != "jam" else [])
            causes = one.coils + [switch.address for switch in wrong]
            return Fault(causes, lambda: world.values[one.place] != one.goal)
        case "no pressure" | "servo stalls" if ramps:
            ramp = choice(ramps)
            ramp.share = world.chance.uniform(0.02, 0.75)
            causes = [ramp.address, *[ramp.command] * (kind == "no pressure")]
            return Fault(causes, lambda: bool(world.values[ramp.command]))
        case "no part":
            world.set(f".{(ready := choice(panel.feeds)).address} empty", 1)
            return Fault([ready.address], lambda: not ready.made)
        case "interlock" | "interlock blinks":
            world.resume(_open(switch := choice(machine.safeties), kind))
            return Fault([switch.address], lambda: not switch.made)
        case "air lost":
            machine.air.put(made=False)
            world.set(gauge := machine.drifting[1], world.values[gauge] // 8)
            for cylinder in cylinders:
                cylinder.is_dead = True
            return Fault([machine.air.address, gauge], lambda: True)
    return None


def _break_switch(world: World, switch: Switch, kind: str) -> Routine:
    yield Wait([switch.on if kind == "stuck on" else switch.off])
    if kind == "drops out":
        yield Wait([switch.on])
        yield delay(world.chance.uniform(0.2, 0.7))
    switch.forced = kind == "stuck on"
    switch.put(made=switch.made)


def _break_cylinder(cylinder: Actuator, goal: int, kind: str) -> Routine:
    yield Wait([at(cylinder.place, goal)])
    yield Wait([at(cylinder.place, 1 - goal)])  # it has just arrived, so its next stroke fails
    cylinder.will_jam, cylinder.is_dead = kind == "jam", kind != "jam"


def _open(switch: Switch, kind: str) -> Routine:
    switch.put(made=False)
    yield delay(0.4)
    switch.put(made=kind == "interlock blinks")
