"""A stop button is let go again at once, so what shows its pause is a flag or a run lamp."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from ctcterm.diagnosis.limits import LONGEST_PRESS
from ctcterm.diagnosis.scene import Point, Scene

MayBeButton: TypeAlias = Callable[[Point], bool]

STEADY_SECONDS = 30.0  # before it; a slow machine's first cycle makes every sensor seem rare
_ANSWER_SECONDS = 2.0  # within which a program's answer to a button is seen
_LAST_CYCLE_SECONDS = 60.0  # for which it may work on, if it stops at the end of its cycle


class Press(NamedTuple):
    button: Point
    level: int
    seconds: float
    lead: float  # seconds from the press to the sign of the pause

    @property
    def is_answered_at_once(self) -> bool:
        return self.lead < _ANSWER_SECONDS


def pressed_for(sign: Point, scene: Scene, may_be_button: MayBeButton) -> Press | None:
    """The last press before a flag or an output came to its level."""
    if sign.role == "input" or not sign.was_seen_to_come:
        return None
    # The press that set it running was a start button's.
    longest = min(sign.since - sign.edges[-2] - _ANSWER_SECONDS, _LAST_CYCLE_SECONDS)
    presses = []
    for point in scene.points.values():
        if point.role != "input" or point.is_work or point.level is None or len(point.edges) < 3:
            continue
        before, pressed, let_go = list(point.edges)[-3:]
        press = Press(point, 1 - point.level, let_go - pressed, sign.since - pressed)
        is_a_press = pressed - before >= STEADY_SECONDS and press.seconds <= LONGEST_PRESS
        if is_a_press and -point.period < press.lead < longest and may_be_button(point):
            presses.append(press)
    return min(presses, key=lambda press: press.lead, default=None)
