"""The flight recorder: it turns samples into changes, and fires the triggers."""

import contextlib
import math
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from ctcterm.diagnosis.findings import Diagnosis, Slowed, Stop
from ctcterm.engine.engine import Engine
from ctcterm.engine.repeats import Repeats
from ctcterm.engine.source import LinkState, Listener
from ctcterm.model.address import STATUS, TASKS, Address
from ctcterm.model.changes import Result
from ctcterm.model.events import Event
from ctcterm.model.notice import Notice
from ctcterm.model.profile import Profile
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.values import Value
from ctcterm.recording.channel import Channel
from ctcterm.recording.clock_steps import ClockSteps
from ctcterm.recording.gaps import REVIEW_SECONDS, STALL_SECONDS, Gaps
from ctcterm.recording.history import History, StepTime, Trend, describe_source
from ctcterm.recording.lookout import Lookout
from ctcterm.recording.program_channels import ProgramChannels
from ctcterm.recording.rhythm import Rhythm
from ctcterm.recording.sampler import Sampler, extras_of, round_points
from ctcterm.recording.storage import Storage
from ctcterm.recording.triggers import Trigger
from ctcterm.recording.verdicts import Verdicts

if TYPE_CHECKING:
    from ctcterm.diagnosis.baseline import Baseline

_FLUSH_SECONDS = 0.4


