"""Giving a thing a name, which shows at once and is kept with the machine."""

from ctcterm.machines.machine import Machine
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import ReplaySession, Viewable


class Namer:
    """It holds on to the machine that it began with, even if another answers meanwhile."""

    def __init__(self, session: Viewable) -> None:
        self._session = session
        self.machine: Machine | None
        if isinstance(session, LiveSession):
            self.machine, self._unkept = session.identity.machine, session.settings.unkept_names
        else:
            assert isinstance(session, ReplaySession)
            self.machine, self._unkept = session.machine, session.unkept_names

    def give(self, symbol: Symbol) -> None:
        """An empty name takes the typed one away. A UsageError means that nothing has changed."""
        names = self._session.source.names
        before = names.shown_for(symbol)
        if symbol == before:
            return
        if symbol.name:
            names.check_free(symbol)
        elif before.name and not self._is_typed(symbol):
            raise UsageError(f"{before.name} was not typed here, so it can only be replaced")
        if self.machine:
            is_rewired = symbol.normally_closed != before.normally_closed
            stated = {symbol.subject: symbol.normally_closed} if is_rewired else {}
            self.machine.type_names([symbol._replace(normally_closed=False)], stated)
        elif symbol.name:
            self._unkept[symbol.subject] = symbol
        else:
            self._unkept.pop(symbol.subject, None)
        self._session.renew_names()

    def _is_typed(self, thing: Symbol) -> bool:
        typed = self.machine.memory.typed if self.machine else self._unkept.values()
        return any(symbol.subject == thing.subject for symbol in typed)
