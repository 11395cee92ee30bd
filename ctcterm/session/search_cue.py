"""When a port that was opened with no word of its device should be searched."""

from ctcterm.engine.engine import Engine
from ctcterm.machines.ways import is_plain, remembered_ways
from ctcterm.model.errors import CtctermError, NoAnswer, Unasked
from ctcterm.model.options import WIRING_OPTIONS, Options
from ctcterm.session.settings import Settings


class SearchCue:
    def __init__(self, settings: Settings, engine: Engine, *, wanted: bool) -> None:
        self._opener, self._engine, self._options = settings.opener, engine, settings.options
        is_open = is_plain(self._options) and not (self._options.device or settings.machine)
        self._may_search = self._is_first = wanted and is_open and not self._opener.is_ethernet
        self._leaves_port_alone = False

    def before_connecting(self) -> None:
        """On the engine's thread, as reading the machines would hold up the first frame."""
        is_first, self._is_first = self._is_first, False
        if is_first and (ways := remembered_ways(self._options)):
            wiring = {name: getattr(ways[0], name) for name in WIRING_OPTIONS}
            self._opener.try_first(ways[0].baud)
            if not is_plain(ways[0]) or ways[0].wiring_only() != self._options.wiring_only():
                self._options, self._leaves_port_alone = self._options._replace(**wiring), True
        if self._leaves_port_alone:  # at each retry too, until the search replaces this session
            raise NoAnswer("looking for the machine that was here last")

    @property
    def due(self) -> Options | None:
        """Where to look, if the first try at connecting has met silence."""
        engine = self._engine
        if self._may_search and not engine.connection and engine.state.phase == "down":
            try:
                engine.wait_until_up()
            except CtctermError as error:
                is_silent = isinstance(error, NoAnswer) and not isinstance(error, Unasked)
                return self._options if is_silent else None
        return None
