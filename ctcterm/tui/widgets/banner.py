"""What stands under the header, in every panel, until it is dealt with. No message covers it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ctcterm.tui.actions import Action
from ctcterm.tui.widgets.canvas import Canvas, Line, fit, width_of, wrap

_MOST_LINES = 2  # for each matter, so that a small screen keeps room for its panel


class Matter(NamedTuple):
    text: str
    roles: str
    answers: Sequence[Action] = ()


class Banner(Canvas):
    DEFAULT_CSS = "Banner { height: 1; display: none; }"

    def __init__(self, matters: Callable[[], Sequence[Matter]]) -> None:
        super().__init__()
        self._matters = matters
        self._buttons: list[tuple[int, range, Action]] = []
        self._shown: list[Action] = []

    def shown_answers(self) -> list[Action]:
        """Nobody answers a question that they have not seen."""
        return self._shown if self.display else []

    def redraw(self) -> None:
        if self.display != (needed := bool(self._matters())):
            self.display, self._shown = needed, []
        super().redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        lines: list[Line] = []
        self._buttons, self._shown = [], []
        for text, roles, answers in self._matters():
            keys = [(action, f" {action.key} ", f"{action.label} ") for action in answers]
            room = width - sum(len(key + label) for _, key, label in keys)
            parts = [line[0][0] for line in wrap(text, room)]
            if len(parts) > _MOST_LINES:  # `fit` then marks the cut
                parts[_MOST_LINES - 1 :] = ["".join(parts[_MOST_LINES - 1 :])]
            lines += [[(fit(part, width), roles)] for part in parts[:-1]]
            lines.append([(fit(parts[-1], room), roles)])
            for action, key, label in keys:
                left = width_of(lines[-1])
                lines[-1] += [(key, "accent bold band"), (label, "band")]
                self._buttons.append((len(lines) - 1, range(left, width_of(lines[-1])), action))
            self._shown += answers
        if lines and len(lines) != height:
            self.styles.height = len(lines)
        return lines

    def clicked(self, x: int, y: int, *, twice: bool) -> None:
        for row, columns, action in self._buttons:
            if y == row and x in columns:
                self.host.perform(action)
