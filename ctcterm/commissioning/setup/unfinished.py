"""Changes of address that were begun, kept so that a later run saves no half of one.

They are told by the values alone, as the controller may be reached in another way by then.
"""

import contextlib
import json
from pathlib import Path
from typing import NamedTuple

from ctcterm.devices.service_points import Values
from ctcterm.files.disk import MEGABYTE, data_folder, read_versioned_json, write_text
from ctcterm.files.sharing import one_at_a_time
from ctcterm.model.errors import UsageError

ADDRESS_KEYS = ("ip", "mask", "gateway")
_KIND, _VERSION = "unfinished set-ups", 1
_MOST_KEPT = 20  # each is wiped from its controller by the next power cycle


class Move(NamedTuple):
    """From one address, mask and gateway to another."""

    old: Values
    new: Values

    def is_half_made(self, present: Values) -> bool:
        old, new, now = (
            [n for key in ADDRESS_KEYS for n in each[key]] for each in (*self, present)
        )
        is_mixture = all(n in pair for n, *pair in zip(now, old, new, strict=True))
        return is_mixture and now not in (old, new)


def move_between(old: Values, new: Values) -> Move:
    return Move(*({key: values[key] for key in ADDRESS_KEYS} for values in (old, new)))


def _path() -> Path:
    return data_folder() / "unfinished-setups.json"


def _load() -> list[Move]:
    if not _path().exists():
        return []
    with contextlib.suppress(KeyError, TypeError, ValueError, UsageError):
        return [
            Move(*({key: _four(side[key]) for key in ADDRESS_KEYS} for side in (old, new)))
            for old, new in read_versioned_json(_path(), _KIND, _VERSION, MEGABYTE)["moves"]
        ]
    raise UsageError(
        f"{_path()} cannot be read, so a half-written address could go unnoticed. "
        "Delete that file, and check the address that is shown"
    )


def _four(stored: list[int]) -> tuple[int, ...]:
    if len(stored) != 4 or not all(isinstance(number, int) for number in stored):
        raise ValueError
    return tuple(stored)


def _store(moves: list[Move]) -> None:
    document = {"format": f"ctcterm {_KIND}", "version": _VERSION, "moves": moves[-_MOST_KEPT:]}
    write_text(_path(), json.dumps(document) + "\n")


def half_made(present: Values) -> Move | None:
    return next((move for move in reversed(_load()) if move.is_half_made(present)), None)


def begin(move: Move) -> None:
    with one_at_a_time():
        _store([*_load(), move])


def finish(*moves: Move | None) -> None:
    with contextlib.suppress(UsageError), one_at_a_time():  # a leftover only asks for a check
        _store([move for move in _load() if move not in moves])
