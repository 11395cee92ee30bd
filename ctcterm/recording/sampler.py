"""What the recorder asks of the line: rounds of tasks and I/O, and the rest by its worth."""

from collections.abc import Collection, Iterable, Sequence

from ctcterm.engine.engine import Engine
from ctcterm.engine.source import Subscription
from ctcterm.model.address import STATUS, TASKS, Address
from ctcterm.model.errors import UsageError
from ctcterm.model.profile import Profile
from ctcterm.recording.wiring import probably_wired

ROUND_INTERVAL = 0.1  # on a line that is fast enough; a slower one is kept full
_QUICK_INTERVAL, _SWEEP_INTERVAL, _STATUS_INTERVAL = 0.2, 1.0, 0.5
_FOREMOST = 8  # so many of those that matter most are read apart from the others
_WORKING_INPUTS = 3  # a jammed machine's lubricator may still move one or two
# A round that takes longer in all, and for each point, is of one request a point.
_SLOW_ROUND_SECONDS, _SLOW_POINT_SECONDS = 0.25, 0.002
_ROOM_FOR_STILL = 0.5  # of those that move, where these alone make a slow round


def round_points(profile: Profile) -> list[Address]:
    """A device with no I/O of its own shows what it does in its flags."""
    return profile.addresses_of("inputs", "outputs") or profile.addresses_of("flags")


def extras_of(profile: Profile) -> list[Address]:
    """The flags, analogs and servo positions that no round reads."""
    servos = range(1, int(profile.facts.get("servos", 0)) + 1)
    flags = profile.addresses_of("flags") if profile.banks_of("inputs", "outputs") else []
    return [
        *flags,
        *profile.addresses_of("analog"),
        *(Address("S", (number,), "position") for number in servos),
    ]


class Sampler:
    """For one thread at a time."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._status = engine.subscribe((), _STATUS_INTERVAL, "vital")
        self._round = engine.subscribe((), ROUND_INTERVAL, "round")
        self._for_triggers = engine.subscribe((), _QUICK_INTERVAL, "background")
        self._foremost = self._spare(_QUICK_INTERVAL, 0.45)
        self._next = self._spare(_QUICK_INTERVAL, 0.25)
        self._sweep = self._spare(_SWEEP_INTERVAL, 0.3)
        self._profile: Profile | None = None
        self._tasks: list[Address] = []
        self._points: dict[Address, str] = {}  # with the names of their channels
        self._extras: dict[Address, str] = {}
        self._remembered: dict[str, Address | None] = {}
        self._point_seconds = 0.0  # on the wire, where each takes a request

    def _spare(self, interval: float, weight: float) -> Subscription:
        subscription = self._engine.subscribe((), interval, "spare")
        subscription.weight = weight
        return subscription

    def ask_for(
        self, profile: Profile | None, for_triggers: Sequence[Address], *, everything: bool
    ) -> None:
        """Without `everything`, only the run state and what triggers need. Then call `favour`."""
        if profile is not self._profile:
            self._profile, self._point_seconds, self._round.wire_seconds = profile, 0.0, 0.0
        features = profile.features if profile else frozenset()
        self._status.set([STATUS] if "status" in features else [])
        self._for_triggers.set(a for a in for_triggers if a != TASKS or "tasks" in features)
        self._tasks, self._points, self._extras = [], {}, {}
        if profile and everything:
            self._tasks = [TASKS] if "tasks" in features else []
            self._points = {address: str(address) for address in round_points(profile)}
            self._extras = {address: str(address) for address in extras_of(profile)}
            self._round.together = frozenset(profile.addresses_of("inputs"))

    def favour(
        self,
        points: Collection[str],
        extras: Iterable[str],
        moved: Collection[str],
        on: Collection[str],
    ) -> list[Address]:
        """Read most often what the baseline uses, and then what has been seen to move.

        It gives the addresses of `extras`, which may include registers that nobody watches.
        """
        quick, seconds = list(self._points), self._round.wire_seconds
        if quick and seconds > max(_SLOW_ROUND_SECONDS, _SLOW_POINT_SECONDS * len(quick)):
            self._point_seconds = self._point_seconds or seconds / len(quick)
        slow, likely = [], []
        if self._point_seconds and (points or self._is_at_work(moved)):
            chosen, left_over = self._worth_a_round({*points, *moved}, on)
            likely = [*left_over, *self._still_extras(moved, on)]
            quick = [address for address in self._points if address in chosen]
            slow = [address for address in self._points if address not in chosen]
        found = filter(None, map(self._address, extras if self._points else ()))
        used = [address for address in found if address not in self._points]
        moving = (address for address, name in self._extras.items() if name in moved)
        best = list(dict.fromkeys([*used, *moving]))
        self._round.set([*self._tasks, *quick])
        self._foremost.set(sorted(best[:_FOREMOST]))  # sorted, as a new order starts a new scan
        self._next.set(sorted({*best, *likely}.difference(best[:_FOREMOST])))
        self._sweep.set([*self._extras, *slow])
        return used

    def _worth_a_round(
        self, matter: Collection[str], on: Collection[str]
    ) -> tuple[set[Address], list[Address]]:
        """And those that have no room in it. A sweep sees a move late, or never if it is brief."""
        moving = {address for address, name in self._points.items() if name in matter}
        still = [address for address in self._points if address not in moving]
        lit = {address for address in still if self._points[address] in on}
        fit = int(_SLOW_ROUND_SECONDS / self._point_seconds)
        room = max(fit - len(moving), int(_ROOM_FOR_STILL * len(moving)))
        wired = probably_wired(still, moving, lit)
        return {*moving, *wired[:room]}, wired[room:]

    def _still_extras(self, moved: Collection[str], on: Collection[str]) -> list[Address]:
        """A force or a flag may be nought but for a moment of each cycle."""
        extras = {a: name for a, name in self._extras.items() if a.area in ("AI", "F")}
        moving = [address for address, name in extras.items() if name in moved]
        still = [address for address, name in extras.items() if name not in moved]
        return probably_wired(still, moving, [each for each in still if extras[each] in on])

    def _is_at_work(self, moved: Collection[str]) -> bool:
        """Until then, the input that frees a machine may be any of them."""
        inputs = self._profile.addresses_of("inputs") if self._profile else []
        return sum(self._points.get(address) in moved for address in inputs) >= _WORKING_INPUTS

    def _address(self, channel: str) -> Address | None:
        """None for what must not be read unasked, as reading some registers acts."""
        if channel not in self._remembered:
            family = self._engine.family
            try:
                (address,) = family.book.parse(channel)
                is_safe = address.at and not family.read_cautions([address])
                self._remembered[channel] = address if is_safe else None
            except (UsageError, ValueError):
                self._remembered[channel] = None
        return self._remembered[channel]
