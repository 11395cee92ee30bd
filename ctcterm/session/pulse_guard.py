"""The pulses of a session: those that run, and those that could not be switched back."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ctcterm.engine.engine import Engine
from ctcterm.model.address import Address
from ctcterm.model.notice import Notice

if TYPE_CHECKING:
    from ctcterm.session.pulse import Pulse

# Reading a pulsed output keeps its connection from being dropped as idle, and shows it come back.
_LOOK_SECONDS = 0.5


class PulseGuard:
    def __init__(self, engine: Engine, notify: Callable[[Notice], None]) -> None:
        self._engine, self._notify = engine, notify
        self.running: list[Pulse] = []
        self.stranded: list[Pulse] = []  # until they are seen to be back
        self._watch = engine.subscribe((), _LOOK_SECONDS, "vital")

    def is_pulsing(self, address: Address) -> bool:
        return any(pulse.change.address == address for pulse in self.running)

    def start(self, pulse: "Pulse") -> None:
        self.running.append(pulse)
        self._keep_watch()
        try:
            pulse.start()
        except Exception:
            self.running.remove(pulse)
            raise

    def cut_short(self) -> None:
        for pulse in self.running:
            pulse.cut_short()

    def finish(self) -> list[str]:
        """End them all now, and give the alarm of each output that is not known to be back."""
        self.cut_short()
        for pulse in self.running:
            pulse.finish()
        return [pulse.alarm for pulse in (*self.stranded, *self.running) if pulse.alarm]

    def follow(self) -> None:
        for pulse in [pulse for pulse in self.running if pulse.over.is_set()]:
            self.running.remove(pulse)
            if pulse.alarm:
                self.stranded.append(pulse)
                self._notify(Notice(pulse.alarm, alarm=True))
            elif pulse.began and not pulse.began.ok:
                self._notify(Notice(f"The pulse did not begin well: {pulse.began}", alarm=True))
            else:
                self._notify(Notice(f"{pulse.change.address} is switched back"))
        self.stranded = [pulse for pulse in self.stranded if not self._is_back(pulse)]
        self._keep_watch()

    def _keep_watch(self) -> None:
        self._watch.set(pulse.change.address for pulse in (*self.running, *self.stranded))

    def _is_back(self, pulse: "Pulse") -> bool:
        sample = self._engine.sample(pulse.change.address)
        return sample.good == pulse.change.old and sample.time >= pulse.ended_at
