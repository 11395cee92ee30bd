"""What the main screen looks at: a live device with its recorder, or a recording."""

import contextlib
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ctcterm.commissioning.undo import LeftOutputs
from ctcterm.devices.driver import Driver
from ctcterm.engine.source import Source
from ctcterm.files.disk import data_folder, file_stem
from ctcterm.files.recent import path_for
from ctcterm.files.recording import Recording
from ctcterm.files.workspace import Workspace, load_workspace, save_workspace
from ctcterm.link.tap import Tap
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.model.profile import Profile
from ctcterm.recording.history import History
from ctcterm.recording.recorder import Recorder
from ctcterm.recording.storage import Notice, Storage
from ctcterm.recording.triggers import DEFAULT_TRIGGERS, parse_trigger
from ctcterm.session.demo import warm_up
from ctcterm.session.link_opener import Opener
from ctcterm.session.settings import DEFAULT_INTERVAL, Settings, load_settings
from ctcterm.session.watch_lists import FIRST_LIST, WatchLists

if TYPE_CHECKING:
    from ctcterm.commissioning.checkout import Checkout
    from ctcterm.commissioning.pulse import Pulse


class Pace(NamedTuple):
    scan: float = 0.0
    period: float = 0.0
    interval: float = 0.0
    load: float = 0.0


class Viewable:
    source: Source
    history: History
    lists: WatchLists
    title: str
    interval = DEFAULT_INTERVAL

    def __init__(self) -> None:
        self.notices: deque[Notice] = deque(maxlen=20)

    @property
    def armed(self) -> bool:
        return False

    def start(self) -> None: ...

    def tick(self) -> None: ...

    def lists_changed(self) -> None: ...

    def watch_too(self, address: Address) -> None:
        self.lists.replace([*self.lists.addresses, address])
        self.lists.edited = True
        self.lists_changed()
        self.notices.append(Notice(f"{address} is on the watch list"))

    def close(self) -> list[str]:
        """Let go of everything, and give whatever the user must still be told."""
        self.history.recording.close()
        return []


class ReplaySession(Viewable):
    def __init__(self, path: Path) -> None:
        from ctcterm.recording.replay import Replay

        super().__init__()
        self.source = self.history = self.replay = Replay(Recording.open(path))
        self.lists = WatchLists({FIRST_LIST: self.replay.watched[:10_000]}, {})
        self.title = path.name

    def tick(self) -> None:
        self.replay.tick()


@dataclass(frozen=True)
class Launch:
    """What the command line asked for, to be applied to whichever target is opened."""

    options: Mapping[str, object] = field(default_factory=dict)
    symbols: str | Path | None = None
    watch: Sequence[str] = ()
    interval: float | None = None
    triggers: Sequence[str] = ()
    background: bool = True

    def open(
        self, target: str, options: Mapping[str, object] = {}, like: Opener | None = None
    ) -> "LiveSession":
        """`like` is an opener of the same target, whose simulated device is then kept."""
        return LiveSession(
            load_settings(target, {**self.options, **options}, self.symbols, like), self
        )


