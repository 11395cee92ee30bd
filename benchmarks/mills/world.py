"""Named signals in simulated time, and the processes that wait on them."""

from collections import defaultdict
from collections.abc import Generator, Iterable, Mapping
from heapq import heappop, heappush
from itertools import count
from math import inf
from random import Random
from typing import NamedTuple, TypeAlias

from benchmarks.seeded_recordings import Log


class Sleep(NamedTuple):
    seconds: float = inf
    signals: Iterable[str] = ()  # a change in one of these ends it early


Process: TypeAlias = Generator[Sleep, None, None]
Levels: TypeAlias = Mapping[str, int]  # 0 asks for off, and any other for at least that much


class World:
    def __init__(self, chance: Random) -> None:
        self.chance, self.now = chance, 0.0
        self.values: dict[str, int] = defaultdict(int)
        self.logs: dict[str, Log] = defaultdict(list)
        self.actual: dict[str, int] = defaultdict(int)  # what sound sensors would read
        self.limits: dict[str, tuple[int, int]] = {}  # the range left to a failed signal
        # A sleeper is a list that its first waking empties, so that it wakes only once.
        self._queue: list[tuple[float, int, list[Process]]] = []
        self._sleepers: dict[str, list[list[Process]]] = defaultdict(list)
        self._order = count()

    def put(self, signal: str, value: int) -> None:
        self.actual[signal] = value
        low, high = self.limits.get(signal, (value, value))
        value = min(max(value, low), high)
        if value != self.values[signal]:
            self.values[signal] = value
            self.logs[signal].append((self.now, value))
            for sleeper in self._sleepers.pop(signal, ()):
                self._wake(sleeper, self.now)

    def meets(self, levels: Levels) -> bool:
        return all(
            self.values[signal] >= level if level else not self.values[signal]
            for signal, level in levels.items()
        )

    def until(self, levels: Levels, seconds: float = inf) -> Process:
        deadline = self.now + seconds
        while not self.meets(levels) and self.now < deadline - 1e-6:
            yield Sleep(deadline - self.now, levels)

    def start(self, process: Process) -> None:
        self._wake([process], self.now)

    def run(self, end: float) -> None:
        while self._queue and self._queue[0][0] <= end:
            self.now, _, woken = heappop(self._queue)
            if woken and (sleep := next(process := woken.pop(), None)):
                sleeper = [process]
                self._wake(sleeper, self.now + sleep.seconds)
                for signal in sleep.signals:
                    self._sleepers[signal].append(sleeper)
        self.now = end

    def _wake(self, sleeper: list[Process], time: float) -> None:
        if sleeper and time < inf:
            heappush(self._queue, (time, next(self._order), sleeper))
