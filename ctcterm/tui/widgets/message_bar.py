"""Up to three lines for the latest message, or for a standing one."""

from collections.abc import Callable

from ctcterm.tui.widgets.canvas import Canvas, Line, Span, fit, wrap

_MOST_LINES = 3


class MessageBar(Canvas):
    DEFAULT_CSS = "MessageBar { height: 1; }"

    def __init__(self, message: Callable[[], Span], otherwise: Callable[[int], list[Line]]) -> None:
        super().__init__()
        self._message, self._otherwise = message, otherwise

    def draw(self, width: int, height: int) -> list[Line]:
        text, roles = self._message()
        lines = (wrap(text, width, roles) if text else self._otherwise(width))[:_MOST_LINES]
        if "solid" in roles:
            lines = [[(fit(line[0][0], width), roles)] for line in lines]
        if max(len(lines), 1) != height:
            self.styles.height = max(len(lines), 1)
        return lines
