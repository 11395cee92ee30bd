"""A TARGET, which may be a workspace, together with its options and symbols."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ctcterm.engine.engine import Engine
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol
from ctcterm.model.options import OPTION_NAMES, Options
from ctcterm.opening.opener import Opener

if TYPE_CHECKING:
    from ctcterm.files.journal import Journal
    from ctcterm.files.workspace import Workspace


@dataclass
class Setup:
    opener: Opener
    symbols: Sequence[Symbol] = ()
    symbols_path: Path | None = None
    workspace: "Workspace | None" = None
    warnings: Sequence[str] = ()
    journal: "Journal | None" = None

    @property
    def options(self) -> Options:
        return self.opener.options

    def engine(self, lasting: bool = False, gentle: bool = False, journalled: bool = False) -> Engine:
        engine = self.opener.engine(self.symbols, lasting, gentle)
        if journalled:
            from ctcterm.files.journal import Journal

            self.journal = Journal(self.options.identity, engine.names)
            engine.listeners.append(self.journal)
        return engine


def set_up(target: str, given: Mapping[str, Any], symbols: str | os.PathLike[str] | None = None) -> Setup:
    """Options that are `given` outrank a workspace's."""
    if unknown := given.keys() - set(OPTION_NAMES):
        raise UsageError(f"there is no option {min(unknown)!r}. There are {', '.join(OPTION_NAMES)}")
    settings = {"target": target}
    workspace, symbols_path = None, Path(symbols) if symbols else None
    if target.lower().endswith(".toml"):
        from ctcterm.files.workspace import load_workspace

        workspace = load_workspace(Path(target))
        settings = workspace.options.given()
        symbols_path = symbols_path or workspace.symbols
    options = Options(**settings | {name: value for name, value in given.items() if value is not None})
    setup = Setup(Opener(options), symbols_path=symbols_path, workspace=workspace)
    if symbols_path:
        from ctcterm.files.symbols import load_symbols

        setup.symbols, setup.warnings = load_symbols(symbols_path, [setup.opener.family.book])
    return setup
