"""Time, signals, and the scripts that wait for them.

A signal goes by its name. One that begins with _ is wired to nothing.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count
from random import Random
from typing import TypeAlias

from benchmarks.seeded_recordings import Log

Conditions: TypeAlias = tuple[tuple[str, int], ...]  # signals, and the value that each must have
Script: TypeAlias = Iterator[float | Conditions]  # it yields seconds, or what to wait for
BEFORE_START = -1.0
FLASHING = 2  # a lamp's third value


def on(*signals: str) -> Conditions:
    return tuple((signal, 1) for signal in signals)


def off(*signals: str) -> Conditions:
    return tuple((signal, 0) for signal in signals)


class World:
    def __init__(self, chance: Random) -> None:
        self.chance = chance
        self.now = 0.0
        self.values: defaultdict[str, int] = defaultdict(int)
        self.log: defaultdict[str, Log] = defaultdict(lambda: [(BEFORE_START, 0)])
        self.hooks: defaultdict[str, list[Callable[[], None]]] = defaultdict(list)
        self._forced: dict[str, int] = {}
        self._order = count()
        self._due: list[tuple[float, int, Callable[[], None]]] = []
        self._waiting: dict[Script, Conditions] = {}
        self._killed: set[Script] = set()
        self._is_settled = True

    def unmet(self, conditions: Conditions) -> list[str]:
        return [signal for signal, value in conditions if self.values[signal] != value]

    def set(self, signal: str, value: int) -> None:
        value = self._forced.get(signal, value)
        if self.values[signal] != value:
            self.values[signal], self._is_settled = value, False
            self.log[signal].append((self.now, value))
            for hook in self.hooks.get(signal, ()):
                hook()

    def update(self, **values: int) -> None:
        for signal, value in values.items():
            self.set(signal, value)

    def force(self, signal: str, value: int) -> None:
        self._forced[signal] = value
        self.set(signal, value)

    def after(self, seconds: float, call: Callable[[], None]) -> None:
        heapq.heappush(self._due, (self.now + seconds, next(self._order), call))

    def play(self, script: Script) -> None:
        self.after(0, lambda: self._resume(script))

    def kill(self, script: Script) -> None:
        self._killed.add(script)
        self._waiting.pop(script, None)

    def run_until(self, end: float) -> None:
        while self._due and self._due[0][0] <= end:
            self.now, _, call = heapq.heappop(self._due)
            call()
            while not self._is_settled:
                self._is_settled = True
                for script, conditions in list(self._waiting.items()):
                    if script in self._waiting and not self.unmet(conditions):
                        del self._waiting[script]
                        self._resume(script)
        self.now = end

    def _resume(self, script: Script) -> None:
        if script in self._killed:
            return
        wait = next(script, None)
        if isinstance(wait, tuple):
            self._waiting[script], self._is_settled = wait, False
        elif wait is not None:
            self.after(wait, lambda: self._resume(script))
