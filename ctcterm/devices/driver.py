"""What the engine needs of a connected device."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from ctcterm.devices.lines.base import Line, Memory, Query
from ctcterm.model.address import RUN, STATUS, Address, follows
from ctcterm.model.changes import Change, Raw
from ctcterm.model.errors import DeviceError, Garbled, Refused
from ctcterm.model.profile import Omission, Profile
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.signs import Signs
from ctcterm.model.tasks import Status
from ctcterm.model.values import Exactly, Value, Wanted, plain, same

# Like requests are run together, as one proof of order then serves them all.
_POLLED_RUN_SECONDS = 0.2  # short, as its values are shown only when it ends
_SINGLE_RUN_SECONDS = 1.0  # in a single scan only the progress bar waits for it
_LONGEST_RUN = 64  # requests: all may have to be asked again if the proof fails
# Planning anew takes time, so the turnaround must have moved by more than jitter, in both senses.
_REPLAN_SECONDS = 0.002
_REPLAN_SHARE = 0.4


class Step(NamedTuple):
    """A piece of a scan. `run` gives a value or a failure for each of its addresses."""

    addresses: Sequence[Address]
    seconds: float
    run: Callable[[], Readings]


class Request(NamedTuple):
    """One read, and how its reply or its refusal turns into readings."""

    query: Query
    addresses: Sequence[Address]
    unpack: Callable[[bytes], Readings]
    on_refusal: Callable[[Refused], Readings] | None = None


class Write(NamedTuple):
    """Changes that go out together. `send` raises Refused, or Garbled if it cannot tell."""

    changes: Sequence[Change]
    send: Callable[[], object]
    seconds: float = 0.0


class Finding(NamedTuple):
    """What a device answered on one open point of its protocol."""

    point: str
    answer: str


class Driver(ABC):
    """Used by one thread only. It learns about its device, and is thrown away with the link."""

    protocol: str
    checked = True  # whether replies carry a checksum

    def __init__(self, line: Line) -> None:
        self.line = line
        self._lessons = 0
        self._planned_turnaround = line.turnaround

    @abstractmethod
    def describe(self) -> Profile:
        """Find out, by reads alone, what the device has."""

    def outline(self) -> Profile:
        """The same, but its model may be vague where later reads would tell it for nothing."""
        return self.describe()

    def omissions(self, profile: Profile) -> list[Omission]:
        """What the device may hold beyond `profile`, so that a backup can say what it lacks."""
        return []

    @abstractmethod
    def known_signs(self) -> Signs:
        """The signs that connecting has shown already. It sends nothing."""

    @abstractmethod
    def signs(self) -> Signs:
        """All signs, read anew. Raises DeviceError if a hard one is neither told nor refused."""

    def check_same(self) -> None:  # noqa: B027
        """After a line was reopened: raise LinkError if a few reads show another device."""

    @abstractmethod
    def plan(self, addresses: Collection[Address], *, once: bool = False) -> list[Step]:
        """The cheapest steps that read `addresses`. It may read, to settle what it can use."""

    @abstractmethod
    def writes(self, changes: Sequence[Change]) -> list[Write]:
        """The requests that make `changes`, in their order."""

    @abstractmethod
    def send_raw(self, raw: Raw) -> bytes:
        """Send once, and give the reply's bytes."""

    @abstractmethod
    def ping(self) -> None:
        """One short read, for measuring the line."""

    def supports(self) -> dict[str, bool]:
        """Which optional requests work, trying each."""
        return {}

    def open_points(self) -> Iterator[Finding]:
        """Try each open point of the protocol, by reads alone."""
        yield from ()

    def vet(self, address: Address, wanted: Wanted, old: Value | Failure) -> tuple[Value, str]:
        """The value to write, given what the device holds, and any hazard that only it knows."""
        if isinstance(old, Failure) and address != RUN and self.witness(address):
            raise Refused(f"{address}: {old.reason}")
        return wanted.value if isinstance(wanted, Exactly) else wanted, ""

    def caution(self, address: Address) -> str:
        """A caution that only the device's present state tells. It is asked right after `vet`."""
        return ""

    def witness(self, address: Address) -> Address | None:
        """The address that shows the effect of writing `address`, if any does."""
        return STATUS if address == RUN else address

    def agrees(self, change: Change, found: Value | None) -> bool | None:
        """Whether the witness shows what `change` asks for; None if it cannot say."""
        if change.address == RUN:
            if not isinstance(found, Status) or found.stopped is None:
                return None
            return found.stopped == (change.new != "start")
        return None if found is None else same(found, change.new)

    def close(self) -> None:
        self.line.link.close()

    @property
    def revision(self) -> int:
        """Changes whenever a plan made now could be better than one made before."""
        now, then = self.line.turnaround, self._planned_turnaround
        if abs(now - then) > _REPLAN_SECONDS and not math.isclose(now, then, rel_tol=_REPLAN_SHARE):
            self._planned_turnaround = now
            self._lessons += 1
        return self._lessons

    def learned(self) -> None:
        self._lessons += 1

    def read(self, addresses: Collection[Address]) -> Readings:
        readings: Readings = {}
        for step in self.plan(addresses, once=True):
            readings.update(step.run())
        return readings

    def witnesses(self, addresses: Iterable[Address]) -> set[Address]:
        return {witness for address in addresses if (witness := self.witness(address))}

    def read_unless_refused(self, addresses: Collection[Address]) -> dict[Address, Value]:
        """The values that the device has. Raises Garbled if one fails for another reason."""
        values: dict[Address, Value] = {}
        with self.line.tap.probe():
            readings = self.read(addresses)
        for address, value in readings.items():
            if not isinstance(value, Failure):
                values[address] = value
            elif not value.lasting:
                raise Garbled(f"{address}: {value.reason}")
        return values

    def soft_signs(self, addresses: Sequence[Address]) -> dict[str, int | float | str]:
        """The values of those addresses that can be read."""
        try:
            with self.line.tap.probe():
                readings = self.read(addresses)
        except DeviceError:
            return {}
        found = ((address, readings[address]) for address in addresses)
        return {str(a): plain(value) for a, value in found if not isinstance(value, Failure)}

    def step(self, address: Address, size: int, read: Callable[[], Value]) -> Step:
        """A step for one address that takes more than a plain request."""

        def run() -> Readings:
            try:
                return {address: read()}
            except DeviceError as error:
                return failed([address], error)

        return Step([address], self.line.cost(size), run)

    def steps(self, requests: Iterable[Request], *, once: bool) -> list[Step]:
        runs: list[list[Request]] = []
        seconds = 0.0
        most_seconds = _SINGLE_RUN_SECONDS if once else _POLLED_RUN_SECONDS
        for request in requests:
            cost = self.line.cost_of(request.query)
            alike = bool(runs) and runs[-1][-1].query.kinds == request.query.kinds
            if not alike or seconds + cost > most_seconds or len(runs[-1]) >= _LONGEST_RUN:
                runs.append([])
                seconds = 0.0
            runs[-1].append(request)
            seconds += cost
        return [self._run_of(run) for run in runs]

    def _run_of(self, requests: list[Request]) -> Step:
        queries = [request.query for request in requests]
        memory: Memory = {}
        ask_all = self.line.ask_all

        def run() -> Readings:
            readings: Readings = {}
            for request, reply in zip(requests, ask_all(queries, memory), strict=True):
                if isinstance(reply, bytes):
                    readings.update(request.unpack(reply))
                elif request.on_refusal and isinstance(reply, Refused):
                    readings.update(request.on_refusal(reply))
                else:
                    readings.update(failed(request.addresses, reply))
            return readings

        addresses = [address for request in requests for address in request.addresses]
        return Step(addresses, sum(map(self.line.cost_of, queries)), run)


