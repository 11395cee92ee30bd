"""A whole machine on one day, with its operator."""

from random import Random

from .controller import Controller
from .panel import Panel
from .programs import STYLES, Program
from .stations import MACHINES, build_stations
from .world import Routine, World, delay


class Machine:
    """The seed alone decides how it is built. The day decides all that is left to chance."""

    def __init__(self, seed: int, day: str) -> None:
        design = Random(f"factory {seed}")
        self.world = world = World(Random(f"factory {seed} {day}"))
        self.panel = panel = Panel(world, design)
        self.kind, style = design.choice(list(MACHINES)), list(STYLES)[seed % len(STYLES)]
        self.has_tasks = design.random() < 0.75
        self.naming = design.choice(("none", "tags", "words"))
        self.watches_registers = design.random() < (0.85 if style == "state registers" else 0.5)
        self.period, self.slow_period = design.uniform(0.15, 0.35), design.uniform(0.6, 1.2)
        self._auto, self.guard, self.air = map(panel.switch, ("auto", "guardClosed", "airOk"))
        spares = design.sample(("estopOk", "rearDoorClosed", "overloadOk", "oilLevelOk"), 2)
        self.safeties = [self.guard, *map(panel.switch, spares)]
        checked = [*self.safeties, *[self.air] * (design.random() < 0.6)]
        self._opens_guard = design.random() < 0.4
        stations = build_stations(panel, self.kind)
        self.plc = Controller(panel, style, [switch.on for switch in checked])
        Program(self.plc, stations, self._auto.on)
        self.drifting = [panel.point("AI", name) for name in ("oilTemperature", "airSupply")]
        for address in self.drifting:
            world.set(address, design.randrange(3000, 7000))
        for name in design.sample(("bowlLevel", "beltPulse", "chipAugerTurn"), design.randrange(3)):
            world.resume(self._flicker(panel.point("I", name), design.choice((0.5, 2, 9))))
        world.set(panel.recipe, world.chance.randrange(2))

    def _flicker(self, address: str, seconds: float) -> Routine:
        while True:
            yield delay(self.world.chance.expovariate(1 / seconds))
            self.world.set(address, 1 - self.world.values[address])

    def operate(self) -> Routine:
        """Pauses at the end of a cycle, to fetch parts, wipe a nest or change the recipe."""
        world, chance, recipe = self.world, self.world.chance, self.panel.recipe
        yield delay(chance.uniform(120, 330))
        while True:
            self._auto.put(made=False)
            yield delay(1)
            while self.plc.working or world.now - self.plc.last_move < 4:
                yield delay(1)
            world.set(recipe, world.values[recipe] ^ (chance.random() < 0.6))
            self.guard.put(made=not (self._opens_guard and chance.random() < 0.5))
            yield delay(chance.choice((10, 25, 60)) * chance.uniform(0.6, 1.6))
            self.guard.put(made=True)
            yield delay(chance.uniform(1, 4))
            self._auto.put(made=True)
            yield delay(chance.uniform(180, 600))
