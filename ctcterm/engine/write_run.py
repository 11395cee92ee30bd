"""Carrying out writes that the gate has let through: each sent once, read back and judged."""

from collections import deque
from collections.abc import Sequence

from ctcterm.devices.driver import Driver, Write
from ctcterm.engine.arming import Arming
from ctcterm.engine.conduit import Conduit
from ctcterm.model.changes import CARRIED_OUT, Change, Outcome, Result
from ctcterm.model.errors import CtctermError, DeviceError, LinkError, Refused, Unfinished
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.values import Value, show

_TURN_SECONDS = 1.0  # how long a run of writes keeps the line before polling gets a turn
_SETTLE_SECONDS = 0.05  # a device may take a moment to obey
NO_READ_BACK = "reading it does not tell what was written"


def seconds_for(driver: Driver, write: Write) -> float:
    return write.seconds + 2 * driver.line.cost(14 + 4 * len(write.changes))


class Run:
    """One commit in progress. `take_turn` runs on the engine's thread."""

    def __init__(
        self,
        conduit: Conduit,
        changes: Sequence[Change],
        arming: Arming | None,
        *,
        not_before: float,
        carries_on: bool,
    ) -> None:
        """With no `arming` it goes ahead regardless, as the end of a pulse must."""
        self._conduit = conduit
        self._changes = changes
        self._connections = {change.connection for change in changes}
        self._arming = arming
        self._not_before = not_before
        self._passable = CARRIED_OUT if carries_on else ("done",)
        self._writes: deque[Write] | None = None
        self._total = self._done = self._current = self._current_since = 0.0
        self.results: list[Result] = []
        self.stopped = ""
        self.link_lost = False

    @property
    def over(self) -> bool:
        return bool(self.stopped) or len(self.results) == len(self._changes)

    def progress(self) -> tuple[float, float]:
        within = min(self._conduit.clock.now() - self._current_since, 0.98 * self._current)
        return self._done + within, self._total or 1.0

    def take_turn(self, driver: Driver) -> None:
        conduit = self._conduit
        if self._is_stale():
            return
        if self._writes is None:
            self._writes = deque(driver.writes(self._changes))
            self._total = sum(seconds_for(driver, write) for write in self._writes)
        turn_ends = conduit.clock.now() + _TURN_SECONDS
        while not self.over and conduit.clock.now() < turn_ends:
            write = self._writes.popleft()
            self._current, self._current_since = seconds_for(driver, write), conduit.clock.now()
            driver.line.make_ready()
            if self._is_stale():
                return
            if self._arming and not self._arming.armed:
                self.stopped = "read-only now"
                return
            with driver.line.staying_connected():
                self._carry_out(driver, write)
            self._done, self._current = self._done + self._current, 0.0

    def _is_stale(self) -> bool:
        """A write reaches only the machine that it was checked on."""
        stale = self._connections != {self._conduit.connection}
        if stale:
            self.stopped, self.link_lost = "the link was lost after this write was checked", True
        return stale

    def _carry_out(self, driver: Driver, write: Write) -> None:
        conduit = self._conduit
        for listener in conduit.listeners:
            listener.before_write(write.changes)
        conduit.clock.sleep(self._not_before - conduit.clock.now())  # after the slow journal
        trouble: CtctermError | None = None
        lost: LinkError | None = None
        found: Readings = {}
        sent_at = conduit.clock.now()
        try:
            try:
                write.send()
            except DeviceError as error:
                trouble = error
            except LinkError as error:
                trouble = error
                raise
            for change in write.changes:
                if change.after_sending:
                    change.after_sending(driver)
            found = self._read_back(driver, write, patient=trouble is None)
        except LinkError as error:
            lost = error
        results = [
            _judge(driver, change, trouble, found, lost)._replace(sent_at=sent_at)
            for change in write.changes
        ]
        self.results += results
        if any(result.outcome not in self._passable for result in results):
            self.stopped = self.stopped or "an earlier write did not succeed"
        for listener in conduit.listeners:
            listener.after_write(results)
        if lost:
            raise lost
        conduit.written(found)
        if self._arming:  # a long write is not idleness
            self._arming.renew()

    def _read_back(self, driver: Driver, write: Write, *, patient: bool) -> Readings:
        witnesses = driver.witnesses(change.address for change in write.changes)
        found = driver.read(witnesses)
        if patient and any(_agrees(driver, change, found) is False for change in write.changes):
            self._conduit.clock.sleep(_SETTLE_SECONDS)
            found = driver.read(witnesses)
        return found


def _shown(driver: Driver, change: Change, found: Readings) -> Value | Failure | None:
    witness = driver.witness(change.address)
    return found.get(witness) if witness else Failure(NO_READ_BACK)


def _agrees(driver: Driver, change: Change, found: Readings) -> bool | None:
    now = _shown(driver, change, found)
    return driver.agrees(change, None if isinstance(now, Failure) else now)


def _judge(
    driver: Driver,
    change: Change,
    trouble: CtctermError | None,
    found: Readings,
    lost: LinkError | None,
) -> Result:
    read = _shown(driver, change, found)
    now = None if isinstance(read, Failure) else read
    agrees = _agrees(driver, change, found)
    why_unread = read.reason if isinstance(read, Failure) else str(lost or "")
    reads = f"it reads {show(now)}" if now is not None else f"not read back: {why_unread}"

    def result(outcome: Outcome, detail: str = "") -> Result:
        return Result(change, outcome, detail, now, link_lost=lost is not None)

    if trouble is None:
        if agrees is False:
            return result("differs", f"acknowledged, but {reads}: the program may have changed it")
        return result("done", "" if agrees else f"acknowledged; {reads}")
    if isinstance(trouble, Unfinished):
        return result("unknown", f"{trouble}; {reads}")
    if agrees and driver.agrees(change, change.old) is False:
        return result("done", f"{trouble}, but it reads back right")
    if isinstance(trouble, Refused):
        return result("refused", str(trouble))
    detail = str(trouble) if trouble is lost else f"{trouble}, and {reads}"
    return result(
        "unknown", f"{detail}; it may or may not have been carried out, and was not sent again"
    )
