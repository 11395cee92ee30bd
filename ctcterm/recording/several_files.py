"""The stops of several recordings, as one list."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ctcterm.diagnosis.findings import Diagnosis, Slowed, Stop


class Judged(NamedTuple):
    file: str
    wall: Callable[[float], float]
    stops: Sequence[Stop]
    slowed: Sequence[Slowed]
    target: object
    end: Diagnosis

    def holds(self, stop: Stop, of: "Judged") -> bool:
        """A trigger's file repeats a part of the recording beside it."""
        began = of.wall(stop.time)
        return self.target == of.target and any(
            self.wall(ours.time) <= began + stop.seconds
            and began <= self.wall(ours.time) + ours.seconds
            and _first_suspect(ours) == _first_suspect(stop)
            for ours in self.stops
        )

    @property
    def ends_unjudged(self) -> bool:
        return self.end.still and not self.end.has_baseline and self.end.verdict == "unknown"


def _first_suspect(stop: Stop) -> list[str]:
    return [suspect.address for suspect in stop.diagnosis.suspects[:1]]


def each_stop_once(found: Sequence[Judged]) -> list[Judged]:
    """In the file that has the most of them."""
    kept: dict[str, Judged] = {}
    for each in sorted(found, key=lambda each: -sum(stop.seconds for stop in each.stops)):
        own = [s for s in each.stops if not any(k.holds(s, each) for k in kept.values())]
        kept[each.file] = each._replace(stops=own)
    return [kept[each.file] for each in found]
