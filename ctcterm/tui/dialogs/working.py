"""The dialog that shows the progress of long work."""

from ctcterm.model.errors import Cancelled
from ctcterm.tui.actions import Action, action_for
from ctcterm.tui.dialogs.base import Dialog
from ctcterm.tui.widgets.canvas import Line


class Working(Dialog[None]):
    """`progress` and `report` are called from the thread that does the work."""

    takes_type_ahead = True

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.part = 0.0
        self.detail = ""
        self.cancelled = False
        self.was_typed_at = False

    def progress(self, done: float, total: float) -> None:
        self.part = min(done / total, 1.0) if total else 0.0
        if self.cancelled:
            raise Cancelled

    def report(self, detail: str, done: float, total: float) -> None:
        self.detail = detail
        self.progress(done, total)

    def actions(self) -> list[Action]:
        return [Action("escape ctrl+c", "Cancel", "", self._cancel)]

    async def take_key(self, key: str) -> bool:
        self.was_typed_at = action_for(key, self.actions()) is None
        return await super().take_key(key)

    def _cancel(self) -> None:
        self.cancelled = True

    def content(self, width: int, room: int) -> list[Line]:
        filled = int(self.part * (width - 8))
        bar = [
            (" " + "█" * filled, "accent"),
            ("░" * (width - 8 - filled), "quiet"),
            (f" {self.part:4.0%}", ""),
        ]
        detail = "Stopping after the request in flight" if self.cancelled else self.detail
        return [bar, [(f" {detail}", "quiet")]]
