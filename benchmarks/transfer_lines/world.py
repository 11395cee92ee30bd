"""Time, signals, and what is broken. Here 1 means made, however a switch is wired."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from random import Random
from typing import TypeVarTuple

from benchmarks.seeded_recordings import Log

_Arguments = TypeVarTuple("_Arguments")


@dataclass
class Damage:
    """A stroke is a cylinder's name, and 1 for out or 0 for home."""

    jammed_rods: dict[tuple[str, int], int] = field(default_factory=dict)  # by stroke
    stuck_valves: set[tuple[str, int]] = field(default_factory=set)  # strokes
    starved: set[str] = field(default_factory=set)  # sensors that no part reaches
    shortfalls: dict[str, float] = field(default_factory=dict)  # the share that a value reaches


class World:
    """`actual` is what is physically so. `read` is what the controller sees, and is logged."""

    def __init__(self, initial: Mapping[str, int], chance: Random) -> None:
        self.chance = chance
        self.pace = chance.uniform(0.95, 1.06)  # oil and air differ from day to day
        self.now = 0.0
        self.actual, self.read = dict(initial), dict(initial)
        self.log: dict[str, Log] = {address: [(0.0, value)] for address, value in initial.items()}
        self.damage = Damage()
        self.forced: set[str] = set()
        self.hooks: defaultdict[str, list[Callable[[int], None]]] = defaultdict(list)
        self.readers: list[Callable[[str], None]] = []  # told of each change in `read`
        self._sticks_at: dict[str, int] = {}
        self._motions: Counter[str] = Counter()
        self._order = count()
        self._due: list[tuple[float, int, Callable[[], None]]] = []

    def after(
        self, seconds: float, call: Callable[[*_Arguments], None], *arguments: *_Arguments
    ) -> None:
        heapq.heappush(self._due, (self.now + seconds, next(self._order), lambda: call(*arguments)))

    def run_until(self, end: float) -> None:
        while self._due and self._due[0][0] <= end:
            self.now, _, call = heapq.heappop(self._due)
            call()
        self.now = end

    def put(self, address: str, value: int) -> None:
        if self.actual[address] == value:
            return
        self.actual[address] = value
        if self._sticks_at.get(address) == value:
            self.force(address, self._sticks_at.pop(address))
        elif address not in self.forced:
            self._show(address, value)
        for hook in self.hooks.get(address, ()):
            hook(value)

    def begin_motion(self, mover: str) -> Callable[[str, int], None]:
        """Gives a `put` that does nothing once the same mover has begun another motion."""
        self._motions[mover] += 1
        motion = self._motions[mover]

        def put(address: str, value: int) -> None:
            if self._motions[mover] == motion:
                self.put(address, value)

        return put

    def force(self, address: str, value: int) -> None:
        self.forced.add(address)
        self._show(address, value)

    def release(self, address: str) -> None:
        self.forced.remove(address)
        self._show(address, self.actual[address])

    def stick(self, address: str, value: int) -> None:
        """As soon as it has this value, it keeps it."""
        if self.actual[address] == value:
            self.force(address, value)
        else:
            self._sticks_at[address] = value

    def note(self, channel: str, value: int) -> None:
        self.log.setdefault(channel, []).append((self.now, value))

    def _show(self, address: str, value: int) -> None:
        if self.read[address] != value:
            self.read[address] = value
            self.note(address, value)
            for reader in self.readers:
                reader(address)
