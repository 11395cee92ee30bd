"""One open machine. The TUI, the commands and the API all work through a Session."""

import contextlib
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING

from ctcterm.engine.source import Listener
from ctcterm.model.errors import UsageError
from ctcterm.model.notice import Notice
from ctcterm.session.pulses import Pulses
from ctcterm.session.settings import Settings

if TYPE_CHECKING:  # one `read` needs none of these, and they take long to import
    from ctcterm.commissioning.checkout import Checkout
    from ctcterm.files.journal import Journal
    from ctcterm.recording.recorder import Recorder
    from ctcterm.recording.storage import Storage

_MOST_NOTICES = 200  # that wait for a face which has stalled; the oldest then give way


class Session(Listener):
    """Creating one touches no link. A face calls `tick` now and then, and shows `notices`."""

    def __init__(
        self,
        settings: Settings,
        *,
        writes: bool = False,
        lasting: bool = False,
        gentle: bool = False,
        describes: bool = False,
    ) -> None:
        """`writes` keeps a journal. `lasting` can find its USB adapter again. `gentle` spares a
        controller on Ethernet. `describes` learns the profile at each connection.
        """
        self.settings = settings
        self.engine = engine = settings.opener.engine(
            settings.symbols, lasting=lasting, gentle=gentle
        )
        engine.describes = describes
        engine.gate.limits = settings.displays(engine.names)
        self.notices: deque[Notice] = deque(maxlen=_MOST_NOTICES)
        self.pulses = Pulses(engine, self.notices.append)
        self.journal: Journal | None = None
        self.checkout: Checkout | None = None
        self._recorder: Recorder | None = None
        if describes:
            engine.listeners.append(self)
        if writes:
            self._keep_journal()

    def _keep_journal(self) -> None:
        from ctcterm.files.journal import Journal

        self.journal = Journal(self.settings.options.identity, self.engine.names)
        self.engine.listeners.append(self.journal)

    def open(self) -> None:
        """Connect, or raise the reason why not."""
        self.engine.start()
        self.engine.wait_until_up()

    def add_recorder(self, storage: "Storage") -> "Recorder":
        """A recorder that is yet to be started. It and its recording close with the session."""
        from ctcterm.recording.recorder import Recorder

        self._recorder = Recorder(self.engine, storage)
        return self._recorder

    def open_checkout(self, path: Path | None = None, *, fresh: bool = False) -> "Checkout":
        from ctcterm.commissioning.checkout import open_checkout

        self.checkout = open_checkout(self.engine, path, fresh=fresh)
        return self.checkout

    def on_other_device(self, difference: str) -> None:
        self.notices.append(Notice(f"Another device answers now: {difference}", alarm=True))

    def tick(self) -> None:
        if self.engine.crash:
            raise self.engine.crash
        self.pulses.follow()
        self._tell_of_journal()
        if self.checkout and self.checkout.closed:
            self._put_checkout_away()

    def _tell_of_journal(self) -> None:
        if self.journal and self.journal.trouble:
            self.notices.append(Notice(self.journal.trouble, alarm=True))
            self.journal.trouble = ""

    def _put_checkout_away(self) -> None:
        if sheet := self.checkout:
            self.checkout = None
            self.engine.listeners = [other for other in self.engine.listeners if other is not sheet]
            sheet.save()

    def close(self) -> list[Notice]:
        """Let go of everything, and give whatever the user must still be told."""
        alarms = self.pulses.finish()
        self.engine.close()
        self._tell_of_journal()
        if self._recorder:
            self._recorder.close()
            self._recorder.recording.close()
        with contextlib.suppress(UsageError):  # it has been reported as it happened
            self._put_checkout_away()
        return [*self.notices, *(Notice(alarm, alarm=True) for alarm in alarms)]
