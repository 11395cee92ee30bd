"""Finding heartbeats and flashing lamps, by how they crowd out every other change."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from ctcterm.files.recording import Recording
from ctcterm.model.events import Event
from ctcterm.model.names import Names
from ctcterm.recording.lanes import lane_of

_BEFORE, _AFTER = 300, 100  # changes that are looked at: many screens of them
_IN_A_ROW, _FEWEST_FLASHES = 24, 8  # a third of a screen of changes, so three lamps are found too
_SHORTEST_SECONDS = 12.0  # a shorter burst is a bounce or a few quick moves, and worth seeing
_PAUSE_SECONDS = 6.0  # a lamp rests for less, even where sampling misses a flash
_ANSWER_SECONDS = 1.0  # what moves often enough to be taken for a lamp moves this quickly
_IN_STEP_SHARE = 0.75  # not all, as sampling misses some


def flashing(recording: Recording, names: Names, time: float, without: Sequence[str]) -> list[str]:
    """The points that flash around `time`. None count if there is nothing else to crowd out."""
    events = [
        *recording.changes_until(time, _BEFORE, without),
        *recording.changes_after(time, _AFTER, without),
    ]
    lanes = [lane for name in {event.channel for event in events} if (lane := lane_of(name, names))]
    areas = {
        lane.channel: lane.address.area for lane in lanes if lane.address and lane.kind == "bit"
    }
    bits = _free_running(events, areas)
    tasks = {lane.channel for lane in lanes if lane.kind == "step"}
    found: list[str] = []
    while channel := _first_flashing(events, bits, tasks):
        found.append(channel)
        events = [event for event in events if event.channel != channel]
    is_all = found and not events and not recording.changes_until(time, 1, [*without, *found])
    return [] if is_all else found


def _free_running(events: Sequence[Event], areas: Mapping[str, str]) -> set[str]:
    """Points that go on and on, and not in step with another area's, as valve and sensor do."""
    times: dict[str, list[float]] = {channel: [] for channel in areas}
    for event in events:
        if event.channel in times:
            times[event.channel].append(event.time)
    busy = {channel for channel in areas if _longest_run(times[channel]) >= _SHORTEST_SECONDS}
    at_work: set[str] = set()
    for one, other in combinations(busy, 2):
        if areas[one] != areas[other] and _in_step(times[one], times[other]):
            at_work |= {one, other}
    return busy - at_work


def _longest_run(times: Sequence[float]) -> float:
    """The seconds of the longest series of flashes that has no pause."""
    longest, first = 0.0, 0
    for index in range(1, len(times)):
        if times[index] - times[index - 1] > _PAUSE_SECONDS:
            first = index
        elif index - first + 1 >= _FEWEST_FLASHES:
            longest = max(longest, times[index] - times[first])
    return longest


def _in_step(one: Sequence[float], other: Sequence[float]) -> bool:
    """Most changes of each have one of the other's close by."""
    order = sorted([*((time, 0) for time in one), *((time, 1) for time in other)])
    pairs = index = 0
    while index + 1 < len(order):
        (first, whose), (second, whose_next) = order[index : index + 2]
        is_pair = whose != whose_next and second - first <= _ANSWER_SECONDS
        pairs += is_pair
        index += 2 if is_pair else 1
    return pairs >= _IN_STEP_SHARE * max(len(one), len(other))


def _first_flashing(events: Sequence[Event], bits: Collection[str], tasks: Collection[str]) -> str:
    """A point that changes no more often than a task steps may be that task's work."""
    for start, first in enumerate(events):
        if first.channel not in bits:
            continue
        stretch = events[start : start + _IN_A_ROW]
        flashes = sum(event.channel == first.channel for event in stretch)
        if flashes < _FEWEST_FLASHES:
            continue
        steps = Counter(event.channel for event in stretch if event.channel in tasks)
        if flashes > max(steps.values(), default=0) + 1:  # a stretch may cut off one step
            return first.channel
    return ""
