"""The panels, and which of them a device gets."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from ctcterm.model.profile import Feature, Profile
from ctcterm.session.listening import ListenSession
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.panels.base import Panel
from ctcterm.tui.verdict import can_be_judged


class Tab(NamedTuple):
    key: str
    title: str
    module: str
    feature: Feature | None = None
    live_only: bool = False
    suits: Callable[[Profile], bool] = lambda _: True

    def create(self, session: Viewable, talk: Talk) -> Panel:
        module = import_module(f"ctcterm.tui.panels.{self.module}")
        panel: Panel = getattr(module, f"{self.module.title()}Panel")(session, talk, self.feature)
        return panel


WHY = Tab("4", "Why", "why", suits=can_be_judged)
TABS = (
    Tab("1", "Watch", "watch"),
    Tab("2", "I/O", "io", "io"),
    Tab("3", "Table", "table", "table", live_only=True),
    WHY,
    Tab("5", "Console", "console", live_only=True),
    Tab("6", "Timeline", "timeline"),
    Tab("7", "System", "system", "system", live_only=True),
    Tab("8", "Checkout", "checkout", "checkout", live_only=True),
    Tab("9", "Cams", "cams", "cams", live_only=True),
    Tab("0", "Find", "find", live_only=True, suits=lambda has: bool(has.banks_of("memory"))),
)
_WHILE_LISTENING = ("Watch", "Console", "Timeline")  # the others need to ask the device


def tabs_for(session: Viewable) -> list[Tab]:
    """A panel appears if the device has what it shows, or can say why it is missing."""
    if isinstance(session, ListenSession):
        return [tab for tab in TABS if tab.title in _WHILE_LISTENING]
    profile, live = session.source.profile, isinstance(session, LiveSession)
    known = {*profile.features, *profile.missing} if profile else {"io", "table"}
    tabs = [tab for tab in TABS if (live or not tab.live_only) and tab.feature in (None, *known)]
    return [tab for tab in tabs if not profile or tab.suits(profile)]
