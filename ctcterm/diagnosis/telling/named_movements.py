"""End switches and valves, put together by their names alone."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

from ctcterm.diagnosis.name_sense import is_lamp, singular, words_in
from ctcterm.diagnosis.scene import Number, Point, Scene, role_of
from ctcterm.diagnosis.words import Words
from ctcterm.model.names import Names

_WORDS_OF_ENDS = {
    "out": "out ext extend extended fwd frw forward adv advance advanced work",
    "home": "home back bck ret retract retracted return returned rev reverse init parked",
    "in": "in",
    "up": "up raise raised top",
    "down": "down dwn dn lower lowered bottom",
    "open": "open opn opened unclamp unclamped release released unlock unlocked",
    "closed": "close cls closed shut clamped lock locked engage engaged",
}
_END_OF = {word: end for end, words in _WORDS_OF_ENDS.items() for word in words.split()}
_THING_OF = dict.fromkeys(("clamped", "unclamp", "unclamped"), "clamp")  # as in `st2Clamped`
_AT_REST = {"home", "open"}  # where a spring takes it. Of up and down, a name does not tell
_SAYS_NOTHING = {"pos", "position", "sensor", "switch", "prox", "solenoid", "motor", "present"}
_SAYS_NOTHING |= {"made", "reached", "run", "running", "cmd", "fb", "feedback", "aux"}
_SAYS_NOTHING |= {"di", "do", "i", "o", "q", "x", "y", "t", "ls", "px", "sv", "sw"}  # prefixes
_SIDES = {"left", "right", "front", "rear", "a", "b"}
_PREFIX = re.compile(r"([A-Za-z]{1,3})\d*_")


class Named(NamedTuple):
    """`st2ClampOpen` is the thing st 2 clamp, at the end open."""

    thing: frozenset[str]  # empty for a mere tag, such as LS104
    ends: frozenset[str]


def read_name(name: str) -> Named:
    words = words_in(name) - _SAYS_NOTHING
    thing = frozenset(singular(word) for word in words if word not in _END_OF)
    if not _has_a_word(thing):
        thing |= {_THING_OF[word] for word in words if word in _THING_OF}
    ends = frozenset(_END_OF[word] for word in words if word in _END_OF)
    return Named(thing if _has_a_word(thing) else frozenset(), ends)


def _has_a_word(thing: frozenset[str]) -> bool:
    return any(len(word) > 2 and word.isalpha() for word in thing)


def read_name_of(signal: Point | Number, words: Words) -> Named:
    name = words.name(signal.name)
    if isinstance(signal, Point) and _has_role_prefixes(words.names):
        name = name[prefix.end() :] if (prefix := _PREFIX.match(name)) else name
    return read_name(name)


@lru_cache(maxsize=4)
def _has_role_prefixes(names: Names) -> bool:
    """All inputs begin one way and all outputs another: `IN_` and `OUT_`, or `X7_` and `Y3_`."""

    def prefixes(role: str) -> set[str]:
        own = (s.name for s in names.symbols if s.address and role_of(str(s.address)) == role)
        return {prefix[1].lower() if (prefix := _PREFIX.match(name)) else "" for name in own}

    inputs, outputs = prefixes("input"), prefixes("output")
    return len(inputs) == len(outputs) == 1 and len((inputs | outputs) - {""}) == 2


class Movement(NamedTuple):
    switches: Mapping[Point, str]  # each with its end
    valves: Mapping[Point, str]  # each with the end that it sends it to, or with ""
    active: Collection[Point]  # those of both that are made or driven

    def sent_to(self) -> tuple[Point, Point] | None:
        """The end switch that the valves ask for, and the valve that says so."""
        on = [valve for valve in self.valves if valve in self.active]
        if len(on) == 1:
            valve, end = on[0], self.valves[on[0]]
        elif len(self.valves) == 1:
            ((valve, way),) = self.valves.items()
            ends = [each for each in self.switches.values() if each != way]
            end = ends[0] if way in self.switches.values() and ends else "home"
            if way in _AT_REST and end == "home":
                return None
        else:
            return None
        switch = self._switch_at(end)
        return (switch, valve) if switch else None

    def alike_ends(self) -> list[tuple[Point, Point]]:
        """Each of two end switches with the other, if both are made or neither is."""
        if len(self.switches) != 2 or len(set(self.switches.values())) != 2:
            return []
        one, other = self.switches
        are_alike = (one in self.active) == (other in self.active)
        return [(one, other), (other, one)] if are_alike else []

    def rests_at(self, switch: Point) -> bool:
        return self.switches[switch] in _AT_REST

    def _switch_at(self, end: str) -> Point | None:
        alike = [switch for switch, its_end in self.switches.items() if its_end == end]
        if not alike and end in ("", "out"):
            alike = [switch for switch, its_end in self.switches.items() if its_end not in _AT_REST]
        elif not alike and end == "home":
            alike = [switch for switch, its_end in self.switches.items() if its_end in _AT_REST]
        return alike[0] if len(alike) == 1 else None


def movements_of(scene: Scene, words: Words) -> list[Movement]:
    switches: dict[frozenset[str], dict[Point, str]] = {}
    outputs: dict[frozenset[str], dict[Point, str]] = {}
    for point in scene.points.values():
        thing, ends = read_name_of(point, words)
        if point.level is None or not thing or len(ends) > 1:
            continue
        if point.role == "output" and not is_lamp(point, words.names):
            outputs.setdefault(thing, {})[point] = min(ends, default="")
        elif point.role == "input" and ends:
            switches.setdefault(thing, {})[point] = min(ends)
    active = {point for point in scene.points.values() if words.is_active(point)}

    def valves_of(thing: frozenset[str]) -> dict[Point, str]:
        alike = (thing, thing - _SIDES, thing | {"feed"})
        return next((outputs[each] for each in alike if each in outputs), {})

    return [Movement(each, valves_of(thing), active) for thing, each in switches.items()]
