"""Guesses from symbol names alone, for a machine of which nothing has been learned."""

from collections.abc import Iterator, Sequence

from ctcterm.diagnosis.name_sense import DIRECTIONS, GUARDS, HEALTHY, RESTING, words_in
from ctcterm.diagnosis.scene import Point, Scene, Visit
from ctcterm.diagnosis.words import Words, level_word

_MOST = 3


def guesses(scene: Scene, standing: Sequence[Visit], words: Words) -> list[str]:
    found: dict[str, str] = {}
    for point, reason in _candidates(scene, standing, words):
        state = level_word(point.level or 0)
        found.setdefault(point.name, f"{words.label(point.name)} is {state}, and {reason}")
    return list(found.values())[:_MOST]


def _candidates(
    scene: Scene, standing: Sequence[Visit], words: Words
) -> Iterator[tuple[Point, str]]:
    named = {point: words_in(words.name(point.name)) for point in scene.points.values()}
    off = {p: parts for p, parts in named.items() if p.role == "input" and p.level == 0 and parts}
    lit = {p: parts for p, parts in named.items() if p.role == "output" and p.level == 1 and parts}
    left = {p for p, parts in off.items() if any(_is_left(parts, each) for each in lit.values())}
    for point, parts in off.items():
        if parts & HEALTHY or (parts & GUARDS and "open" not in parts):
            yield point, "its name says that it should be on"
    for visit in standing:
        step = words.names.step(visit.step)
        about = words_in(step.removeprefix(f"step {visit.step}"))
        things = {word for word in about - DIRECTIONS if len(word) > 2 and word.isalpha()}
        alike = [point for point, parts in off.items() if parts & things and point not in left]
        for point in sorted(alike, key=lambda p: (-len(off[p] & about), bool(off[p] & RESTING))):
            yield point, f"is named like {step}, where task {visit.task} stands"
    for output, about in lit.items():
        alike = [point for point, parts in named.items() if point.role == "input" and parts & about]
        for point in alike if not any(point.level for point in alike) else ():
            if not named[point] & RESTING:
                yield point, f"is named like {words.label(output.name)}, which is on"


def _is_left(sensor: frozenset[str], output: frozenset[str]) -> bool:
    """As `clampOpen` is while `clampOn` is on."""
    return bool(sensor & RESTING and sensor & output and not output & RESTING)
