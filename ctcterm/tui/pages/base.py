"""What the connect screen and the main screen have in common."""

from typing import Protocol

from textual.screen import Screen

from ctcterm.files.recent import remember_theme
from ctcterm.tui.actions import Action, action_for
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.navigator import Navigator
from ctcterm.tui.themes import Look, load_look, theme_files
from ctcterm.tui.widgets.canvas import Canvas, Span


class Frame(Navigator, Protocol):
    """What holds a page: it runs the page's actions, and draws it."""

    def perform(self, action: Action) -> None: ...

    def wear(self, look: Look) -> None: ...

    def redraw_page(self, page: Screen[None]) -> None:
        """At once, unless another page has taken its place."""


class Page(Screen[None]):
    AUTO_FOCUS = ""
    is_still = False  # nothing has changed for a while, so frames may come less often
    DEFAULT_CSS = """
    Page { background: $background; overflow: hidden; }
    Page .bar { height: 1; }
    Page .header { height: 1; background: $surface; }
    """

    def __init__(self, talk: Talk, frame: Frame) -> None:
        super().__init__()
        self.talk, self.frame = talk, frame

    def actions(self) -> list[Action]:
        """Those that keys reach."""
        raise NotImplementedError

    def all_actions(self) -> list[Action]:
        """Those that the palette offers."""
        return [*self.actions(), Action("", "Theme", "Choose the colours.", self._choose_theme)]

    def tick(self) -> None:
        raise NotImplementedError

    def wake(self) -> None:
        """Redraw now, as something has changed."""
        self.tick()

    async def take_key(self, key: str) -> bool:
        if action := action_for(key, self.actions()):
            self.frame.perform(action)
        return action is not None

    async def _choose_theme(self) -> None:
        names = list(theme_files())
        name = names[await self.talk.choose("Theme", [(name, "") for name in names])]
        self.frame.wear(load_look(name))
        for canvas in self.query(Canvas):
            canvas.refresh()
        remember_theme(name)


def help_lines(heading: str, actions: list[Action]) -> list[Span]:
    return [(heading, "head"), *((f"{a.key}\t{a.help}", "") for a in actions if a.keys), ("", "")]
