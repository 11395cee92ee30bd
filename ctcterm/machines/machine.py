"""One remembered machine: a folder, whose name never changes and serves as its id."""

import time
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

from ctcterm.files.memories import Memory, Route, load_memory, save_memory
from ctcterm.link.target import Target, parse_target
from ctcterm.machines.likeness import Likeness, combined, compare
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol, check_untaken
from ctcterm.model.options import Options
from ctcterm.model.signs import Signs
from ctcterm.model.versions import Versions

MEMORY_FILE, NAMES_FILE, BASELINE_FILE = "machine.json", "name.txt", "baseline.json"
_MOST_ROUTES = 4  # two ports, Ethernet and a terminal server
_SEEN_AGAIN_SECONDS = 3600.0  # so that a script that reads every second does not save as often


def names_in(folder: Path) -> list[str]:
    """A machine's name, then its former ones. They stand apart, so a damaged memory has one."""
    try:
        lines = (folder / NAMES_FILE).read_text("utf-8-sig").splitlines()
    except (OSError, ValueError):
        lines = []
    return [line.strip() for line in lines if line.strip()] or [folder.name]


def _target(route: Route) -> Target:
    return parse_target(route.options.target, stored=True)


class Machine:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.name = names_in(folder)[0]
        self.memory = self._load()

    def _load(self) -> Memory:
        try:
            return load_memory(self.folder / MEMORY_FILE)
        except UsageError as error:
            if not self.folder.exists():
                raise UsageError(f"{self.name} has been forgotten meanwhile") from None
            problem = str(error).removesuffix(". Check the name")
            raise UsageError(
                f"the memory of {self.name} cannot be used, and is left alone: {problem}. "
                f"Mend that file, or use `ctcterm machines forget {self.name}`"
            ) from None

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def sheet(self) -> Path:
        return self.folder / "checkout.json"

    @property
    def baseline_file(self) -> Path:
        return self.folder / BASELINE_FILE

    @property
    def backups(self) -> Path:
        return self.folder / "backups"

    @property
    def files(self) -> Path:
        """The mirror of its controller's disk."""
        return self.folder / "files"

    @property
    def last_snapshot(self) -> Path | None:
        saved = self.backups.glob("[!.]*.json")
        return max(saved, key=lambda path: (path.stat().st_mtime, path.name), default=None)

    @property
    def imported_journal(self) -> Path:
        """Writes made from another laptop. They are listed, and never undone."""
        return self.folder / "journal.jsonl"

    @property
    def is_blank(self) -> bool:
        """Whether it has its first name, no typed ones, and nothing but its memory file."""
        unnamed = len(names_in(self.folder)) == 1 and not self.memory.typed
        return unnamed and {f.name for f in self.folder.iterdir()} == {MEMORY_FILE, NAMES_FILE}

    def update(self, change: Callable[[Memory], Memory]) -> None:
        """`change` is made to what is stored now, so another program's changes stay."""
        from ctcterm.files.sharing import one_at_a_time

        with one_at_a_time():
            stored = self._load()
            if (changed := change(stored)) != stored:
                save_memory(self.folder / MEMORY_FILE, changed)
        self.memory = changed

    def likeness(self, signs: Signs) -> Likeness:
        return compare(self.memory.signs, signs, self.memory.restless)

    def note_visit(
        self, signs: Signs, options: Options, baud: int | None, *, replaced: bool = False
    ) -> None:
        """It is known to be this machine. With `replaced`, its old signs no longer count."""
        now, route = time.time(), Route(options, baud)

        def visited(memory: Memory) -> Memory:
            known = Signs() if replaced else memory.signs
            others = [r for r in memory.routes if _target(r) != _target(route)]
            recent = 0 <= now - memory.last_seen < _SEEN_AGAIN_SECONDS and not signs.soft
            lost = {
                k: s for k, s in memory.signs.hard.items() if replaced and signs.hard.get(k) != s
            }
            return memory._replace(
                former={**lost, **memory.former},  # a spare that was never set up does not count
                signs=combined(known, signs),
                restless=compare(known, signs).differing if signs.soft else memory.restless,
                routes=[route, *others][:_MOST_ROUTES],
                last_seen=memory.last_seen if recent else now,
            )

        if visited(self.memory) != self.memory:
            self.update(visited)

    def keep_versions(self, now: Versions) -> None:
        def kept(memory: Memory) -> Memory:
            then = memory.versions
            if then and then.is_understood and not now.is_understood:
                return memory  # a list of modules may be all that is left of a dead controller
            if then and then.serial_number and then.serial_number != now.serial_number:
                memory = memory._replace(former_versions=then)
            return memory._replace(versions=now)

        self.update(kept)

    def change_signs(self, dropped: Collection[str], soft: Mapping[str, int | float | str]) -> None:
        """These were changed on purpose; the next visit learns the `dropped` hard ones anew."""

        def changed(memory: Memory) -> Memory:
            hard = {key: sign for key, sign in memory.signs.hard.items() if key not in dropped}
            return memory._replace(signs=Signs(hard, {**memory.signs.soft, **soft}))

        self.update(changed)

    def forget_former(self) -> None:
        """Its present controller has been set up."""
        if self.memory.former:
            self.update(lambda memory: memory._replace(former={}))

    def keep_subnet(self, subnet: Mapping[str, str]) -> None:
        if subnet != self.memory.subnet:
            self.update(lambda memory: memory._replace(subnet=subnet))

    def keep_symbols(self, symbols: Sequence[Symbol], path: Path) -> None:
        if list(symbols) != list(self.memory.symbols):
            source = str(path.absolute())
            self.update(lambda memory: memory._replace(symbols=symbols, symbols_from=source))

    def type_names(self, typed: Sequence[Symbol], normally_closed: Mapping[str, bool] = {}) -> None:
        """Each takes the place of what was typed for the same thing; an empty one only removes."""

        def named(memory: Memory) -> Memory:
            latest = {symbol.subject: symbol for symbol in (*memory.typed, *typed)}
            kept = {subject: symbol for subject, symbol in latest.items() if symbol.name}
            for new in typed:
                check_untaken(new, [*(s for s in kept.values() if s is not new), *memory.symbols])
            stated = {**memory.normally_closed, **normally_closed}
            return memory._replace(
                typed=list(kept.values()),
                normally_closed={subject: stated[subject] for subject in stated if subject in kept},
            )

        self.update(named)

    def with_typed_names(self, symbols: Sequence[Symbol]) -> list[Symbol]:
        """Typed names come first, so they are the ones shown; the file's can still be typed.

        What the user has not stated of a thing is taken from the file.
        """
        closed = {s.subject: True for s in symbols if s.normally_closed}
        closed.update(self.memory.normally_closed)
        described = {s.subject: s.description for s in reversed(symbols) if s.description}
        wired = {s.subject: s for s in reversed(symbols) if s.wiring}
        typed = (
            symbol._replace(
                wire=wired.get(symbol.subject, symbol).wire,
                terminal=wired.get(symbol.subject, symbol).terminal,
                normally_closed=closed.get(symbol.subject, False),
                description=symbol.description or described.get(symbol.subject, ""),
            )
            for symbol in self.memory.typed
        )
        return [*typed, *symbols]
