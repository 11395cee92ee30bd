"""The operator, who loads parts, takes breaks and changes the recipe."""

from collections.abc import Iterable

from benchmarks.trades.equipment import CURTAIN, LOAD_LAMP, PALMS
from benchmarks.trades.machine import Machine
from benchmarks.trades.world import Script, World

_PRESSES = 4  # of the palm buttons, before giving up


class Attendant:
    def __init__(
        self, world: World, machine: Machine, pauses: Iterable[tuple[float, float]]
    ) -> None:
        """A pause is the time from which it is due, and its length."""
        self._world, self._machine, self._pauses = world, machine, list(pauses)

    def select_recipe(self, recipe: int) -> None:
        self._world.update(recipe=recipe, recipeSelector=recipe - 1)

    def change_recipe(self) -> None:
        if self._machine.traits.has_recipes:
            self.select_recipe(2 if self._world.values["recipe"] == 1 else 1)

    def stop_if_due(self) -> Script:
        """Between the cycles of a machine that runs by itself."""
        world, traits = self._world, self._machine.traits
        if not (seconds := self._take_pause()):
            return
        world.update(autoMode=int(not traits.has_selector), stopButton=1)
        world.update(greenLamp=0, amberLamp=traits.amber_lamp, inCycle=0, _cycling=0, state=0)
        yield 0.5
        world.set("stopButton", 0)
        yield seconds / 2
        if traits.looks_inside and world.chance.random() < 0.5:
            guard = self._machine.kit.interlocks[0]
            world.set(guard, 0)
            yield world.chance.uniform(3, 8)
            world.set(guard, 1)
        self.change_recipe()
        yield seconds / 2
        world.update(autoMode=1, startButton=1)
        world.after(0.5, lambda: world.set("startButton", 0))

    def load(self) -> Script:
        world, chance = self._world, self._world.chance
        yield chance.uniform(0.8, 2) + (chance.uniform(2, 8) if chance.random() < 0.08 else 0)
        if seconds := self._take_pause():
            yield seconds
            self.change_recipe()
        world.set(CURTAIN, 0)
        for part in self._machine.kit.hand_loaded:
            yield chance.uniform(0.8, 2.2)
            world.set(part, 1)
        yield chance.uniform(0.4, 1)
        world.set(CURTAIN, 1)
        for _ in range(_PRESSES):
            yield chance.uniform(0.4, 1.2)
            for palm in chance.sample(PALMS, 2):
                world.set(palm, 1)
                yield chance.uniform(0.02, 0.2)
            yield chance.uniform(0.6, 1.3)
            for palm in PALMS:
                world.set(palm, 0)
            if not world.values[LOAD_LAMP]:
                return
            yield chance.uniform(1, 3)

    def unload(self) -> None:
        for part in self._machine.kit.hand_loaded:
            self._world.set(part, 0)

    def _take_pause(self) -> float:
        is_due = self._pauses and self._pauses[0][0] <= self._world.now
        return self._pauses.pop(0)[1] if is_due else 0
