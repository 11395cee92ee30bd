"""The one way to change a device: armed, in range, confirmed, sent once, read back, journalled."""

from collections.abc import Callable, Mapping, Sequence

from ctcterm.devices.driver import Driver
from ctcterm.devices.family import Family
from ctcterm.engine.arming import IDLE_SECONDS, Arming
from ctcterm.engine.conduit import Conduit
from ctcterm.engine.jobs import WAIT_SLICE
from ctcterm.engine.write_run import NO_READ_BACK, Run, seconds_for
from ctcterm.model.address import Address
from ctcterm.model.changes import CONSOLE, Change, Raw, Result
from ctcterm.model.display import Display
from ctcterm.model.errors import (
    Cancelled,
    DeviceError,
    LinkError,
    Refused,
    UsageError,
)
from ctcterm.model.options import Progress
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.text import outcome_of, to_hex
from ctcterm.model.values import Value, Wanted, check_value


class Gate:
    def __init__(self, conduit: Conduit, family: Family) -> None:
        self._conduit = conduit
        self._family = family
        self._arming = Arming(conduit.clock)
        self.limits: Mapping[Address, Display] = {}  # the user's own; a write past one asks again
        # Called as a write is checked. It raises if this is not the machine that is meant.
        self.vouch: Callable[[Driver], object] = lambda driver: None

    @property
    def armed(self) -> bool:
        return self._arming.armed

    def arm(self, idle_seconds: float = IDLE_SECONDS) -> None:
        """Allow writes, until the link is lost or `keep_armed` is not called for a while."""
        if self._conduit.state.phase != "up":
            raise LinkError(f"there is no link: {self._conduit.state.detail}")
        self._arming.arm(idle_seconds)

    def keep_armed(self) -> None:
        if self.armed:
            self._arming.renew()

    def disarm(self) -> None:
        self._arming.disarm()

    def prepare(
        self, wanted: Sequence[tuple[Address, Wanted]], known: Mapping[Address, Value] | None = None
    ) -> list[Change]:
        """Check every write, and read what it would replace unless that is `known`."""
        family = self._family
        checked = [(a, check_value(a, family.book.area(a), value)) for a, value in wanted]

        def vet(driver: Driver) -> list[Change]:
            self.vouch(driver)
            connection = self._conduit.connection
            olds: Readings = dict(known or {})
            olds |= driver.read(driver.witnesses(address for address, _ in checked) - olds.keys())
            if connection != self._conduit.connection:  # it was reopened for these reads
                self.vouch(driver)
            changes = []
            for address, value in checked:
                witness = driver.witness(address)
                old = olds[witness] if witness else Failure(NO_READ_BACK)
                new, hazard = driver.vet(address, value, old)
                breach = self.limits.get(address, Display()).breach(new)
                hazard = (
                    family.hazard(address, new)
                    or hazard
                    or (breach and f"{address} would be {breach}")
                )
                before = None if isinstance(old, Failure) else old
                caution = "; ".join(
                    filter(None, (family.caution(address), driver.caution(address)))
                )
                changes.append(
                    Change(address, before, new, hazard, self._conduit.connection, caution=caution)
                )
                if address in olds:
                    olds[address] = new
            return changes

        return self._conduit.submit(vet).wait()

    def estimate(self, changes: Sequence[Change]) -> float:
        """Roughly how many seconds `changes` will take."""
        return self._conduit.submit(
            lambda driver: sum(seconds_for(driver, w) for w in driver.writes(changes))
        ).wait()

    def commit(
        self,
        changes: Sequence[Change],
        *,
        confirmed: bool = False,
        progress: Progress | None = None,
        promised: bool = False,
        not_before: float = 0.0,
        carries_on: bool = False,
        on_cancel: Callable[[], object] = lambda: None,
    ) -> list[Result]:
        """Make `changes` in order, up to the first that fails; there is a result for each.

        `confirmed` says that the user has seen the hazards. `promised` and `not_before` are for a
        pulse, which was asked for while armed. `carries_on` goes past a value that the program
        overwrites. Cancelling lets the write in flight finish; if that was the last, only
        `on_cancel` tells of it.
        """
        stale = any(change.connection != self._conduit.connection for change in changes)
        if not promised and not stale:  # a stale one is never sent, and its result says why
            hazard = next((change.hazard for change in changes if change.hazard), "")
            self.admit(hazard, confirmed=confirmed)
        if any(change.spent for change in changes):
            raise UsageError("that write has been sent already")
        for change in changes:
            change.spent = True
        run = Run(
            self._conduit,
            changes,
            None if promised else self._arming,
            not_before=not_before,
            carries_on=carries_on,
        )
        while not run.over:
            job = self._conduit.submit(run.take_turn, urgent=promised)
            while not job.done.is_set():
                try:
                    if not job.done.wait(WAIT_SLICE) and progress and not run.stopped:
                        progress(*run.progress())
                except (Cancelled, KeyboardInterrupt):
                    run.stopped = "cancelled"
                    on_cancel()
            try:
                job.wait()
            except LinkError as error:
                run.stopped, run.link_lost = f"the link was lost: {error}", True
            except DeviceError as error:
                run.stopped = str(error)
        unsent = changes[len(run.results) :]
        return run.results + [
            Result(c, "not sent", run.stopped, link_lost=run.link_lost) for c in unsent
        ]

    def send_raw(self, raw: Raw, *, confirmed: bool = False) -> bytes:
        """Send what was typed at the console, once, and give the reply."""
        if raw.writes:
            self.admit(raw.hazard, confirmed=confirmed)
        change = Change(CONSOLE, None, f"{to_hex(raw.frame)} ({raw.meaning})")
        listeners = self._conduit.listeners if raw.writes else []

        def send(driver: Driver) -> bytes:
            if raw.writes:
                self.vouch(driver)
            driver.line.make_ready()
            if raw.writes and not self.armed:
                raise UsageError("read-only now: nothing was sent")
            for listener in listeners:
                listener.before_write([change])
            result = Result(change, "unknown", "no reply")
            try:
                with driver.line.staying_connected():
                    reply = driver.send_raw(raw)
                meaning = self._family.decode(
                    reply, raw.frame, driver.protocol, self._conduit.names
                )
                result = Result(change, outcome_of(meaning), meaning)
            except Refused as refusal:
                result = Result(change, "refused", str(refusal))
                raise
            finally:
                for listener in listeners:
                    listener.after_write([result])
            return reply

        return self._conduit.submit(send).wait()

    def admit(self, hazard: str, *, confirmed: bool) -> None:
        if self._conduit.state.phase != "up":
            raise LinkError(f"nothing was sent, as there is no link: {self._conduit.state.detail}")
        if not self.armed:
            raise UsageError("read-only: nothing was sent")
        if hazard and not confirmed:
            raise UsageError(f"{hazard}. Nothing was written")
