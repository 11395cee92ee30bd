"""Comparing the signs of two machines. Only what both sides tell is compared."""

from collections.abc import Collection
from typing import NamedTuple

from ctcterm.model.signs import SERIAL_NUMBER, Signs

_FEWEST_TO_TELL = 3  # a counter or two may lie among the steady values
_MOST_TOLD = 2  # differences that a message has room for


class Likeness(NamedTuple):
    differences: list[str]  # of hard signs, in words: with any, it is another controller
    agreeing: list[str]  # soft signs; zeros that agree are left out, as they tell nothing
    differing: list[str]
    same_serial: bool = False  # it outweighs any soft sign

    @property
    def looks_other(self) -> bool:
        enough = max(_FEWEST_TO_TELL, len(self.agreeing) + 1)
        return len(self.differing) >= enough and not self.same_serial

    @property
    def share(self) -> float:
        """From 0 to 1, and a half where the soft signs tell nothing."""
        return (len(self.agreeing) + 1) / (len(self.agreeing) + len(self.differing) + 2)

    def hard_words(self) -> str:
        return "; ".join(self.differences[:_MOST_TOLD])

    def soft_words(self) -> str:
        told = len(self.agreeing) + len(self.differing)
        return f"{len(self.differing)} of {told} values that usually stay put differ"


def compare(then: Signs, now: Signs, ignoring: Collection[str] = ()) -> Likeness:
    shared = [key for key in then.soft if key in now.soft and key not in ignoring]
    return Likeness(
        then.differences(now, ignoring),
        [key for key in shared if then.soft[key] == now.soft[key] != 0],
        [key for key in shared if then.soft[key] != now.soft[key]],
        SERIAL_NUMBER in now.hard and then.hard.get(SERIAL_NUMBER) == now.hard[SERIAL_NUMBER],
    )


def combined(then: Signs, now: Signs) -> Signs:
    """Two sightings of one machine. Where one protocol tells more than another, that is kept."""
    hard = {**now.hard, **then.hard}
    for key, told in now.hard.items():
        hard[key] = min(hard[key], told, key=lambda value: value.count("/"))
    return Signs(hard, {**then.soft, **now.soft})
