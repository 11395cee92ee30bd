"""Which remembered machine a device most likely is. The user has the last word."""

from collections.abc import Iterable
from typing import NamedTuple

from ctcterm.machines.likeness import Likeness
from ctcterm.machines.machine import Machine
from ctcterm.machines.places import place_of
from ctcterm.model.signs import Signs


class Candidate(NamedTuple):
    machine: Machine
    likeness: Likeness


def rank(machines: Iterable[Machine], signs: Signs, place: str) -> list[Candidate]:
    """The likeliest first; but for an equal serial number, differing hard signs come last."""

    def likelihood(candidate: Candidate) -> tuple[object, ...]:
        machine, likeness = candidate
        return (
            likeness.same_serial,
            not likeness.differences,
            not likeness.looks_other,
            likeness.share,
            any(place_of(route.options) == place for route in machine.memory.routes),
            machine.memory.last_seen,
        )

    family = (machine for machine in machines if machine.memory.device == signs.hard["family"])
    return sorted((Candidate(m, m.likeness(signs)) for m in family), key=likelihood, reverse=True)
