"""A seed's machine, running, with its operator and the signals that mean nothing."""

import random
from collections.abc import Callable, Iterator

from benchmarks.shops import cells, lines
from benchmarks.shops.hardware import lag
from benchmarks.shops.programmer import Programmer
from benchmarks.shops.quickstep import Controller
from benchmarks.shops.shop import Shop
from benchmarks.shops.world import Signal, World

STYLES: dict[str, Callable[[Shop, Programmer], list[Signal]]] = {
    "rotary dial": lines.dial,
    "pallet line, by flags": lines.line_by_flags,
    "pallet line, by registers": lines.line_by_registers,
    "case packer": lines.packer,
    "moulding press": cells.moulding_press,
    "pick and place": cells.pick_and_place,
    "batch mixer": cells.batch_mixer,
    "leak tester": cells.leak_tester,
}


class Machine:
    """The seed decides how it is built, and `run` how this run of it goes."""

    def __init__(self, seed: int, run: str) -> None:
        self.seed = seed
        self.style = list(STYLES)[seed % len(STYLES)]
        self.world = world = World(random.Random(f"run {seed} {run}"))
        self.shop = shop = Shop(random.Random(f"design {seed}"), world)
        self.program = Programmer(shop)
        self.program.finish(STYLES[self.style](shop, self.program))
        if shop.chance(0.6):
            world.play(self._flicker(shop.signal("I", "hopperLow")))
        if shop.chance(0.6):
            shop.process("cabinetTemperature", lag(None, 3500, 1), 3500).drift = 0.15
        if shop.chance(0.7):
            world.play(self._change_recipes())
        shop.wire()
        self.controller = Controller(world, self.program.steps)
        world.run(world.luck.uniform(30, 60))  # nobody records from the moment of switching on

    def _flicker(self, signal: Signal) -> Iterator[float]:
        luck = self.world.luck
        while True:
            yield luck.expovariate(1 / 15)
            for level in (1, 0) * luck.randint(1, 8):
                signal.set(level)
                yield luck.uniform(0.05, 0.6)

    def _change_recipes(self) -> Iterator[float]:
        luck, recipe = self.world.luck, self.program.recipe
        recipe.set(luck.randrange(2))
        while True:
            yield luck.uniform(120, 420)
            recipe.set(1 - recipe.real)

    def take_pauses(self, *, mean_seconds_between: float) -> None:
        self.world.play(self._pauses(mean_seconds_between))

    def _pauses(self, between: float) -> Iterator[float]:
        luck = self.world.luck
        while True:
            yield between * luck.uniform(0.4, 1.6)
            yield from self._set_running(0)
            yield luck.uniform(20, 150)
            yield from self._set_running(1)

    def _set_running(self, level: int) -> Iterator[float]:
        if not self.program.buttons:
            self.program.run.set(level)
            return
        button = self.program.buttons[1 - level]
        button.set(1)
        yield self.world.luck.uniform(0.15, 0.6)
        button.set(0)
