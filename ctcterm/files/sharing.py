"""Files that two running copies of ctcterm may both change."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar, cast

from ctcterm.files.disk import data_folder
from ctcterm.model.errors import UsageError

T = TypeVar("T")
_PATIENCE_SECONDS = 10.0  # a save takes milliseconds, so a longer wait means a hung program
_ABSENT: Any = object()


@contextlib.contextmanager
def one_at_a_time() -> Iterator[None]:
    """Hold this from reading a file to replacing it. It cannot be nested."""
    import filelock

    lock = filelock.FileLock(data_folder() / ".lock")
    try:
        lock.acquire(_PATIENCE_SECONDS)
    except filelock.Timeout:
        raise UsageError(f"another ctcterm keeps {lock.lock_file} locked. Close it") from None
    except OSError:
        pass  # a folder that cannot be written; the save that follows will say so
    try:
        yield
    finally:
        lock.release()


def merged(base: T, ours: T, theirs: T) -> T:
    """Our changes since `base`, made to `theirs`. Where both changed one value, ours stands."""
    if ours == base:
        return theirs
    if theirs == base:
        return ours
    if isinstance(ours, Mapping) and isinstance(theirs, Mapping):
        return cast(T, _merged_mappings(base if isinstance(base, Mapping) else {}, ours, theirs))
    if isinstance(ours, list) and isinstance(theirs, list):
        return cast(T, _merged_lists(base if isinstance(base, list) else [], ours, theirs))
    return ours


def _merged_mappings(
    base: Mapping[Any, Any], ours: Mapping[Any, Any], theirs: Mapping[Any, Any]
) -> dict[Any, Any]:
    entries = {
        key: merged(*(side.get(key, _ABSENT) for side in (base, ours, theirs)))
        for key in (*ours, *theirs)
    }
    return {key: entry for key, entry in entries.items() if entry is not _ABSENT}


def _merged_lists(base: Sequence[Any], ours: Sequence[Any], theirs: Sequence[Any]) -> list[Any]:
    removed = set(base) - (set(ours) & set(theirs))
    return [item for item in dict.fromkeys((*ours, *theirs)) if item not in removed]
