"""What Windows allows of files: not every name, and no change to one that a program has open."""

import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ctcterm.model.errors import UsageError

T = TypeVar("T")
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[0-9¹²³]) *(\..*)?")
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')  # after a colon, data would go to a hidden stream
_PATIENCE_SECONDS = 1.5  # a virus scanner, the indexer or another ctcterm lets go sooner


def usable_name(path: Path) -> Path:
    """On every system, as files travel. `COM3.toml` is the port itself to Windows."""
    return path.with_name(f"ctcterm-{path.name}") if _DEVICE.fullmatch(path.name) else path


def check_name_to_write(path: Path) -> None:
    if sys.platform == "win32":
        if device := _DEVICE.fullmatch(path.name):
            raise UsageError(
                f"Windows keeps the name {device[1].upper()} for a device, whatever follows the "
                f"dot. Choose another name, such as {usable_name(path).name}"
            )
        if forbidden := _FORBIDDEN.search(path.name):
            raise UsageError(
                f"Windows allows no {forbidden[0]!r} in a file's name. Choose another name"
            )


def check_name_to_read(path: Path) -> None:
    """Windows 11 can hold a `COM3.toml`, where Windows 10 would open the port."""
    if sys.platform == "win32" and os.path.abspath(path).startswith("\\\\.\\"):
        check_name_to_write(path)


def patiently(action: Callable[[], T]) -> T:
    """Outwait a program that has the file open for a moment."""
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return action()
        except PermissionError:
            if sys.platform != "win32" or time.monotonic() > give_up:
                raise
        time.sleep(0.02)


def explained(error: OSError, cure: str = "") -> str:
    """Windows reports a file that is in use as one that is forbidden."""
    if isinstance(error, PermissionError):
        cure = "Is it open in another program?"
    return f"{error.strerror}. {cure}" if cure else str(error.strerror)
