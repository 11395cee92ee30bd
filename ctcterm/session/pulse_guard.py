"""The one owner of every switch-back: on time, at any interruption, and after a lost link."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ctcterm.engine.engine import Engine
from ctcterm.model.address import Address
from ctcterm.model.changes import Result
from ctcterm.model.errors import UsageError
from ctcterm.session.identity import Identity
from ctcterm.session.interruptions import SignalHold

if TYPE_CHECKING:
    from ctcterm.files.journal import Visit
    from ctcterm.session.pulse import Pulse

# Reading a pulsed output shows a lost link, keeps an idle one from being dropped, and shows the
# output come back.
_LOOK_SECONDS = 0.5


class PulseGuard:
    def __init__(self, engine: Engine, identity: Identity) -> None:
        self._engine, self._identity = engine, identity
        self.on_end: Callable[[Pulse], None] = lambda pulse: None
        self.running: list[Pulse] = []
        self.stranded: list[Pulse] = []  # not switched back, until they are seen to be
        self._origins: dict[Pulse, Visit] = {}
        self._watch = engine.subscribe((), _LOOK_SECONDS, "vital")
        self._signals = SignalHold(self._is_busy, self.cut_short)

    def _is_busy(self) -> bool:
        return not all(pulse.over.is_set() for pulse in self.running)

    def plan(self, address: Address, seconds: float) -> "Pulse":
        """Check a pulse. Nothing is sent."""
        from ctcterm.session.pulse import Pulse

        if any(pulse.change.address == address for pulse in self.running):
            raise UsageError(f"{address} is being pulsed already")
        if any(pulse.change.address == address for pulse in self.stranded):
            raise UsageError(f"{address} has not been switched back since its last pulse")
        pulse = Pulse(self._engine, address, seconds)
        assert self._identity.journal
        self._origins[pulse] = self._identity.journal.visit
        return pulse

    def start(self, pulse: "Pulse") -> None:
        self.running = [*self.running, pulse]
        self._signals.hold()
        try:
            pulse.start()
        except Exception:
            self.running = self.running[:-1]
            self._signals.release()
            raise
        self._keep_watch()

    def cut_short(self) -> None:
        for pulse in self.running:
            pulse.cut_short()

    def finish(self) -> list[str]:
        """End them all now, and give the alarm of each output that is not known to be back."""
        self.cut_short()
        for pulse in self.running:
            pulse.finish()
        return [pulse.alarm for pulse in (*self.stranded, *self.running) if pulse.alarm]

    def let_signals_through(self) -> None:
        """Those that came during a pulse. This may raise KeyboardInterrupt, or stop the process."""
        self._signals.release()

    def follow(self) -> None:
        engine = self._engine
        for pulse in self.running:
            if pulse.over.is_set():
                self._note_end(pulse)
            elif engine.state.phase != "up" or pulse.change.connection != engine.connection:
                pulse.cut_short()  # its end can no longer be sent, and the user must know now
        self.stranded = [pulse for pulse in self.stranded if not self._is_back(pulse)]
        self._keep_watch()
        self.let_signals_through()

    def _note_end(self, pulse: "Pulse") -> None:
        if pulse.alarm:
            self.stranded = [*self.stranded, pulse]
        self.on_end(pulse)
        self.running = [other for other in self.running if other is not pulse]

    def _keep_watch(self) -> None:
        self._watch.set(pulse.change.address for pulse in (*self.running, *self.stranded))

    def _is_back(self, pulse: "Pulse") -> bool:
        sample = self._engine.sample(pulse.change.address)
        reads_back = sample.good == pulse.change.old and sample.time >= pulse.ended_at
        return reads_back and self._identity.is_still(self._origins[pulse])

    def can_switch_back(self, pulse: "Pulse") -> bool:
        """Whether the link is up, to what looks like the machine that was pulsed."""
        return self._engine.state.phase == "up" and self._identity.looks_like(self._origins[pulse])

    def switch_back(self, pulse: "Pulse") -> Result | None:
        """The user has asked for it. None if the output was back already."""
        gate, change = self._engine.gate, pulse.change
        assert change.old is not None
        (back,) = gate.prepare([(change.address, change.old)])
        if not self._identity.is_still(self._origins[pulse]):
            raise UsageError(f"nothing was written: {change.address} was pulsed on another machine")
        result = None
        if back.old != back.new:
            (result,) = gate.commit([pulse.way_back(back)], promised=True)
        if result is None or result.ok:
            self.stranded = [other for other in self.stranded if other is not pulse]
        return result
