"""Reading registers and points in binary: planning with what is proven, and learning the rest."""

import contextlib
import struct
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial

from ctcterm.devices.ctc.addresses import (
    FLAG_WORD,
    HIGH_GENERAL,
    LAST_GENERAL,
    MIRRORS,
    from_register,
)
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary import settle
from ctcterm.devices.ctc.binary.abilities import Abilities
from ctcterm.devices.ctc.binary.frames import BinaryQuery
from ctcterm.devices.ctc.binary.planner import Means, Read, far_mirror, plan_points
from ctcterm.devices.driver import Driver, Request, Step, failed
from ctcterm.model.address import Address
from ctcterm.model.errors import DeviceError, Refused
from ctcterm.model.sample import Failure, Readings

SETTLE_AGAIN_SECONDS = 30.0
_WORTH_SETTLING = 100  # bytes that a single scan must save
_SELF_PROVING = (c.READ_50, c.READ_128_INPUTS, c.READ_128_OUTPUTS)
_REGISTER_COMMANDS = (c.READ_REGISTER, c.READ_50, c.READ_16, c.READ_LIST)


class Points:
    def __init__(self, driver: Driver, abilities: Abilities) -> None:
        self._driver = driver
        self._abilities = abilities
        self.block_offset: int | None = None
        self.flag_word: bool | None = None
        self.banks_of_50 = 10 if abilities.model.endswith("iE") else 20
        self._highest_bank = -1  # that has answered
        self._most_listed = c.MOST_LISTED
        self._far_by_mirror: bool | None = None
        self.mirrors: dict[str, bool] = {}
        self._existing: set[int] = set()
        self._refused: set[int] = set()
        self._alone: set[int] = set()  # members of a refused request, until each has answered
        self.unsettled: dict[str, float] = {}  # open points, and when to try them again

    def review(self) -> None:
        """Ask for a new plan when an open point is due for another try."""
        now = self._abilities.line.clock.now()
        for point in [point for point, due in self.unsettled.items() if due <= now]:
            del self.unsettled[point]
            self._abilities.learned()

    def plan(self, addresses: Collection[Address], *, once: bool) -> list[Step]:
        reads = self._reads(addresses, once=once)
        alone = [read for read in reads if self._is_refused(read)]
        steps = self._driver.steps([self._request(r) for r in reads if r not in alone], once=once)
        return steps + [
            step for r in alone for step in self._driver.steps([self._request(r)], once=once)
        ]

    def _is_refused(self, read: Read) -> bool:
        return read.command is c.READ_REGISTER and read.arguments[0] in self._refused

    def _reads(self, addresses: Collection[Address], *, once: bool) -> list[Read]:
        cost = self._abilities.line.cost
        if once:  # a single scan is not a steady process, so what was all alike may differ now
            self.unsettled.clear()
        if self._far_by_mirror is None and any(map(far_mirror, addresses)):
            self._look_for_mirrors()
        plans: list[tuple[Means, list[Read]]] = []

        def plan_by(means: Means) -> list[Read]:
            """Most hopes come true, and the line is idle while a long list is planned anew."""
            for earlier, reads in plans:
                if earlier == means:
                    return reads
            plans.append((means, plan_points(addresses, means, cost)))
            return plans[-1][1]

        while True:
            hoped = plan_by(self._means(hopeful=True))
            point = next(self._open_points(hoped), None)
            if point is None:
                return hoped
            if once:
                sure = plan_by(self._means(hopeful=False))
                saving = sum(cost(r.wire_size) for r in sure) - sum(
                    cost(r.wire_size) for r in hoped
                )
                if saving < cost(_WORTH_SETTLING) + 2 * cost(0):
                    return sure
            self.unsettled[point] = self._abilities.line.clock.now() + SETTLE_AGAIN_SECONDS
            with contextlib.suppress(DeviceError):
                self.settle(point, [r.arguments[0] for r in hoped if r.command is c.READ_16])

    def _look_for_mirrors(self) -> None:
        try:
            self._far_by_mirror = self._abilities.has_mirrors()
        except DeviceError:  # meanwhile the mirror is asked for, which at worst is refused
            self.unsettled["mirrors"] = self._abilities.line.clock.now() + SETTLE_AGAIN_SECONDS

    def _means(self, *, hopeful: bool) -> Means:
        def usable(point: str, *, proven: bool | None) -> bool:
            return bool(proven) or (proven is None and hopeful and point not in self.unsettled)

        known = self._abilities.known
        codes = [command.code for command in _SELF_PROVING if self._abilities.may_have(command)]
        if usable("77", proven=known.get(77) and (self.block_offset is not None or None)):
            codes.append(77)
        if usable("87", proven=known.get(87)):
            codes.append(87)
        mirrors = [area for area in MIRRORS if usable(area, proven=self.mirrors.get(area))]
        flag_word = usable("flag word", proven=self.flag_word)
        refused = self._refused | self._alone
        return Means(
            codes,
            self.banks_of_50,
            mirrors,
            flag_word,
            refused,
            self._may_list,
            self._most_listed,
            far_by_mirror=self._far_by_mirror is not False,
        )

    def _may_list(self, number: int) -> bool:
        """A list might give 0 for a register that is not there, so command 9 vouches first."""
        high = number in HIGH_GENERAL and HIGH_GENERAL[-1] in self._existing
        return number <= LAST_GENERAL or number in self._existing or high

    def reads_high_banks(self) -> bool:
        """Whether command 75 reaches past register 500."""
        if self.banks_of_50 > 10 and self._highest_bank < 10:
            try:
                self._abilities.try_out(BinaryQuery(c.READ_50, 10))
                self._abilities.note(c.READ_50, works=True)
                self._highest_bank = 10
            except Refused:
                self.banks_of_50 = 10
                self._abilities.learned()
        return self._highest_bank >= 10

    def has_high_registers(self) -> bool:
        if all(map(self._abilities.has_register, (HIGH_GENERAL[0], HIGH_GENERAL[-1]))):
            self._existing.add(HIGH_GENERAL[-1])
        return HIGH_GENERAL[-1] in self._existing

    def _open_points(self, reads: Sequence[Read]) -> Iterator[str]:
        for read in reads:
            if read.command is c.READ_16 and self.block_offset is None:
                yield "77"
            if read.command is c.READ_LIST and 87 not in self._abilities.known:
                yield "87"
            if read.command in (c.READ_LIST, c.READ_REGISTER):
                for number, (first, *_) in zip(read.arguments, read.served, strict=True):
                    if first.area == "F" and number == FLAG_WORD:
                        yield from ["flag word"] * (self.flag_word is None)
                    elif read.command is c.READ_LIST and first.area not in ("R", *self.mirrors):
                        yield first.area

    def settle(self, point: str, near: Sequence[int] = ()) -> None:
        abilities = self._abilities
        if point == "77":
            if abilities.has(c.READ_16):
                self.block_offset = settle.block_offset(abilities, near)
            proven = self.block_offset is not None or not abilities.has(c.READ_16)
        elif point == "flag word":
            by_mirror = (
                abilities.has_register(FLAG_WORD)
                and abilities.has_register(MIRRORS["F"][0] + 1)
                and abilities.has(c.READ_LIST)
            )
            self.flag_word = settle.flag_word_holds(abilities, by_mirror=by_mirror)
            proven = self.flag_word is not None
        else:
            if abilities.has(c.READ_LIST) and point in MIRRORS:
                self.mirrors[point] = abilities.has_register(MIRRORS[point][0] + 1)
            proven = True
        if proven:
            self.unsettled.pop(point, None)

    def _request(self, read: Read) -> Request:
        command, arguments, served = read
        addresses = [address for group in served for address in group]
        if command is c.READ_LIST:
            query = BinaryQuery(command, len(arguments), items=arguments)
        else:
            offset = self.block_offset if command is c.READ_16 else 0
            query = BinaryQuery(command, arguments[0] - (offset or 0))
        unpack = self._registers if command in _REGISTER_COMMANDS else self._points
        unpacked = partial(unpack, read)
        if command in _SELF_PROVING:  # long replies, which mostly repeat
            return Request(query, addresses, _once_each(unpacked), partial(self._recover, read))
        return Request(query, addresses, unpacked, partial(self._recover, read))

    def _registers(self, read: Read, payload: bytes) -> Readings:
        command, arguments, served = read
        if command is c.READ_REGISTER:
            number = arguments[0]
            if number not in self._existing or self._alone or self._refused:
                self._answered(number)
            word = int.from_bytes(payload, "little", signed=True)
            return {address: from_register(address, number, word) for address in served[0]}
        if command is c.READ_LIST:
            listed = zip(
                arguments, served, struct.unpack(f"<x{len(served)}i", payload), strict=True
            )
            return {
                a: from_register(a, number, word) for number, group, word in listed for a in group
            }
        self._abilities.known[command.code] = True
        if command is c.READ_50:
            self._highest_bank = max(self._highest_bank, arguments[0])
            first, words = arguments[0] * 50 + 1, struct.unpack("<x50i", payload)
        else:
            first, words = arguments[0], struct.unpack("<2x16i", payload)
        return {a: from_register(a, a.at[0], words[a.at[0] - first]) for a in served[0]}

    def _answered(self, number: int) -> None:
        if number in self._refused or number in self._alone or not self._may_list(number):
            self._abilities.learned()
        self._existing.add(number)
        self._refused.discard(number)
        self._alone.discard(number)

    def _points(self, read: Read, payload: bytes) -> Readings:
        command, _, (served,) = read
        if command is c.READ_FLAG:
            state = payload[0]
            sound = state == 0 or state & 1
            return {served[0]: state & 1 if sound else Failure(f"indeterminate ({state:02X}H)")}
        if command in (c.READ_ANALOG_IN, c.READ_ANALOG_OUT):
            return {served[0]: int.from_bytes(payload, "little", signed=True)}
        self._abilities.known[command.code] = True
        width = 128 if command.echo else 8
        bits = int.from_bytes(payload[-width // 8 :], "little")
        return {address: bits >> (address.at[0] - 1) % width & 1 for address in served}

    def _recover(self, read: Read, refusal: Refused) -> Readings:
        """Learn from a refusal, and read by other means what the request should have served."""
        command, arguments, served = read
        addresses = [address for group in served for address in group]
        abilities = self._abilities
        if command is c.READ_REGISTER and addresses[0].area == "F" and arguments[0] == FLAG_WORD:
            self.flag_word = False
        elif command is c.READ_REGISTER:
            if arguments[0] not in self._refused:
                self._refused.add(arguments[0])
                abilities.learned()
            return failed(addresses, refusal)
        elif command is c.READ_50 and arguments[0] >= 10 and self.banks_of_50 > 10:
            self.banks_of_50 = 10
        elif len(arguments) > c.SURELY_LISTED and str(refusal) != c.ERRORS[c.NO_SUCH_REGISTER]:
            self._most_listed = c.SURELY_LISTED
        elif command in _REGISTER_COMMANDS:
            return self._single_out(read, addresses)
        elif command in _SELF_PROVING or (command is c.READ_ANALOG_OUT and abilities.is_2200):
            abilities.note(command, works=False)
        else:
            return failed(addresses, refusal)
        abilities.learned()
        return self._driver.read(addresses)

    def _single_out(self, read: Read, addresses: Sequence[Address]) -> Readings:
        """Find which register spoiled a request; if none of ours did, the command is dropped."""
        abilities, command = self._abilities, read.command
        mirrored = {address.area for address in addresses} - {"R"}
        numbers = {address.number for address in addresses if address.area == "R"}
        if command is c.READ_50 and not abilities.has(command):
            return self._driver.read(addresses)
        self._alone |= numbers
        readings = self._driver.read([address for address in addresses if address.area == "R"])
        if numbers.isdisjoint(self._refused):
            if mirrored:
                self.mirrors |= dict.fromkeys(mirrored, False)
                self.flag_word = self.flag_word and "F" not in mirrored
            elif command is c.READ_50:
                self.banks_of_50 = min(self.banks_of_50, read.arguments[0])
            else:
                abilities.note(command, works=False)
        abilities.learned()
        return readings | self._driver.read([a for a in addresses if a.area != "R"])


def _once_each(unpack: Callable[[bytes], Readings]) -> Callable[[bytes], Readings]:
    """Unpack a reply only if it differs from the one before."""
    last: dict[bytes, Readings] = {}

    def unpack_news(payload: bytes) -> Readings:
        if payload not in last:
            last.clear()
            last[payload] = unpack(payload)
        return last[payload].copy()

    return unpack_news