class LiveSession(Viewable):
    def __init__(self, settings: Settings, launch: Launch) -> None:
        super().__init__()
        self.settings, self.launch = settings, launch
        self.title = settings.options.identity.partition("?")[0]
        self.interval = settings.interval(launch.interval)
        self.source = self.engine = engine = settings.engine(
            lasting=True, gentle=self.interval > 0, journalled=True
        )
        engine.describes = True
        bench = settings.opener.bench
        self.mishaps: Mapping[str, Callable[[], str]] = bench.mishaps if bench else {}
        self._memory = (
            None if settings.workspace or len(self.mishaps) > 1 else path_for(settings.options)
        )
        self.lists = self._first_lists()
        engine.gate.limits = self.lists.displays
        triggers = settings.triggers(engine.names, DEFAULT_TRIGGERS) + [
            parse_trigger(t, engine.names) for t in launch.triggers
        ]
        captures = data_folder() / "recordings" / file_stem(self.title)
        self.history = self.recorder = Recorder(
            engine, Storage(Recording.scratch(), captures, self.notices.append)
        )
        self.recorder.in_background = launch.background
        self.recorder.set_triggers(triggers)
        self.recorder.watch(self.lists.addresses)
        self.left_outputs = LeftOutputs(engine.family.book)
        engine.listeners.append(self.left_outputs)
        self.pulses: list[Pulse] = []
        self.stranded: list[Pulse] = []  # those not switched back, until they are seen to be
        self._stranded_watch = engine.subscribe((), 1.0, "vital")
        self._profile: Profile | None = None
        self.checkout: Checkout | None = None
        self.last_snapshot: Path | None = None
        self.errors_at_connect = self.skipped_at_connect = self._connection = 0
        self._pace, self._paced_at, self._busy = Pace(), 0.0, 0.0
        if settings.warnings:
            more = f" (and {len(settings.warnings) - 1} more: see `ctcterm symbols`)" * (
                len(settings.warnings) > 1
            )
            self.notices.append(Notice(settings.warnings[0] + more))

    def _first_lists(self) -> WatchLists:
        settings, names, bench = self.settings, self.engine.names, self.settings.opener.bench
        lists = WatchLists(settings.watch_lists(names), settings.displays(names))
        if self._memory and self._memory.exists():
            try:
                last = Settings(settings.opener, workspace=load_workspace(self._memory))
                lists = WatchLists(last.watch_lists(names), last.displays(names))
            except UsageError as error:
                self._memory = None
                self.notices.append(
                    Notice(f"The last watch list is damaged, and is left alone: {error}")
                )
        if self.launch.watch or (bench and bench.watch and not lists.addresses):
            lists.replace(names.resolve_all(self.launch.watch or (bench.watch if bench else ())))
        return lists

    @property
    def armed(self) -> bool:
        return self.engine.gate.armed

    def start(self) -> None:
        connect = self.engine.connector

        def after_warming_up(tap: Tap, report: Callable[[str], None]) -> Driver:
            warm_up(self.settings.opener, self.recorder, self.lists.addresses)
            return connect(tap, report)

        self.engine.connector = after_warming_up
        self.engine.start()
        self.recorder.start()

    def tick(self) -> None:
        engine = self.engine
        if engine.crash:
            raise engine.crash
        if engine.connection != self._connection and engine.profile:
            if (
                not self._connection
            ):  # finding the baud rate makes errors that say nothing of the line
                self.errors_at_connect, self.skipped_at_connect = (
                    engine.tap.errors,
                    engine.tap.skipped,
                )
                if not self.lists.addresses:
                    self.lists.replace(engine.profile.first_look)
                self.lists_changed()
            elif self._profile and not engine.profile.is_like(self._profile):
                self._leave_machine_behind()
            else:
                self.notices.append(Notice("The link is back, read-only"))
            self._connection, self._profile = engine.connection, engine.profile
        self._follow_pulses()
        if (journal := self.settings.journal) and journal.trouble:
            self.notices.append(Notice(journal.trouble, alarm=True))
            journal.trouble = ""

    def _leave_machine_behind(self) -> None:
        self.left_outputs.forget()
        if sheet := self.checkout:
            self.checkout = None
            self.engine.listeners = [other for other in self.engine.listeners if other is not sheet]
            sheet.save()

    def _follow_pulses(self) -> None:
        for pulse in [pulse for pulse in self.pulses if pulse.over.is_set()]:
            self.pulses.remove(pulse)
            self.stranded += [pulse] * bool(pulse.alarm)
            failed = pulse.began and not pulse.began.ok
            trouble = pulse.alarm or (
                f"The pulse did not begin well: {pulse.began}" if failed else ""
            )
            self.notices.append(
                Notice(trouble or f"{pulse.change.address} is switched back", bool(trouble))
            )
        if self.stranded:
            sample = self.engine.sample
            self.stranded = [
                p
                for p in self.stranded
                if sample(p.change.address).good != p.change.old
                or sample(p.change.address).time < p.ended_at
            ]
            self._stranded_watch.set(pulse.change.address for pulse in self.stranded)

    def pace(self) -> Pace:
        """How the visible scan is going; worked out once a second, to keep the figures calm."""
        engine, now = self.engine, self.engine.clock.now()
        if now - self._paced_at >= 1:
            busy = engine.scheduler.busy_seconds
            load = min((busy - self._busy) / (now - self._paced_at), 1.0)
            load = self._pace.load if abs(load - self._pace.load) < 0.08 else load
            visible = [s for s in engine.subscriptions if s.addresses and s.priority == "visible"]
            first = min(visible, key=lambda subscription: subscription.interval, default=None)
            scan = first.scan_seconds if first else 0.0
            scan = self._pace.scan if abs(scan - self._pace.scan) < 0.03 * scan else scan
            self._pace = (
                Pace(scan, first.period, first.interval, load) if first else Pace(load=load)
            )
            self._paced_at, self._busy = now, busy
        return self._pace

    def use_symbols(self, symbols: Sequence[Symbol], path: Path) -> None:
        self.engine.names = self.engine.family.names(symbols)
        self.settings.symbols_path, self.lists.edited = path, True
        if self.settings.journal:
            self.settings.journal.names = self.engine.names
        self.recorder.refresh()

    def workspace(self) -> Workspace:
        """This session as a workspace, spelled as the one that it came from."""
        names, old = self.engine.names, self.settings.workspace or Workspace(self.settings.options)
        return Workspace(
            self.settings.options,
            symbols=self.settings.symbols_path,
            interval=old.interval if self.interval == DEFAULT_INTERVAL else self.interval,
            triggers=[trigger.text for trigger in self.recorder.triggers],
            watch=self.lists.texts(names, old.watch),
            show=self.lists.display_texts(names, old.show),
        )

    def lists_changed(self) -> None:
        self.recorder.watch(self.lists.addresses)
        if self._memory:
            try:
                save_workspace(
                    self._memory,
                    replace(self.workspace(), symbols=None, triggers=None, interval=None),
                )
            except UsageError as error:
                self._memory = None
                self.notices.append(Notice(f"The watch list will not be remembered: {error}"))

    def close(self) -> list[str]:
        for pulse in self.pulses:
            pulse.finish()
        self.engine.close()
        self.notices.clear()
        self.recorder.close()
        if self.checkout:
            with contextlib.suppress(UsageError):  # it has been reported as it happened
                self.checkout.save()
        super().close()
        return [pulse.alarm for pulse in (*self.stranded, *self.pulses) if pulse.alarm] + [
            notice.text for notice in self.notices
        ]
