"""What comes back by itself: the theme, and the workspaces last used."""

import contextlib
from pathlib import Path

from ctcterm.files.disk import data_folder, write_text
from ctcterm.files.sharing import one_at_a_time
from ctcterm.model.errors import UsageError

_MOST_WORKSPACES = 8  # what the connect screen has room for


def _lines(name: str) -> list[str]:
    try:
        return (data_folder() / name).read_text("utf-8").strip().splitlines()
    except (OSError, ValueError):
        return []


def last_theme() -> str | None:
    return next(iter(_lines("theme.txt")), None)


def remember_theme(name: str) -> None:
    write_text(data_folder() / "theme.txt", name + "\n")


def recent_workspaces() -> list[Path]:
    """The latest first. They may be gone."""
    return [Path(line) for line in _lines("workspaces.txt")]


def remember_workspace(path: Path) -> None:
    with contextlib.suppress(UsageError), one_at_a_time():  # the list is only a convenience
        paths = list(dict.fromkeys((path.absolute(), *recent_workspaces())))[:_MOST_WORKSPACES]
        write_text(data_folder() / "workspaces.txt", "".join(f"{each}\n" for each in paths))
