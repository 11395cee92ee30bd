"""What a symbol's name says of it: a guard, a lamp, an alarm step, another point's partner."""

import re
from collections.abc import Callable, Sequence
from functools import cache, lru_cache

from ctcterm.diagnosis.scene import Number, Point, role_of
from ctcterm.diagnosis.words import Words
from ctcterm.model.names import Names

Likeness = Callable[[Point | Number, Point], int]

_MOST_CODES = 3
_STEM = 3  # letters
_EMPTY_WORDS = {
    "wait",
    "for",
    "on",
    "off",
    "is",
    "at",
    "to",
    "the",
    "sol",
    "valve",
    "move",
    "check",
}
_SHORT_FOR = {
    "prs": "pressure", "pres": "pressure", "psi": "pressure", "pmp": "pump", "grd": "guard",
    "rdy": "ready", "lvl": "level", "tmp": "temp", "pwr": "power", "ovld": "overload",
    "grn": "green", "lmp": "lamp", "opt": "option",
}  # fmt: skip
_HEALTHY = {"ok", "ready", "healthy", "safe"}
_FEEDBACK = {"run", "running", "feedback", "fb", "aux", "contactor"}
_WATCHED = {"temp", "temperature", "level", "overload", "filter"}
_PUMPS, _PUMPED = {"pump", "hyd", "hydraulic", "hydraulics", "hpu"}, {"pressure", "flow"}
_SUPPLIES = {"air", "power", "supply", "overload", "estop", "emergency", *_PUMPS, *_PUMPED}
_SUPPLIES |= {"drive", "servo", "amplifier", "inverter", "vfd"}
_MODES = {"auto", "automatic", "manual", "pause", "setup"}
_SETTINGS = {"recipe", "variant", "selector", "select", "selected", "option"}
_KINDS = {"model", "product", "size"}  # `sizeB` is a setting, and `productLow` is not
_PARTS = {"part", "present", "pallet", "blank", "eye"}
_TIMEOUTS = {"timeout", "tmo"}
_ALARMS = {"fault", "flt", "alarm", "alm", "alr", "error", "err", "fail", "failed", *_TIMEOUTS}
_TROUBLES = {"jam", "jammed", "empty", "trip", "tripped"}
_RESETS = {"reset", "clear", "ack", "acknowledge"}
_NEGATIONS = {"no", "not", "nok"}
_SHUT = {"closed", "cls", "shut", "locked", "clear"}
_BUTTONS = {"button", "btn", "pb", "start", "palm"}
_WARNINGS = {"full", "low", "high", "warning", "warn"}
_CODES = {"code", "cd", "number", "no", "nr", "num", "id", "word", "step", "reg", "last", "first"}
_LAMPS = {"lamp", "light", "beacon", "horn", "green", "amber", "strobe", "buzzer"}
_GUARDS = {"guard", "door", "gate", "curtain", "estop"}
_DIRECTIONS = {"open", "home", "top", "back", "retracted", "init", "unlocked", "released"}
_DIRECTIONS |= {"up", "down", "in", "out", "fwd", "adv", "ret", "left", "right"}
_DIRECTIONS |= {"close", "closed", "forward", "extend", "extended", "retract"}


@lru_cache(maxsize=4096)
def words_in(name: str) -> frozenset[str]:
    parts = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)
    words = (part.lower() for part in parts)
    return frozenset(_SHORT_FOR.get(word, word) for word in words) - _EMPTY_WORDS


def is_monitor(point: Point, names: Names) -> bool:
    return bool(words_in(Words(names).name(point.name)) & (_HEALTHY | _GUARDS | _WATCHED))


def should_be_on(point: Point, names: Names) -> bool:
    """As `airOk` and `guardClosed` should. Not `guardOpen`, nor `partNotOk`."""
    words = words_in(Words(names).name(point.name))
    is_shut = words & _GUARDS and words & _SHUT
    return bool(words & _HEALTHY or is_shut) and not words & _NEGATIONS


def is_button(point: Point, names: Names) -> bool:
    return bool(words_in(Words(names).name(point.name)) & (_BUTTONS | _RESETS))


def could_be_an_answer(words: frozenset[str]) -> bool:
    """To an output, by the words that an input's name has more: `atSpeed`, but not `Fault`."""
    others = _TROUBLES | _ALARMS | _WARNINGS | _WATCHED | _BUTTONS | _RESETS | _MODES | {"stop"}
    return bool(words & _HEALTHY) or not words & others


def is_guard(point: Point, names: Names) -> bool:
    return point.role == "input" and bool(words_in(Words(names).name(point.name)) & _GUARDS)


def tells_of_trouble(point: Point, names: Names) -> bool:
    """As `feederJam` does by coming on. Not `faultReset`, nor `tripWireOk`."""
    words = words_in(Words(names).name(point.name))
    return bool(words & (_TROUBLES | _ALARMS)) and not words & (_RESETS | _HEALTHY | _NEGATIONS)


