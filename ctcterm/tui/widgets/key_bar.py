"""The line of keys at the foot of a screen or dialog. It can be clicked."""

from collections.abc import Callable, Sequence

from ctcterm.tui.actions import Action
from ctcterm.tui.widgets.canvas import Canvas, Line, width_of


class KeyBar(Canvas):
    DEFAULT_CSS = "KeyBar { height: 1; }"

    def __init__(self, actions: Callable[[], Sequence[Action]], always: int = 0) -> None:
        """The last `always` actions are kept when there is no room for all."""
        super().__init__()
        self._actions, self._always = actions, always
        self._shown: list[tuple[Action, Line]] = []

    def draw(self, width: int, height: int) -> list[Line]:
        actions = [action for action in self._actions() if action.on_bar and action.keys]
        self._shown = [(action, _label(action, gap=" ")) for action in actions]
        if self._width > width:
            self._shown = [(action, _label(action, gap="")) for action in actions]
        while len(self._shown) > self._always and self._width > width + 1:
            del self._shown[-1 - self._always]
        return [[span for _, label in self._shown for span in label]]

    @property
    def _width(self) -> int:
        return sum(width_of(label) for _, label in self._shown)

    def clicked(self, x: int, y: int, *, twice: bool) -> None:
        for action, label in self._shown:
            if 0 <= x < width_of(label):
                self.host.perform(action)
            x -= width_of(label)


def _label(action: Action, *, gap: str) -> Line:
    """The key stands on a cap, so that one like `,` or `a` is not read as part of the words."""
    return [(f" {action.key} ", "key"), (f"{gap}{action.label} {gap}", "")]
