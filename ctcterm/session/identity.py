"""Which machine a session is on. No write passes the gate without its word."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ctcterm.devices.driver import Driver
from ctcterm.engine.engine import Engine
from ctcterm.engine.jobs import Job
from ctcterm.engine.source import Listener
from ctcterm.link.target import parse_target
from ctcterm.model.changes import Change, Result
from ctcterm.model.errors import CtctermError, DeviceError, LinkError, UsageError
from ctcterm.model.notice import Notice
from ctcterm.model.options import DEFAULT_SERIAL_UNIT, DEFAULT_STATION
from ctcterm.model.signs import SERIAL_NUMBER, Signs
from ctcterm.model.values import plain
from ctcterm.session.settings import Settings

if TYPE_CHECKING:
    from ctcterm.files.journal import Journal, Visit
    from ctcterm.machines.machine import Machine
    from ctcterm.model.versions import Versions

_TRUSTED_SECONDS = 5.0  # no cable is moved to another machine faster
_RETRY_SECONDS = 2.0  # after signs could not be read


class Sighting(NamedTuple):
    connection: int
    signs: Signs
    id: str


class Reading(NamedTuple):
    """Of the versions, after a login. It holds for one connection, as signs do."""

    connection: int
    versions: "Versions"
    sure_of: "Machine | None"  # just before; lending a serial line makes a new connection


class Identity(Listener):
    """For a command: the machine is the one that was named, or none. It never guesses."""

    def __init__(
        self, engine: Engine, settings: Settings, notify: Callable[[Notice], None]
    ) -> None:
        self._engine, self._settings, self._notify = engine, settings, notify
        self.journal: Journal | None = None
        self._sighting: Sighting | None = None
        self._first_signs: Signs | None = None
        self._sighted_at = self._retry_at = 0.0
        self._looking: Job[Sighting] | None = None
        self._judged_on = self._sure_on = 0  # connections
        self.doubt = ""  # of a named machine whose soft signs speak against it
        self._changed_signs: set[str] = set()
        self._written_signs: dict[str, int | float | str] = {}
        self._reading: Reading | None = None
        self._superseded: dict[str, Versions | None] = {}  # by that reading, for each machine's id

    @property
    def machine(self) -> "Machine | None":
        return self._settings.machine

    @property
    def sure(self) -> bool:
        """Whether what answers now is known to be `machine`."""
        return self.machine is not None and self._sure_on == self._engine.connection

    @property
    def signs(self) -> Signs:
        """The latest, which may be only those that cost nothing."""
        if self._sighting and self._sighting.connection == self._engine.connection:
            return self._with_serial(self._sighting.signs)
        return self._with_serial(self._with_own(self._engine.known_signs))

    @property
    def versions(self) -> "Versions | None":
        """Those read on this connection, and never remembered ones."""
        reading, engine = self._reading, self._engine
        if reading and reading.connection == engine.connection and engine.state.phase == "up":
            return reading.versions
        return None

    @property
    def earlier_versions(self) -> "Versions | None":
        """What was remembered of `machine` before `versions` were read."""
        machine = self.machine
        return self._superseded.get(machine.id, machine.memory.versions) if machine else None

    def take_reading(self, reading: Reading) -> None:
        self._reading, self._superseded = reading, {}
        if self.mismatch:
            self._sure_on = 0

    def serial_owners(self) -> list[str]:
        """The names of the machines that are remembered with the serial number that was read."""
        if not self.versions:
            return []
        from ctcterm.machines.catalogue import all_machines

        return [each.name for each in all_machines()[0] if each.likeness(self.signs).same_serial]

    def _with_serial(self, signs: Signs) -> Signs:
        if (versions := self.versions) and versions.tells_apart:
            return signs._replace(hard={SERIAL_NUMBER: versions.serial_number, **signs.hard})
        return signs

    @property
    def mismatch(self) -> str:
        """Why the device cannot be `machine`, if it cannot."""
        if not self.machine or not (likeness := self.machine.likeness(self.signs)).differences:
            return ""
        name = self.machine.name
        return f"this is not the {name} that is remembered: it has {likeness.hard_words()}"

    def refusal(self) -> str:
        """Why no write may be sent, if none may."""
        if name := self._settings.unknown_machine:
            return (
                f"nothing was written, as the workspace names {name}, which is not remembered "
                "here. Import or add that machine, or take its line out"
            )
        if not self.machine or not self.mismatch:
            return ""
        return (
            f"nothing was written, as {self.mismatch}. If its controller was replaced, run "
            f"`ctcterm machines accept {self.machine.name} {self._settings.options.target}`"
        )

    def looks_like(self, visit: "Visit") -> bool:
        """Whether no sign that has been read on this connection speaks against it."""
        from ctcterm.machines.likeness import compare

        restless = self.machine.memory.restless if self.machine else ()
        likeness = compare(visit.signs or Signs(), self.signs, restless)
        return not (likeness.differences or likeness.looks_other)

    def is_still(self, visit: "Visit") -> bool:
        """Whether this is the machine of `visit`, as surely as that can be known."""
        if self.machine and not (self.sure and self.machine.id == visit.machine_id):
            return False
        sighted = self._sighting and self._sighting.connection == self._engine.connection
        return bool(sighted) and self.looks_like(visit) and bool(self.machine or not visit.machine)

    def change_since_start(self, back_on: int) -> str:
        """Why a named machine may have given way to another. A lost link came `back_on`."""
        from ctcterm.machines.likeness import compare

        if not self.machine or not self._first_signs or not self._sighting:
            return ""
        if self._sighting.connection < back_on:
            return f"it is not known yet whether this is still {self.machine.name}"
        likeness = compare(self._first_signs, self._sighting.signs, self.machine.memory.restless)
        if likeness.differences or likeness.looks_other:
            return f"another machine answers now: {likeness.hard_words() or likeness.soft_words()}"
        return ""

    def _with_own(self, signs: Signs) -> Signs:
        options, hard = self._engine.options, {"family": self._engine.family.name}
        if options.node:
            hard["ring node"] = str(options.node)
        if self._engine.protocol in ("modbus-rtu", "modbus-ascii"):
            hard["Modbus unit"] = str(DEFAULT_SERIAL_UNIT if options.unit is None else options.unit)
        if self._engine.family.name == "m1450":
            hard["station"] = str(DEFAULT_STATION if options.station is None else options.station)
        return Signs(hard | dict(signs.hard), signs.soft)

    def _sight(self, driver: Driver) -> Sighting:
        """On the engine's thread. The signs are read once for each connection."""
        engine, seen = self._engine, self._sighting
        trusted = engine.clock.steady() - self._sighted_at < _TRUSTED_SECONDS
        if seen and seen.connection == engine.connection and not trusted:
            driver.check_same()
        if not seen or seen.connection != engine.connection:
            driver.line.make_ready()  # a reopening must not fall among the reads
            seen = Sighting(engine.connection, self._read(driver), os.urandom(6).hex())
        self._first_signs = self._first_signs or seen.signs
        self._sighting, self._sighted_at = seen, engine.clock.steady()
        return seen

    def _read(self, driver: Driver) -> Signs:
        try:
            return self._with_own(driver.signs())
        except DeviceError as error:
            if self._needs_signs():
                raise DeviceError(f"could not read which machine this is: {error}") from None
            return self._with_own(driver.known_signs())  # they are only for the journal

    def _needs_signs(self) -> bool:
        return bool(self.machine or self._settings.new_machine)

    def vouch(self, driver: Driver) -> "Visit":
        """On the engine's thread: raise unless writes may go to this device."""
        from ctcterm.files.journal import Visit
        from ctcterm.machines.places import place_of

        seen, machine = self._sight(driver), self.machine
        if refusal := self.refusal():
            raise UsageError(refusal)
        assert self.journal
        place = self.journal.visit.place or place_of(self._engine.options, resolve_host=True)
        name, its_id = (machine.name, machine.id) if machine else ("", "")
        self.journal.visit = Visit(seen.id, place, name, its_id, self._with_serial(seen.signs))
        return self.journal.visit

    def sight(self) -> None:
        """Read the signs, unless that has been done on this connection."""
        self._engine.call(self._sight)

    def visit(self) -> "Visit":
        return self._engine.call(self.vouch)

    def check_unchanged(self, undone: str = "written") -> None:
        """After a wait in which a cable may have been moved, or an address taken over."""
        from ctcterm.machines.likeness import compare

        before, connection = self.signs, self._engine.connection

        def look_again(driver: Driver) -> None:
            """Its error ends the connection, so a screen disarms and asks which machine it is."""
            likeness = compare(before, self._read(driver))
            if likeness.differences or likeness.looks_other:
                how = likeness.hard_words() or likeness.soft_words()
                raise LinkError(f"nothing was {undone}, as another machine answers now: {how}")

        self._engine.call(look_again)
        if (
            not self._sighting
            or not self._sighting.connection == connection == self._engine.connection
        ):
            raise LinkError(
                f"nothing was {undone}, as the link was lost meanwhile and another machine "
                "may answer now. Run it again"
            )

    def settle(self, *, thoroughly: bool) -> None:
        """Judge the first connection, and wait for that."""
        if self._needs_signs():
            if thoroughly:
                self.sight()
            self._judge_now()

    def tick(self) -> None:
        """Judge each later connection, without waiting."""
        engine, job = self._engine, self._looking
        if job and job.done.is_set():
            self._looking = None
            try:
                if job.wait().connection == engine.connection and self._is_unjudged():
                    self._judge_now()
            except CtctermError:
                self._retry_at = engine.clock.now() + _RETRY_SECONDS
        elif not job and self._wants_look() and engine.clock.now() >= self._retry_at:
            self._looking = engine.submit(self._sight)
        self.keep_changed_signs()

    def _wants_look(self) -> bool:
        """With no machine to judge, signs that were read once are still kept up to date."""
        seen, engine = self._sighting, self._engine
        outdated = seen and seen.connection != engine.connection and engine.state.phase == "up"
        return bool(outdated) or self._is_unjudged()

    def _is_unjudged(self) -> bool:
        engine = self._engine
        return (
            self._judged_on != engine.connection
            and engine.state.phase == "up"
            and self._needs_signs()
        )

    def _judge_now(self) -> None:
        self._judged_on, self.doubt = self._engine.connection, ""
        try:
            self._judge(self.signs)
        except UsageError as error:
            self._notify(Notice(f"This visit is not remembered: {error}"))

    def _judge(self, signs: Signs) -> None:
        if not self.machine:
            self.add(self._settings.new_machine)
        elif self.mismatch:
            self._notify(Notice(f"Warning: {self.mismatch}", alarm=True))
        elif why := self._reason_to_doubt(self.machine, signs):
            self._sure_on = self._engine.connection  # the user has said so
            self.doubt = f"is this really {self.machine.name}? {why}"
            self._notify(Notice(f"Warning: {self.doubt}. If it is, use `ctcterm machines accept`"))
        else:
            self.confirm(self.machine, keeps_route=True)

    def _reason_to_doubt(self, machine: "Machine", signs: Signs) -> str:
        likeness = machine.likeness(signs)
        if not likeness.same_serial and (owners := self.serial_owners()):
            return f"Its serial number is remembered as that of {owners[0]}"
        return likeness.soft_words() if likeness.looks_other else ""

    def add(self, name: str | None = None) -> "Machine":
        """Remember what answers now as a new machine."""
        from ctcterm.files.memories import Memory
        from ctcterm.machines import catalogue

        memory = Memory(self._engine.family.name)
        if name:
            machine = catalogue.add_machine(name, memory)
        else:
            machine = catalogue.add_unnamed_machine(self._engine.describe().model, memory)
        self._settings.new_machine = None
        self.confirm(machine)
        return machine

    def confirm(
        self, machine: "Machine", *, replaced: bool = False, keeps_route: bool = False
    ) -> None:
        """What answers now is `machine`. With `replaced`, it has another controller.

        With `keeps_route`, options that were passed for once do not replace remembered ones.
        """
        settings, engine = self._settings, self._engine
        settings.machine, self._sure_on = machine, engine.connection
        options = settings.options._replace(device=engine.family.name, ascii_mode=None)
        if engine.baud:  # a rate that is ours to set is only tried first, as it may be changed
            options = options._replace(baud=None)
        if (
            parse_target(options.target).scheme == "serial"
            and os.path.lexists(options.target)
            and os.name == "posix"
        ):
            options = options._replace(target=os.path.abspath(options.target))
        if replaced:
            options = options._replace(model=None)
        if keeps_route:
            known = (route.options for route in machine.memory.routes)
            options = next((old for old in known if old.target == options.target), options)
        machine.note_visit(self.signs, options, engine.baud, replaced=replaced)
        if versions := self.versions:
            self._superseded.setdefault(machine.id, machine.memory.versions)
            machine.keep_versions(versions)
        if settings.symbols and settings.symbols_path:
            machine.keep_symbols(settings.symbols, settings.symbols_path)

    def after_write(self, results: Sequence[Result]) -> None:
        for result in results:
            if result.outcome != "refused":
                self._drop(self._engine.family.signs_changed_by(result.change.address))
            if result.ok:
                self._follow(result.change)

    def _follow(self, change: Change) -> None:
        """A soft sign takes what was written. A machine that is in doubt teaches nothing."""
        seen, key = self._sighting, str(change.address)
        if seen and key in seen.signs.soft and self.sure and not self.doubt:
            written = {key: plain(change.new)}
            signs = seen.signs._replace(soft={**seen.signs.soft, **written})
            self._sighting = seen._replace(signs=signs)
            self._written_signs = self._written_signs | written

    def _drop(self, keys: Sequence[str]) -> None:
        if keys and (seen := self._sighting):
            hard = {key: sign for key, sign in seen.signs.hard.items() if key not in keys}
            self._sighting = seen._replace(signs=seen.signs._replace(hard=hard))
            self._changed_signs = self._changed_signs | set(keys)

    def keep_changed_signs(self) -> None:
        """A sign that we wrote ourselves must not make a stranger of the machine."""
        keys, self._changed_signs = self._changed_signs, set()
        written, self._written_signs = self._written_signs, {}
        if (keys or written) and self.machine:
            try:
                self.machine.change_signs(keys, written)
            except UsageError as error:
                self._notify(Notice(str(error)))
