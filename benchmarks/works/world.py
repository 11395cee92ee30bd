"""Time, signals and the scripts that wait for them. It jumps from event to event."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from random import Random
from typing import NamedTuple, TypeAlias


class Condition(NamedTuple):
    signal: str
    low: float
    high: float = math.inf


class Until(NamedTuple):
    conditions: Sequence[Condition]
    seconds: float = math.inf
    is_any: bool = False


Script: TypeAlias = Iterator[float | Until]


def equals(signal: str, value: int) -> Condition:
    return Condition(signal, value, value)


class World:
    """A signal is an address, a task's channel, or a plain word for what no recording shows."""

    def __init__(self, chance: Random) -> None:
        self.chance = chance
        self.now = 0.0
        self.values: defaultdict[str, int] = defaultdict(int)
        self.log: defaultdict[str, list[tuple[float, int]]] = defaultdict(lambda: [(0.0, 0)])
        self._tickets = count()
        self._asleep: dict[int, Script] = {}  # the first of a ticket's wake-ups uses it up
        self._due: list[tuple[float, int]] = []
        self._waiting: defaultdict[str, list[tuple[int, Until]]] = defaultdict(list)

    def unmet(self, conditions: Sequence[Condition]) -> list[Condition]:
        return [
            each for each in conditions if not each.low <= self.values[each.signal] <= each.high
        ]

    def set(self, signal: str, value: int) -> None:
        if self.values[signal] != value:
            self.values[signal] = value
            self.log[signal].append((self.now, value))
            for ticket, wait in self._waiting.pop(signal, ()):
                if ticket in self._asleep:
                    self._watch(ticket, wait, [signal])

    def add(self, signal: str, amount: int) -> None:
        self.set(signal, self.values[signal] + amount)

    def start(self, script: Script, wait: float | Until = 0.0) -> None:
        ticket = next(self._tickets)
        self._asleep[ticket] = script
        if isinstance(wait, Until):
            self._watch(ticket, wait, [each.signal for each in wait.conditions])
            wait = wait.seconds
        if wait < math.inf:
            heapq.heappush(self._due, (self.now + wait, ticket))

    def run(self, end: float) -> None:
        while self._due and self._due[0][0] <= end:
            self.now, ticket = heapq.heappop(self._due)
            script = self._asleep.pop(ticket, None)
            if script is not None and (wait := next(script, None)) is not None:
                self.start(script, wait)
        self.now = end

    def _watch(self, ticket: int, wait: Until, signals: Sequence[str]) -> None:
        if len(self.unmet(wait.conditions)) < (len(wait.conditions) if wait.is_any else 1):
            heapq.heappush(self._due, (self.now, ticket))
        else:
            for signal in signals:
                self._waiting[signal].append((ticket, wait))
