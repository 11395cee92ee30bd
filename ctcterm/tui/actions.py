"""An action is described once; keys, the key bar, the help and the palette all use that."""

from collections.abc import Awaitable, Callable, Iterable
from dataclasses import KW_ONLY, dataclass

from textual.events import Key

_SPELLINGS = {
    "pageup": "pgup",
    "pagedown": "pgdn",
    "escape": "esc",
    "delete": "del",
    "left": "←",
    "right": "→",
    "up": "↑",
    "down": "↓",
}


@dataclass(frozen=True)
class Action:
    keys: str  # alternatives with spaces between; empty for one that is only in menus
    label: str
    help: str
    run: Callable[[], Awaitable[object] | None]
    _: KW_ONLY
    on_bar: bool = True

    @property
    def key(self) -> str:
        first = self.keys.partition(" ")[0]
        return _SPELLINGS.get(first, first)


def key_of(event: Key) -> str:
    return (
        event.character
        if event.is_printable and event.character and event.key != "space"
        else event.key
    )


def action_for(key: str, actions: Iterable[Action]) -> Action | None:
    return next((action for action in actions if key in action.keys.split()), None)
