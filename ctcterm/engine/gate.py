"""The one way to change a device: armed, in range, confirmed, sent once, read back, journalled."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ctcterm.devices.driver import Driver, Write
from ctcterm.model.address import Address
from ctcterm.model.changes import CONSOLE, Change, Outcome, Raw, Result
from ctcterm.model.errors import (
    Cancelled,
    CtctermError,
    DeviceError,
    LinkError,
    Refused,
    UsageError,
)
from ctcterm.model.options import Progress
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.text import to_hex
from ctcterm.model.values import Value, Wanted, check_value, show

if TYPE_CHECKING:
    from ctcterm.engine.engine import Engine

IDLE_SECONDS = 300.0
_TURN_SECONDS = 1.0  # how long a run of writes keeps the line before polling gets a turn
_SETTLE_SECONDS = 0.05


class Gate:
    def __init__(self, engine: "Engine") -> None:
        self._engine = engine
        self._idle_seconds = IDLE_SECONDS
        self._armed_until = 0.0

    @property
    def armed(self) -> bool:
        return self._engine.clock.wall() < self._armed_until

    def arm(self, idle_seconds: float = IDLE_SECONDS) -> None:
        """Allow writes, until the link is lost or `keep_armed` is not called for a while."""
        if self._engine.state.phase != "up":
            raise LinkError(f"there is no link: {self._engine.state.detail}")
        self._idle_seconds = idle_seconds
        self._armed_until = self._engine.clock.wall() + idle_seconds

    def keep_armed(self) -> None:
        if self.armed:
            self._armed_until = self._engine.clock.wall() + self._idle_seconds

    def count_as_activity(self, began: float) -> None:
        """A long write is not idleness: if it began while armed, the gate stays armed."""
        if began < self._armed_until:
            self._armed_until = self._engine.clock.wall() + self._idle_seconds

    def disarm(self) -> None:
        self._armed_until = 0.0

    def prepare(
        self, wanted: Sequence[tuple[Address, Wanted]], known: Mapping[Address, Value] | None = None
    ) -> list[Change]:
        """Check every write and read what it would replace, unless that is `known`. Sends nothing."""
        family = self._engine.family
        checked = [(a, check_value(a, family.book.area(a), value)) for a, value in wanted]

        def vet(driver: Driver) -> list[Change]:
            olds: Readings = dict(known or {})
            olds |= driver.read({driver.witness(address) for address, _ in checked} - olds.keys())
            changes = []
            for address, value in checked:
                old = olds[driver.witness(address)]
                new, hazard = driver.vet(address, value, old)
                hazard = family.hazard(address, new) or hazard
                before = None if isinstance(old, Failure) else old
                changes.append(Change(address, before, new, hazard, self._engine.connection))
                if address in olds:
                    olds[address] = new
            return changes

        return self._engine.call(vet)

    def estimate(self, changes: Sequence[Change]) -> float:
        """Roughly how many seconds `changes` will take."""
        return self._engine.call(lambda driver: sum(_seconds(driver, w) for w in driver.writes(changes)))

    def commit(
        self,
        changes: Sequence[Change],
        confirmed: bool = False,
        progress: Progress | None = None,
        promised: bool = False,
    ) -> list[Result]:
        """Make `changes` in order, up to the first that fails; there is a result for each.

        `confirmed` says that the user has seen the hazards. `promised` is for the end of a pulse,
        which was asked for while armed. Cancelling lets the write in flight finish.
        """
        if not promised:
            self._admit(next((change.hazard for change in changes if change.hazard), ""), confirmed)
        if any(change.spent for change in changes):
            raise UsageError("that write has been sent already")
        for change in changes:
            change.spent = True
        run = _Run(self._engine, changes, promised)
        while not run.over:
            job = self._engine.submit(run.take_turn)
            while not job.done.is_set():
                try:
                    if not job.done.wait(0.1) and progress and not run.stopped:
                        progress(*run.progress())
                except (Cancelled, KeyboardInterrupt):
                    run.stopped = "cancelled"
            try:
                job.wait()
            except LinkError as error:
                run.stopped, run.link_lost = f"the link was lost: {error}", True
            except DeviceError as error:
                run.stopped = str(error)
        unsent = changes[len(run.results) :]
        return run.results + [Result(c, "not sent", run.stopped, None, run.link_lost) for c in unsent]

    def send_raw(self, raw: Raw, confirmed: bool = False) -> bytes:
        """Send what was typed at the console, once, and give the reply."""
        if raw.writes:
            self._admit(raw.hazard, confirmed)
        change = Change(CONSOLE, None, f"{to_hex(raw.frame)} ({raw.meaning})")
        listeners = self._engine.listeners if raw.writes else []

        def send(driver: Driver) -> bytes:
            driver.line.make_ready()
            if raw.writes and not self.armed:
                raise UsageError("read-only now: nothing was sent")
            for listener in listeners:
                listener.before_write([change])
            result = Result(change, "unknown", "no reply")
            try:
                reply = driver.send_raw(raw)
                meaning = self._engine.family.decode(reply, raw.frame, driver.protocol, self._engine.names)
                result = Result(change, "refused" if "error" in meaning else "done", meaning)
            except Refused as refusal:
                result = Result(change, "refused", str(refusal))
                raise
            finally:
                for listener in listeners:
                    listener.after_write([result])
            return reply

        return self._engine.call(send)

    def _admit(self, hazard: str, confirmed: bool) -> None:
        if self._engine.state.phase != "up":
            raise LinkError(f"nothing was sent, as there is no link: {self._engine.state.detail}")
        if not self.armed:
            raise UsageError("read-only: nothing was sent")
        if hazard and not confirmed:
            raise UsageError(f"{hazard}. Nothing was written")


def _seconds(driver: Driver, write: Write) -> float:
    return write.seconds + 2 * driver.line.cost(14 + 4 * len(write.changes))


class _Run:
    """One commit in progress. `take_turn` runs on the engine's thread."""

    def __init__(self, engine: "Engine", changes: Sequence[Change], promised: bool) -> None:
        self._engine = engine
        self._changes = changes
        self._promised = promised
        self._writes: deque[Write] | None = None
        self._total = self._done = self._current = self._current_since = 0.0
        self.results: list[Result] = []
        self.stopped = ""
        self.link_lost = False

    @property
    def over(self) -> bool:
        return bool(self.stopped) or len(self.results) == len(self._changes)

    def progress(self) -> tuple[float, float]:
        within = min(self._engine.clock.now() - self._current_since, 0.98 * self._current)
        return self._done + within, self._total or 1.0

    def take_turn(self, driver: Driver) -> None:
        engine = self._engine
        if any(change.connection != engine.connection for change in self._changes[:1]):
            self.stopped, self.link_lost = "the link was lost after this write was checked", True
            return
        if self._writes is None:
            self._writes = deque(driver.writes(self._changes))
            self._total = sum(_seconds(driver, write) for write in self._writes)
        turn_ends = engine.clock.now() + _TURN_SECONDS
        while not self.over and engine.clock.now() < turn_ends:
            write = self._writes.popleft()
            self._current, self._current_since = _seconds(driver, write), engine.clock.now()
            driver.line.make_ready()
            if not (engine.gate.armed or self._promised):
                self.stopped = "read-only now"
                return
            self._carry_out(driver, write)
            self._done, self._current = self._done + self._current, 0.0
            engine.scheduler.retry_refused()

    def _carry_out(self, driver: Driver, write: Write) -> None:
        engine, was_armed_at = self._engine, self._engine.clock.wall()
        for listener in engine.listeners:
            listener.before_write(write.changes)
        trouble: CtctermError | None = None
        lost: LinkError | None = None
        found: Readings = {}
        try:
            try:
                write.send()
            except DeviceError as error:
                trouble = error
            except LinkError as error:
                trouble = error
                raise
            found = self._read_back(driver, write, patient=trouble is None)
        except LinkError as error:
            lost = error
        results = [_judge(driver, change, trouble, found, lost) for change in write.changes]
        self.results += results
        if any(result.outcome != "done" for result in results):
            self.stopped = self.stopped or "an earlier write did not succeed"
        for listener in engine.listeners:
            listener.after_write(results)
        if lost:
            raise lost
        engine.publish(found)
        engine.gate.count_as_activity(was_armed_at)

    def _read_back(self, driver: Driver, write: Write, patient: bool) -> Readings:
        witnesses = {driver.witness(change.address) for change in write.changes}
        found = driver.read(witnesses)
        if patient and any(_agrees(driver, change, found) is False for change in write.changes):
            self._engine.clock.sleep(_SETTLE_SECONDS)  # a device may take a moment to obey
            found = driver.read(witnesses)
        return found