def tells_of_an_alarm(point: Point, names: Names) -> bool:
    """As `fault` does. Not `runEmpty`, which may ask for a pause."""
    return tells_of_trouble(point, names) and is_alarm(Words(names).name(point.name))


def is_supply(point: Point | Number, names: Names) -> bool:
    """Without what it watches, nothing may move."""
    return bool(words_in(Words(names).name(point.name)) & _SUPPLIES)


def is_pumped_by(point: Point, output: Point, names: Names) -> bool:
    """As `oilPressureOk` is by `pump`."""
    ours, theirs = (words_in(Words(names).name(each.name)) for each in (point, output))
    pumps = {"compressor"} if "air" in ours else _PUMPS
    return bool(ours & _PUMPED and theirs & pumps)


def is_mode_switch(point: Point, names: Names) -> bool:
    """Not `autoDoorClosed`, nor `autoLubeOk`."""
    words = words_in(Words(names).name(point.name))
    return bool(words & _MODES) and not is_monitor(point, names)


def is_palm_button(point: Point | Number, names: Names) -> bool:
    words = words_in(Words(names).name(point.name))
    return point.role == "input" and ("palm" in words or {"two", "hand"} <= words)


def is_part_sensor(point: Point, names: Names) -> bool:
    return bool(words_in(Words(names).name(point.name)) & _PARTS)


def is_alarm(name: str) -> bool:
    return bool(words_in(name) & _ALARMS)


@lru_cache(maxsize=4)
def fault_registers(names: Names) -> tuple[str, ...]:
    """The channels of those that are named like `faultCode`, and not like its counter or timer."""
    channels = (
        str(symbol.address)
        for symbol in names.symbols
        if symbol.address and is_alarm(symbol.name)
        if words_in(symbol.name) - (_ALARMS - _TIMEOUTS) <= _CODES
    )
    return tuple(channel for channel in channels if role_of(channel) == "number")[:_MOST_CODES]


@lru_cache(maxsize=16)
def steps_named_in_alarm(step: int, names: Names) -> Sequence[int]:
    """Those with just the rest of its name; or else all that have it in theirs."""
    if not (about := words_in(names.numbered("step", step).name) - _ALARMS):
        return []
    named = {
        symbol.number: words_in(symbol.name)
        for symbol in names.symbols
        if symbol.kind == "step" and symbol.number is not None and not is_alarm(symbol.name)
    }
    same = [number for number, words in named.items() if words == about]
    return same or [number for number, words in named.items() if words >= about]


def is_setting(point: Point, names: Names) -> bool:
    """It chooses what is made, and not whether."""
    words = words_in(Words(names).name(point.name))
    is_only_a_kind = bool(words & _KINDS) and all(w in _KINDS or len(w) == 1 for w in words)
    return bool(words & _SETTINGS or is_only_a_kind) and not words & (_MODES | _HEALTHY | _GUARDS)


def is_lamp(point: Point, names: Names) -> bool:
    return bool(words_in(Words(names).name(point.name)) & _LAMPS)


def are_named_alike(one: Point, other: Point, names: Names) -> bool:
    """As `pump` and `pumpRunning` are. Tags such as X12 and Y12 say nothing."""
    first, second = (words_in(Words(names).name(point.name)) for point in (one, other))
    if first & _FEEDBACK and first & second:
        return True
    return bool(second) and second <= first and any(len(word) > 2 for word in second)


def likeness_by(names: Names) -> Likeness:
    """How many words two points' names share, if that says what they belong to."""

    @cache
    def words_of(point: Point | Number) -> frozenset[str]:
        words = words_in(Words(names).name(point.name)) - _DIRECTIONS
        return frozenset(_stem(singular(word)) for word in words)

    def likeness(one: Point | Number, other: Point) -> int:
        shared = words_of(one) & words_of(other)
        return len(shared) if any(len(word) > 2 and word.isalpha() for word in shared) else 0

    return likeness


def are_on_one_side(one: Point, other: Point, names: Names) -> bool:
    """As `pinLeftIn` and `pinLeftFwd` are. `likeness_by` takes these words for directions."""
    first, second = (words_in(Words(names).name(point.name)) for point in (one, other))
    return bool(first & second & {"left", "right"})


def singular(word: str) -> str:
    """So that `pins` moves `pinLeftIn`."""
    return word[:-1] if len(word) > _STEM and word[-1] == "s" and word[-2] != "s" else word


def _stem(word: str) -> str:
    """So that `clamp` moves `clamped`, and `raise` moves `raised`."""
    stem = word.removesuffix("d").removesuffix("e") if word.endswith(("ed", "e")) else word
    return stem if len(stem) > _STEM else word


def begin_alike(one: Point, other: Point, names: Names) -> bool:
    """As `HYDMTR` and `HYDRUN` do."""
    first, second = (Words(names).name(point.name).lower()[:_STEM] for point in (one, other))
    return first == second and len(first) == _STEM and first.isalpha()
