"""A Quickstep program, as data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

Settings: TypeAlias = Sequence[tuple[str, int]]


class Term(NamedTuple):
    """It holds while the address reads from `low` to `high`."""

    address: str
    low: float
    high: float


class Monitor(NamedTuple):
    terms: Sequence[Term]  # all must hold
    target: "Step | None" = None  # None for the next step


@dataclass(eq=False, repr=False)
class Step:
    name: str
    sets: Settings = ()
    monitors: Sequence[Monitor] = ()
    delay: float | None = None
    after_delay: "Step | None" = None  # None for the next step
    counts: str | None = None  # a register that it adds one to
    forks: Sequence["Step"] = ()
    cancels_others: bool = False
    ends_task: bool = False
    role: Literal["work", "alarm", "side"] = "work"  # lamps and supervisors are on the side
    next: "Step" = field(init=False)
    number: int = field(init=False)
    reads: set[str] = field(init=False)  # the addresses in its monitors


def equals(address: str, value: int) -> Term:
    return Term(address, value, value)


def on(*addresses: str) -> list[Term]:
    return [equals(address, 1) for address in addresses]


def off(*addresses: str) -> list[Term]:
    return [equals(address, 0) for address in addresses]


def dwell(name: str, seconds: float, sets: Settings = ()) -> Step:
    return Step(name, sets, delay=round(seconds, 2))


def chain(steps: Sequence[Step]) -> None:
    for step, following in pairwise(steps):
        step.next = following
