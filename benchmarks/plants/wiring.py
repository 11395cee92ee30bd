"""Handing out addresses, step numbers and names."""

from random import Random
from typing import Any

from benchmarks.plants.hardware import Switch
from benchmarks.plants.world import World
from benchmarks.seeded_recordings import SYMBOL_KINDS

SIZES = {"I": 64, "O": 64, "F": 32, "AI": 8}


class Wiring:
    def __init__(self, world: World, design: Random) -> None:
        self._world, self._design = world, design
        self._free = {area: list(range(1, size + 1)) for area, size in SIZES.items()}
        if design.random() < 0.6:  # so that neighbours on the terminal strip are no hint
            for numbers in self._free.values():
                design.shuffle(numbers)
        self.naming = design.choice(("none", "none", "tags", "tags", "words"))
        self._closed_share = design.choice((0, 0.1, 0.3))
        self._last_step = 2
        self.purposes: dict[str, str] = {}

    def point(self, area: str, purpose: str) -> str:
        address = f"{area}{self._free[area].pop(0)}"
        self.purposes[address] = purpose
        return address

    def switch(self, purpose: str, *, made: bool = False) -> Switch:
        closed = self._design.random() < self._closed_share
        return Switch(self._world, self.point("I", purpose), closed, is_made=made)

    def step(self) -> int:
        self._last_step += 1
        return self._last_step

    def symbols(self) -> list[list[Any]]:
        if self.naming == "none":
            return []
        symbols = []
        for tag, (address, purpose) in enumerate(self.purposes.items(), 101):
            name = purpose if self.naming == "words" else f"X{tag}"
            symbols.append([name, SYMBOL_KINDS[address.rstrip("0123456789")], address, None, False])
        return symbols
