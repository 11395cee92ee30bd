"""Carrying a set-up out: port, node, address, mask, gateway, and only then the save."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal

from ctcterm.commissioning.plans import result_line
from ctcterm.commissioning.setup import unfinished
from ctcterm.commissioning.setup.draft import Draft
from ctcterm.commissioning.setup.following import follow
from ctcterm.commissioning.setup.present import (
    read_port,
    read_settings,
    select_port,
    selector_hazard,
)
from ctcterm.commissioning.setup.subnet import keep_subnet
from ctcterm.commissioning.setup.unfinished import ADDRESS_KEYS
from ctcterm.devices.driver import Driver
from ctcterm.devices.service_points import Setting, Values
from ctcterm.model.address import Address
from ctcterm.model.changes import Result
from ctcterm.model.errors import Cancelled, CtctermError, DeviceError, LinkError, UsageError
from ctcterm.model.framing import Framing

Report = Callable[[str, float, float], None]  # it may raise Cancelled


class SetupRun:
    """One try, and how it went. It stops at the first thing that is not as it should be."""

    def __init__(self, draft: Draft, *, saves: bool, beside_program: bool = False) -> None:
        """`beside_program` says that the user has accepted the selector's hazard."""
        draft.check(saves=saves)
        self.draft, self.saves, self._beside_program = draft, saves, beside_program
        self._engine = draft.engine
        self.results: list[Result] = []
        self.trouble: CtctermError | None = None
        self.saved: Literal["yes", "no", "unknown"] = "no"
        self.address_left: Literal["whole", "put back", "half-written"] = "whole"
        self.followed_to: tuple[int, Framing] | None = None  # where the link had to go
        self._interrupted = threading.Event()  # by Ctrl+C, while a write was in flight
        self._now = dict(draft.old)
        self._steps = len(list(self._differences(draft.changed()))) + saves

    def carry_out(self, report: Report) -> None:
        try:
            self._check_fresh()
            self._write_port(report)
            self._write_network(report)
            if self.saves:
                self._save(report)
        except KeyboardInterrupt:
            self.trouble = Cancelled()
        except CtctermError as error:
            self.trouble = error

    def _differences(self, settings: Sequence[Setting]) -> Iterator[tuple[Setting, int]]:
        old, new = self.draft.old, self.draft.new
        for setting in settings:
            for index in range(len(setting.addresses)):
                if setting.key in old and old[setting.key][index] != new[setting.key][index]:
                    yield setting, index

    def _check_connection(self) -> None:
        if self._engine.connection != self.draft.connection:
            raise LinkError("the link was lost since the settings were read")

    def _expect(self, found: Values, expected: Values, when: str) -> None:
        self._check_connection()
        for setting in self.draft.registers.settings:
            if (key := setting.key) in found and found[key] != expected[key]:
                now, meant = setting.words(found[key]), setting.words(expected[key])
                raise DeviceError(f"{setting.label} reads {now} {when}, not {meant}")

    def _check_fresh(self) -> None:
        self._check_connection()
        found = read_settings(self._engine, self.draft.registers.network)
        self._expect(found, self.draft.old, "by now")

    def _send(self, address: Address, value: int, *, may_move_link: bool, undoes: str = "") -> None:
        gate = self._engine.gate
        (change,) = gate.prepare([(address, value)])
        self._check_connection()
        change.undoes = undoes
        if may_move_link and (line := self.draft.line_of(self._now)):
            change.after_sending = partial(self._follow, line)
        (result,) = gate.commit([change], confirmed=True, on_cancel=self._interrupted.set)
        self.results.append(result)
        if result.link_lost:
            raise LinkError(result_line(result, self._engine.names))
        if result.outcome == "not sent" and self._interrupted.is_set():
            raise Cancelled
        if not result.ok:
            raise DeviceError(result_line(result, self._engine.names))

    def _follow(self, line: tuple[int, Framing], driver: Driver) -> None:
        if follow(
            self._engine.family, self._engine.options, line, driver, is_due=bool(self.followed_to)
        ):
            self.followed_to = line
            self._engine.note_line(driver)

    def _announce(self, step: str, report: Report) -> None:
        report(step, len(self.results), self._steps)
        if self._interrupted.is_set():
            raise Cancelled

    def _write(self, setting: Setting, index: int, report: Report) -> None:
        self._announce(f"{setting.label}: writing", report)
        numbers = list(self._now[setting.key])
        numbers[index] = self.draft.new[setting.key][index]
        self._now[setting.key] = tuple(numbers)
        is_serial = setting in self.draft.registers.serial
        self._send(setting.addresses[index], numbers[index], may_move_link=is_serial)

    def _write_port(self, report: Report) -> None:
        draft, engine = self.draft, self._engine
        if not draft.port or not (steps := list(self._differences(draft.registers.serial))):
            return
        if (hazard := selector_hazard(engine)) and not self._beside_program:
            raise UsageError(hazard)
        # A write that the program's own selection has led astray shows on another port.
        others = [port for port in draft.registers.ports if hazard and port != draft.port]
        other_ports = {port: read_port(engine, port) for port in others}
        # The question may have stood for minutes, in which anyone may have selected another.
        self._expect(read_port(engine, draft.port), draft.old, "by now")
        for setting, index in steps:
            self._write(setting, index, report)
            for port, before in other_ports.items():
                self._expect(read_port(engine, port), before, f"on port {port}")
                select_port(engine, draft.port)
        self._expect(read_settings(engine, draft.registers.serial), draft.new, "after writing")

    def _write_network(self, report: Report) -> None:
        draft = self.draft
        move = unfinished.move_between(draft.old, draft.new)
        if moves := draft.changes(*ADDRESS_KEYS):
            unfinished.begin(move)
        first = len(self.results)
        try:
            for setting, index in self._differences(draft.registers.network):
                self._write(setting, index, report)
            found = read_settings(self._engine, draft.registers.network)
            self._expect(found, draft.new, "after writing")
        except (CtctermError, KeyboardInterrupt):
            if moves and self._put_back(self.results[first:]):
                unfinished.finish(move)
            raise
        if moves or draft.half_made:
            is_stated = "ip" in draft.wanted
            unfinished.finish(move, draft.half_made if is_stated and self.saves else None)

    def _put_back(self, results: Sequence[Result]) -> bool:
        """The program, too, may save at any time, so half an address is not left standing."""
        if not (sent := [r.change for r in results if r.outcome not in ("not sent", "refused")]):
            return True
        self.address_left = "half-written"
        with contextlib.suppress(CtctermError, KeyboardInterrupt):
            self._check_connection()
            now = self._engine.read([change.address for change in sent]).values
            for change in reversed(sent):
                if now.get(change.address) == change.new and isinstance(change.old, int):
                    self._send(change.address, change.old, may_move_link=False, undoes=change.id)
            found = read_settings(self._engine, self.draft.registers.network)
            self._expect(found, self.draft.old, "")
            self.address_left = "put back"
        return self.address_left == "put back"

    def _save(self, report: Report) -> None:
        self._announce("Saving", report)
        before, line = len(self.results), self.followed_to
        try:
            self._send(*self.draft.registers.save, may_move_link=self.draft.port is not None)
        except DeviceError:
            if self.followed_to == line:
                raise
        finally:
            outcome = self.results[-1].outcome if len(self.results) > before else "not sent"
            if self.followed_to != line:  # that has cost the acknowledgement, and shows as much
                outcome = "done"
            self.saved = "yes" if outcome == "done" else "unknown" if outcome == "unknown" else "no"
        if machine := self.draft.machine:
            with contextlib.suppress(UsageError):  # it would only be offered once more
                if self.draft.wanted.keys() & {"ip", "node"}:
                    machine.forget_former()
                keep_subnet(machine, self.draft.registers, self.draft.new)
