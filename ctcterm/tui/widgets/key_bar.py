"""The line of keys at the foot of a screen or dialog. It can be clicked."""

from collections.abc import Callable, Sequence

from ctcterm.tui.actions import Action
from ctcterm.tui.widgets.canvas import Canvas, Line


class KeyBar(Canvas):
    DEFAULT_CSS = "KeyBar { height: 1; background: $surface; }"

    def __init__(self, actions: Callable[[], Sequence[Action]], always: int = 0) -> None:
        """The last `always` actions are kept when there is no room for all."""
        super().__init__()
        self._actions, self._always = actions, always
        self._shown: list[Action] = []

    def draw(self, width: int, height: int) -> list[Line]:
        self._shown = shown = [
            action for action in self._actions() if action.on_bar and action.keys
        ]
        while len(shown) > self._always and sum(map(_width, shown)) > width + 1:
            del shown[-1 - self._always]
        return [
            [span for a in shown for span in ((f" {a.key} ", "accent bold"), (f"{a.label} ", ""))]
        ]

    def clicked(self, x: int, y: int, *, twice: bool) -> None:
        for action in self._shown:
            if 0 <= x < _width(action):
                self.host.perform(action)
            x -= _width(action)


def _width(action: Action) -> int:
    return len(action.key) + len(action.label) + 3
