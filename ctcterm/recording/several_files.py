"""The stops of several recordings, as one list."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ctcterm.diagnosis.findings import Diagnosis, Slowed, Stop

_LONGEST_GAP = 10.0  # seconds between two recordings; in more, the machine may have run


class Judged(NamedTuple):
    file: str
    wall: Callable[[float], float]
    stops: Sequence[Stop]
    slowed: Sequence[Slowed]
    target: object
    end: Diagnosis
    began: float  # by the wall clock
    unjudged: str  # why some or all of it could not be judged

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
    """The earliest file first."""
    return _joined(sorted(_without_repeats(found), key=lambda each: each.began))


def _joined(found: list[Judged]) -> list[Judged]:
    """A stop that outlasts one file and is found so by the next is listed with the first."""
    latest: dict[str, int] = {}  # by target, the last file that has a stop
    for index, later in enumerate(found):
        at = latest.get(target := str(later.target))
        if at is not None and later.stops and (whole := _continued(found[at], later)):
            found[at] = found[at]._replace(stops=[*found[at].stops[:-1], whole])
            found[index] = later = later._replace(stops=later.stops[1:])
        if later.stops:
            latest[target] = index
    return found


def _continued(earlier: Judged, later: Judged) -> Stop | None:
    first, rest = earlier.stops[-1], later.stops[0]
    began, resumed = earlier.wall(first.time), later.wall(rest.time)
    is_next = 0 <= resumed - (began + first.seconds) <= _LONGEST_GAP
    if first.ended or rest.diagnosis.since_is_exact or not is_next:
        return None
    return first._replace(seconds=resumed + rest.seconds - began, ended=rest.ended)


def _without_repeats(found: Sequence[Judged]) -> list[Judged]:
    """In the file that has the most of them."""
    kept: dict[str, Judged] = {}
    for each in sorted(found, key=lambda each: -sum(stop.seconds for stop in each.stops)):
        own = [s for s in each.stops if not any(k.holds(s, each) for k in kept.values())]
        kept[each.file] = each._replace(stops=own)
    return [kept[each.file] for each in found]
