"""How the iron and its operator behave. Nothing here knows the program."""

from .world import Process, Sleep, World

_STROKE = 6  # a cylinder's positions; one that jams gets half way


def cylinder(world: World, name: str, seconds: float, *, is_double: bool) -> Process:
    out, back, jam = f"{name} extend", f"{name} retract", f"{name} out jammed"
    position, spool, pace = 0, 0, 1.0
    while True:
        world.put(f"{name} home", int(position == 0))
        world.put(f"{name} out", int(position == _STROKE))
        if not is_double or world.values[out] != world.values[back]:
            spool = world.values[out]  # without a spring, an idle valve stays where it is
        goal = spool * (_STROKE // 2 if world.values[jam] else _STROKE)
        if position == goal:
            yield Sleep(signals=(out, back, jam))
            pace = world.chance.uniform(0.9, 1.1)
        else:
            yield Sleep(seconds * pace / _STROKE)
            position += 1 if goal > position else -1


def motor(world: World, name: str, seconds: float) -> Process:
    while True:
        yield from world.until({f"{name} run": 1})
        yield from world.until({f"{name} run": 0}, seconds * world.chance.uniform(0.9, 1.1))
        world.put(f"{name} running", world.values[f"{name} run"])
        yield from world.until({f"{name} run": 0})
        world.put(f"{name} running", 0)


def gauge(world: World, ram: str, full: int) -> Process:
    """Pressure builds once the ram bears on the work."""
    causes = (f"{ram} out", "pump run")
    while True:
        goal = full if all(world.actual[cause] for cause in causes) else 0
        gap = goal - world.actual[f"{ram} pressure"]
        world.put(f"{ram} pressure", goal if abs(gap) < 40 else goal - round(gap * 0.6))
        yield Sleep(0.12) if gap else Sleep(signals=causes)


def infeed(world: World, sensor: str) -> Process:
    while True:
        yield from world.until({f"{sensor} jammed": 0})
        world.put(sensor, 1)
        yield from world.until({sensor: 0})
        is_late = world.chance.random() < 0.04
        yield Sleep(world.chance.uniform(8, 22) if is_late else world.chance.uniform(1.5, 4))


def belt(world: World, drive: str, source: str, target: str, seconds: float) -> Process:
    """Carries a part from one sensor to the next, or out of the machine if there is no next."""
    while True:
        while not (world.values[drive] and world.actual[source] and not world.actual[target]):
            yield Sleep(signals=(drive, source, target))
        yield Sleep(seconds * 0.3)
        world.put(source, 0)
        yield Sleep(seconds * world.chance.uniform(0.6, 0.85))
        if target:
            yield from world.until({drive: 1, f"{target} jammed": 0})
            world.put(target, 1)


def nest(world: World, sensor: str, pickup: str) -> Process:
    """A place that the walking beam lifts a part from, and sets the next one down in."""
    while True:
        yield from world.until({"beam lift home": 1, f"{sensor} jammed": 0})
        yield Sleep(world.chance.uniform(0.02, 0.25))
        world.put(sensor, 1)
        yield from world.until({"beam lift home": 0})
        world.put(sensor, 0)
        world.put(pickup, 0)


def operator(world: World, recipe: str, *, has_buttons: bool) -> Process:
    """Pauses and changes recipes, but touches nothing once something has broken."""
    chance = world.chance
    world.put(recipe, chance.randrange(2))
    yield Sleep(4)  # for the controller to start
    while True:
        yield from _switch(world, 1, has_buttons=has_buttons)
        yield Sleep(chance.uniform(90, 480))
        yield from world.until({"broken": 0})
        yield from _switch(world, 0, has_buttons=has_buttons)
        world.put("waste door open", int(chance.random() < 0.4))
        yield Sleep(chance.uniform(12, 80))
        world.put("waste door open", 0)
        if chance.random() < 0.7:
            world.put(recipe, 1 - world.values[recipe])


def _switch(world: World, level: int, *, has_buttons: bool) -> Process:
    world.put("auto selected", level)
    if has_buttons:
        button = "start button" if level else "stop button"
        world.put(button, 1)
        yield Sleep(world.chance.uniform(0.15, 0.6))
        world.put(button, 0)
