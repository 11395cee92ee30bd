"""Run state, fault and tasks in binary."""

import struct
from collections.abc import Sequence

from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.abilities import Abilities
from ctcterm.devices.ctc.binary.frames import TASK_SHAPES, BinaryQuery
from ctcterm.devices.ctc.faults import fault
from ctcterm.devices.ctc.system_registers import FIRST_IP_OCTET
from ctcterm.model.tasks import Fault, Status, TaskTree, walk_tasks

_FAULT_TASK = 13034
_FAULT_KEPT_SECONDS = 2.0


def parse_task_bank(bank: int, payload: bytes) -> tuple[Status, dict[int, tuple[int, int]]]:
    """The state, and each task's step and mask, from command 35's reply less its function code."""
    found = None
    if code := payload[1]:
        short = len(payload) < 56  # two bytes are missing, and the manuals do not say which
        step, data = struct.unpack_from("<Hh" if short else "<Hi", payload, 2)
        found = fault(code, step + 1, data, unconfirmed=short)
    reports = enumerate(struct.iter_unpack("<HI", payload[-48:]), bank * 8 + 1)
    return Status(bool(payload[0]), found), {
        task: (step + 1, mask) for task, (step, mask) in reports
    }


class RunState:
    def __init__(self, abilities: Abilities) -> None:
        self._abilities = abilities
        self.shapes: Sequence[tuple[int, int]] = TASK_SHAPES
        self._fault: tuple[Fault, float] | None = None

    def status(self) -> Status:
        if self._abilities.is_2200:
            return self._bank(0)[0]
        state = self._abilities.ask(c.READ_STATUS)["state"]
        notes = tuple(note for bit, note in ((2, "programming mode"), (8, "reset")) if state & bit)
        if not state & 4:
            self._fault = None
            return Status(bool(state & 1), None, notes)
        if not self._fault or self._now() - self._fault[1] > _FAULT_KEPT_SECONDS:
            self._bank(0)
        found = self._fault[0] if self._fault else Fault(0, "Software fault (no code given)")
        return Status(bool(state & 1), found, notes)

    def tasks(self) -> TaskTree:
        status, reports = self._bank(0)
        while True:
            tasks = walk_tasks(reports)
            named = 0
            for task in tasks:
                named |= reports[task.number][1]
            unread = [
                bank
                for bank in range(4)
                if named >> bank * 8 & 0xFF and bank * 8 + 1 not in reports
            ]
            if not unread:
                return TaskTree(status, tasks)
            reports |= self._bank(unread[0])[1]

    def _now(self) -> float:
        return self._abilities.line.clock.now()

    def _bank(self, bank: int) -> tuple[Status, dict[int, tuple[int, int]]]:
        query = BinaryQuery(c.TASK_BANK, bank)
        query.expect_shapes(self.shapes)
        payload = self._abilities.line.ask(query)
        self.shapes = [shape for shape in self.shapes if shape[1] == len(payload) + 1]
        status, reports = parse_task_bank(bank, payload)
        if status.fault:
            status = Status(status.stopped, self._with_task(status.fault))
        self._fault = status.fault and (status.fault, self._now())
        return status, reports

    def _with_task(self, found: Fault) -> Fault:
        if self._fault and self._fault[0]._replace(task=None) == found:
            return self._fault[0]
        if self._abilities.has_register(FIRST_IP_OCTET) and self._abilities.has_register(
            _FAULT_TASK
        ):
            return found._replace(task=self._abilities.register(_FAULT_TASK) or None)
        return found
