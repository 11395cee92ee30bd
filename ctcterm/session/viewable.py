"""What the main screen looks at: a live device, or else a recording."""

from collections import deque
from collections.abc import Sequence
from pathlib import Path

from ctcterm.engine.source import Source
from ctcterm.files.disk import file_stem
from ctcterm.model.address import Address
from ctcterm.model.names import Symbol
from ctcterm.model.notice import Notice
from ctcterm.recording.history import History
from ctcterm.session.settings import DEFAULT_INTERVAL
from ctcterm.session.watch_lists import FIRST_LIST, MOST_WATCHED, WatchLists


class Viewable:
    source: Source
    history: History
    lists: WatchLists
    interval = DEFAULT_INTERVAL
    notices: deque[Notice]

    @property
    def title(self) -> str:
        raise NotImplementedError

    @property
    def stem(self) -> str:
        """For the names of files."""
        raise NotImplementedError

    @property
    def armed(self) -> bool:
        return False

    def start(self) -> None: ...

    def tick(self) -> None: ...

    def lists_changed(self) -> None: ...

    def renew_names(self) -> None:
        """Show the names as they are now."""
        raise NotImplementedError

    def harmless_to_read(self, addresses: Sequence[Address]) -> list[Address]:
        """Those that may be polled without asking."""
        return list(addresses)

    def watch_too(self, address: Address) -> None:
        self.lists.replace([*self.lists.addresses, address])
        self.lists.edited = True
        self.lists_changed()
        self.notices.append(Notice(f"{address} is on the watch list"))

    def close(self) -> list[Notice]:
        """Let go of everything, and give whatever the user must still be told."""
        self.history.recording.close()
        return []


class ReplaySession(Viewable):
    def __init__(self, path: Path, machine: str | None = None) -> None:
        from ctcterm.machines.catalogue import find_machine
        from ctcterm.recording.replay import open_replay

        self.notices = deque()
        self.source = self.history = self.replay = open_replay(path, machine)
        names = self.replay.names
        self.lists = WatchLists({FIRST_LIST: self.replay.watched[:MOST_WATCHED]}, names.displays)
        names.displays = self.lists.displays
        self._path = path
        self.machine = find_machine(machine) if machine else None
        self.unkept_names: dict[str, Symbol] = {}  # typed where there is no machine, by subject

    @property
    def title(self) -> str:
        return self._path.name

    @property
    def stem(self) -> str:
        return file_stem(self._path.stem)

    def tick(self) -> None:
        self.replay.tick()

    def renew_names(self) -> None:
        from ctcterm.recording.origin import family_of, names_in, names_of

        replay = self.replay
        symbols = [*self.unkept_names.values(), *names_of(replay.recording, self.machine).symbols]
        replay.names = names_in(family_of(replay.recording), symbols)
        replay.names.displays = self.lists.displays
        if replay.baseline:
            replay.use_baseline(replay.baseline)  # the diagnosis is worded anew
