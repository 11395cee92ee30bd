"""Which request goes next: subscriptions merged into lanes that share the line fairly."""

import math
from collections import deque
from collections.abc import Callable, Iterable

from ctcterm.devices.driver import Driver
from ctcterm.engine.lane import Lane
from ctcterm.engine.source import Priority, Subscription
from ctcterm.link.base import Clock
from ctcterm.model.address import Address
from ctcterm.model.sample import Failure, Readings, Scan
from ctcterm.model.values import Value

# The part of the line that background polling may take from visible polling, and the part when
# the user has asked for the line's full speed.
BACKGROUND_SHARE, FLAT_OUT_SHARE = 0.18, 0.025
_REFUSED_SECONDS = (2.0, 30.0)  # the first and the longest rest of a refused address
_REPLANS_A_SCAN = 6
_UNBROKEN_SECONDS = 1.0  # a visible scan shorter than this is never interrupted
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

    def arrange(self, subscriptions: Iterable[Subscription]) -> None:
        """Merge subscriptions, so that each address is polled once, at the best rate asked."""
        groups: dict[tuple[bool, float, Priority, int], list[Subscription]] = {}
        for s in subscriptions:
            if s.addresses:
                key = (s.priority != "visible", s.interval, s.priority, id(s) if s.on_scan else 0)
                groups.setdefault(key, []).append(s)
        kept = {
            (n.addresses, n.interval, n.priority, n.on_scan): n for n in self.lanes if not n.once
        }
        lanes = [lane for lane in self.lanes if lane.once]
        lane_of: dict[Address, Lane] = {}
        for (_, interval, priority, _), members in sorted(groups.items()):
            on_scan = members[0].on_scan
            wanted = dict.fromkeys(address for s in members for address in s.addresses)
            own = {
                a for a in wanted if on_scan or a not in lane_of or lane_of[a].interval > interval
            }
            own.update(*(s.together for s in members if not own.isdisjoint(s.together)))
            addresses = tuple(address for address in wanted if address in own)
            if addresses:
                lane = kept.get((addresses, interval, priority, on_scan))
                lane = lane or Lane(addresses, interval, priority)
                lane.subscriptions, lane.on_scan = members, on_scan
                lanes.append(lane)
                lane_of = dict.fromkeys(addresses, lane) | lane_of
        self.lanes, self.lane_of = lanes, lane_of

    def add_once(self, lane: Lane) -> None:
        lane.once = True
        self.lanes = [*self.lanes, lane]

    def remove(self, lane: Lane) -> None:
        self.lanes = [other for other in self.lanes if other is not lane]

    def forget(self) -> None:
        """Drop every plan and scan in progress: the device may be another one now."""
        self.lanes = []
        self._resting.clear()

    def retry_refused(self) -> None:
        self._resting.clear()

    def advance(self, driver: Driver) -> float:
        """Take one step, or else give the seconds until there is one to take."""
        now = self._clock.now()
        if now < self._pause_until:
            return self._pause_until - now
        lanes = self.lanes
        if len(lanes) == 1:
            lane, wait = lanes[0], 0.0 if lanes[0].steps else lanes[0].due - now
        elif lanes:
            lane, wait = self._choose(now)
        else:
            return math.inf
        if wait > 0:
            return wait
        if not lane.steps:
            self._begin(lane, driver, now)
        if lane.steps:
            self._take(lane, driver)
        ended = self._clock.now()
        if ended - now > _ASLEEP_SECONDS:  # no use of the line, so no rest is owed for it
            now = ended
        lane.used += ended - now
        self.busy_seconds += ended - now
        if self.max_load:
            self._pause_until = ended + (ended - now) * (1 / self.max_load - 1)
        if lane.priority != "visible":
            self._ration(lane, now, ended)
        if not lane.steps:
            self._finish(lane, ended)
        return 0.0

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
            lane.plan = driver.plan(lane.addresses, once=lane.once)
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
        for address, value in readings.items():
            if isinstance(value, Failure):
                if value.lasting and not lane.once:
                    first, longest = _REFUSED_SECONDS
                    rest = min(2 * resting[address][1], longest) if address in resting else first
                    resting[address] = (now + rest, rest, value)
            elif resting:
                resting.pop(address, None)
        self._publish(readings)
        if lane.steps and lane.revision != driver.revision and lane.replans < _REPLANS_A_SCAN:
            left = [address for address in lane.addresses if address not in lane.readings]
            lane.steps = deque(driver.plan(left, once=lane.once))
            lane.revision, lane.replans = driver.revision, lane.replans + 1

    def _ration(self, lane: Lane, began: float, ended: float) -> None:
        visible = [other for other in self.lanes if other.priority == "visible"]
        wanted_at = min((began if n.steps else max(began, n.due) for n in visible), default=ended)
        flat_out = any(other.interval == 0 and not other.once for other in visible)
        share = FLAT_OUT_SHARE if flat_out else BACKGROUND_SHARE
        vital_share = min(0.4 * share, 0.04)
        peers = sum(other.priority == lane.priority for other in self.lanes)
        share = (vital_share if lane.priority == "vital" else share - vital_share) / peers
        if ended > wanted_at:
            lane.allowed = wanted_at + (ended - wanted_at) / share

    def _finish(self, lane: Lane, ended: float) -> None:
        for subscription in lane.subscriptions:
            subscription.scan_seconds = ended - (lane.began or ended)
            subscription.period = lane.period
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
