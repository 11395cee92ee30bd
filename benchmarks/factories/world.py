"""Simulated time: values that keep their history, and routines that wait for them."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Generator, Sequence
from random import Random
from typing import NamedTuple, TypeAlias

Need: TypeAlias = tuple[str, float, float]  # an address, and the limits that it must be within
Routine: TypeAlias = Generator["Wait", None, None]


class Wait(NamedTuple):
    """Until all needs are met (with `for_loss`, until one is not), or the seconds are over."""

    needs: Sequence[Need] = ()
    seconds: float = math.inf
    for_loss: bool = False


def at(address: str, value: int) -> Need:
    return address, value, value


def delay(seconds: float) -> Wait:
    return Wait(seconds=seconds, for_loss=True)  # with no needs, none is ever lost


class World:
    """Channels that begin with a dot are inside the machine, where no line can read them."""

    def __init__(self, chance: Random) -> None:
        self.chance, self.now = chance, 0.0
        self.pace = chance.uniform(0.94, 1.06)  # air and oil differ from day to day
        self.values: dict[str, int] = defaultdict(int)
        self.log: dict[str, list[tuple[float, int]]] = defaultdict(lambda: [(0.0, 0)])
        self._waiting: dict[str, dict[Routine, Wait]] = defaultdict(dict)
        self._agenda: list[tuple[float, int, Routine]] = []
        self._turns, self._due = itertools.count(), dict[Routine, int]()
        self._needs: dict[Routine, Sequence[Need]] = {}

    def set(self, channel: str, value: int) -> None:
        if self.values[channel] != value:
            self.values[channel] = value
            self.log[channel].append((self.now, value))
            for routine, wait in self._waiting[channel].items():
                if bool(self.unmet(wait.needs)) == wait.for_loss:
                    self.resume(routine)

    def unmet(self, needs: Sequence[Need]) -> list[str]:
        return [address for address, low, high in needs if not low <= self.values[address] <= high]

    def resume(self, routine: Routine, seconds: float = 0.002) -> None:
        """Replaces any turn that it was due. By default, as soon as a controller would notice."""
        self._due[routine] = next(self._turns)
        if seconds < math.inf:
            heapq.heappush(self._agenda, (self.now + seconds, self._due[routine], routine))

    def run_until(self, time: float) -> None:
        while self._agenda and self._agenda[0][0] <= time:
            self.now, turn, routine = heapq.heappop(self._agenda)
            if self._due[routine] != turn:
                continue
            for address, _, _ in self._needs.pop(routine, ()):
                self._waiting[address].pop(routine, None)
            if wait := next(routine, None):
                self._needs[routine] = wait.needs
                for address, _, _ in wait.needs:
                    self._waiting[address][routine] = wait
                is_over = bool(self.unmet(wait.needs)) == wait.for_loss
                self.resume(routine, 0.002 if is_over else wait.seconds)
        self.now = time
