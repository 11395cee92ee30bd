"""A session that someone watches: with watch lists, and the last ten minutes recorded."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ctcterm.commissioning.undo import LeftOutputs
from ctcterm.devices.driver import Driver
from ctcterm.files.disk import data_folder, file_stem
from ctcterm.files.recent import remember_workspace
from ctcterm.files.recording import Recording
from ctcterm.files.sharing import merged
from ctcterm.files.workspace import Workspace, load_workspace, save_workspace
from ctcterm.link.tap import Tap
from ctcterm.machines.by_port import claim, is_unclaimed, lists_of_port
from ctcterm.machines.machine import Machine
from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.model.notice import Notice
from ctcterm.recording.storage import Storage
from ctcterm.recording.triggers import DEFAULT_TRIGGERS, Trigger, parse_trigger, reread
from ctcterm.session.awake import KeepAwake
from ctcterm.session.choices import Choices, ChoiceSaver
from ctcterm.session.core import Session
from ctcterm.session.demo import warm_up
from ctcterm.session.link_opener import Opener
from ctcterm.session.offers import OfferingIdentity
from ctcterm.session.pace import PaceMeter
from ctcterm.session.search_cue import SearchCue
from ctcterm.session.settings import DEFAULT_INTERVAL, Settings, load_settings
from ctcterm.session.viewable import Viewable
from ctcterm.session.watch_lists import FIRST_LIST, WatchLists

_AWAKE_AFTER_SECONDS = 20.0  # well after the first frames and messages, well before any sleep


@dataclass(frozen=True)
class Launch:
    """What the command line asked for, to be applied to whichever target is opened."""

    options: Mapping[str, object] = field(default_factory=dict)
    symbols: str | Path | None = None
    watch: Sequence[str] = ()
    interval: float | None = None
    triggers: Sequence[str] = ()
    background: bool = True
    machine: str | None = None
    searches: bool = True  # where no plain CTC controller answers, for anything else

    def open(
        self, target: str, options: Mapping[str, object] = {}, like: Opener | None = None
    ) -> "LiveSession":
        """`like` is an opener of the same target, whose simulated device is then kept."""
        settings = load_settings(
            target,
            {**self.options, **options},
            self.symbols,
            like,
            machine=self.machine,
            adds_machine=True,
        )
        return LiveSession(settings, self)


class LiveSession(Session, Viewable):
    identity: OfferingIdentity

    def __init__(self, settings: Settings, launch: Launch) -> None:
        self.interval = settings.interval(launch.interval)
        bench = settings.opener.bench
        self.mishaps: Mapping[str, Callable[[], str]] = bench.mishaps if bench else {}
        self.is_demo = bool(bench and bench.is_demo)
        super().__init__(
            settings, writes=True, lasting=True, gentle=self.interval > 0, describes=True
        )
        self.launch = launch
        self.port = settings.options.identity.partition("?")[0]
        self.source = engine = self.engine
        captures = data_folder() / "recordings" / file_stem(self.port)
        self.history = self.recorder = self.add_recorder(
            Storage(Recording.scratch(), captures, self.notices.append)
        )
        self.recorder.in_background = launch.background
        self._awake = KeepAwake(self.notices.append, _AWAKE_AFTER_SECONDS)
        self.lists = WatchLists({}, {})
        engine.gate.limits = engine.names.displays = self.lists.displays
        self._triggers_read_by: dict[Address, Display] = {}
        self._saver: ChoiceSaver | None = None
        self._shown_on = 0  # the connection on which the machine was first known
        self._port_lists: Path | None = None
        self._unasked = self._stated()  # what is shown although the user did not pick it here
        self._apply(self._unasked)
        self._port_lists = self._take_port_lists()
        self.left_outputs = LeftOutputs(engine.family.book)
        engine.listeners.append(self.left_outputs)
        self.last_snapshot: Path | None = None
        self.errors_at_connect = self.skipped_at_connect = self._connection = 0
        self._on_other_device = False
        self.search = SearchCue(settings, engine, wanted=launch.searches)
        self.pace = PaceMeter(engine).read
        self._tell_warnings()

    def _new_identity(self) -> OfferingIdentity:
        notify, recognises = self.notices.append, not self.is_demo
        return OfferingIdentity(
            self.engine, self.settings, notify, self._show_machine, recognises=recognises
        )

    def _tell_warnings(self) -> None:
        warnings, self.settings.warnings = self.settings.warnings, []
        if len(warnings) > 1:
            self._say(f"{warnings[0]} (and {len(warnings) - 1} more: see `ctcterm symbols`)")
        elif warnings:
            self._say(warnings[0])

    def _stated(self) -> Choices:
        """By the command line, the workspace and the machine's memory, in that order of rank."""
        settings, bench = self.settings, self.settings.opener.bench
        names, show = copy.copy(self.engine.names), settings.displays(self.engine.names)
        names.displays = names.displays | show  # a trigger may have a unit
        watch = settings.watch_lists(names)
        first = next(iter(watch), FIRST_LIST)
        if self.launch.watch:
            watch[first] = names.resolve_all(self.launch.watch)
        elif not watch.get(first) and not self._port_lists:
            usual = self.engine.profile.first_look if self.engine.profile else ()
            watch[first] = names.resolve_all(bench.watch) if bench and bench.watch else list(usual)
        triggers = [trigger.text for trigger in settings.triggers(names, DEFAULT_TRIGGERS)]
        triggers += [parse_trigger(text, names).text for text in self.launch.triggers]
        return Choices(watch, show, list(dict.fromkeys(triggers)))

    def _chosen(self) -> Choices:
        watch = {name: list(addresses) for name, addresses in self.lists.lists.items()}
        return Choices(watch, dict(self.lists.displays), [t.text for t in self.recorder.triggers])

    def _apply(self, choices: Choices) -> None:
        before = set(self.lists.addresses)
        self.lists.load(choices.watch, choices.show)
        added = [address for address in self.lists.addresses if address not in before]
        for caution in self.engine.family.read_cautions(added):
            self._say(f"Warning: {caution}")
        known = {trigger.text: trigger for trigger in self.recorder.triggers}
        triggers = []
        for text in choices.triggers:
            try:
                triggers.append(known.get(text) or parse_trigger(text, self.engine.names))
            except UsageError as error:  # its unit may not be the one that is shown here
                self._say(f"The trigger {text!r} is not in force: {error}")
        self.recorder.set_triggers(triggers)
        self._follow_formats()
        self.recorder.watch(self.lists.addresses)

    def _follow_formats(self) -> None:
        """A trigger with a unit goes by the scale that is shown now."""
        if self._triggers_read_by == self.lists.displays:
            return
        self._triggers_read_by = dict(self.lists.displays)
        outcomes = [reread(trigger, self.engine.names) for trigger in self.recorder.triggers]
        self.recorder.set_triggers([trigger for trigger, _ in outcomes if trigger])
        self.notices.extend(Notice(news) for _, news in outcomes if news)

    def _restate(self) -> None:
        """Show what is stated now, and keep what the user has changed since the last time."""
        before, self._unasked = self._unasked, self._stated()
        self._apply(self._chosen().merged_into(self._unasked, before))

    def _take_port_lists(self) -> Path | None:
        """Show the lists that were kept for this port, if no machine has taken them over."""
        path, names = lists_of_port(self.settings.options), self.engine.names
        if self.settings.workspace or self.is_demo or not is_unclaimed(path):
            return None
        try:
            kept = Settings(self.settings.opener, workspace=load_workspace(path))
            watch = merged({}, kept.watch_lists(names), self._unasked.watch)
            show = kept.displays(names) | self._unasked.show
            self._apply(Choices(watch, show, self._unasked.triggers))
        except UsageError as error:
            self._say(f"The last watch list is damaged, and is left alone: {error}")
            return None
        return path

    def _show_machine(self, machine: Machine | None) -> None:
        if machine is None:
            self._leave_machine()
            return
        if self._saver is None:
            self._shown_on = self.engine.connection
            self._put_checkout_away()
            self.renew_names()
            self._restate()
            self._saver = ChoiceSaver(machine, self._unasked, self.launch.triggers)
            self._tell_warnings()
        self.last_snapshot = self.last_snapshot or machine.last_snapshot
        self.lists_changed()
        if self._port_lists and self._saver:
            path, self._port_lists = self._port_lists, None
            claim(path, machine)
            self._say(f"{machine.name} has taken over the watch lists kept for {self.port}")

    def _leave_machine(self) -> None:
        settings = self.settings
        self.engine.gate.disarm()
        self._put_checkout_away()
        if self._shown_on not in (0, self.engine.connection):  # not a correction: another machine
            settings.symbols, settings.symbols_path, settings.workspace = (), None, None
            self.launch = Launch(interval=self.launch.interval, background=self.launch.background)
            self.left_outputs.forget()
            self.recorder.on_other_device("")
        settings.machine = self._saver = self.last_snapshot = None
        self.renew_names()
        self.recorder.set_triggers([])
        self._unasked = self._stated()
        self._apply(self._unasked)

    def renew_names(self) -> None:
        names = self.engine.family.names(self.settings.all_symbols())
        names.displays = self.lists.displays
        self.engine.names = names
        if self.journal:
            self.journal.names = self.engine.names
        self.recorder.refresh()

    @property
    def machine_name(self) -> str:
        return self.identity.machine.name if self.identity.machine else ""

    @property
    def title(self) -> str:
        return f"{self.machine_name} ({self.port})" if self.machine_name else self.port

    @property
    def stem(self) -> str:
        return file_stem(self.machine_name or self.port)

    @property
    def armed(self) -> bool:
        return self.engine.gate.armed

    @property
    def has_unkept_choices(self) -> bool:
        """Whether the user has changed lists or triggers while the machine is in question."""
        kept = self._saver.last if self._saver else self._unasked
        return bool(self.identity.offer) and self.lists.edited and self._chosen() != kept

    def start(self) -> None:
        connect = self.engine.connector

        def after_warming_up(tap: Tap, report: Callable[[str], None]) -> Driver:
            warm_up(self.settings.opener, self.recorder, self.lists.addresses)
            self.search.before_connecting()
            return connect(tap, report)

        self.engine.connector = after_warming_up
        self.engine.start()
        self.recorder.start()
        if not self.settings.opener.bench:  # a simulated machine sleeps with the computer
            self._awake.start()

    def on_other_device(self, difference: str) -> None:
        super().on_other_device(difference)
        self.left_outputs.forget()
        self._on_other_device = True

    def tick(self) -> None:
        engine = self.engine
        if engine.connection != self._connection and engine.profile:
            if not self._connection:
                self._greet()
            elif not self._on_other_device:
                self._say("The link is back, read-only")
            self._connection, self._on_other_device = engine.connection, False
        super().tick()

    def _greet(self) -> None:
        tap = self.engine.tap
        # Finding the baud rate makes errors that say nothing of the line.
        self.errors_at_connect, self.skipped_at_connect = tap.errors, tap.skipped
        if not self.lists.addresses:
            self._restate()
        if (workspace := self.settings.workspace) and workspace.path:
            remember_workspace(workspace.path)

    def use_symbols(self, symbols: Sequence[Symbol], path: Path) -> None:
        self.settings.symbols, self.settings.symbols_path, self.lists.edited = symbols, path, True
        self.renew_names()
        if self.identity.sure and self.identity.machine:
            self.identity.machine.keep_symbols(symbols, path)

    def set_triggers(self, triggers: Sequence[Trigger]) -> None:
        self.recorder.set_triggers(triggers)
        self.lists.edited = True
        self.lists_changed()

    def that_was_normal(self) -> bool:
        """Teach the present or last stop as healthy. False if there is none."""
        assert self._keeper
        return self._keeper.that_was_normal()

    def start_baseline_afresh(self) -> None:
        """Forget what is healthy for this machine. Raises UsageError if that cannot be done."""
        assert self._keeper
        self._keeper.start_afresh()

    def rename(self, name: str) -> None:
        from ctcterm.machines.catalogue import rename_machine

        assert self.identity.machine
        rename_machine(self.identity.machine, name)

    def save_workspace(self, path: Path) -> None:
        """This session as a workspace, spelled as the one that it came from."""
        names, old = self.engine.names, self.settings.workspace or Workspace(self.settings.options)
        machine = self.identity.machine if self.identity.sure else None
        workspace = Workspace(
            self.settings.options,
            symbols=self.settings.symbols_path,
            interval=old.interval if self.interval == DEFAULT_INTERVAL else self.interval,
            triggers=[trigger.text for trigger in self.recorder.triggers],
            watch=self.lists.texts(names, old.watch),
            show=self.lists.display_texts(names, old.show),
            machine=machine.name if machine else old.machine,
        )
        save_workspace(path, workspace)
        self.settings.workspace, self.lists.edited = load_workspace(path), False
        remember_workspace(path)

    def harmless_to_read(self, addresses: Sequence[Address]) -> list[Address]:
        return [each for each in addresses if not self.engine.family.read_cautions([each])]

    def lists_changed(self) -> None:
        self._follow_formats()
        self.recorder.watch(self.lists.addresses)
        if self._saver and self.identity.sure:
            try:
                self._saver.save(self._chosen())
            except UsageError as error:
                self._say(f"This change is not remembered: {error}")

    def close(self) -> list[Notice]:
        self.notices.clear()  # these were for the screen
        try:
            return super().close()
        finally:
            self._awake.close()
