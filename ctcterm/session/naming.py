"""Giving a thing a name, which shows at once and is kept with the machine."""

import re

from ctcterm.machines.machine import Machine
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.recording.triggers import Trigger, parse_trigger
from ctcterm.session.listening import ListenSession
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
            assert isinstance(session, ReplaySession | ListenSession)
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
            raise UsageError(f"the name {before.name} is no typed one, so it can only be replaced")
        if self.machine:
            is_rewired = symbol.normally_closed != before.normally_closed
            stated = {symbol.subject: symbol.normally_closed} if is_rewired else {}
            self.machine.type_names([symbol._replace(normally_closed=False)], stated)
        elif symbol.name:
            self._unkept[symbol.subject] = symbol
        else:
            self._unkept.pop(symbol.subject, None)
        self._session.renew_names()
        if isinstance(self._session, LiveSession) and before.name not in ("", symbol.name):
            _respell_triggers(self._session, before)

    def _is_typed(self, thing: Symbol) -> bool:
        typed = self.machine.memory.typed if self.machine else self._unkept.values()
        return any(symbol.subject == thing.subject for symbol in typed)


def _respell_triggers(session: LiveSession, former: Symbol) -> None:
    """Triggers are kept as text, so one that used a name which has gone would be lost."""
    names, name = session.engine.names, re.escape(former.name)
    pattern = f"^{name}" if former.address else f"(?<=step ){name}"

    def respelled(trigger: Trigger) -> Trigger:
        try:
            parse_trigger(trigger.text, names)
        except UsageError:
            place = str(former.address or former.number)
            return trigger._replace(text=re.sub(pattern, place, trigger.text, count=1, flags=re.I))
        return trigger

    triggers = [respelled(trigger) for trigger in session.recorder.triggers]
    if triggers != list(session.recorder.triggers):
        session.set_triggers(triggers)
