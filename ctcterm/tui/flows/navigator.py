"""What a flow needs in order to open another session, or to leave."""

from contextlib import AbstractContextManager
from typing import Protocol

from ctcterm.session.live import Launch
from ctcterm.session.viewable import Viewable


class Navigator(Protocol):
    launch: Launch  # what the next session is opened with

    async def open(self, session: Viewable | None) -> None:
        """Close the present session, and show another or the connect screen."""

    def suspend(self) -> AbstractContextManager[None]:
        """Give the terminal up for a while."""

    def leave(self) -> None: ...
