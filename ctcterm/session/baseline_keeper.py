"""Giving the recorder the baseline of the machine that it is on, and keeping what it learns."""

import copy
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from ctcterm.engine.engine import Engine
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import CtctermError, UsageError
from ctcterm.model.notice import Notice
from ctcterm.recording.recorder import Recorder
from ctcterm.session.identity import Identity

if TYPE_CHECKING:  # it takes long to import, and the first frame does without it
    from ctcterm.machines.baselines import KeptBaseline

_SAVE_SECONDS = 60.0


class BaselineKeeper:
    """The recorder's thread calls `tend` before each judgement, so the disk holds up no other."""

    def __init__(
        self,
        engine: Engine,
        identity: Identity,
        recorder: Recorder,
        notify: Callable[[Notice], None],
    ) -> None:
        self._engine, self._identity, self._recorder = engine, identity, recorder
        self._notify = notify
        self._lock = threading.RLock()  # so that nothing is taught during a save
        self._machine: Machine | None = None
        self._kept: KeptBaseline | None = None  # None also where the machine's is damaged
        self._sure_on = 0  # the connection on which it was last known to be that machine
        self._save_at = 0.0
        self._is_outdated = self._has_told_of_failure = False

    def tend(self) -> None:
        with self._lock:
            self._follow()
            if self._engine.now() >= self._save_at:
                self.save()

    def _follow(self) -> None:
        identity, lookout = self._identity, self._recorder.lookout
        connection = self._engine.connection
        machine = None if identity.mismatch else identity.machine
        is_sure = identity.sure and identity.machine is machine
        self._is_outdated |= bool(self._kept) and lookout.diagnosis.program_changed
        was_dropped = self._kept and self._kept.baseline is not lookout.baseline
        if self._machine and (was_dropped or not machine or machine.id != self._machine.id):
            self._leave()
        if machine and is_sure:
            self._sure_on = connection
            if not self._machine:
                self._load(machine)
        if self._kept:
            lookout.learns = is_sure and not identity.doubt

    def _leave(self) -> None:
        if self._sure_on != self._engine.connection:  # or else the user has corrected a mistake
            self._recorder.lookout.finish()
            self.save()
        self._machine = self._kept = None
        self._recorder.use_baseline(copy.deepcopy(self._recorder.taught_by_past), learns=True)

    def _load(self, machine: Machine) -> None:
        from ctcterm.machines.baselines import KeptBaseline

        self._machine = machine
        try:
            self._keep(KeptBaseline(machine))
        except UsageError as error:
            self._notify(Notice(f"Warning: {error}", alarm=True))
        if self._kept:
            if (past := self._recorder.taught_by_past) and not self._kept.baseline.is_usable:
                self._kept.add(past)
            self._recorder.use_baseline(self._kept.baseline)

    def _keep(self, kept: "KeptBaseline") -> None:
        self._kept, self._save_at = kept, self._engine.now() + _SAVE_SECONDS
        self._is_outdated = self._has_told_of_failure = False

    def save(self) -> None:
        """A changed program teaches a little before it is noticed, and that is not kept."""
        with self._lock:
            self._save_at = self._engine.now() + _SAVE_SECONDS
            if not self._kept or self._is_outdated or self._recorder.diagnosis().program_changed:
                return
            try:
                self._kept.save()
                self._has_told_of_failure = False
            except CtctermError as error:
                if not self._has_told_of_failure:
                    self._notify(Notice(f"What was learned is not saved: {error}", alarm=True))
                self._has_told_of_failure = True

    def that_was_normal(self) -> bool:
        with self._lock:
            self._check_known()
            if self._is_outdated:
                raise UsageError("the program seems to have changed. Start the baseline afresh")
            self._save_at = 0.0
            return self._recorder.that_was_normal()

    def start_afresh(self) -> None:
        """The stored one is set aside, also if it is damaged."""
        from ctcterm.machines.baselines import KeptBaseline

        with self._lock:
            self._check_known()
            if not self._machine:
                self._recorder.use_baseline(None, learns=True, from_now=True)
                return
            kept = KeptBaseline(self._machine, fresh=True)
            kept.start_afresh()
            self._keep(kept)
            self._recorder.use_baseline(kept.baseline, from_now=True)

    def _check_known(self) -> None:
        self._follow()
        identity = self._identity
        if identity.machine and (not identity.sure or identity.mismatch or identity.doubt):
            name = identity.machine.name
            raise UsageError(f"its baseline is left alone until this is known to be {name}")
