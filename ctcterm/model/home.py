"""A `~` at the start of a path."""

import os
from pathlib import PurePath


def expand_home(path: str | os.PathLike[str]) -> str:
    """`~old` stays unless that user has a home. Windows would make one up for any name."""
    text = os.fspath(path)
    first = PurePath(text).parts[0] if text.startswith("~") else ""
    is_home = first == "~" or (first and os.path.isdir(os.path.expanduser(first)))
    return os.path.expanduser(text) if is_home else text
