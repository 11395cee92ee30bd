"""A stop button is let go again at once, so what shows its pause is a flag or a run lamp."""

from collections.abc import Callable
from typing import TypeAlias

from ctcterm.diagnosis.follows import LONGEST_PRESS
from ctcterm.diagnosis.scene import Point, Scene

MayBeButton: TypeAlias = Callable[[Point], bool]

STEADY_SECONDS = 30.0  # before it; a slow machine's first cycle makes every sensor seem rare
_ANSWER_SECONDS = 2.0  # within which a program's answer to a button is seen


def pressed_for(sign: Point, scene: Scene, may_be_button: MayBeButton) -> Point | None:
    """The input that was pressed just as a flag or an output came to its level."""
    if sign.role == "input" or not sign.was_seen_to_come:
        return None
    for point in scene.points.values():
        if point.role != "input" or point.is_work or len(point.edges) < 3:
            continue
        before, pressed, let_go = list(point.edges)[-3:]
        is_a_press = pressed - before >= STEADY_SECONDS and let_go - pressed <= LONGEST_PRESS
        is_answered = -point.period < sign.since - pressed < _ANSWER_SECONDS
        if is_a_press and is_answered and may_be_button(point):
            return point
    return None
