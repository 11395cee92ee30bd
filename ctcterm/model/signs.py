"""What tells one machine from another, by reads alone."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

SERIAL_NUMBER = "serial number"  # the one hard sign that takes a login


class Signs(NamedTuple):
    """`hard` is keyed by words for a person, and `soft`, the steady values, by address.

    A key is left out where it is not known, so that all protocols agree on the keys that they
    share. A "model" holds alternatives, joined by "/", where reads cannot tell.
    """

    hard: Mapping[str, str] = {}
    soft: Mapping[str, int | float | str] = {}

    def differences(self, now: "Signs", ignoring: Collection[str] = ()) -> list[str]:
        """The hard signs that `now` contradicts, in words."""
        return [
            f"{key} {now.hard[key]} instead of {was}"
            for key, was in self.hard.items()
            if key in now.hard
            and key not in ignoring
            and set(was.split("/")).isdisjoint(now.hard[key].split("/"))
        ]

    @classmethod
    def from_stored(cls, stored: Any) -> "Signs":
        """The reverse of `_asdict`; a ValueError for anything else."""
        match stored:
            case {"hard": dict(hard), "soft": dict(soft)}:
                if all(isinstance(sign, str) for sign in hard.values()):
                    return cls(hard, soft)
        raise ValueError("its signs are not valid")
