"""Choosing the cheapest binary commands for registers, points and table cells. No I/O."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from ctcterm.devices.cheapest import Offer, cheapest
from ctcterm.devices.ctc.addresses import FLAG_WORD, LAST_GENERAL, mirror_of
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.model.address import Address

_BANK_COMMANDS = {
    "I": ((c.READ_8_INPUTS, 8), (c.READ_128_INPUTS, 128)),
    "O": ((c.READ_8_OUTPUTS, 8), (c.READ_128_OUTPUTS, 128)),
    "F": ((c.READ_FLAG, 1),),
    "AI": ((c.READ_ANALOG_IN, 1),),
    "AO": ((c.READ_ANALOG_OUT, 1),),
}
POINT_AREAS = ("R", *_BANK_COMMANDS)


class Means(NamedTuple):
    """What a plan may use."""

    codes: Collection[int]  # of 75, 77, 79, 81 and 87
    banks_of_50: int = 20
    mirrors: Collection[str] = ()
    flag_word: bool = False
    refused: Collection[int] = ()  # registers, which only command 9 may touch
    may_list: Callable[[int], bool] = lambda number: True
    most_listed: int = c.MOST_LISTED
    far_by_mirror: bool = False  # points past their command's range are read as registers


def far_mirror(point: Address) -> int | None:
    """The register of a point that its own commands may not reach."""
    is_far = point.area in c.LAST_POINT and point.number > c.LAST_POINT[point.area]
    return mirror_of(point) if is_far else None


class Read(NamedTuple):
    """A command, and the addresses that each of its arguments serves.

    An argument is a bank or point as on the wire; for 9, 77 and 87 it is a register's number.
    """

    command: c.Command
    arguments: tuple[int, ...]
    served: tuple[Sequence[Address], ...]

    @property
    def wire_size(self) -> int:
        return self.command.wire_size(len(self.arguments))


def plan_points(
    addresses: Collection[Address], means: Means, cost: Callable[[int], float]
) -> list[Read]:
    """`cost` gives the seconds for an exchange of so many bytes."""
    wanted: dict[tuple[str, int], list[Address]] = {}
    for address in addresses:
        wanted.setdefault((address.area, address.number), []).append(address)
    points = sorted(wanted)
    seat = cost(c.READ_LIST.wire_size(1)) - cost(c.READ_LIST.wire_size(0))
    costs = {code: cost(command.wire_size()) for code, command in c.BY_CODE.items()}
    refused = sorted(means.refused)

    def offers_at(index: int) -> Iterator[Offer[tuple[c.Command, int]]]:
        area, number = points[index]
        for command, argument, last in _ways(area, number, means, refused):
            pooled = command is c.READ_LIST
            end = index + 1 if last == number else bisect_right(points, (area, last), index)
            yield Offer(end, seat if pooled else costs[command.code], (command, argument), pooled)

    reads, listed, most = [], [], means.most_listed
    for start, offer in cheapest(len(points), offers_at, most, costs[c.READ_LIST.code]):
        command, argument = offer.way
        served = [address for point in points[start : offer.end] for address in wanted[point]]
        if offer.pooled:
            listed.append((argument, served))
        else:
            reads.append(Read(command, (argument,), (served,)))
    for first in range(0, len(listed), most):
        reads.append(Read(c.READ_LIST, *zip(*listed[first : first + most], strict=True)))
    return reads


def _ways(
    area: str, number: int, means: Means, refused: Sequence[int]
) -> Iterator[tuple[c.Command, int, int]]:
    """Each command that reads a point, with its argument and the last point that it reaches."""

    def clear(first: int, last: int) -> bool:
        return bisect_right(refused, first - 1) == bisect_right(refused, last)

    can_list = c.READ_LIST.code in means.codes
    if area == "R":
        yield c.READ_REGISTER, number, number
        if can_list and clear(number, number) and means.may_list(number):
            yield c.READ_LIST, number, number
        bank, first = (number - 1) // 50, min(number, LAST_GENERAL - 15)
        if 75 in means.codes and bank < means.banks_of_50 and clear(bank * 50 + 1, bank * 50 + 50):
            yield c.READ_50, bank, bank * 50 + 50
        if 77 in means.codes and number <= LAST_GENERAL and clear(first, first + 15):
            yield c.READ_16, first, first + 15
        return
    if means.far_by_mirror and (far := far_mirror(Address(area, (number,)))):
        yield c.READ_REGISTER, far, number
        if can_list and area in means.mirrors and clear(far, far):
            yield c.READ_LIST, far, number
        return
    for command, width in _BANK_COMMANDS[area]:
        if width < 128 or command.code in means.codes:
            bank = (number - 1) // width
            yield command, bank, (bank + 1) * width
    if can_list and area in means.mirrors and (mirror := mirror_of(Address(area, (number,)))):
        yield c.READ_LIST, mirror, number
    if area == "F" and means.flag_word and number <= 32:
        yield c.READ_REGISTER, FLAG_WORD, 32
        if can_list:
            yield c.READ_LIST, FLAG_WORD, 32


def plan_row(
    columns: Sequence[int], *, by_row: bool, cost: Callable[[int], float]
) -> list[Sequence[int]]:
    """The sorted columns of one table row, in the groups that are cheapest to read."""

    def offers_at(index: int) -> Iterator[Offer[None]]:
        yield Offer(index + 1, cost(c.READ_CELL.wire_size()), None)
        for end in range(index + 2, len(columns) + 1 if by_row else 0):
            if (span := columns[end - 1] - columns[index] + 1) <= c.MOST_COLUMNS:
                yield Offer(end, cost(c.READ_ROW.wire_size(span)), None)

    return [columns[start : offer.end] for start, offer in cheapest(len(columns), offers_at)]
