"""Simulated time, and the signals that the hardware and the program share."""

import heapq
import itertools
import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

Action = Callable[[], object]


class World:
    def __init__(self, luck: random.Random) -> None:
        self.now = 0.0
        self.luck = luck  # what differs between two runs of one machine
        self._due: list[tuple[float, int, Action]] = []
        self._order = itertools.count()

    def after(self, seconds: float, action: Action) -> None:
        heapq.heappush(self._due, (self.now + seconds, next(self._order), action))

    def play(self, script: Iterator[float]) -> None:
        """A script yields the seconds that it waits."""
        if (seconds := next(script, None)) is not None:
            self.after(seconds, lambda: self.play(script))

    def run(self, seconds: float) -> None:
        end = self.now + seconds
        while self._due and self._due[0][0] <= end:
            self.now, _, action = heapq.heappop(self._due)
            action()
        self.now = end


@dataclass(eq=False)
class Signal:
    """1 means active: only the recorder turns a normally-closed contact round."""

    name: str
    area: str  # I, O, F, R, AI or S; empty if nothing is wired to it
    real: int = 0  # what is so
    forced: int | None = None  # what a broken sensor says instead
    normally_closed: bool = False
    address: str = ""
    watchers: list[Action] = field(default_factory=list)

    @property
    def value(self) -> int:
        return self.real if self.forced is None else self.forced

    def set(self, real: int) -> None:
        if real != self.real:
            self.real = real
            self._tell()

    def force(self, value: int) -> None:
        self.forced = value
        self._tell()

    def _tell(self) -> None:
        for watcher in self.watchers:
            watcher()


class Check(NamedTuple):
    signal: Signal
    low: float
    high: float = math.inf

    def holds(self) -> bool:
        return self.low <= self.signal.value <= self.high


def equal(signal: Signal, value: int) -> Check:
    return Check(signal, value, value)


def on(signal: Signal) -> Check:
    return equal(signal, 1)


def off(signal: Signal) -> Check:
    return equal(signal, 0)
