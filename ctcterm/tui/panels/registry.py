"""The panels, and which of them a device gets."""

from importlib import import_module
from typing import NamedTuple

from ctcterm.model.profile import Feature
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel


class Tab(NamedTuple):
    key: str
    title: str
    module: str
    feature: Feature | None = None
    live_only: bool = False

    def create(self, session: Viewable, talk: Talk) -> Panel:
        module = import_module(f"ctcterm.tui.panels.{self.module}")
        panel: Panel = getattr(module, f"{self.module.title()}Panel")(session, talk, self.feature)
        return panel


TABS = (
    Tab("1", "Watch", "watch"),
    Tab("2", "I/O", "io", "io"),
    Tab("3", "Table", "table", "table", live_only=True),
    Tab("4", "Tasks", "tasks", "tasks"),
    Tab("5", "Console", "console", live_only=True),
    Tab("6", "Timeline", "timeline"),
    Tab("7", "System", "system", "system", live_only=True),
    Tab("8", "Checkout", "checkout", "checkout", live_only=True),
    Tab("9", "Cams", "cams", "cams", live_only=True),
)


def tabs_for(session: Viewable) -> list[Tab]:
    """A panel appears if the device has what it shows, or can say why it is missing."""
    profile, live = session.source.profile, isinstance(session, LiveSession)
    known = {*profile.features, *profile.missing} if profile else {"io", "table", "tasks"}
    return [tab for tab in TABS if (live or not tab.live_only) and tab.feature in (None, *known)]
