"""What healthy running has shown of one machine. It holds counts, and no conclusion.

A level is written `I5=1`. The cause of a number's move is a level, or `step 12`.
"""

import math
import re
from dataclasses import dataclass, field, is_dataclass
from typing import Any, get_args, get_origin

from ctcterm.diagnosis.tallies import KEPT_EXTREMES, Answer, Habit, Level, Move, Range, Spans

# These bound its size: to about 20 MB, and to well under one for a usual machine.
MOST_STEPS = 2000
MOST_NUMBERS = 48
MOST_POINTS = 2400  # the largest controller has 2,304
_LEVEL, _STEP, _PERIOD = r"[\w.]{1,40}=[01]", r"\d{1,10}", r"[1-9]\d{0,4}"
_OPTIONAL = ("paused", "bands", "scatter", "replied_to", "replies", "paces")
_NOT_SUMMED = ("approved", "proven")


@dataclass(slots=True)
class Baseline:
    seconds: float = 0.0
    paused: float = 0.0  # seconds at rest in pauses, beside those
    proven: int = 0  # 1 once it has shown a machine at work, or the user has vouched for it
    work: int = 0  # sensors' answers in all that time
    rests: Spans = field(default_factory=Spans)  # between two of those
    last_rests: Spans = field(default_factory=Spans)  # cut off by the end, so perhaps a stop
    levels: dict[str, Level] = field(default_factory=dict)
    answers: dict[str, dict[str, Answer]] = field(default_factory=dict)  # by sensor, by driver
    steps: dict[str, Habit] = field(default_factory=dict)
    moves: dict[str, dict[str, Move]] = field(default_factory=dict)  # by number, by cause
    ranges: dict[str, Range] = field(default_factory=dict)
    # Seconds for which each channel was sampled at each period, which is in milliseconds.
    paces: dict[str, dict[str, float]] = field(default_factory=dict)

    @property
    def is_usable(self) -> bool:
        return bool(self.proven)

    def level(self, key: str) -> Level:
        if (level := self.levels.get(key)) is None:
            level = self.levels[key] = Level()
        return level

    def habit(self, step: int) -> Habit | None:
        """None once it holds as many steps as it may."""
        if str(step) not in self.steps and len(self.steps) < MOST_STEPS:
            self.steps[str(step)] = Habit()
        return self.steps.get(str(step))

    def as_document(self) -> dict[str, Any]:
        document: dict[str, Any] = _stored(self)
        return document

    def go_back_to(self, document: dict[str, Any]) -> None:
        """Its tallies stay the same objects, for whoever holds one."""
        earlier = Baseline.from_document(document)
        for key in self.levels:
            earlier.level(key)
        _assign(self, earlier)

    @classmethod
    def from_document(cls, document: object) -> "Baseline":
        """Raises ValueError. Keys beside its own, such as a file's version, are passed over."""
        baseline: Baseline = _read(cls, document, "the baseline")
        _check_keys(baseline)
        return baseline


def _check_keys(baseline: Baseline) -> None:
    levels = [*baseline.levels, *baseline.answers]
    levels += [key for level in baseline.levels.values() for key in (*level.after, *level.replies)]
    levels += [key for answers in baseline.answers.values() for key in answers]
    for habit in baseline.steps.values():
        levels += [*habit.at_end, *habit.sets, *habit.at_start]
    steps = [*baseline.steps, *(key for habit in baseline.steps.values() for key in habit.then)]
    causes = [key for moves in baseline.moves.values() for key in moves]
    periods = [key for pace in baseline.paces.values() for key in pace]
    for keys, pattern in (
        (levels, _LEVEL),
        (steps, _STEP),
        (causes, f"{_LEVEL}|step {_STEP}"),
        (periods, _PERIOD),
    ):
        for key in set(keys):
            if not re.fullmatch(pattern, key, re.ASCII):
                raise ValueError(f"{key[:40]!r} is misplaced in the baseline")


def _stored(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 3)
    if isinstance(value, dict):
        return {key: _stored(entry) for key, entry in value.items()}
    if isinstance(value, list | int):
        return value.copy() if isinstance(value, list) else value
    return {name: _stored(getattr(value, name)) for name in _fields_of(type(value))}


def _assign(ours: Any, theirs: Any) -> Any:
    if isinstance(ours, dict):
        entries = {key: _assign(ours.get(key), entry) for key, entry in theirs.items()}
        ours.clear()
        ours.update(entries)
    elif is_dataclass(ours):
        for name in _fields_of(type(ours)):
            setattr(ours, name, _assign(getattr(ours, name), getattr(theirs, name)))
    else:
        return theirs
    return ours


def _fields_of(kind: Any) -> dict[str, Any]:
    declared: dict[str, Any] = kind.__annotations__
    return declared


def _read(kind: Any, stored: Any, where: str) -> Any:
    if kind in (int, float):
        is_number = type(stored) in (int, float) and abs(stored) < 1e300 and math.isfinite(stored)
        if is_number and (kind is float or (isinstance(stored, int) and stored >= 0)):
            return kind(stored)
    elif get_origin(kind) is list and isinstance(stored, list):
        return [_read(float, entry, where) for entry in stored[:KEPT_EXTREMES]]
    elif get_origin(kind) is dict and isinstance(stored, dict):
        return {key: _read(get_args(kind)[1], entry, key) for key, entry in stored.items()}
    elif is_dataclass(kind) and isinstance(stored, dict):
        make: Any = kind
        if kind is Answer and type(asked := stored.get("asked")) is int:
            stored = stored | {"asked": max(asked, 0)}  # files of version 1 may hold less
        fields = {n: t for n, t in _fields_of(kind).items() if n in stored or n not in _OPTIONAL}
        return make(**{n: _read(t, stored.get(n), where) for n, t in fields.items()})
    raise ValueError(f"something is missing or misplaced in {where[:40]}")


def merge_documents(
    base: dict[str, Any], ours: dict[str, Any], theirs: dict[str, Any]
) -> dict[str, Any]:
    """What we have learned since `base`, added to `theirs`."""
    merged: dict[str, Any] = _merge("", base, ours, theirs)
    return merged


def _merge(name: str, base: Any, ours: Any, theirs: Any) -> Any:
    if ours == base or ours is None:
        return theirs
    if theirs == base or theirs is None:
        return ours
    if isinstance(ours, dict):
        base = base or {}
        kept = (
            key for key in (*ours, *theirs) if key not in base or (key in ours and key in theirs)
        )
        return {key: _merge(key, base.get(key), ours.get(key), theirs.get(key)) for key in kept}
    if isinstance(ours, list):
        new = [value for value in ours if value not in (base or ())]
        return sorted([*theirs, *new], reverse=name == "highest")[:KEPT_EXTREMES]
    if name in _NOT_SUMMED:
        return max(ours, theirs)
    total = theirs + ours - (base or 0)
    return max(total, 0) if isinstance(total, int) else total
