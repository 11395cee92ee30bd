"""Which points that have not been seen to move are probably wired all the same."""

from collections.abc import Collection, Sequence

from ctcterm.model.address import Address

_BEYOND_THE_LAST = 2  # terminals; a cylinder's two end switches may both have been missed


def probably_wired(
    still: Sequence[Address], in_use: Collection[Address], on: Collection[Address]
) -> list[Address]:
    """Of the `still` ones, the likeliest first. Terminals are used from the lowest up.

    One that is on comes first: it may be a guard, which stops the machine when it moves.
    """
    last: dict[str, int] = {}
    for address in (*in_use, *on):
        last[address.area] = max(last.get(address.area, 0), address.at[0])
    near = [each for each in still if each.at[0] <= last.get(each.area, 0) + _BEYOND_THE_LAST]
    return sorted(near, key=lambda each: (each not in on, each.at[0] - last.get(each.area, 0)))
