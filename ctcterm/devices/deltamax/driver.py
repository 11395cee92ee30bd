"""Reading and writing a DeltaMax."""

import struct
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from ctcterm.devices.cheapest import Offer, cheapest
from ctcterm.devices.deltamax import packets as p
from ctcterm.devices.deltamax.line import PacketLine, PacketQuery
from ctcterm.devices.deltamax.status import BITS, status_of
from ctcterm.devices.driver import Driver, Finding, Request, Step, Write, neighbours, unavailable
from ctcterm.model.address import STATUS, Address
from ctcterm.model.changes import Change, Raw
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Bank, Grid, Profile, Readout
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.signs import Signs
from ctcterm.model.values import Size, Value, Wanted

SIZES = Address("sizes")
STATUS_WORD = Address("status_word")
_STEADY_CONSTANTS = 8  # of each kind, which one block read holds


class DeltaMaxDriver(Driver):
    protocol = "deltamax"
    line: PacketLine

    def __init__(self, line: PacketLine, sizes: bytes) -> None:
        super().__init__(line)
        self._sizes: tuple[int, ...] = struct.unpack(">5H", sizes)

    def _places(self, area: str) -> range:
        width = p.MEMORIES[area].width
        return range(0, self._sizes[p.MEMORIES[area].code] - width + 1, width)

    def ping(self) -> None:
        self.line.ask(self.line.query(p.RQSTAT))

    def open_points(self) -> Iterator[Finding]:
        for area in ("FC", "FV"):
            values = self.read([Address(area, (at,)) for at in self._places(area)[:16]]).values()
            yield Finding(f"The first {area} values, read as IEEE 754", " ".join(map(str, values)))
        if places := self._places("IV"):
            payload = self.line.ask(self.line.query(p.BREAD, struct.pack(">BH", 3, places[-1])))
            yield Finding("BREAD's count at the last integer", str(int.from_bytes(payload[:2])))

    def describe(self) -> Profile:
        areas = {
            area: self._places(area) for area in ("IV", "FV", "IC", "FC") if self._places(area)
        }
        titles = {area: p.MEMORIES[area].title.capitalize() for area in p.MEMORIES}
        sizes = zip(("program", *(m.title for m in p.MEMORIES.values())), self._sizes, strict=True)
        return Profile(
            "DeltaMax",
            frozenset({"io", "table", "status", "system"}),
            banks=(
                Bank("Flags", "flags", "F", range(256)),
                *(
                    Bank(titles[area], "memory" if area[1] == "V" else "constants", area, places)
                    for area, places in areas.items()
                ),
            ),
            grids=tuple(
                Grid(titles[area], area, numbers=places, fold=4) for area, places in areas.items()
            ),
            settings=(SIZES,),
            readouts=tuple(
                Readout("Status bits", f"{bit:2} {name}", (STATUS_WORD,), partial(_bit_words, bit))
                for bit, (name, _) in enumerate(BITS)
            ),
            facts={f"{name.replace(' ', '_')}_bytes": size for name, size in sizes},
            first_look=tuple(Address(a, (n,)) for a in ("IV", "FV") for n in self._places(a)[:6]),
        )

    def known_signs(self) -> Signs:
        return Signs({"model": "DeltaMax", "memory sizes": str(Size(self._sizes))})

    def signs(self) -> Signs:
        hard = {"model": "DeltaMax"}
        if sizes := self.read_unless_refused([SIZES]):
            hard["memory sizes"] = str(sizes[SIZES])
        constants = [
            Address(area, (at,))
            for area in ("IC", "FC")
            for at in self._places(area)[:_STEADY_CONSTANTS]
        ]
        return Signs(hard, self.soft_signs(constants))

    def plan(self, addresses: Collection[Address], *, once: bool = False) -> list[Step]:
        requests: list[Request] = []
        absent: dict[Address, str] = {}
        for area, memory in p.MEMORIES.items():
            wanted, places = sorted(a for a in addresses if a.area == area), self._places(area)
            why = f"past the end: there are {len(places)} {memory.title}"
            absent |= {address: why for address in wanted if address.number not in places}
            requests += self._memory_requests(memory, [a for a in wanted if a.number in places])
        requests += self._flag_requests([address for address in addresses if address.area == "F"])
        if states := [address for address in (STATUS, STATUS_WORD) if address in addresses]:
            requests.append(Request(self.line.query(p.RQSTAT), states, partial(_states, states)))
        if SIZES in addresses:
            requests.append(Request(self.line.query(p.GINFO), [SIZES], self._take_sizes))
        return self.steps(requests, once=once) + unavailable(absent)

    def _take_sizes(self, payload: bytes) -> Readings:
        if (sizes := struct.unpack(">5H", payload)) != self._sizes:
            self._sizes = sizes
            self.learned()
        return {SIZES: Size(sizes)}

    def _cost(self, command: p.Command, arguments: bytes) -> float:
        query = self.line.query(command, arguments)
        return self.line.cost(len(query.frame) + query.reply_size + len(p.ACK))

    def _memory_requests(self, memory: p.Memory, wanted: Sequence[Address]) -> Iterator[Request]:
        places = [address.number for address in wanted]
        single, block = (self._cost(c, bytes((memory.code, 0, 0))) for c in (p.DREAD, p.BREAD))

        def offers_at(index: int) -> Iterator[Offer[p.Command]]:
            yield Offer(index + 1, single, p.DREAD)
            yield Offer(bisect_left(places, places[index] + p.BLOCK_BYTES), block, p.BREAD)

        def unpack(served: Sequence[Address], payload: bytes) -> Readings:
            count = 1
            if len(payload) > p.BLOCK_BYTES:  # always full size: only the count says what is real
                count, payload = int.from_bytes(payload[:2]), payload[2:]
            offsets = {address: address.number - served[0].number for address in served}
            return {
                address: struct.unpack_from(">" + memory.format, payload, offset)[0]
                if offset // memory.width < count
                else Failure(f"past the end of the {memory.title}", lasting=True)
                for address, offset in offsets.items()
            }

        for start, offer in cheapest(len(wanted), offers_at):
            served = wanted[start : offer.end]
            query = self.line.query(offer.way, struct.pack(">BH", memory.code, places[start]))
            yield Request(query, served, partial(unpack, served))

    def _flag_requests(self, flags: Sequence[Address]) -> Iterator[Request]:
        def one(flag: Address, payload: bytes) -> Readings:
            state = int.from_bytes(payload)
            return {flag: state if state in (0, 1) else Failure(f"indeterminate ({state})")}

        def every(payload: bytes) -> Readings:
            return {flag: payload[flag.number // 8] >> flag.number % 8 & 1 for flag in flags}

        if len(flags) * self._cost(p.RFLAG, bytes(2)) >= self._cost(p.RFLAGS, b""):
            yield Request(self.line.query(p.RFLAGS), flags, every)
            return
        for flag in flags:
            yield Request(
                self.line.query(p.RFLAG, flag.number.to_bytes(2)), [flag], partial(one, flag)
            )

    def vet(self, address: Address, wanted: Wanted, old: Value | Failure) -> tuple[Value, str]:
        value, hazard = super().vet(address, wanted, old)
        if isinstance(value, Size):
            sizes = value.numbers
            if len(sizes) != 5 or sizes[0] > 64000 or max(sum(sizes[1:3]), sum(sizes[3:])) > 16000:
                raise UsageError(
                    "sizes takes PROGRAMxICxFCxIVxFV in bytes: up to 64000 for the program, "
                    "16000 for the constants and 16000 for the variables"
                )
        return value, hazard

    def writes(self, changes: Sequence[Change]) -> list[Write]:
        def width(change: Change) -> int:
            return p.MEMORIES[change.address.area].width if change.address.area in p.MEMORIES else 0

        def most(change: Change) -> int:
            return p.BLOCK_BYTES // width(change) if width(change) else 1

        # BWRITE always writes 128 bytes, so it is used only for a whole block, never padded.
        runs = neighbours(changes, most, width)
        groups = [
            g for run in runs for g in ([run] if len(run) == most(run[0]) else [[c] for c in run])
        ]
        return [Write(group, partial(self.line.tell, self._write_query(group))) for group in groups]

    def _write_query(self, changes: Sequence[Change]) -> PacketQuery:
        address, value = changes[0].address, changes[0].new
        if isinstance(value, Size):
            return self.line.query(p.SINFO, struct.pack(">5H", *value.numbers))
        if address.area == "F":
            return self.line.query(p.SFLAG if value else p.CFLAG, address.number.to_bytes(2))
        memory = p.MEMORIES[address.area]
        layout = f">BH{len(changes)}{memory.format}"
        arguments = struct.pack(layout, memory.code, address.number, *(c.new for c in changes))
        return self.line.query(p.BWRITE if len(changes) > 1 else p.DWRITE, arguments)

    def send_raw(self, raw: Raw) -> bytes:
        try:
            self.line.tell(PacketQuery(self.line, raw.frame))
            return self.line.tap.last_received()
        finally:
            self.line.distrust()


def _states(wanted: Sequence[Address], payload: bytes) -> Readings:
    word = int.from_bytes(payload[:2])
    return {address: status_of(word) if address == STATUS else word for address in wanted}


def _bit_words(bit: int, values: Sequence[int]) -> str:
    return ("ERROR" if BITS[bit][1] else "yes") if values[0] >> bit & 1 else "no"
