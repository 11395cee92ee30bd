"""What a session is opened with: a target or a workspace, options, symbols and a machine."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ctcterm.link.target import MACHINE_SCHEME
from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.home import expand_home
from ctcterm.model.names import Names, Symbol
from ctcterm.model.options import OPTION_NAMES, Options
from ctcterm.session.link_opener import Opener

if TYPE_CHECKING:
    from ctcterm.files.workspace import Workspace
    from ctcterm.machines.machine import Machine
    from ctcterm.recording.triggers import Trigger

T = TypeVar("T")
DEFAULT_INTERVAL = 0.2


class Settings:
    def __init__(
        self, opener: Opener, symbols_path: Path | None = None, workspace: "Workspace | None" = None
    ) -> None:
        self.opener, self.symbols_path, self.workspace = opener, symbols_path, workspace
        self.symbols: Sequence[Symbol] = ()  # those of the file
        self.unkept_names: dict[str, Symbol] = {}  # typed where there is no machine, by subject
        self.machine: Machine | None = None  # what a workspace states outranks its memory
        self.new_machine: str | None = None  # the name of one that is to be added
        self.unknown_machine: str | None = None  # that a workspace names
        self.warnings: list[str] = []

    def file_symbols(self) -> Sequence[Symbol]:
        bench = self.opener.bench
        remembered = self.machine.memory.symbols if self.machine else ()
        return self.symbols or remembered or (bench.symbols if bench else ())

    def all_symbols(self) -> Sequence[Symbol]:
        if self.machine:
            return self.machine.with_typed_names(self.file_symbols())
        return [*self.unkept_names.values(), *self.file_symbols()]

    @property
    def options(self) -> Options:
        return self.opener.options

    def interval(self, asked: float | None) -> float:
        stated = self.workspace.interval if self.workspace else None
        return next(s for s in (asked, stated, DEFAULT_INTERVAL) if s is not None)

    def _each(self, texts: Iterable[str], read: Callable[[str], T]) -> list[T]:
        """What the workspace's texts mean; a bad one is reported with its line."""
        results = []
        for text in texts:
            try:
                results.append(read(text))
            except UsageError as error:
                raise (self.workspace.error(text, error) if self.workspace else error) from None
        return results

    def watch_lists(self, names: Names) -> dict[str, list[Address]]:
        lists = self.workspace.watch if self.workspace else {}
        return dict(self.machine.memory.watch if self.machine else {}) | {
            name: list(dict.fromkeys(chain(*self._each(texts, names.resolve))))
            for name, texts in lists.items()
        }

    def watched(self, names: Names) -> list[Address]:
        return list(dict.fromkeys(chain(*self.watch_lists(names).values())))

    def displays(self, names: Names) -> dict[Address, Display]:
        show = self.workspace.show if self.workspace else {}
        groups = zip(self._each(show, names.resolve), show.values(), strict=True)
        return dict(self.machine.memory.show if self.machine else {}) | {
            address: display for addresses, display in groups for address in addresses
        }

    def triggers(self, names: Names, default: Sequence[str]) -> "list[Trigger]":
        from ctcterm.recording.triggers import parse_stored_trigger

        def read(text: str) -> "Trigger":
            trigger, warning = parse_stored_trigger(text, names)
            if warning:
                self.warnings.append(warning)
            return trigger

        stated = self.workspace.triggers if self.workspace else None
        if stated is not None or not self.machine or self.machine.memory.triggers is None:
            texts = default if stated is None else stated
            return self._each(texts, read)
        triggers = []
        for text in self.machine.memory.triggers:
            try:
                triggers.append(read(text))
            except UsageError as error:  # it may use a name that has gone since
                self.warnings.append(f"The remembered trigger {text!r} is not in force: {error}")
        return triggers


def load_settings(
    target: str,
    given: Mapping[str, Any],
    symbols: str | os.PathLike[str] | None = None,
    like: Opener | None = None,
    *,
    machine: str | None = None,
    adds_machine: bool = False,
) -> Settings:
    """Options that are `given` outrank a workspace's, and those a machine's remembered ones."""
    if unknown := given.keys() - set(OPTION_NAMES):
        raise UsageError(
            f"there is no option {min(unknown)!r}. There are {', '.join(OPTION_NAMES)}"
        )
    stated: dict[str, Any] = {"target": target}
    workspace, symbols_path = None, Path(expand_home(symbols)) if symbols else None
    if target.lower().endswith(".toml") and not target.startswith(MACHINE_SCHEME):
        from ctcterm.files.workspace import load_workspace

        workspace = load_workspace(Path(expand_home(target)))
        stated = workspace.options.given()
        symbols_path = symbols_path or workspace.symbols
    options = Options(**stated | {n: value for n, value in given.items() if value is not None})
    bench, in_workspace = like.bench if like else None, workspace.machine if workspace else None
    if machine is None and in_workspace is None and not options.target.startswith(MACHINE_SCHEME):
        settings = Settings(Opener(options, bench=bench), symbols_path, workspace)
    else:
        from ctcterm.session.named_machine import look_up

        named = look_up(options, machine, in_workspace, adds=adds_machine)
        opener = Opener(named.options, bench=bench, likely_baud=named.baud)
        settings = Settings(opener, symbols_path, workspace)
        settings.machine, settings.new_machine = named.machine, named.new
        settings.unknown_machine = named.unknown
        if named.unknown:
            settings.warnings.append(
                f"Warning: the workspace names {named.unknown}, which is not remembered here"
            )
    settings.warnings += [f"Warning: {each}" for each in workspace.warnings] if workspace else []
    if symbols_path:
        from ctcterm.files.symbols import load_symbols

        settings.symbols, warnings = load_symbols(symbols_path, [settings.opener.family.book])
        settings.warnings += warnings
    return settings
