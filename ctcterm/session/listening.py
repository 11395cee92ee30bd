"""A session on a tap. It has no engine and no gate, and its ports have no `send`."""

import contextlib
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from ctcterm.engine.source import LinkState
from ctcterm.files.disk import check_writable, file_stem
from ctcterm.files.pcapng import GrowingPcapng
from ctcterm.files.recording import Recording
from ctcterm.link.base import REAL_TIME
from ctcterm.link.receiver import Ears, open_receiver
from ctcterm.link.tap import KEPT_FRAMES, Direction, Frame
from ctcterm.machines.catalogue import find_machine
from ctcterm.model.address import Address, AddressBook
from ctcterm.model.errors import CtctermError, LinkError, UsageError
from ctcterm.model.events import Event
from ctcterm.model.names import Symbol
from ctcterm.model.notice import Notice
from ctcterm.model.options import Options
from ctcterm.model.profile import Profile
from ctcterm.recording.history import describe_source
from ctcterm.recording.origin import names_in
from ctcterm.recording.passing_values import PassingValues
from ctcterm.recording.storage import Storage
from ctcterm.service.listening.finding import speeches_for
from ctcterm.service.listening.monitor import Monitor, Told
from ctcterm.session.awake import KeepAwake
from ctcterm.session.viewable import Viewable
from ctcterm.session.watch_lists import FIRST_LIST, MOST_WATCHED, WatchLists

_STORE_SECONDS = 0.4
_AWAKE_AFTER_SECONDS = 20.0
_DIRECTIONS: dict[str, Direction] = {
    "request": "sent",
    "reply": "received",
    "silence": "problem",
    "damaged": "problem",
}


class Keeping(NamedTuple):
    """The files that listening fills as it goes."""

    recording: Path | None = None
    capture: Path | None = None
    overwrite: bool = False


