from pathlib import Path

from ctcterm.model.options import Options
from ctcterm.recording.recorder import Recorder
from ctcterm.recording.storage import Storage
from ctcterm.recording.triggers import parse_trigger
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock


class Flight:
    """A recorder on the real scheduler and driver, stepped by hand in virtual time."""

    def __init__(self, recording, *triggers, target="2800", watch="R1", interval=0.2, **options):
        self.clock, self.notices, self.recording = VirtualClock(), [], recording
        opener = Opener(Options(f"sim://{target}", **options), self.clock)
        self.bench, self.engine = opener.bench, opener.engine(opener.bench.symbols)
        self.device = next(iter(self.bench.controllers), None)
        self.driver = opener.connect(self.engine.tap, lambda _: None)
        self.engine.profile = self.driver.describe()
        self.recorder = Recorder(
            self.engine, Storage(recording, Path("capture"), self.notices.append)
        )
        self.recorder.set_triggers([parse_trigger(text, self.engine.names) for text in triggers])
        self.recorder.watch(watched := self.engine.names.resolve_all(watch.split()))
        self.engine.subscribe(watched, interval)

    def run(self, seconds, **registers):
        for name, value in registers.items():
            self.device.registers[int(name[1:])] = value
        for _ in range(seconds):
            self.engine.scheduler.arrange(self.engine.subscriptions)
            end = self.clock.now() + 1
            while self.clock.now() < end:
                self.clock.sleep(self.engine.scheduler.advance(self.driver))
            self.recorder.flush()

    def values(self, channel, recording=None):
        return [
            event.value for event in (recording or self.recording).between(channel, 0, 1e12, 1000)
        ]
