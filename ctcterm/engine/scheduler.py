"""Which request goes next: subscriptions merged into lanes that share the line fairly."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from ctcterm.devices.driver import Driver, Step
from ctcterm.engine.lane import Lane
from ctcterm.engine.shares import Shares
from ctcterm.engine.source import Priority, Subscription
from ctcterm.link.base import Clock
from ctcterm.model.address import Address
from ctcterm.model.sample import Failure, Readings, Scan
from ctcterm.model.values import Value

# The part of the line that background polling may take from visible polling, and the part when
# the user has asked for the line's full speed.
BACKGROUND_SHARE, FLAT_OUT_SHARE = 0.18, 0.025
_SHORT_LIST = 32  # a visible lane of no more addresses reads them sooner than a spare one would
_PIECE_SECONDS = 0.02  # the longest spare step, so that rounds come evenly
_PIECES_COST = 1.15  # the most that reading a step in two pieces may cost, against the whole
_REFUSED_SECONDS = (2.0, 30.0)  # the first and the longest rest of a refused address
_REPLANS_A_SCAN = 6
_UNBROKEN_SECONDS = 1.0  # a visible scan shorter than this is never interrupted
# A single scan that keeps a round waiting for so long, and for so many periods, holds it up.
_HELD_UP_SECONDS, _HELD_UP_PERIODS = 0.5, 2
_ASLEEP_SECONDS = 30.0  # a longer step is taken for a computer that slept or a suspended process


class Scheduler:
    def __init__(
        self, clock: Clock, publish: Callable[[Readings], None], max_load: float | None = None
    ) -> None:
        self._clock = clock
        self._publish = publish
        self.max_load = max_load  # the part of the time that polling may keep the device busy
        self.lanes: list[Lane] = []
        self.lane_of: dict[Address, Lane] = {}
        self.busy_seconds = 0.0
        self._resting: dict[Address, tuple[float, float, Failure]] = {}
        self._pause_until = 0.0
        self._shares = Shares()
        self._has_rounds = False
        self.holds_up_rounds = False  # from when they are late until the single scans have ended
        self._looked_at: set[Address] = set()  # by spare lanes, on this connection

    def arrange(self, subscriptions: Iterable[Subscription]) -> None:
        """Merge subscriptions, so that each address is polled once, at the best rate asked."""
        active = [s for s in subscriptions if s.addresses]
        flat_out = any(s.priority == "visible" and s.interval == 0 for s in active)
        groups: dict[tuple[int, float, Priority, int], list[Subscription]] = {}
        for place, s in enumerate(active):
            rank = {"visible": 0, "spare": 2}.get(s.priority, 1)
            apart = place if s.on_scan or s.priority == "spare" else -1
            groups.setdefault((rank, s.interval, s.priority, apart), []).append(s)
        kept = {
            (n.addresses, n.interval, n.priority, n.on_scan): n for n in self.lanes if not n.once
        }
        owed = {(n.interval, n.priority): n.allowed for n in self.lanes}  # also with new addresses
        lanes: list[Lane] = []
        lane_of: dict[Address, Lane] = {}
        for _, members in sorted(groups.items()):
            first = members[0]
            if addresses := _own_addresses(members, lane_of, flat_out=flat_out):
                lane = kept.pop((addresses, first.interval, first.priority, first.on_scan), None)
                if lane is None:
                    lane = Lane(addresses, first.interval, first.priority)
                    lane.allowed = owed.get((first.interval, first.priority), 0.0)
                lane.subscriptions, lane.on_scan = members, first.on_scan
                lane.weight, lane.stretch = first.weight, 1.0
                if lane.priority == "spare":
                    lane.is_first_look = not self._looked_at.issuperset(addresses)
                lanes.append(lane)
                lane_of = dict.fromkeys(addresses, lane) | lane_of
        self._has_rounds = not flat_out and any(lane.priority == "round" for lane in lanes)
        if self._has_rounds:
            self._shares.arrange(lanes)
        self.lanes, self.lane_of = [*(lane for lane in self.lanes if lane.once), *lanes], lane_of

    def add_once(self, lane: Lane) -> None:
        lane.once = True
        self.lanes = [*self.lanes, lane]

    def remove(self, lane: Lane) -> None:
        self.lanes = [other for other in self.lanes if other is not lane]

    def forget(self) -> None:
        """Drop every plan and scan in progress: the device may be another one now."""
        self.lanes, self._has_rounds = [], False
        self._looked_at.clear()
        self._resting.clear()

    def retry_refused(self) -> None:
        self._resting.clear()

    def advance(self, driver: Driver) -> float:
        """Take one step, or else give the seconds until there is one to take."""
        now = self._clock.now()
        if now < self._pause_until:
            return self._pause_until - now
        lanes = self.lanes
        # Someone waits for a single scan, so rounds give way to it as background polling does.
        by_shares = self._has_rounds and not any(lane.once for lane in lanes)
        gives_way = self._has_rounds and not by_shares
        self.holds_up_rounds = gives_way and (self.holds_up_rounds or self._is_round_late(now))
        if by_shares:
            lane, wait = self._shares.choose(lanes, now)
        elif len(lanes) == 1:
            lane, wait = lanes[0], 0.0 if lanes[0].steps else lanes[0].due - now
        elif lanes:
            lane, wait = self._choose(now)
        else:
            return math.inf
        if wait > 0:
            return wait
        if not lane.steps:
            self._begin(lane, driver, now)
        line, bytes_before = driver.line, driver.line.tap.bytes
        if lane.steps:
            self._take(lane, driver)
        ended = self._clock.now()
        if ended - now > _ASLEEP_SECONDS:  # no use of the line, so no rest is owed for it
            now = ended
        lane.used += ended - now
        self.busy_seconds += ended - now
        if self.max_load:
            self._pause_until = ended + (ended - now) * (1 / self.max_load - 1)
        if by_shares:
            wire_seconds = (line.tap.bytes - bytes_before) * line.link.byte_time
            self._shares.charge(lane, ended - now, wire_seconds)
        elif lane.priority != "visible":
            self._ration(lane, now, ended)
        if not lane.steps:
            self._finish(lane, ended)
        return 0.0

    def _is_round_late(self, now: float) -> bool:
        """Through a single scan, and not as the line is slow anyway."""
        begun = [lane.began for lane in self.lanes if lane.once and lane.began is not None]
        since = min(begun, default=now)
        return any(
            now - max(since, lane.began or since)
            > max(_HELD_UP_SECONDS, _HELD_UP_PERIODS * lane.expected_period)
            for lane in self.lanes
            if lane.priority == "round"
        )

    def _choose(self, now: float) -> tuple[Lane, float]:
        def ready_at(lane: Lane) -> float:
            return now if lane.steps else max(now, lane.due)

        visible = [lane for lane in self.lanes if lane.priority == "visible"]
        next_visible = min(map(ready_at, visible), default=math.inf)
        mid_scan = any(n.steps and now - (n.began or 0) < _UNBROKEN_SECONDS for n in visible)
        times = {lane: ready_at(lane) for lane in visible}
        for lane in self.lanes:
            if lane not in times and not mid_scan:
                upcoming = lane.steps or lane.plan
                fits = ready_at(lane) + (upcoming[0].seconds if upcoming else 0) < next_visible
                times[lane] = ready_at(lane) if fits else max(ready_at(lane), lane.allowed)
        lane = min(times, key=lambda n: (times[n], n.priority == "visible", n.used))
        return lane, times[lane] - now

    def _begin(self, lane: Lane, driver: Driver, now: float) -> None:
        if lane.planned != driver.revision:
            lane.plan = self._plan(lane, lane.addresses, driver)
            lane.planned = driver.revision
            lane.planned_seconds = sum(step.seconds for step in lane.plan)
            now = self._clock.now()
        lane.revision, lane.replans = lane.planned, 0
        if lane.began is not None:
            gone = now - lane.began
            lane.period += (gone - lane.period) * (0.3 if lane.period else 1)
        lane.began = now
        on_time = lane.due + lane.interval
        lane.due = on_time if on_time > now else now + lane.interval  # never a burst to catch up
        lane.steps.extend(lane.plan)
        lane.readings = {}
        if len(self.lanes) > 1:  # time spent idle is not saved up
            busy = [n.used for n in self.lanes if n.steps and n is not lane]
            lane.used = max(lane.used, min(busy, default=0.0))

    def _plan(self, lane: Lane, addresses: Sequence[Address], driver: Driver) -> list[Step]:
        steps = driver.plan(addresses, once=lane.once)
        if lane.priority == "spare" and not lane.is_first_look:
            return [piece for step in steps for piece in _pieces(step, driver)]
        return steps

    def _take(self, lane: Lane, driver: Driver) -> None:
        step = lane.steps.popleft()
        resting, now = self._resting, self._clock.now()
        if (
            resting
            and not lane.once
            and all(a in resting and resting[a][0] > now for a in step.addresses)
        ):
            lane.readings.update({address: resting[address][2] for address in step.addresses})
            return
        readings = step.run()
        lane.readings.update(readings)
        if resting or Failure in map(type, readings.values()):
            self._rest_refused(lane, readings, now)
        self._publish(readings)
        if lane.steps and lane.revision != driver.revision and lane.replans < _REPLANS_A_SCAN:
            left = [address for address in lane.addresses if address not in lane.readings]
            lane.steps = deque(self._plan(lane, left, driver))
            lane.revision, lane.replans = driver.revision, lane.replans + 1

    def _rest_refused(self, lane: Lane, readings: Readings, now: float) -> None:
        resting = self._resting
        for address, value in readings.items():
            if not isinstance(value, Failure):
                resting.pop(address, None)
            elif value.lasting and not lane.once:
                first, longest = _REFUSED_SECONDS
                rest = min(2 * resting[address][1], longest) if address in resting else first
                resting[address] = (now + rest, rest, value)

    def _ration(self, lane: Lane, began: float, ended: float) -> None:
        visible = [other for other in self.lanes if other.priority == "visible"]
        wanted_at = min((began if n.steps else max(began, n.due) for n in visible), default=ended)
        flat_out = any(other.interval == 0 and not other.once for other in visible)
        share = FLAT_OUT_SHARE if flat_out else BACKGROUND_SHARE
        vital_share = min(0.4 * share, 0.04)
        vital = sum(other.priority == "vital" for other in self.lanes)
        if lane.priority == "vital":
            share = vital_share / vital
        else:
            share = (share - vital_share) / (len(self.lanes) - len(visible) - vital)
        if ended > wanted_at:
            lane.allowed = wanted_at + (ended - wanted_at) / share

    def _finish(self, lane: Lane, ended: float) -> None:
        for subscription in lane.subscriptions:
            subscription.scan_seconds = ended - (lane.began or ended)
            subscription.period, subscription.wire_seconds = lane.period, lane.planned_seconds
        if lane.is_first_look:
            self._looked_at.update(lane.addresses)
            lane.is_first_look, lane.planned = False, -1
        if lane.once:
            self.remove(lane)
        if lane.on_scan:
            values: dict[Address, Value] = {}
            errors: dict[Address, str] = {}
            for address in lane.addresses:
                if isinstance(value := lane.readings[address], Failure):
                    errors[address] = value.reason
                else:
                    values[address] = value
            lane.on_scan(Scan(self._clock.wall(), values, errors))


def _own_addresses(
    members: Sequence[Subscription], lane_of: dict[Address, Lane], *, flat_out: bool
) -> tuple[Address, ...]:
    """What like subscriptions must read themselves, given the lanes that there are so far."""
    first = members[0]
    wanted = dict.fromkeys(address for s in members for address in s.addresses)
    if first.on_scan or (first.priority == "round" and not flat_out):
        return tuple(wanted)

    def is_served(lane: Lane) -> bool:
        if first.priority == "spare":
            return lane.priority == "visible" and (flat_out or len(lane.addresses) <= _SHORT_LIST)
        return lane.interval <= first.interval

    own = {a for a in wanted if a not in lane_of or not is_served(lane_of[a])}
    own.update(*(s.together for s in members if not own.isdisjoint(s.together)))
    return tuple(address for address in wanted if address in own)


def _pieces(step: Step, driver: Driver) -> Iterator[Step]:
    """A long step as short ones, where that costs next to nothing."""
    if step.seconds > _PIECE_SECONDS and (half := len(step.addresses) // 2):
        parts = [*driver.plan(step.addresses[:half]), *driver.plan(step.addresses[half:])]
        if sum(part.seconds for part in parts) <= _PIECES_COST * step.seconds:
            for part in parts:
                yield from _pieces(part, driver)
            return
    yield step
