"""A 5200 or 5300 over Modbus, where everything is a register."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial

from ctcterm.devices.cheapest import Offer, cheapest
from ctcterm.devices.ctc import profiles, signs
from ctcterm.devices.ctc import system_registers as system
from ctcterm.devices.ctc.addresses import (
    HIGH_GENERAL,
    LAST_GENERAL,
    MIRRORS,
    from_register,
    mirror_of,
    register,
)
from ctcterm.devices.ctc.modbus import frames as modbus
from ctcterm.devices.ctc.shared_driver import CtcDriver, reasons
from ctcterm.devices.driver import (
    Finding,
    Request,
    Step,
    Write,
    failed,
    last_that,
    unavailable,
    whole,
)
from ctcterm.devices.lines.base import ANOTHER_CONTROLLER
from ctcterm.devices.lines.ordered import OrderedLine
from ctcterm.model.address import RUN, STATUS, Address
from ctcterm.model.changes import Change, Raw
from ctcterm.model.errors import LinkError, Refused
from ctcterm.model.options import Options
from ctcterm.model.profile import Profile
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.signs import Signs
from ctcterm.model.values import Value, Wanted

_ASSUMED = {"I": 64, "O": 64, "F": 32, "AI": 8, "AO": 8}
_NODE = register(system.NETWORK_NODE)
_PLAIN_RANGES = (
    range(1, LAST_GENERAL + 1),
    HIGH_GENERAL,
    *(range(base + 1, base + most + 1) for base, most in MIRRORS.values()),
)


class ModbusDriver(CtcDriver):
    line: modbus.ModbusSerialLine | modbus.ModbusTcpLine

    def __init__(
        self, line: modbus.ModbusSerialLine | modbus.ModbusTcpLine, options: Options
    ) -> None:
        super().__init__(line)
        self.protocol = line.protocol
        self._model = options.model
        self._most = 28 if self.protocol == "modbus-ascii" else 60
        self._refused: set[int] = set()
        self._over_reads = True
        # What the controller showed first, to tell it from one that takes its place.
        self._first_counts: dict[str, int | None] = {}
        self._first_node: dict[Address, Value] | None = None

    def _query(self, pdu: bytes, *, typed: bool = False) -> modbus.ModbusQuery:
        return modbus.ModbusQuery(self.protocol, self.line.unit, pdu, typed=typed)

    def _exists(self, number: int) -> bool:
        try:
            with self.line.tap.probe():
                self.line.ask(self._query(modbus.read_registers(number, 1)))
        except Refused:
            return False
        return True

    def ping(self) -> None:
        self._exists(1)

    def _count(self, area: str) -> int | None:
        """How many points there are, if the controller refuses those past the last."""
        base, most = MIRRORS[area]
        if (first := self._first_counts.get(area)) and self._ends_at(base + first):
            return first
        count = None
        if not self._exists(base + most):
            count = last_that(lambda n: self._exists(base + n), most)
        self._first_counts.setdefault(area, count)
        return count

    def _ends_at(self, number: int) -> bool:
        return self._exists(number) and not self._exists(number + 1)

    def known_signs(self) -> Signs:
        hard = _model_and_counts(self._first_counts)
        if self._first_node:
            hard["network node"] = str(self._first_node[_NODE])
        return Signs(hard)

    def signs(self) -> Signs:
        hard = _model_and_counts({area: self._count(area) for area in MIRRORS})
        hard |= signs.network_signs(self) or {}
        return Signs(hard, self.soft_signs(signs.STEADY_REGISTERS))

    def note_node(self) -> None:
        """The first read over TCP: as short as any, and it gives `check_same` a start."""
        self._first_node = self._read_node()

    def _read_node(self) -> dict[Address, Value]:
        return self.read_unless_refused([_NODE])

    def check_same(self) -> None:
        """Modbus tells no counts, so they are confirmed only if they have been searched for."""
        ends = [MIRRORS[area][0] + n for area in ("I", "O") if (n := self._first_counts.get(area))]
        same_node = self._first_node is None or self._first_node == self._read_node()
        if not (same_node and all(map(self._ends_at, ends))):
            raise LinkError(ANOTHER_CONTROLLER)

    def open_points(self) -> Iterator[Finding]:
        for area in MIRRORS:
            count = self._count(area)
            answer = "never refused" if count is None else f"refused past {area}{count}"
            yield Finding(f"Mirror registers of {area} points that are not there", answer)

    def describe(self) -> Profile:
        found = {area: self._count(area) for area in MIRRORS}
        keys = profiles.COUNT_OF_AREA
        counts = {keys[area]: _ASSUMED[area] if n is None else n for area, n in found.items()}
        return Profile(
            self._model or signs.NETWORKED_MODELS,
            frozenset({"io", "status", "system", "checkout"}),
            {
                "tasks": "there is no task tree over Modbus: it needs the binary protocol",
                "table": "the data table needs the binary or the ASCII protocol",
                "control": "starting and stopping need the binary or the ASCII protocol",
            },
            profiles.banks(counts),
            readouts=tuple(system.readouts(has_dns=self._model == "5300")),
            facts={keys[area]: "not told" if n is None else n for area, n in found.items()},
            first_look=profiles.FIRST_LOOK,
        )

    def plan(self, addresses: Collection[Address], *, once: bool = False) -> list[Step]:
        served: dict[int, list[Address]] = {}
        absent: dict[Address, str] = {}
        steps = []
        for address in addresses:
            number = mirror_of(address)
            if address == STATUS:
                steps.append(self.fault_step())
            elif number is None:
                absent |= reasons([address], "Modbus")
            elif number > modbus.LAST_REGISTER:
                absent[address] = f"Modbus reaches registers up to {modbus.LAST_REGISTER} only"
            else:
                served.setdefault(number, []).append(address)
        for number in self._refused.intersection(served):
            steps += self.steps([self._request({number: served.pop(number)})], once=once)
        requests = [self._request({n: served[n] for n in group}) for group in self._groups(served)]
        return self.steps(requests, once=once) + steps + unavailable(absent)

    def _groups(self, wanted: Collection[int]) -> list[Sequence[int]]:
        numbers = sorted(wanted)
        fixed, each = {"modbus-rtu": (13, 4), "modbus-ascii": (28, 8)}.get(self.protocol, (21, 4))

        def offers_at(index: int) -> Iterator[Offer[None]]:
            first = numbers[index]
            for end in range(index + 1, bisect_right(numbers, first + self._most - 1) + 1):
                last = numbers[end - 1]
                if end > index + 1 and not self._may_bridge(numbers[end - 2], last):
                    return
                yield Offer(end, self.line.cost(fixed + each * (last - first + 1)), None)

        return [numbers[start : offer.end] for start, offer in cheapest(len(numbers), offers_at)]

    def _may_bridge(self, before: int, after: int) -> bool:
        """Whether the registers between two may be read unasked. Reading a special one can act."""
        return after == before + 1 or (
            self._over_reads
            and any(before in plain and after in plain for plain in _PLAIN_RANGES)
            and self._refused.isdisjoint(range(before, after))
        )

    def _request(self, served: dict[int, list[Address]]) -> Request:
        first, last = min(served), max(served)
        addresses = [address for group in served.values() for address in group]

        def unpack(pdu: bytes) -> Readings:
            if first in self._refused:
                self._refused.remove(first)
                self.learned()
            words = modbus.register_values(pdu)
            return {a: from_register(a, n, words[n - first]) for n in served for a in served[n]}

        def recover(refusal: Refused) -> Readings:
            if first == last:
                if first not in self._refused:
                    self._refused.add(first)
                    self.learned()
                return failed(addresses, refusal)
            numbers, readings = list(served), Readings()
            halves = numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :]
            for step in self.steps(
                [self._request({n: served[n] for n in h}) for h in halves], once=True
            ):
                readings |= step.run()
            if self._over_reads and self._refused.isdisjoint(served):
                self._over_reads = False
                self.learned()
            return readings

        query = self._query(modbus.read_registers(first, last - first + 1))
        return Request(query, addresses, unpack, recover)

    def vet(self, address: Address, wanted: Wanted, old: Value | Failure) -> tuple[Value, str]:
        if address == RUN:
            raise Refused("starting and stopping need the binary or the ASCII protocol")
        if (mirror_of(address) or 65536) > modbus.LAST_REGISTER:
            raise Refused(f"{address} cannot be reached over Modbus")
        return super().vet(address, wanted, old)

    def writes(self, changes: Sequence[Change]) -> list[Write]:
        pdus = (modbus.write_register(mirror_of(c.address) or 0, whole(c)) for c in changes)
        return [
            Write([change], partial(self.line.tell, self._query(pdu)))
            for change, pdu in zip(changes, pdus, strict=True)
        ]

    def send_raw(self, raw: Raw) -> bytes:
        try:
            return self.line.tell(self._query(raw.frame, typed=True))
        finally:
            if isinstance(self.line, OrderedLine):
                self.line.distrust()


def _model_and_counts(counts: Mapping[str, int | None]) -> dict[str, str]:
    """A count of 0 is left out too: those registers may be refused for another reason."""
    told = {profiles.COUNT_OF_AREA[area]: count for area, count in counts.items() if count}
    return {"model": signs.NETWORKED_MODELS} | signs.count_signs(told)
