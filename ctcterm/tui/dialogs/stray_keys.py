"""Keys that were meant for a box which has closed by itself."""

import time

PAUSE_SECONDS = 1.0  # longer than the gaps in slow typing, shorter than reading a message
_DELIBERATE = ("escape", "ctrl+c", "ctrl+p")
_HARMLESS = ("up", "down", "left", "right", "pageup", "pagedown", "home", "end")


class StrayKeys:
    """Whoever looks at the keyboard types on, so keys count again only after a pause."""

    def __init__(self) -> None:
        self._until = 0.0

    @property
    def are_expected(self) -> bool:
        return time.perf_counter() < self._until

    def expect(self) -> None:
        self._until = time.perf_counter() + PAUSE_SECONDS

    def catch(self, key: str) -> bool:
        if key in _DELIBERATE:
            self._until = 0.0
        if key in _HARMLESS or not self.are_expected:
            return False
        self.expect()
        return True
