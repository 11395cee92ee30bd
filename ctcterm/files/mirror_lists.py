"""The list of what a mirror of a controller's disk holds."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ctcterm.files.disk import MEGABYTE, read_versioned_json, write_text
from ctcterm.model.errors import UsageError

VERSION = 1
_KIND = "file list"
_LIMIT = 32 * MEGABYTE


class Copy(NamedTuple):
    size: int
    sha256: str


class MirrorList(NamedTuple):
    time: str = ""
    target: str = ""
    complete: bool = False  # whether that backup ended, with every file that it tried
    files: Mapping[str, Copy] = {}  # by their paths on the controller


def save_mirror_list(path: Path, mirror: MirrorList) -> None:
    files = {name: copy._asdict() for name, copy in sorted(mirror.files.items())}
    document = {"format": f"ctcterm {_KIND}", "version": VERSION} | mirror._asdict()
    write_text(path, json.dumps(document | {"files": files}, indent=1) + "\n")


def load_mirror_list(path: Path) -> MirrorList:
    match read_versioned_json(path, _KIND, VERSION, _LIMIT):
        case {"time": str(time), "target": str(target), "complete": bool(done), "files": {**files}}:
            return MirrorList(
                time, target, done, {str(n): _copy(path, c) for n, c in files.items()}
            )
    raise _damaged(path)


def _copy(path: Path, stored: object) -> Copy:
    match stored:
        case {"size": int(size), "sha256": str(checksum)}:
            return Copy(size, checksum)
    raise _damaged(path)


def _damaged(path: Path) -> UsageError:
    return UsageError(f"{path} is damaged. Delete it, and the next backup writes it anew")
