"""A machine's cycle: phases, one after the other, each of branches that may run together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from benchmarks.trades.world import Conditions

BY_HAND = "hand"


@dataclass(frozen=True, eq=False)
class Step:
    name: str
    sets: Mapping[str, int] = field(default_factory=dict)
    waits: Conditions = ()
    dwell: float = 0
    needs: Conditions = ()  # permissives, which already hold on a healthy machine
    recipe: int | None = None  # the only one that runs it; None for all
    takes_from: str | None = None  # the feed that loses its part, or BY_HAND
    is_patient: bool = False  # it never times out
    operator: Literal["loads", "starts"] | None = None


Branch: TypeAlias = list[Step]
Phases: TypeAlias = list[list[Branch]]


def only_in(recipe: int | None, *steps: Step) -> Branch:
    return [replace(step, recipe=recipe) for step in steps]


def together(name: str, steps: Sequence[Step]) -> Step:
    sets = {output: value for step in steps for output, value in step.sets.items()}
    return Step(name, sets, tuple(condition for step in steps for condition in step.waits))