def _agrees(driver: Driver, change: Change, found: Readings) -> bool | None:
    now = found.get(driver.witness(change.address))
    return driver.agrees(change, None if isinstance(now, Failure) else now)


def _judge(
    driver: Driver, change: Change, trouble: CtctermError | None, found: Readings, lost: LinkError | None
) -> Result:
    read = found.get(driver.witness(change.address))
    now = None if isinstance(read, Failure) else read
    agrees = _agrees(driver, change, found)
    why_unread = read.reason if isinstance(read, Failure) else str(lost or "")
    reads = f"it reads {show(now)}" if now is not None else f"not read back: {why_unread}"

    def result(outcome: Outcome, detail: str = "") -> Result:
        return Result(change, outcome, detail, now, lost is not None)

    if trouble is None:
        if agrees is False:
            return result("differs", f"acknowledged, but {reads}: the program may have changed it")
        return result("done", "" if agrees else f"acknowledged; {reads}")
    if agrees and driver.agrees(change, change.old) is False:
        return result("done", f"{trouble}, but it reads back right")
    if isinstance(trouble, Refused):
        return result("refused", str(trouble))
    detail = str(trouble) if trouble is lost else f"{trouble}, and {reads}"
    return result("unknown", f"{detail}; it may or may not have been carried out, and was not sent again")
