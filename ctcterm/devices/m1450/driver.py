"""Reading and programming an M1450."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import groupby

from ctcterm.devices.driver import Driver, Finding, Request, Step, Write, whole
from ctcterm.devices.m1450 import operations as op
from ctcterm.devices.m1450.line import Df1Line, Message
from ctcterm.model.address import STATUS, Address
from ctcterm.model.changes import Change, Raw
from ctcterm.model.errors import DeviceError, Garbled, Refused, Unfinished, UsageError
from ctcterm.model.profile import Bank, Dial, Profile
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.signs import Signs
from ctcterm.model.tasks import Status
from ctcterm.model.values import Setpoints, Value, Wanted

RPM, POSITION, OFFSET, SCALE, LOW_LIMIT, HIGH_LIMIT = (
    Address(name) for name in ("rpm", "position", "offset", "scale", "low_limit", "high_limit")
)
LONGEST_COMMAND = 70.0
OFFSET_SHIFTS = "a new offset shifts every cam at once"
STATUS_WORDS = {STATUS: 2, RPM: 2, POSITION: 3, OFFSET: 4, SCALE: 7}  # to be read, to reach each
_END_OF_CHANNEL = 1
_NOT_BCD = "the M1450 sent a number that is not BCD"
_DOWNLOAD_SECONDS = 45.0


class M1450Driver(Driver):
    protocol = "df1"
    line: Df1Line

    def __init__(self, line: Df1Line) -> None:
        super().__init__(line)
        self._selections = 0
        self._state, self._state_at = self._words(op.GET_STATUS, 7), line.clock.now()

    def _words(self, operation: op.Operation, count: int, tries: int = 3) -> list[int]:
        reply = self.line.ask(Message(operation.request(bytes((2 * count,)))), tries)
        if (words := op.from_bcd(reply[: 2 * count])) is None:
            raise Garbled(_NOT_BCD)
        return words

    def ping(self) -> None:
        self._words(op.GET_STATUS, 2)

    def open_points(self) -> Iterator[Finding]:
        for channel in op.CHANNELS[:8]:
            yield Finding(
                f"Channel {channel}'s setpoints as stored", str(self._read_channel(channel))
            )

    def describe(self) -> Profile:
        return Profile(
            "M1450",
            frozenset({"status", "cams"}),
            banks=(Bank("Cam channels", "cams", "cam", op.CHANNELS),),
            settings=(SCALE,),
            tuning=(OFFSET, LOW_LIMIT, HIGH_LIMIT),
            dial=Dial(POSITION, SCALE, RPM),
            facts={"station": self.line.station, "scale": self._state[6], "channels": 40},
            first_look=(RPM, POSITION, OFFSET, SCALE, LOW_LIMIT, HIGH_LIMIT),
        )

    def known_signs(self) -> Signs:
        return Signs({"model": "M1450", "scale": str(self._state[6])})

    def signs(self) -> Signs:
        hard = {"model": "M1450"}
        if scale := self.read_unless_refused([SCALE]):
            hard["scale"] = str(scale[SCALE])
        return Signs(hard, self.soft_signs([OFFSET, LOW_LIMIT, HIGH_LIMIT]))

    def plan(self, addresses: Collection[Address], *, once: bool = False) -> list[Step]:
        requests = []
        if wanted := [address for address in addresses if address in STATUS_WORDS]:
            size = 2 * max(STATUS_WORDS[address] for address in wanted)
            query = Message(op.GET_STATUS.request(bytes((size,))))
            requests.append(Request(query, wanted, partial(unpack, wanted)))
        if wanted := [address for address in addresses if address in (LOW_LIMIT, HIGH_LIMIT)]:
            query = Message(op.GET_LIMITS.request(b"\x08"))
            requests.append(Request(query, wanted, partial(unpack, wanted)))
        cams = [address for address in addresses if address.area == "cam"]
        channels = [self.step(cam, 150, partial(self._read_channel, cam.number)) for cam in cams]
        return self.steps(requests, once=once) + channels

    def _read_channel(self, channel: int) -> Setpoints:
        """Each read moves a cursor, so after any mishap the channel is begun again."""
        for tries_left in (2, 1, 0):
            try:
                if (setpoints := self._try_channel(channel)) is not None:
                    return setpoints
            except Garbled:
                if not tries_left:
                    raise
        raise Garbled("another program keeps selecting channels")

    def _try_channel(self, channel: int) -> Setpoints | None:
        self.line.ask(Message(op.SELECT_CHANNEL.request(op.to_bcd([channel]))))
        self._selections = selection = self._selections + 1
        angles: list[int] = []
        while len(angles) <= 1000:
            angles += self._words(op.GET_SETPOINTS, op.SETPOINTS_A_READ, tries=1)
            *_, flags, selected = self._words(op.GET_STATUS, 6)
            if selected != channel or self._selections != selection:
                return None
            if flags & _END_OF_CHANNEL:
                pairs = zip(angles[::2], angles[1::2], strict=True)
                return Setpoints(tuple(pair for pair in pairs if pair != (0, 0)))
        raise Refused("the channel's end never came")

    def vet(self, address: Address, wanted: Wanted, old: Value | Failure) -> tuple[Value, str]:
        value, _ = super().vet(address, wanted, old)
        if self.line.clock.now() - self._state_at > 0.2:
            self._state, self._state_at = self._words(op.GET_STATUS, 7), self.line.clock.now()
        rpm, scale = self._rpm, self._state[6]
        if isinstance(value, Setpoints):
            if any(on == off or max(on, off) > scale for on, off in value.pairs):
                raise UsageError(f"{address} takes pairs of different positions from 0 to {scale}")
            if rpm:
                return (
                    value,
                    f"the machine is turning, at {rpm} rpm: its cams will change as it runs",
                )
        elif address == OFFSET and isinstance(value, int) and value > scale:
            raise UsageError(f"offset takes a whole number from 0 to {scale}")
        return value, ""

    @property
    def _rpm(self) -> int:
        return self._state[0] * 1000 + self._state[1]

    def caution(self, address: Address) -> str:
        if address == OFFSET and self._rpm:
            return f"the machine is turning, at {self._rpm} rpm: {OFFSET_SHIFTS}"
        return ""

    def agrees(self, change: Change, found: Value | None) -> bool | None:
        if isinstance(found, Setpoints) and isinstance(change.new, Setpoints):
            return found.merged(self._state[6] + 1) == change.new.merged(self._state[6] + 1)
        if change.address == OFFSET and change.new == 0:
            return None  # 0 is not stored: it re-zeroes the machine
        return super().agrees(change, found)

    def writes(self, changes: Sequence[Change]) -> list[Write]:
        writes: list[Write] = []
        for kind, group in groupby(changes, lambda change: change.address.area.rpartition("_")[2]):
            if kind == "cam":
                writes += self._cam_writes(list(group))
            elif kind == "limit":
                writes.append(self._limit_write(list(group)))
            else:
                writes += [self._write([c], op.SET_OFFSET, [[whole(c)]], 0.1) for c in group]
        return writes

    def _write(
        self,
        changes: Sequence[Change],
        operation: op.Operation,
        data: list[list[int]],
        seconds: float,
    ) -> Write:
        slow = operation not in (op.SET_OFFSET, op.SET_LIMITS)
        patience = max(LONGEST_COMMAND, 2 * seconds) if slow else 3.0

        def send() -> None:
            for done, words in enumerate(data):
                try:
                    self.line.tell(Message(operation.request(op.to_bcd(words)), patience))
                except DeviceError as error:
                    if done:
                        raise Unfinished(f"it is only PARTLY written: {error}") from None
                    raise

        return Write(changes, send, seconds)

    def _limit_write(self, changes: Sequence[Change]) -> Write:
        a, b, c, d = self._words(op.GET_LIMITS, 4)
        limits = {LOW_LIMIT: a * 1000 + b, HIGH_LIMIT: c * 1000 + d}
        low, high = (limits | {change.address: whole(change) for change in changes}).values()
        if low >= high:
            raise UsageError(
                f"low_limit ({low}) must be below high_limit ({high}). Write both at once"
            )
        return self._write(changes, op.SET_LIMITS, [[*divmod(low, 1000), *divmod(high, 1000)]], 0.1)

    def _cam_writes(self, changes: Sequence[Change]) -> Iterator[Write]:
        def seconds(pairs: Sequence[tuple[int, int]]) -> float:
            return op.programming_seconds(pairs, self._state[6])

        if len(changes) == 1:
            old, new, channel = (
                _pairs(changes[0].old),
                _pairs(changes[0].new),
                changes[0].address.number,
            )
            added = [pair for pair in new if pair not in old]
            if not new:
                yield self._write(changes, op.CLEAR_CHANNEL, [[channel]], seconds(old))
                return
            if added and set(old) <= set(new) and 2 * len(added) < op.MOST_WORDS:
                yield self._write(
                    changes, op.SET_SETPOINTS, [[channel, *op.flat(added)]], seconds(added)
                )
                return
        batch: list[Change] = []
        downloads: list[list[int]] = [[]]
        total = 0.0
        for change in changes:
            parts = list(op.sub_commands(change.address.number, Setpoints(_pairs(change.new))))
            needed = seconds(_pairs(change.old)) + seconds(_pairs(change.new))
            full = len(downloads[-1]) + len(parts[0]) > op.MOST_WORDS
            if batch and (full or total + needed > _DOWNLOAD_SECONDS):
                yield self._write(batch, op.DOWNLOAD, downloads, total)
                batch, downloads, total = [], [[]], 0.0
            batch.append(change)
            downloads[-1] += parts[0]
            downloads += parts[1:]
            total += needed
        yield self._write(batch, op.DOWNLOAD, downloads, total)

    def send_raw(self, raw: Raw) -> bytes:
        self._selections += 1
        self.line.tell(Message(raw.frame, LONGEST_COMMAND if raw.writes else 0.3))
        return self.line.tap.last_received()


def _pairs(value: Value | None) -> tuple[tuple[int, int], ...]:
    return value.pairs if isinstance(value, Setpoints) else ()


def unpack(wanted: Sequence[Address], data: bytes) -> Readings:
    words = op.from_bcd(data)
    if words is None:
        return dict.fromkeys(wanted, Failure(_NOT_BCD))
    readings: Readings = {}
    for address in wanted:
        if address in (POSITION, OFFSET, SCALE):
            readings[address] = words[STATUS_WORDS[address] - 1]
        else:
            thousands, rest = words[2:4] if address == HIGH_LIMIT else words[:2]
            number = thousands * 1000 + rest
            readings[address] = Status(stopped=not number) if address == STATUS else number
    return readings
