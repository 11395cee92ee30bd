"""Paths on the controller, and what they become on this computer."""

import re
from pathlib import Path, PurePath

from ctcterm.files.windows import usable_name
from ctcterm.model.errors import UsageError

_LONGEST_PATH = 255
_UNSAFE_HERE = re.compile(r'[<>:"|?*%]|[. ]$')  # on Windows, and so anywhere, as backups travel
OWN_FOLDER = ".ctcterm"  # in a mirror


def remote_path(text: str) -> str:
    """With single slashes, none at its end. With none in front it starts where a login does."""
    parts = [part for part in re.split(r"[/\\]", text) if part not in ("", ".")]
    if len(text) > _LONGEST_PATH or not all(map(is_plain_name, parts)):
        raise UsageError(
            f"{text[:60]!r} is no path on a controller: it has at most {_LONGEST_PATH} characters, "
            "all printable, and no `..`, `*` or `?`. Write one like /_system/Scripts/Script001.ini"
        )
    return "/" * text.startswith(("/", "\\")) + "/".join(parts)


def is_plain_name(name: str) -> bool:
    """Whether it names one thing within its folder."""
    return bool(name.strip(". ")) and name.isprintable() and not re.search(r"[/\\*?]", name)


def split(path: str) -> tuple[str, str]:
    folder, slash, name = path.rpartition("/")
    return folder or slash, name


def join(folder: str, name: str) -> str:
    return f"{folder.rstrip('/')}/{name}" if folder else name


def is_in_root(path: str) -> bool:
    return split(path)[0] in ("", "/")


def local_name(name: str) -> str:
    """The same name wherever that is safe; else with `%` and hex for what is not."""
    safe = _UNSAFE_HERE.sub(lambda match: f"%{ord(match[0]):02X}", name)
    is_kept = usable_name(Path(safe)).name != safe or safe.lower() == OWN_FOLDER
    return f"%{ord(safe[0]):02X}{safe[1:]}" if is_kept else safe


def local_path(path: str) -> PurePath:
    """A relative path, which cannot lead out of the folder that it is joined to."""
    return PurePath(*map(local_name, remote_path(path).strip("/").split("/")))
