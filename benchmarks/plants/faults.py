"""Breaking a plant. Each kind gives None where the plant has nothing that can break so."""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from benchmarks.plants.hardware import Cylinder, Switch
from benchmarks.plants.plant import Plant


class Fault(NamedTuple):
    causes: list[str]
    story: str
    # Whether a cause still reads otherwise than the outputs, or the waiting step, call for.
    is_visible: Callable[[], bool]


def _of_cylinder(plant: Plant, cylinder: Cylinder, causes: Sequence[Switch], story: str) -> Fault:
    def is_visible() -> bool:
        if cylinder.is_driven or (plant.has_tasks and not plant.has_alarmed):
            return not cylinder.reads_as_sent
        return cylinder.home is not None and cylinder.home.on == cylinder.out.on

    named = f"{causes[0].address} ({plant.wiring.purposes[causes[0].address]})"
    story = f"{named} {story}; its valve is {' and '.join(cylinder.outputs)}"
    return Fault([cause.address for cause in causes], story, is_visible)


def _ends(cylinder: Cylinder) -> list[Switch]:
    return [cylinder.out, cylinder.home] if cylinder.home else [cylinder.out]


def _miss_an_end(plant: Plant, random: Random, cylinders: Sequence[Cylinder]) -> Fault | None:
    if not cylinders:
        return None
    cylinder = random.choice(cylinders)
    end, how = random.choice(_ends(cylinder)), random.random()
    if how < 0.15:
        cylinder.valve_is_dead = True
        return _of_cylinder(plant, cylinder, _ends(cylinder), "never comes: the valve is dead")
    if how < 0.6:
        cylinder.blocked_going_out = end is cylinder.out
        return _of_cylinder(plant, cylinder, [end], "never comes: the cylinder jams on its way")
    end.stick(made=False)
    return _of_cylinder(plant, cylinder, [end], "never comes: the switch has failed")


def never_arrives(plant: Plant, random: Random) -> Fault | None:
    shop = plant.shop
    if shop.servos and random.random() < 0.15:
        servo = random.choice(shop.servos)
        servo.blocked_at = random.randrange(1000, 7000)
        story = f"{servo.address} stalls at {servo.blocked_at}"
        return Fault([servo.address], story, lambda: not servo.is_there)
    return _miss_an_end(plant, random, [c for c in shop.cylinders if c not in shop.paired])


def one_of_two(plant: Plant, random: Random) -> Fault | None:
    return _miss_an_end(plant, random, plant.shop.paired)


def stuck_on(plant: Plant, random: Random) -> Fault:
    if random.random() < 0.1:
        sensor = plant.shop.conveyors[0].sensor
        sensor.stick(made=True)
        return Fault([sensor.address], f"{sensor.address} sees a part for good", lambda: True)
    cylinder = random.choice(plant.shop.cylinders)
    end = random.choice(_ends(cylinder))
    end.stick(made=True)
    return _of_cylinder(plant, cylinder, [end], "stays made after the cylinder has left")


def drops_out(plant: Plant, random: Random) -> Fault | None:
    if not plant.shop.clamps:
        return None
    clamp, delay = random.choice(plant.shop.clamps), random.uniform(0.3, 1)

    def drop() -> None:
        if clamp.out.on:
            clamp.out.stick(made=False)
            clamp.out.show(made=False)

    plant.world.listeners[clamp.out.address].append(lambda: plant.world.later(delay, drop))
    return _of_cylinder(plant, clamp, [clamp.out], "drops out while the clamp holds")


def interlock(plant: Plant, random: Random) -> Fault:
    switch = random.choice(plant.interlocks)
    switch.sense(made=False)
    story = f"{switch.address} ({plant.wiring.purposes[switch.address]}) opens"
    return Fault([switch.address], story, lambda: True)


def no_pressure(plant: Plant, random: Random) -> Fault | None:
    if not plant.shop.pressures:
        return None
    pressure = random.choice(plant.shop.pressures)
    pressure.reaches = random.choice((0, 0.2, 0.45, 0.7))
    story = f"{pressure.address} builds {pressure.reaches:.0%} of the way after {pressure.valve}"
    return Fault([pressure.address], story, lambda: bool(plant.world.values[pressure.valve]))


def no_part(plant: Plant, random: Random) -> Fault:
    belt = random.choice(plant.shop.conveyors)
    belt.is_empty = True
    story = f"no part reaches {belt.sensor.address} on the conveyor {belt.motor}"
    return Fault([belt.sensor.address], story, lambda: bool(plant.world.values[belt.motor]))


KINDS: dict[str, Callable[[Plant, Random], Fault | None]] = {
    "never arrives": never_arrives,
    "one of two": one_of_two,
    "stuck on": stuck_on,
    "drops out": drops_out,
    "interlock": interlock,
    "no pressure": no_pressure,
    "no part": no_part,
}