def failed(addresses: Iterable[Address], error: DeviceError) -> Readings:
    return dict.fromkeys(addresses, Failure(str(error), lasting=isinstance(error, Refused)))


def unavailable(reasons: dict[Address, str]) -> list[Step]:
    """A step for addresses that need no asking to be refused."""
    readings: Readings = {address: Failure(why, lasting=True) for address, why in reasons.items()}
    return [Step(list(reasons), 0.0, readings.copy)] if reasons else []


def neighbours(
    changes: Sequence[Change],
    most: Callable[[Change], int],
    step: Callable[[Change], int] = lambda change: 1,
) -> Iterator[list[Change]]:
    """`changes` in their order, in runs of consecutive addresses no longer than `most` allows."""
    run: list[Change] = []
    for change in changes:
        if run and not (
            len(run) < most(run[0])
            and follows(run[-1].address, change.address, step(change))
            and type(run[-1].new) is type(change.new)
        ):
            yield run
            run = []
        run.append(change)
    if run:
        yield run


def last_that(exists: Callable[[int], bool], most: int) -> int:
    """The highest number from 1 to `most` that exists, or 0, by halving."""
    return bisect_left(range(1, most + 1), x=True, key=lambda number: not exists(number))


def whole(change: Change) -> int:
    """The integer that a checked change carries."""
    assert isinstance(change.new, int)
    return change.new
