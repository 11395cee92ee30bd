"""A TARGET, which may be a workspace, together with its options and symbols."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ctcterm.model.address import Address
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names, Symbol
from ctcterm.model.options import OPTION_NAMES, Options
from ctcterm.session.link_opener import Opener

if TYPE_CHECKING:
    from ctcterm.files.workspace import Workspace
    from ctcterm.recording.triggers import Trigger

T = TypeVar("T")
DEFAULT_INTERVAL = 0.2


class Settings:
    def __init__(
        self, opener: Opener, symbols_path: Path | None = None, workspace: "Workspace | None" = None
    ) -> None:
        self.opener, self.symbols_path, self.workspace = opener, symbols_path, workspace
        self.symbols: Sequence[Symbol] = ()
        self.warnings: Sequence[str] = ()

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
        return {
            name: list(dict.fromkeys(chain(*self._each(texts, names.resolve))))
            for name, texts in lists.items()
        }

    def watched(self, names: Names) -> list[Address]:
        return list(dict.fromkeys(chain(*self.watch_lists(names).values())))

    def displays(self, names: Names) -> dict[Address, Display]:
        show = self.workspace.show if self.workspace else {}
        groups = zip(self._each(show, names.resolve), show.values(), strict=True)
        return {address: display for addresses, display in groups for address in addresses}

    def triggers(self, names: Names, default: Sequence[str]) -> "list[Trigger]":
        from ctcterm.recording.triggers import parse_trigger

        stated = self.workspace.triggers if self.workspace else None
        return self._each(
            default if stated is None else stated, lambda text: parse_trigger(text, names)
        )


def load_settings(
    target: str,
    given: Mapping[str, Any],
    symbols: str | os.PathLike[str] | None = None,
    like: Opener | None = None,
) -> Settings:
    """Options that are `given` outrank a workspace's."""
    if unknown := given.keys() - set(OPTION_NAMES):
        raise UsageError(
            f"there is no option {min(unknown)!r}. There are {', '.join(OPTION_NAMES)}"
        )
    stated: dict[str, Any] = {"target": target}
    workspace, symbols_path = None, Path(symbols) if symbols else None
    if target.lower().endswith(".toml"):
        from ctcterm.files.workspace import load_workspace

        workspace = load_workspace(Path(target))
        stated = workspace.options.given()
        symbols_path = symbols_path or workspace.symbols
    options = Options(
        **stated | {name: value for name, value in given.items() if value is not None}
    )
    settings = Settings(
        Opener(options, bench=like.bench if like else None),
        symbols_path=symbols_path,
        workspace=workspace,
    )
    if symbols_path:
        from ctcterm.files.symbols import load_symbols

        settings.symbols, settings.warnings = load_symbols(
            symbols_path, [settings.opener.family.book]
        )
    return settings
