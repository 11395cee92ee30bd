"""What comes back by itself: recent targets with their watch lists, and the theme."""

import contextlib
import zlib
from pathlib import Path

from ctcterm.files.disk import data_folder, file_stem, write_text
from ctcterm.files.workspace import Workspace, load_workspace
from ctcterm.model.errors import UsageError
from ctcterm.model.options import Options


def path_for(options: Options, folder: str = "targets", suffix: str = ".toml") -> Path:
    """The file in which something is kept for one device."""
    identity = f"{options.identity} {options.device or 'ctc'}"
    name = f"{file_stem(options.identity)}-{zlib.crc32(identity.encode(errors='replace')):08x}"
    return data_folder() / folder / (name + suffix)


def recent_targets(most: int = 6) -> list[Workspace]:
    found = []
    with contextlib.suppress(OSError):
        paths = sorted((data_folder() / "targets").glob("*.toml"), key=lambda p: -p.stat().st_mtime)
        for path in paths[:most]:
            with contextlib.suppress(UsageError):  # it is reported when its target is opened
                found.append(load_workspace(path))
    return found


def last_theme() -> str | None:
    try:
        return (data_folder() / "theme.txt").read_text("utf-8").strip()
    except (OSError, ValueError):
        return None


def remember_theme(name: str) -> None:
    write_text(data_folder() / "theme.txt", name + "\n")
