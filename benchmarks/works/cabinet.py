"""What is wired where, and what can go wrong with it."""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from benchmarks.works.world import Condition, Until, World, equals

SIZES = {"I": 64, "O": 48, "F": 32, "AI": 8, "R": 60}


class Fault(NamedTuple):
    kind: str
    story: str
    causes: Sequence[str]
    strike: Callable[[], None]
    defeats: Condition | None  # what the program waits for in vain; None if that may be anything
    when: Sequence[float | Until] = ()  # the waits that lead up to its moment
    shows: Callable[[], bool] = lambda: False  # even after the program has switched all off


class Cabinet:
    """`design` decides what the machine is, and `world.chance` how its day goes."""

    def __init__(self, world: World, design: Random) -> None:
        self.world, self.design = world, design
        self.purposes: dict[str, str] = {}
        self.faults: list[Fault] = []
        self.inverted_share = design.choice((0, 0, 0.1, 0.25))
        self.checks_both_ends = design.random() < 0.5
        self._free = {area: list(range(1, size + 1)) for area, size in SIZES.items()}
        disorder = design.choice((0, 4, 100))  # as built, altered over the years, or rewired
        for numbers in self._free.values():
            numbers.sort(key=lambda number: number + design.uniform(0, disorder))

    def wire(self, area: str, purpose: str) -> str:
        address = f"{area}{self._free[area].pop(0)}"
        self.purposes[address] = purpose
        return address


class Switch:
    def __init__(self, cabinet: Cabinet, purpose: str, *, made: bool = False) -> None:
        self._world, self.purpose = cabinet.world, purpose
        self.address = cabinet.wire("I", purpose)
        level = int(cabinet.design.random() >= cabinet.inverted_share)
        self.on, self.off = equals(self.address, level), equals(self.address, 1 - level)
        self._has_failed = False
        self.set(made=made)

    @property
    def is_made(self) -> bool:
        return not self._world.unmet([self.on])

    def set(self, *, made: bool) -> None:
        if not self._has_failed:
            self._world.set(self.address, int((self.on if made else self.off).low))

    def failing(self, kind: str, story: str, *, made: bool) -> Fault:
        """The fault that it reads `made` for good."""

        def strike() -> None:
            self.set(made=made)
            self._has_failed = True

        wanted = self.off if made else self.on
        return Fault(kind, f"{self.purpose} {story}", [self.address], strike, wanted)
