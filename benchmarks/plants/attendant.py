"""The person at the machine, who pauses it now and then. None of that is a fault."""

from collections.abc import Iterator, Sequence
from random import Random

from benchmarks.plants.hardware import Cylinder, Switch
from benchmarks.plants.wiring import Wiring
from benchmarks.plants.world import World

_EMPTYING_SECONDS = 45  # for the parts in a line to leave it


class Operator:
    def __init__(
        self,
        world: World,
        design: Random,
        wiring: Wiring,
        guard: Switch,
        cylinders: Sequence[Cylinder],
    ) -> None:
        self._world, self._guard, self._jogged = world, guard, design.choice(cylinders)
        self.habits = design.sample(("selector", "buttons", "panel"), design.randint(1, 2))
        self.habits += design.choice(([], [], ["opens guard"], ["jogs"]))
        self._auto = wiring.switch("autoMode", made=True)
        self._start, self._stop = wiring.switch("startButton"), wiring.switch("stopButton")
        self._latch, self._hold = wiring.point("F", "cycleOn"), wiring.point("F", "panelHold")
        world.set(self._latch, 1)
        self.is_machine_held = False
        self.pauses: list[tuple[float, float, str]] = []

    def wants_cycles(self) -> bool:
        values = self._world.values
        return bool(self._auto.on and values[self._latch] and not values[self._hold])

    def take_breaks(self) -> Iterator[float]:
        random = self._world.random
        yield random.uniform(60, 400)
        while True:
            began, habit = self._world.now, random.choice(self.habits)
            yield from self._switch(habit, run=False)
            while not self.is_machine_held:
                yield 1
            if habit in ("opens guard", "jogs"):
                yield _EMPTYING_SECONDS
                yield from self._open_guard() if habit == "opens guard" else self._jog()
            else:
                yield random.choice((10, 30, 60, 120)) * random.uniform(0.7, 1.5)
            yield from self._switch(habit, run=True)
            self.pauses.append((began, self._world.now, habit))
            yield random.uniform(150, 500)

    def _switch(self, habit: str, *, run: bool) -> Iterator[float]:
        if habit == "panel":
            self._world.set(self._hold, not run)
        elif habit == "buttons":
            button = self._start if run else self._stop
            button.sense(made=True)
            self._world.set(self._latch, run)
            yield self._world.random.uniform(0.15, 0.6)
            button.sense(made=False)
        else:
            self._auto.sense(made=run)

    def _open_guard(self) -> Iterator[float]:
        self._guard.sense(made=False)
        yield self._world.random.uniform(8, 50)
        self._guard.sense(made=True)
        yield 3

    def _jog(self) -> Iterator[float]:
        for out in (True, False):
            self._jogged.send(out=out)
            yield self._world.random.uniform(3, 12)
