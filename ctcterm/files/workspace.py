"""Workspaces: a machine's connection, symbols, watch lists, formats, limits and triggers."""

import math
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ctcterm.files.disk import MEGABYTE, check_version, home_expanded, read_text, write_text
from ctcterm.model.display import FORMATS, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.options import OPTION_NAMES, Options

VERSION = 2  # which adds `machine`; a file without that is saved as version 1, for older releases
LIMIT = MEGABYTE
_TABLES = ("connection", "watch", "show")
_TOP_KEYS = ("version", "machine", "symbols", "interval", "triggers", *_TABLES)
_BACKSLASHES = (
    "a backslash in double quotes starts an escape. "
    """Write the path with /, as in "C:/plant/press4.sym", or put it in single quotes"""
)


@dataclass
class Workspace:
    """Addresses are kept as text, as they may be names from the symbol file."""

    options: Options
    path: Path | None = None
    symbols: Path | None = None
    interval: float | None = None
    triggers: list[str] | None = None
    watch: dict[str, list[str]] = field(default_factory=dict)
    show: dict[str, Display] = field(default_factory=dict)
    machine: str | None = None
    text: str = ""
    warnings: list[str] = field(default_factory=list)

    def error(self, about: str, problem: object) -> UsageError:
        return _error(self.path or Path(), self.text, about, problem)


def _error(path: Path, text: str, about: str, problem: object) -> UsageError:
    name = re.escape(about)
    as_key, anywhere = rf"""^[^#=\n]*(?<!\w){name}["']?\s*[=\]]""", rf"^[^#\n]*(?<!\w){name}(?!\w)"
    found = re.search(as_key, text, re.M) or re.search(anywhere, text, re.M)
    line = text.count("\n", 0, found.start()) + 1 if found else 1
    return UsageError(f"{path}, line {line}: {problem}")


def load_workspace(path: Path) -> Workspace:
    warnings: list[str] = []
    text = read_text(path, LIMIT, warnings)
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        place = re.search(r" \(at line (\d+).*", str(error))
        line = int(place[1]) if place else text.rstrip().count("\n") + 1
        problem = str(error).partition(" (at ")[0]
        if re.match(r"""[^#']*"[^"]*\\""", "".join(text.split("\n")[line - 1 : line])):
            problem += f": {_BACKSLASHES}"
        raise UsageError(f"{path}, line {line}: {problem}") from None

    def take(table: Mapping[str, Any], key: str, kind: Any, what: str) -> Any:
        value = table.get(key)
        items = value if isinstance(value, list) else []
        wrong = (
            not isinstance(value, kind)
            or isinstance(value, bool)
            or not all(isinstance(i, str) for i in items)
        )
        if value is not None and (wrong or (isinstance(value, float) and not math.isfinite(value))):
            raise _error(path, text, key, f"{key} must be {what}")
        return value

    def only(table: Mapping[str, Any], keys: tuple[str, ...]) -> None:
        for key in table.keys() - set(keys):
            raise _error(path, text, key, f"{key!r} is not a setting here. Use {', '.join(keys)}")

    check_version(path, document.get("version", VERSION), VERSION)
    only(document, _TOP_KEYS)
    connection, watch, show = (take(document, key, dict, "a [table]") or {} for key in _TABLES)
    only(connection, ("target", *OPTION_NAMES))
    if not take(connection, "target", str, "text in quotes"):
        raise _error(path, text, "connection", 'it needs [connection] with a target = "COM3"')
    for key, place in (("symbols", document.get("symbols")), ("target", connection["target"])):
        if isinstance(place, str) and re.search(r"[\x00-\x1f]", place):  # "C:\temp" holds a tab
            raise _error(path, text, key, f"{key} holds a control character: {_BACKSLASHES}")
    for key, value in connection.items():
        try:
            Options(**{"target": "", key: value}).checked()
        except UsageError as error:
            raise _error(path, text, key, str(error).removeprefix("--")) from None
    workspace = Workspace(Options(**connection).checked(), path, text=text, warnings=warnings)
    if symbols := take(document, "symbols", str, "a file's name in quotes"):
        workspace.symbols = path.parent / home_expanded(symbols.replace("\\", "/"))
    workspace.machine = take(document, "machine", str, "a machine's name in quotes")
    workspace.interval = take(document, "interval", int | float, "a number of seconds")
    if (workspace.interval or 0) < 0:
        raise _error(path, text, "interval", "interval cannot be negative")
    workspace.triggers = take(document, "triggers", list, 'a list like ["fault", "AI2 > 3500"]')
    workspace.watch = {
        name: take(watch, name, list, 'a list like ["R10", "I1-8"]') for name in watch
    }
    for address in show:
        entry = take(show, address, dict, 'a table like { format = "hex" }')
        only(entry, Display._fields)
        for key in entry:
            take(
                entry,
                key,
                *((str, "text") if key in ("format", "unit") else (int | float, "a number")),
            )
        scales = entry.keys() & {"scale", "offset", "unit"}
        display = Display(**{"format": "scaled" if scales else "decimal"} | entry)
        if display.format not in FORMATS or not display.scale:
            raise _error(
                path, text, address, f"format is one of {', '.join(FORMATS)}; scale is not 0"
            )
        workspace.show[address] = display
    return workspace


def save_workspace(path: Path, workspace: Workspace) -> None:
    """Change only what differs, so comments survive. A damaged file is never overwritten."""
    import tomlkit

    old = load_workspace(path) if path.exists() else None
    document = tomlkit.parse(old.text if old else "# A ctcterm workspace. Comments are kept.\n")
    show = {
        address: {
            k: v
            for k, v in display._asdict().items()
            if v != Display._field_defaults[k] or k == "format"
        }
        for address, display in workspace.show.items()
    }
    for address in show:
        if old and old.show.get(address) == workspace.show[address]:
            show[address] = document.unwrap()["show"][address]
    symbols = workspace.symbols and _relative(workspace.symbols, path.parent)
    if old and old.symbols == workspace.symbols and str(document.get("symbols")).startswith("~"):
        symbols = document.unwrap()["symbols"]  # it holds for whoever opens the file
    wanted = {
        "version": VERSION if workspace.machine else 1,
        "machine": workspace.machine,
        "symbols": symbols,
        "interval": workspace.interval,
        "triggers": workspace.triggers,
        "connection": workspace.options.given(),
        "watch": workspace.watch,
        "show": show or None,
    }
    _update(document, {key: value for key, value in wanted.items() if value is not None})
    write_text(path, tomlkit.dumps(document))


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.absolute().as_posix()


def _update(table: Any, wanted: Mapping[str, Any]) -> None:
    for key in [key for key in table if key not in wanted]:
        del table[key]
    for key, value in wanted.items():
        present = table.get(key)
        if isinstance(value, dict) and isinstance(present, dict):
            _update(present, value)
        elif isinstance(value, list) and isinstance(present, list):
            for index in reversed([n for n, item in enumerate(present) if item not in value]):
                del present[index]
            for index, item in enumerate(value):
                if index >= len(present) or present[index] != item:
                    present.insert(index, item)
            while len(present) > len(value):
                present.pop()
        elif present != value:
            table[key] = value
