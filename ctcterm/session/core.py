"""One open machine. The TUI, the commands and the API all work through a Session."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ctcterm.engine.arming import IDLE_SECONDS
from ctcterm.engine.source import LinkState, Listener
from ctcterm.model.errors import UsageError
from ctcterm.model.notice import Notice
from ctcterm.model.signs import Signs
from ctcterm.session.identity import Identity
from ctcterm.session.interruptions import before_console_closes
from ctcterm.session.pulse_guard import PulseGuard
from ctcterm.session.settings import Settings

if TYPE_CHECKING:  # one `read` needs none of these, and they take long to import
    from ctcterm.commissioning.checkout import Checkout
    from ctcterm.files.journal import Journal
    from ctcterm.files.snapshots import Snapshot
    from ctcterm.recording.recorder import Recorder
    from ctcterm.recording.storage import Storage
    from ctcterm.session.baseline_keeper import BaselineKeeper

_MOST_NOTICES = 200  # that wait for a face which has stalled; the oldest then give way
_WATCHFUL_SECONDS = 0.5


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
            settings.all_symbols(), lasting=lasting, gentle=gentle
        )
        engine.describes = describes
        engine.gate.limits = engine.names.displays = settings.displays(engine.names)
        self.notices: deque[Notice] = deque(maxlen=_MOST_NOTICES)
        self.identity = self._new_identity()
        self.pulses = PulseGuard(engine, self.identity)
        self._closing = threading.RLock()
        self._closed = False
        self._withdraw: Callable[[], None] = lambda: None
        self.journal: Journal | None = None
        self.checkout: Checkout | None = None
        self._recorder: Recorder | None = None
        self._keeper: BaselineKeeper | None = None
        self._lasting = lasting
        self._first_signs: Signs | None = None
        self._back_on = 0  # the connection with which a lost link last returned
        if describes or lasting:
            engine.listeners.append(self)
        if writes:
            self._keep_journal()

    def _new_identity(self) -> Identity:
        return Identity(self.engine, self.settings, self.notices.append)

    def _keep_journal(self) -> None:
        from ctcterm.files.journal import Journal

        self.journal = Journal(self.settings.options.identity, self.engine.names)
        self.identity.journal, self.engine.gate.vouch = self.journal, self.identity.vouch
        self.engine.listeners += (self.journal, self.identity)

    def open(self, *, glance: bool = False, first: Callable[[], None] | None = None) -> None:
        """Connect, or raise the reason why not. A `glance` spends no request on signs.

        `first` runs before it is judged which machine this is.
        """
        self.engine.start()
        self.engine.wait_until_up()
        if first:
            first()
        self.identity.settle(thoroughly=not glance)

    def guard_console(self) -> None:
        """For a program that owns its terminal: be abandoned in good order if that is closed."""
        self._withdraw = before_console_closes(self.abandon)

    def arm(self, idle_seconds: float = IDLE_SECONDS) -> None:
        if refusal := self.identity.refusal():
            self.notices.clear()  # they would only say the same
            raise UsageError(refusal)
        self.engine.gate.arm(idle_seconds)

    @contextlib.contextmanager
    def waiting_for_user(self, undone: str = "written") -> Iterator[None]:
        """Around a question about checked writes. Afterwards it is still the same machine."""
        engine = self.engine
        # Polling shows a cable that is moved, and keeps an idle connection from being dropped.
        watch = engine.subscribe(engine.describe().first_look[:1], _WATCHFUL_SECONDS, "vital")
        try:
            yield
        finally:
            watch.set(())
        self.identity.check_unchanged(undone)

    @contextlib.contextmanager
    def lending_link(self) -> Iterator[None]:
        """For the admin shell. No pulse runs on while it has the line."""
        if alarms := self.pulses.finish():
            raise UsageError(alarms[0])
        self.engine.lend_link()
        try:
            yield
        finally:
            self.engine.take_link_back()

    def add_recorder(self, storage: "Storage") -> "Recorder":
        """A recorder that is yet to be started. It and its recording close with the session.

        In a lasting session it judges by the machine's baseline, and teaches it. A look that is
        thrown away does neither by itself.
        """
        from ctcterm.recording.recorder import Recorder
        from ctcterm.session.baseline_keeper import BaselineKeeper

        self._recorder = recorder = Recorder(self.engine, storage)
        if self._lasting and not storage.is_throwaway:
            self._keeper = BaselineKeeper(self.engine, self.identity, recorder, self.notices.append)
            recorder.before_judging = self._keeper.tend
        return recorder

    def open_checkout(self, path: Path | None = None, *, fresh: bool = False) -> "Checkout":
        """The machine's sheet; or, where no machine is known, the port's."""
        from ctcterm.commissioning.checkout import open_checkout
        from ctcterm.machines.by_port import sheet_of_port, take_over_sheet

        identity, machine = self.identity, self.identity.machine
        if identity.mismatch:
            raise UsageError(f"its sheet is left alone, as {identity.mismatch}")
        if not path:
            path = of_port = sheet_of_port(self.engine.options, self.engine.describe().model)
            port = self.settings.options.identity
            if machine:
                path = machine.sheet
                if take_over_sheet(of_port, machine):
                    self._say(f"{machine.name} has taken over the sheet that was kept for {port}")
            elif of_port.exists() and not fresh:
                self._say(
                    f"This is the sheet kept for {port}, whichever machine was there. "
                    "With --machine each has its own"
                )
        self.checkout = open_checkout(self.engine, path, fresh=fresh)
        if machine:
            self.checkout.target = machine.name
            self.checkout.is_its_machine = lambda: identity.sure and identity.machine is machine
        return self.checkout

    def save_snapshot(self, path: Path, snapshot: "Snapshot") -> None:
        """A machine keeps a copy, as the user's own file may be lost by the time it is needed."""
        from ctcterm.commissioning import snapshots

        identity = self.identity
        machine = identity.machine if identity.sure and not identity.doubt else None
        snapshots.keep(path, snapshot, machine)
        if machine:
            snapshots.back_up(self.engine, machine, snapshot)

    def learn_subnet(self) -> None:
        """Have the machine remember its mask and gateway, for its next controller."""
        from ctcterm.commissioning.setup.subnet import learn_subnet

        identity = self.identity
        if identity.machine and identity.sure and not identity.doubt:
            learn_subnet(self.engine, identity.machine)

    def _say(self, text: str) -> None:
        self.notices.append(Notice(text))

    def on_link(self, time: float, state: LinkState) -> None:
        if state.phase == "up" and self._first_signs is None:
            self._first_signs = self.engine.known_signs
        elif state.phase == "up":
            self._back_on = self.engine.connection

    @property
    def stranger(self) -> str:
        """Why the link may have come back to another machine than the session began on."""
        if self.engine.connection < 2 or self._first_signs is None:
            return ""
        if differences := self._first_signs.differences(self.engine.known_signs):
            return f"another device answers now, with {differences[0]}"
        return self.identity.change_since_start(self._back_on)

    @property
    def recorded_machine(self) -> str:
        """Its name, unless any of what has been recorded may be of another."""
        machine = self.identity.machine
        return machine.name if machine and self.identity.sure and not self.stranger else ""

    def on_other_device(self, difference: str) -> None:
        self.notices.append(Notice(f"Another device answers now: {difference}", alarm=True))

    def tick(self) -> None:
        if self.engine.crash:
            raise self.engine.crash
        self.identity.tick()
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

    def abandon(self) -> list[Notice]:
        """Close, with nobody there to ask. On any thread."""
        self.pulses.cut_short()
        if self._recorder and not self._closed and not self._recorder.storage.keeps_all:
            self._recorder.fire("ctcterm was ended from outside")  # so its last minutes are saved
        return self.close()

    def close(self) -> list[Notice]:
        """Let go of everything, and give whatever the user must still be told."""
        alarms = self.pulses.finish()
        with self._closing:  # whoever comes second waits until it is done
            if not self._closed:
                self._closed = True
                self._let_go()
        self._withdraw()
        return [*self.notices, *(Notice(alarm, alarm=True) for alarm in alarms)]

    def _let_go(self) -> None:
        self.engine.close()
        self.identity.keep_changed_signs()
        self._tell_of_journal()
        if self._recorder:
            self._recorder.close()
            self._recorder.recording.close()
            if self._keeper and not self._recorder.judging_failed:
                self._keeper.save()
        with contextlib.suppress(UsageError):  # it has been reported as it happened
            self._put_checkout_away()
