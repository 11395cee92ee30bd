"""What tells one machine from another, by reads alone."""

from collections.abc import Mapping
from typing import NamedTuple


class Signs(NamedTuple):
    """`hard` is keyed by words for a person, and `soft`, the steady values, by address.

    A key is left out where it is not known, so that all protocols agree on the keys that they
    share. A "model" holds alternatives, joined by "/", where reads cannot tell.
    """

    hard: Mapping[str, str] = {}
    soft: Mapping[str, int | float | str] = {}
