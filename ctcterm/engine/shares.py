"""Sharing the line while rounds of tasks and I/O are read, so that they are never crowded out."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Generic, Literal, TypeVar

from ctcterm.engine.lane import Lane

Key = TypeVar("Key", bound=Hashable)
Party = Literal["round", "vital", "watch", "first look", "spare"]

# Line time that each may take for a second of rounds. So rounds come within 1.3 times their wire
# time alone, and within 2.5 times beside a watch list of any length. Vital polling asks for little,
# and a first look happens once. On a tie, the earlier one goes first.
_ALONE: dict[Party, float] = {"round": 1.0, "vital": 0.25, "first look": 8.0, "spare": 0.17}
_BESIDE_WATCH: dict[Party, float] = {"watch": 0.9, **_ALONE, "spare": 0.3}
# Where turnaround or a busy computer slows the rounds, the others give up some of their time, so
# that rounds keep within this many times their wire time; but they always keep this part of it.
_AIM_ALONE, _AIM_BESIDE_WATCH, _LEAST_KEPT = 1.19, 2.25, 0.45
_HIDDEN_WEIGHT = 0.2  # of a background lane, against a visible one
_UNBROKEN_SECONDS = 0.5  # a longer round lets others in between its requests


class _Turns(Generic[Key]):
    """Fair queueing: whoever has had least goes next, and time spent idle is not saved up."""

    def __init__(self) -> None:
        self._had: dict[Key, float] = {}
        self._level = 0.0

    def next(self, ready: Iterable[Key]) -> Key:
        had, level = self._had, self._level
        key = min(ready, key=lambda key: max(had.get(key, 0.0), level))
        self._level = max(had.get(key, 0.0), level)
        return key

    def charge(self, key: Key, amount: float) -> None:
        self._had[key] = max(self._had.get(key, 0.0), self._level) + amount

    def keep_only(self, keys: Iterable[Key]) -> None:
        self._had = {key: self._had[key] for key in keys if key in self._had}


class Shares:
    def __init__(self) -> None:
        self._weights, self._aim, self._others = _ALONE, _AIM_ALONE, _ALONE["spare"]
        self._parties = _Turns[Party]()
        self._lanes = {party: _Turns[Lane]() for party in _BESIDE_WATCH}

    def arrange(self, lanes: Sequence[Lane]) -> None:
        watching = any(_party(lane) == "watch" for lane in lanes)
        self._weights = weights = _BESIDE_WATCH if watching else _ALONE
        for turns in self._lanes.values():
            turns.keep_only(lanes)
        self._aim = _AIM_BESIDE_WATCH if watching else _AIM_ALONE
        self._others = weights["spare"] + weights.get("watch", 0.0)
        whole = weights["round"] + self._others
        for lane in lanes:
            party = _lasting_party(lane)
            peers = sum(_weight(other) for other in lanes if _lasting_party(other) == party)
            lane.stretch = whole / weights[party] * peers / _weight(lane)

    def choose(self, lanes: Sequence[Lane], now: float) -> tuple[Lane, float]:
        """The lane to go next, and the seconds until it may."""
        ready: dict[Party, list[Lane]] = {}
        for lane in lanes:
            if lane.steps and lane.priority == "round" and lane.planned_seconds < _UNBROKEN_SECONDS:
                return lane, 0.0
            if lane.steps or lane.due <= now:
                ready.setdefault(_party(lane), []).append(lane)
        if not ready:
            lane = min(lanes, key=lambda lane: lane.due)
            return lane, lane.due - now
        party = self._parties.next(party for party in self._weights if party in ready)
        return self._lanes[party].next(ready[party]), 0.0

    def charge(self, lane: Lane, seconds: float, wire_seconds: float) -> None:
        party = _party(lane)
        if party == "round":
            affordable = (self._aim * wire_seconds - seconds) / self._others
            seconds = min(max(affordable, _LEAST_KEPT * seconds), seconds)
        self._parties.charge(party, seconds / self._weights[party])
        self._lanes[party].charge(lane, seconds / _weight(lane))


def _lasting_party(lane: Lane) -> Party:
    match lane.priority:
        case "visible" | "background":
            return "watch"
        case other:
            return other


def _party(lane: Lane) -> Party:
    return "first look" if lane.is_first_look else _lasting_party(lane)


def _weight(lane: Lane) -> float:
    return _HIDDEN_WEIGHT if lane.priority == "background" else lane.weight
