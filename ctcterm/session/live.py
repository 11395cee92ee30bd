"""A session that someone watches: with watch lists, and the last ten minutes recorded."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ctcterm.commissioning.undo import LeftOutputs
from ctcterm.devices.driver import Driver
from ctcterm.files.disk import data_folder, file_stem
from ctcterm.files.recent import path_for
from ctcterm.files.recording import Recording
from ctcterm.files.workspace import Workspace, load_workspace, save_workspace
from ctcterm.link.tap import Tap
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.model.notice import Notice
from ctcterm.recording.storage import Storage
from ctcterm.recording.triggers import DEFAULT_TRIGGERS, parse_trigger
from ctcterm.session.core import Session
from ctcterm.session.demo import warm_up
from ctcterm.session.link_opener import Opener
from ctcterm.session.pace import PaceMeter
from ctcterm.session.settings import DEFAULT_INTERVAL, Settings, load_settings
from ctcterm.session.viewable import Viewable
from ctcterm.session.watch_lists import WatchLists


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


class LiveSession(Session, Viewable):
    def __init__(self, settings: Settings, launch: Launch) -> None:
        self.interval = settings.interval(launch.interval)
        super().__init__(
            settings, writes=True, lasting=True, gentle=self.interval > 0, describes=True
        )
        self.launch = launch
        self.title = settings.options.identity.partition("?")[0]
        self.source = engine = self.engine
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
        self.history = self.recorder = self.add_recorder(
            Storage(Recording.scratch(), captures, self.notices.append)
        )
        self.recorder.in_background = launch.background
        self.recorder.set_triggers(triggers)
        self.recorder.watch(self.lists.addresses)
        self.left_outputs = LeftOutputs(engine.family.book)
        engine.listeners.append(self.left_outputs)
        self._on_other_device = False
        self.last_snapshot: Path | None = None
        self.errors_at_connect = self.skipped_at_connect = self._connection = 0
        self.pace = PaceMeter(engine).read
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

    def on_other_device(self, difference: str) -> None:
        super().on_other_device(difference)
        self.left_outputs.forget()
        self._on_other_device = True

    def tick(self) -> None:
        super().tick()
        engine = self.engine
        if engine.connection == self._connection or not engine.profile:
            return
        if not self._connection:
            # Finding the baud rate makes errors that say nothing of the line.
            self.errors_at_connect, self.skipped_at_connect = engine.tap.errors, engine.tap.skipped
            if not self.lists.addresses:
                self.lists.replace(engine.profile.first_look)
            self.lists_changed()
        elif not self._on_other_device:
            self.notices.append(Notice("The link is back, read-only"))
        self._connection, self._on_other_device = engine.connection, False

    def use_symbols(self, symbols: Sequence[Symbol], path: Path) -> None:
        self.engine.names = self.engine.family.names(symbols)
        self.settings.symbols_path, self.lists.edited = path, True
        if self.journal:
            self.journal.names = self.engine.names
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

    def close(self) -> list[Notice]:
        self.notices.clear()  # these were for the screen
        return super().close()