class Recorder(Listener, History):
    """Listens on the engine's thread and judges and writes on its own, so as to slow no scan."""

    def __init__(self, engine: Engine, storage: Storage) -> None:
        self.storage, self.recording = storage, storage.recording
        self.lookout = Lookout(engine, self.recording)
        self.before_judging: Callable[[], None] = lambda: None
        self._verdicts = Verdicts(
            self.lookout, self._prepare_judging, self._trigger, storage.notify
        )
        self.taught_by_past: Baseline | None = None  # by one that is not in the recording
        self._focus: tuple[Collection[str], Sequence[str]] = ((), ())
        self._lost_at = -math.inf  # what came before may have been of another machine
        self._is_on_other_device = False
        self._engine = engine
        self._clock_steps = ClockSteps(engine.clock)
        self._lock = threading.RLock()
        self._flushing = threading.RLock()
        self._events: deque[Event] = deque()
        self._channels: dict[Address, Channel] = {}
        self._program = ProgramChannels(engine, self._events.append, self.fire)
        self._watched: Sequence[Address] = ()
        self.triggers: Sequence[Trigger] = ()
        self._on_value: dict[Address, list[Trigger]] = {}
        self._in_background = True
        self._about: dict[str, object] = {}
        self._time = self._reviewed_at = 0.0
        self._triggered_at: float | None = None
        self._sampler, self._rhythm, self._repeats = Sampler(engine), Rhythm(), Repeats()
        self._gaps = Gaps(
            engine, self.recording, self._channels, self._program, self._rhythm, self._repeats
        )
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="ctcterm recorder", daemon=True)
        engine.listeners.append(self)

    def start(self) -> None:
        self._thread.start()
        self._engine.wait_until_polling()

    def close(self) -> None:
        """Write what is left, and save a trigger that was still waiting for its aftermath."""
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()
        self.flush(final=True)
        self.lookout.finish()
        self.storage.finish()

    def watch(self, addresses: Iterable[Address]) -> None:
        """Record these too. Whoever asks must also subscribe to them."""
        self._watched = list(addresses)
        self.refresh()

    def record_too(self, addresses: Iterable[Address]) -> None:
        with self._lock:
            self._add_channels(addresses)

    def set_triggers(self, triggers: Sequence[Trigger]) -> None:
        self.triggers = triggers
        self._on_value = {
            t.address: [o for o in triggers if o.address == t.address]
            for t in triggers
            if t.address
        }
        self.refresh()

    @property
    def in_background(self) -> bool:
        return self._in_background

    @in_background.setter
    def in_background(self, wanted: bool) -> None:
        self._in_background = wanted
        self.refresh()

    def refresh(self, profile: Profile | None = None) -> None:
        """Work out again what is polled and kept."""
        engine, profile = self._engine, profile or self._engine.profile
        for_triggers = list(self._on_value)
        if any(trigger.kind == "overstay" for trigger in self.triggers):
            for_triggers.append(TASKS)
        with self._lock:
            if profile:
                self._add_channels([*round_points(profile), *extras_of(profile)])
                self._about |= describe_source(
                    engine.family.name, engine.options.identity, profile, engine.names
                )
            self._about["watch"] = [str(address) for address in self._watched]
            self._add_channels([*self._watched, *self._on_value])
            self._sampler.ask_for(profile, for_triggers, everything=self._in_background)
            self._favour()

    def _add_channels(self, addresses: Iterable[Address]) -> None:
        for address in addresses:
            if address not in self._channels and address not in (STATUS, TASKS):
                self._channels[address] = Channel(str(address), self._events.append)
                self._repeats.forget()

    def _favour(self) -> None:
        moved = {channel.name for channel in self._channels.values() if channel.changed_at}
        on = {channel.name for channel in self._channels.values() if channel.value == 1}
        self._add_channels(self._sampler.favour(*self._focus, moved, on))

    def trend(self, address: Address) -> Trend:
        channel = self._channels.get(address)
        return channel.trend(self._engine.now()) if channel else Trend()

    def changed_at(self, address: Address) -> float:
        channel = self._channels.get(address)
        return channel.changed_at if channel else 0.0

    def clear_extremes(self) -> None:
        with self._lock:
            for channel in self._channels.values():
                channel.low = channel.high = (
                    channel.value if isinstance(channel.value, int | float) else None
                )

    def step_time(self, task: int) -> StepTime | None:
        visit = self._program.steps.visits.get(task)
        return visit and StepTime(visit.since, visit.whole, self.lookout.usual(visit.step))

    @property
    def judging_failed(self) -> bool:
        return self._verdicts.failed

    def diagnosis(self) -> Diagnosis:
        return self.lookout.diagnosis

    def stops(self) -> list[Stop]:
        """Oldest first."""
        return self.lookout.stops()

    def slowed(self) -> list[Slowed]:
        return self.lookout.slowed()

    def that_was_normal(self) -> bool:
        """Teach the present or last stop as healthy. False if there is none."""
        return self.lookout.that_was_normal()

    def baseline_summary(self) -> str:
        return self.lookout.summary()

    def use_baseline(
        self, baseline: "Baseline | None", *, learns: bool = False, from_now: bool = False
    ) -> None:
        """Judge by this, or by an empty one; also what has been recorded since connecting."""
        self.lookout.begin(baseline, learns=learns, since=math.inf if from_now else self._lost_at)

    @contextlib.contextmanager
    def taking_past(self, *, only_to_learn: bool = False) -> Iterator[None]:
        """Around readings from before the present, as the demo makes up."""
        with self._flushing:
            yield
            with self._lock:
                periods = self._gaps.new_periods(self._time)
                if not only_to_learn:
                    self._gaps.lose_all()  # a whole step may pass before the first live reading
                events = [self._events.popleft() for _ in range(len(self._events))]
                self._rhythm.interrupt()
            self.lookout.take(events, self._time, periods)
            if not only_to_learn:
                self.storage.store(self._time, events, {}, periods)
                return
            self.lookout.finish()
            self.taught_by_past = self.lookout.baseline_copy()
            self.lookout.begin(self.lookout.baseline, learns=True, since=None)
            with self._lock:
                self._forget_channels()
                self._program.channels, self._time, self._triggered_at = {}, 0.0, None

    def _forget_channels(self) -> None:
        self._channels.clear()
        self._program.steps.lose_track()
        self._repeats.forget()

    def fire(self, reason: str, time: float | None = None) -> None:
        with self._lock:
            self._events.append(self._trigger(reason, time or max(self._time, self._engine.now())))

    def _trigger(self, reason: str, time: float, brief: str = "") -> Event:
        with self._lock:
            if self._triggered_at is None:
                self._triggered_at = time
                self.storage.notify(Notice(f"Trigger: {reason}", alarm=True, brief=brief))
        return Event(time, "trigger", reason)

    def on_link(self, time: float, state: LinkState) -> None:
        with self._lock:
            self._events.append(
                Event(time, "link", "up" if state.phase == "up" else f"lost: {state.detail}")
            )
            if state.phase != "up":
                self._gaps.lose_all()
                self._lost_at = time
        if state.phase == "up":
            self.refresh()

    def on_other_device(self, difference: str) -> None:
        with self._lock:
            self._forget_channels()
            self._is_on_other_device = True

    def after_write(self, results: Sequence[Result]) -> None:
        for result in results:
            change = result.change
            note = self._engine.names.display(change.address).change_note(change.old, change.new)
            self._events.append(Event(self._engine.now(), "write", f"{result}{note}"))

    def on_readings(self, time: float, readings: Readings) -> None:
        with self._lock:
            is_moving = self._in_background and not self.lookout.diagnosis.still
            if time - self._time > STALL_SECONDS and self._time:
                self._gaps.after_stall(time, self._time, is_moving=is_moving)
            readings = self._gaps.unless_held_up(readings, is_moving=is_moving)
            self._time = time = max(time, self._time)  # the demo's past can overlap the present
            if self._repeats.is_news(readings):
                self._take(time, readings)
            self._rhythm.note(time, readings)

    def _take(self, time: float, readings: Readings) -> None:
        for address, value in readings.items():
            if (channel := self._channels.get(address)) is None:
                self._program.take(time, address, value, self.triggers)
            elif isinstance(value, Failure):
                channel.lose(self._rhythm.seen.get(address, 0.0))
            else:
                before = channel.value
                if channel.take(time, value):
                    for trigger in self._on_value.get(address, ()):
                        if trigger.fires(before, value):
                            self.fire(f"{trigger.text} ({self._is_words(address, value)})", time)

    def _is_words(self, address: Address, value: Value) -> str:
        display = self._engine.names.display(address)
        shown = f", or {display.shown(value)}" if display.converts_value(value) else ""
        return f"{address} is {value}{shown}"

    def _run(self) -> None:
        while not self._closing.wait(_FLUSH_SECONDS):
            self.flush()

    def flush(self, *, final: bool = False) -> None:
        with self._flushing:
            self._flush(final=final)

    def _flush(self, *, final: bool) -> None:
        periods = {}
        with self._lock:
            now, read_at = max(self._engine.now(), self._time), self._time
            if step := self._clock_steps.look(now):
                self._events.append(step)
            if self._clock_steps.leads != self.recording.about.get("clock", []):
                self._about["clock"] = self._clock_steps.leads
            if reviews := now - self._reviewed_at > REVIEW_SECONDS or final:
                self._reviewed_at = now
                self._gaps.find(now, self._time)
                self._favour()
            if reviews or self._rhythm.has_news:
                periods = self._gaps.new_periods(self._time)
            events = [self._events.popleft() for _ in range(len(self._events))]
            about, self._about = self._about, {}
            run = self._program.channels.get("run")
            state = run.value if run and run.known else None
        if read_at and not self.judging_failed:
            wanted = any(trigger.kind == "stuck" for trigger in self.triggers)
            known = self.recording.periods | periods
            events += self._verdicts.judge(events, read_at, known, state, triggers=wanted)
            if reviews:
                self._focus = self.lookout.focus()
        with self._lock:
            triggered_at = self._triggered_at
            if due := triggered_at is not None and (
                final or now - triggered_at >= self.storage.after_seconds
            ):
                self._triggered_at = None
        if not self.storage.store(now, events, about, periods):
            self._start_afresh(about)
        if due and triggered_at:
            self.storage.save_capture(triggered_at, now)

    def _prepare_judging(self) -> None:
        if self._is_on_other_device:
            self._is_on_other_device = False
            self.use_baseline(None, learns=True)
        self.before_judging()

    def _start_afresh(self, about: dict[str, object]) -> None:
        """What could not be written becomes a gap, and each channel starts afresh after it."""
        since = self.storage.kept_until or self._engine.now()
        with self._lock:
            self._about = about | self._about
            self._events.clear()
            self._verdicts.tell_anew()
            self._repeats.forget()
            for channel in (*self._channels.values(), *self._program.channels.values()):
                channel.known = False
                self._events.append(Event(since, channel.name, None, is_change=False))