class ListenSession(Viewable):
    def __init__(
        self,
        ports: Sequence[str],
        options: Options,
        keeping: Keeping,
        symbols: Path | None = None,
        machine: str | None = None,
    ) -> None:
        self.notices = deque()
        self.on_told: Callable[[Told], None] = lambda _: None
        self.machine = find_machine(machine) if machine else None
        self.unkept_names: dict[str, Symbol] = {}
        self.has_lost_files = False
        self._ports = ports
        options = self._checked(options, keeping)
        speeches = speeches_for(options)
        self._family = speeches[0].family
        self._symbols = self._load_symbols(symbols, [speech.family.book for speech in speeches])
        stated = ((name, getattr(options, name)) for name in ("node", "unit", "station"))
        self.party = next((f"{name} {n}" for name, n in stated if n is not None), None)
        self._other_parties: set[str] = set()
        self._frames: deque[Frame] = deque(maxlen=KEPT_FRAMES)
        self._serial, self._stored_at = 0, 0.0
        with contextlib.ExitStack() as opened:
            first_rate = options.baud or self._family.bauds[0]
            receivers = [
                opened.enter_context(contextlib.closing(open_receiver(port, first_rate)))
                for port in ports
            ]
            has_rate = any(receiver.has_rate for receiver in receivers)
            self._ears = Ears(receivers)
            now = REAL_TIME.steady()
            self.monitor = Monitor(options, speeches, len(ports), now, has_rate=has_rate)
            self._tune()
            storage = self._open_files(keeping, opened)
            opened.pop_all()
        self.source = self.history = self.values = PassingValues(
            self._family.names(), storage, REAL_TIME
        )
        self.lists = WatchLists({}, {})
        self._awake = KeepAwake(self.notices.append, _AWAKE_AFTER_SECONDS)
        self.renew_names()
        self._ears.start()

    def _checked(self, options: Options, keeping: Keeping) -> Options:
        if len({Path(port).resolve() for port in self._ports}) < len(self._ports):
            raise UsageError(f"{self._ports[0]} is named twice. One port needs naming only once")
        files = [path for path in (keeping.recording, keeping.capture) if path]
        if len({path.resolve() for path in files}) < len(files):
            raise UsageError("--record and --pcap need a file each")
        for path in files:
            check_writable(path, overwrite=keeping.overwrite)
        if self.machine and not options.device:
            options = options._replace(device=self.machine.memory.device)
        if self.machine and options.device != self.machine.memory.device:
            raise UsageError(f"{self.machine.name} is no {options.device}. Leave out --device")
        return options.checked()

    def _load_symbols(self, path: Path | None, books: Sequence[AddressBook]) -> Sequence[Symbol]:
        if path is None:
            return self.machine.memory.symbols if self.machine else ()
        from ctcterm.files.symbols import load_symbols

        symbols, warnings = load_symbols(path, list(dict.fromkeys(books)))
        self.notices += map(Notice, warnings)
        return symbols

    def _open_files(self, keeping: Keeping, opened: contextlib.ExitStack) -> Storage:
        self._capture = None
        if keeping.capture:
            self._capture = GrowingPcapng(keeping.capture, self.title, overwrite=keeping.overwrite)
            opened.callback(self._capture.close)
        path = keeping.recording
        kept = Recording.create(path, overwrite=keeping.overwrite) if path else Recording.scratch()
        stem = path.with_suffix("") if path else Path()
        return Storage(kept, stem, self.notices.append, keeps_all=bool(path))

    @property
    def title(self) -> str:
        return " + ".join(self._ports)

    @property
    def stem(self) -> str:
        return file_stem(self.title)

    @property
    def protocol(self) -> str:
        return self.monitor.found.speech.dialect.protocol if self.monitor.found else ""

    @property
    def lost(self) -> LinkError | None:
        return self._ears.lost

    def frames(self, after: int = 0) -> list[Frame]:
        frames = list(self._frames)
        return frames[max(len(frames) - (self._serial - after), 0) :]

    def renew_names(self) -> None:
        symbols = [*self.unkept_names.values(), *self._symbols]
        known = [s for s in symbols if not s.address or self._family.book.knows(s.address)]
        names = self.values.names = names_in(self._family.name, known, self.machine)
        self.lists.displays.update(names.displays | self.lists.displays)
        names.displays = self.lists.displays
        self.lists_changed()

    def lists_changed(self) -> None:
        values = self.values
        profile = values.profile or Profile("?", frozenset())
        target = f"{self.title} {self.party or ''}".strip()
        values.about |= describe_source(self._family.name, target, profile, values.names)
        values.about["watch"] = [str(address) for address in self.lists.addresses]

    def start(self) -> None:
        self._awake.start()

    def _tune(self) -> None:
        baud, framing = self.monitor.tuning
        if baud:
            self._ears.tune(baud, framing)

    def tick(self) -> None:
        if self.values.state.phase != "down":
            self._listen(is_last=self.lost is not None)

    def _listen(self, *, is_last: bool) -> None:
        monitor, values = self.monitor, self.values
        chunks, now = self._ears.take()
        tuning, serial = monitor.tuning, self._serial
        heard = monitor.take(chunks, now, is_last=is_last)
        if monitor.tuning != tuning and not is_last:
            with contextlib.suppress(LinkError):  # an adapter may lack a rate, which then fails
                self._tune()
        if monitor.found and not values.profile:
            self._take_up_family()
        told = [monitor.tell(each, values.names) for each in heard]
        if monitor.found and values.state.phase == "connecting":
            self.notices.append(Notice(f"Hearing {monitor.state_words()}"))
        lead = REAL_TIME.wall_lead()
        frames = [self._frame(each, lead) for each in told]
        self._frames += frames
        self._capture_frames(frames)
        for each in told:
            self._take_values(each)
        self._show_state(now)
        if is_last or now - self._stored_at > _STORE_SECONDS:
            self._stored_at = now
            values.store(now)
        values.version += self._serial != serial
        for each in told:
            self.on_told(each)

    def _show_state(self, now: float) -> None:
        values, monitor = self.values, self.monitor
        if self.lost:
            values.lose_all()
            values.note(Event(now, "link", f"lost: {self.lost}"))
            values.state = LinkState("down", str(self.lost))
        else:
            phase: Literal["up", "connecting"] = "up" if monitor.found else "connecting"
            values.state = LinkState(phase, self.title, monitor.is_checked)

    def _take_up_family(self) -> None:
        assert self.monitor.found
        self._family = family = self.monitor.found.speech.family
        lists, knows = self.lists, family.book.knows
        lists.load(
            {name: list(filter(knows, listed)) for name, listed in lists.lists.items()},
            {address: shown for address, shown in lists.displays.items() if knows(address)},
        )
        self.values.profile = Profile("?", frozenset())
        self.renew_names()

    def _frame(self, told: Told, lead: float) -> Frame:
        heard, self._serial = told.heard, self._serial + 1
        is_refusal = bool(heard.answer and heard.answer.error)
        return Frame(
            self._serial,
            heard.time + lead,
            _DIRECTIONS.get(heard.kind, "skipped"),
            heard.data,
            polling=not (heard.asked.writes or is_refusal),
            request=heard.request,
            problem=heard.doubt,
            meaning=told.words,
        )

    def _capture_frames(self, frames: Sequence[Frame]) -> None:
        try:
            if self._capture and frames:
                self._capture.add(frames, self.protocol)
        except CtctermError as error:
            assert self._capture
            self._capture.close()
            self._capture, self.has_lost_files = None, True
            text = f"The capture has ended, and what was written is kept: {error}"
            self.notices.append(Notice(text, alarm=True))

    def _take_values(self, told: Told) -> None:
        """R10 of one unit is not R10 of another, so only one party's values are kept."""
        heard, party = told.heard, told.heard.asked.party
        if heard.kind == "request" and heard.asked.writes:
            self.values.note(Event(heard.time, "write", f"by the master: {told.words}"))
        if self.party is None and heard.answer and heard.answer.readings:
            self.party = party
            self.lists_changed()
        if not told.readings:
            return
        if party == self.party:
            self._watch(self.values.take(heard.time, told.readings))
        elif party not in self._other_parties:
            self._other_parties.add(party)
            cure = f"Pass --{party} for those" if party else "Leave that option out"
            kept = self.party or "the first controller"
            text = f"Values are kept of {kept} only, not of {party or 'this device'}. {cure}"
            self.notices.append(Notice(text))

    def _watch(self, new: Sequence[Address]) -> None:
        if new:
            listed = dict.fromkeys([*self.lists.lists.get(FIRST_LIST, ()), *new])
            self.lists.lists[FIRST_LIST] = tuple(listed)[:MOST_WATCHED]
            self.lists_changed()

    def close(self) -> list[Notice]:
        self._ears.close()
        self._awake.close()
        try:
            if self.values.state.phase != "down":
                self._listen(is_last=True)
        finally:
            self.values.storage.finish()
            self.has_lost_files |= bool(self.values.storage.trouble)
            if self._capture:
                self._capture.close()
            super().close()
        return [notice for notice in self.notices if notice.alarm]
