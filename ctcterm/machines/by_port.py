"""Watch lists and sheets kept for a port, until the first machine there takes them over."""

import contextlib
import zlib
from pathlib import Path
from typing import TYPE_CHECKING

from ctcterm.files.disk import data_folder, file_stem, replacing
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import UsageError
from ctcterm.model.options import Options

if TYPE_CHECKING:
    from ctcterm.files.workspace import Workspace


def _path(options: Options, folder: str, suffix: str) -> Path:
    identity = f"{options.identity} {options.device or 'ctc'}"
    name = f"{file_stem(options.identity)}-{zlib.crc32(identity.encode(errors='replace')):08x}"
    return data_folder() / folder / (name + suffix)


def lists_of_port(options: Options) -> Path:
    return _path(options, "targets", ".toml")


def sheet_of_port(options: Options, model: str) -> Path:
    return _path(options, "checkouts", f"-{file_stem(model)}.json")


def _mark(path: Path) -> Path:
    return path.with_name(path.name + ".taken")


def is_unclaimed(path: Path) -> bool:
    return path.exists() and not _mark(path).exists()


def claim(path: Path, machine: Machine) -> None:
    """The file stays, and no second machine gets it."""
    with replacing(_mark(path)) as scratch:
        scratch.write_text(machine.id + "\n", "utf-8")


def take_over_sheet(path: Path, machine: Machine) -> bool:
    if machine.sheet.exists() or not is_unclaimed(path):
        return False
    with replacing(machine.sheet) as scratch:
        scratch.write_bytes(path.read_bytes())
    claim(path, machine)
    return True


def unclaimed_targets(most: int = 6) -> "list[Workspace]":
    """The latest first."""
    from ctcterm.files.workspace import load_workspace

    found = []
    with contextlib.suppress(OSError):
        paths = filter(is_unclaimed, (data_folder() / "targets").glob("*.toml"))
        for path in sorted(paths, key=lambda path: -path.stat().st_mtime)[:most]:
            with contextlib.suppress(UsageError):  # it is reported when its target is opened
                found.append(load_workspace(path))
    return found
