"""Recognising a machine for someone who can be asked: ctcterm offers, and the user decides."""

import time
from collections.abc import Callable
from typing import NamedTuple

from ctcterm.engine.engine import Engine
from ctcterm.machines.catalogue import all_machines, forget_machine
from ctcterm.machines.machine import Machine
from ctcterm.machines.places import place_of
from ctcterm.machines.recognition import Candidate, rank
from ctcterm.model.errors import UsageError
from ctcterm.model.notice import Notice
from ctcterm.model.signs import SERIAL_NUMBER, Signs
from ctcterm.model.text import day_words
from ctcterm.session.identity import Identity, Reading
from ctcterm.session.settings import Settings


class Offer(NamedTuple):
    question: str
    answer: str  # what agreeing does, in a word or two
    machine: Machine | None  # None stands for a new one


def last_seen(machine: Machine) -> str:
    seen = machine.memory.last_seen
    return f"Last seen {day_words(seen, time.time())}" if seen else "Never seen"


class OfferingIdentity(Identity):
    """Asks after each connection, as like machines cannot be told apart for certain."""

    def __init__(
        self,
        engine: Engine,
        settings: Settings,
        notify: Callable[[Notice], None],
        show: Callable[[Machine | None], None],
        *,
        recognises: bool,
    ) -> None:
        """`show` is told when the machine changes. A demo is not recognised, unless named."""
        super().__init__(engine, settings, notify)
        self._show, self._recognises = show, recognises
        self._offer: Offer | None = None
        self._first = True
        self._just_added: Machine | None = None

    @property
    def offer(self) -> Offer | None:
        """The question that stands open."""
        is_current = self._judged_on == self._engine.connection and self._engine.state.phase == "up"
        return self._offer if is_current else None

    @property
    def in_question(self) -> bool:
        return bool(self.offer) or self._is_unjudged()

    def _needs_signs(self) -> bool:
        return self._recognises or super()._needs_signs()

    def refusal(self) -> str:
        if self.mismatch:
            return f"nothing can be written, as {self.mismatch}. Press M to say what it is"
        if self.in_question:
            return "nothing can be written until it is known which machine this is. Press M"
        return ""

    def wait_for_signs(self) -> None:
        """On any thread. `judge_pending` then has what it needs."""
        if self._is_unjudged():
            self._engine.call(self._sight)

    def judge_pending(self) -> None:
        seen = self._sighting
        if self._is_unjudged() and seen and seen.connection == self._engine.connection:
            self._judge_now()

    def take_reading(self, reading: Reading) -> None:
        """A serial number answers the open question, or takes back an answer that was wrong."""
        self.judge_pending()
        super().take_reading(reading)
        if not self.versions:
            raise UsageError("the link was lost meanwhile, so the versions do not count")
        if not self._needs_signs():
            return
        fitting = [each for each in self.candidates() if not each.likeness.differences]
        proven = [machine for machine, likeness in fitting if likeness.same_serial]
        if self.mismatch:
            self._offer = None
        elif machine := self.machine:
            if proven and machine.id not in (other.id for other in proven):
                self._leave()  # it was taken for its twin
                self._offer_likeliest(fitting)
            elif proven or self.sure or reading.sure_of is machine:
                self.confirm(machine, keeps_route=True)
        elif len(proven) == 1:
            self.choose(proven[0])
            self._notify(Notice(f"This is {proven[0].name}, by its serial number"))
        elif self._offer and self._offer.machine:
            self._offer = None
            self._offer_likeliest(fitting)

    def candidates(self) -> list[Candidate]:
        """Every machine of this family, the likeliest first."""
        return self._ranked(all_machines()[0])

    def _ranked(self, machines: list[Machine]) -> list[Candidate]:
        return rank(machines, self.signs, place_of(self._engine.options))

    def _judge(self, signs: Signs) -> None:
        first, self._first, self._offer, self._just_added = self._first, False, None, None
        if self._settings.new_machine:
            self._say_added(self.add(self._settings.new_machine))
            return
        machines, problems = all_machines()
        for problem in problems if first else ():
            self._notify(Notice(problem))
        fitting = [each for each in self._ranked(machines) if not each.likeness.differences]
        if machine := self.machine:
            likeness = machine.likeness(signs)
            outdone = any(other.likeness.share > likeness.share for other in fitting)
            fits = not (likeness.differences or likeness.looks_other or outdone)
            if first and not likeness.differences:  # the user has named it
                if fits:
                    self.confirm(machine)
                else:
                    question = f"Is this really {machine.name}? {likeness.soft_words()}"
                    self._offer = Offer(question, "Yes", machine)
            elif fits:
                self._offer = Offer(self._question_after_gap(machine), "Yes", machine)
            if first or fits:
                return
            self._leave()
        if problems and not fitting:  # it may be the one whose memory is damaged
            self._offer = Offer(
                "A new machine? A damaged memory could not be compared", "Keep as new", None
            )
        else:
            self._offer_likeliest(fitting)

    def _question_after_gap(self, machine: Machine) -> str:
        """A serial number that spoke against it is no proof any more, but must not go unsaid."""
        told = self._reading and self._reading.versions
        known = machine.memory.signs.hard.get(SERIAL_NUMBER)
        if told and told.tells_apart and known not in (None, told.serial_number):
            return f"Is this {machine.name} now? The last login showed another serial number"
        return f"Is this still {machine.name}?"

    def _offer_likeliest(self, fitting: list[Candidate]) -> None:
        if not fitting:
            self._just_added = self.add()
            self._say_added(self._just_added)
            return
        machine, likeness = fitting[0]
        if likeness.looks_other:
            question = f"A new machine? It is like {machine.name}, but its values differ"
            self._offer = Offer(question, "Keep as new", None)
        else:
            self._offer = Offer(f"Is this {machine.name}? {last_seen(machine)}", "Yes", machine)

    def _say_added(self, machine: Machine) -> None:
        self._notify(Notice(f"A new machine, remembered as {machine.name}. M renames it"))

    def _leave(self) -> None:
        self._show(None)
        self._settings.machine = None

    def agree(self, offer: Offer) -> None:
        """An answer to a question that has been overtaken does not count."""
        if offer is not self.offer:
            return
        if offer.machine:
            self.choose(offer.machine)
        else:
            self._say_added(self.add())

    def choose(self, machine: Machine, *, replaced: bool = False) -> None:
        """The user says that it is this one."""
        self._check_judged()
        if not replaced and (likeness := machine.likeness(self.signs)).differences:
            raise UsageError(f"this is not {machine.name}: it has {likeness.hard_words()}")
        spare = self._just_added
        self.confirm(machine, replaced=replaced)
        if spare and spare.id != machine.id and spare.is_blank:
            forget_machine(spare.folder)  # it was only ever our own guess
        self._just_added = None

    def add(self, name: str | None = None) -> Machine:
        self._check_judged()
        return super().add(name)

    def _check_judged(self) -> None:
        if self._judged_on != self._engine.connection or self._engine.state.phase != "up":
            raise UsageError("the machine has not been seen since the link was lost. Try again")

    def confirm(
        self, machine: Machine, *, replaced: bool = False, keeps_route: bool = False
    ) -> None:
        if self.machine and self.machine.id == machine.id:
            machine = self.machine
        elif self.machine:
            self._leave()
        self._offer = None
        try:
            super().confirm(machine, replaced=replaced, keeps_route=keeps_route)
        finally:
            self._show(machine)
