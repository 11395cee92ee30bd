"""A CTC controller in the binary protocol, on a serial line or on Ethernet."""

import contextlib
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from ctcterm.devices.ctc import profiles, signs
from ctcterm.devices.ctc import system_registers as system
from ctcterm.devices.ctc.addresses import (
    CONFIG,
    HIGH_GENERAL,
    MIRRORS,
    PUBLIC_VARIANTS,
    SERVO_INPUT_BITS,
    mirror_of,
)
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.abilities import Abilities
from ctcterm.devices.ctc.binary.dhcp_wait import WAITING, BootingLine, is_served, waiting_profile
from ctcterm.devices.ctc.binary.frames import ETHERNET_BLOCK, BinaryQuery
from ctcterm.devices.ctc.binary.lines import BinaryLine
from ctcterm.devices.ctc.binary.planner import POINT_AREAS, far_mirror
from ctcterm.devices.ctc.binary.points import Points
from ctcterm.devices.ctc.binary.run_state import RunState
from ctcterm.devices.ctc.binary.table import Table, still_old
from ctcterm.devices.ctc.binary.variant_storage import SERIAL_SIZE
from ctcterm.devices.ctc.binary.variants import NON_VOLATILE, Variants
from ctcterm.devices.ctc.shared_driver import CtcDriver, control_in_ascii
from ctcterm.devices.driver import Finding, Request, Step, Write, neighbours, unavailable, whole
from ctcterm.devices.lines.base import ANOTHER_CONTROLLER, Line
from ctcterm.model.address import RUN, STATUS, TASKS, Address
from ctcterm.model.changes import Change
from ctcterm.model.errors import LinkError, Refused
from ctcterm.model.options import Options
from ctcterm.model.profile import Bank, Feature, Profile
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.signs import Signs
from ctcterm.model.values import Value, Wanted, is_variant_register

_SERVO_COMMANDS = {"position": c.SERVO_POSITION, "error": c.SERVO_ERROR}
_BYTE_COUNTS = ("flags", "servos", "analog_inputs", "analog_outputs")
_MOST_ANALOGS = 29  # in one command 85, whose LEN must stay within 3FH
_BLOCK_WRITES = (c.WRITE_ROW, c.WRITE_ANALOGS, c.WRITE_BLOCK)
_OPTIONAL_READS = (c.READ_50, c.READ_16, c.READ_128_INPUTS, c.READ_128_OUTPUTS, c.READ_LIST)


class BinaryDriver(CtcDriver):
    protocol = "binary"

    def __init__(self, line: Line, counts: bytes, options: Options) -> None:
        super().__init__(line)
        self._counts, self._options = counts, options
        self._inferred_model = ""
        self.abilities = Abilities(line, counts, options.model, self.learned)
        if options.writes == "single":
            self.abilities.known |= {command.code: False for command in _BLOCK_WRITES}
        self.points = Points(self, self.abilities)
        self.table = Table(self, self.abilities, options.table_base)
        self.run_state = RunState(self.abilities)
        on_serial = isinstance(line, BinaryLine)
        self.variants = Variants(self.abilities, SERIAL_SIZE if on_serial else ETHERNET_BLOCK)

    @property
    def revision(self) -> int:
        if self.points.unsettled:
            self.points.review()
        return super().revision

    @property
    def _is_waiting(self) -> bool:
        """For a DHCP server. It may only come out at the first read that is not served."""
        return isinstance(self.line, BootingLine) and self.line.is_waiting

    def ping(self) -> None:
        self.abilities.register(system.FIRST_IP_OCTET if self._is_waiting else 1)

    def open_points(self) -> Iterator[Finding]:
        from ctcterm.devices.ctc.binary.conformance import binary_findings

        return binary_findings(
            self, self.abilities, self.points, self.table, self.run_state, self.variants
        )

    def model(self, *, exactly: bool = True) -> str:
        """As stated, or else inferred from which reads work: no command tells it."""
        abilities = self.abilities
        if abilities.model:
            return abilities.model
        if abilities.is_2200:
            return "5200" if self._is_waiting else "2200"
        if abilities.has_register(system.FIRST_IP_OCTET):
            return "5300" if abilities.has(c.VARIANT_SIZE) else "5200"
        if not isinstance(self.line, BinaryLine) or abilities.has_register(MIRRORS["F"][0] + 1):
            return "5300" if abilities.has(c.VARIANT_SIZE) else "2700"
        abilities.known.setdefault(c.READ_LIST.code, False)  # it came later than the mirrors
        if not exactly:
            return "2800"
        if self.points.reads_high_banks():
            return "2800iEA"
        return "2800iE" if abilities.has(c.READ_50) else "2800"

    def known_signs(self) -> Signs:
        if self._is_waiting:
            return Signs()
        model = {"model": self._inferred_model} if self._inferred_model else {}
        return Signs(model | _count_signs(self._counts))

    def signs(self) -> Signs:
        counts = self._counts if self._is_waiting else self.line.ask(BinaryQuery(c.COUNTS))
        hard = {"model": self._proven_model(counts)} | _count_signs(counts)
        if self._is_waiting:
            return Signs({"model": signs.NETWORKED_MODELS} | (signs.network_signs(self) or {}))
        hard |= signs.network_signs(self) or {}
        steady = signs.STEADY_REGISTERS
        with contextlib.suppress(Refused), self.line.tap.probe():
            size = self.table.read_size()
            hard |= signs.table_sign(size)
            steady += signs.steady_cells(size)
        return Signs(hard, self.soft_signs(steady))

    def _proven_model(self, counts: bytes) -> str:
        """By reads alone. They are slow on a serial line, so there they are made only once."""
        unstated = BinaryDriver(self.line, counts, self._options._replace(model=None))
        if counts != self._counts or not isinstance(self.line, BinaryLine):
            return unstated.model()
        if not self._inferred_model:
            self._inferred_model = (unstated if self._options.model else self).model()
        return self._inferred_model

    def check_same(self) -> None:
        if not self._is_waiting and self.line.ask(BinaryQuery(c.COUNTS)) != self._counts:
            raise LinkError(ANOTHER_CONTROLLER)

    def describe(self) -> Profile:
        return self._profile(self.model())

    def outline(self) -> Profile:
        return self._profile(self.model(exactly=False))

    def _profile(self, model: str) -> Profile:
        abilities = self.abilities
        facts: dict[str, int | str] = dict(abilities.counts)
        if model != "2200":
            with contextlib.suppress(Refused):
                facts |= {k: n for k, n in abilities.ask(c.OTHER_COUNTS).items() if k != "items"}
        features: set[Feature] = {"io", "table", "tasks", "status", "control", "checkout"}
        banks = profiles.banks(abilities.counts)
        if model[0] == "5":
            features.add("system")
        if model[:2] not in ("22", "24", "28") and self.points.has_high_registers():
            banks += (Bank("Non-volatile registers", "memory", "R", HIGH_GENERAL),)
        if self._is_waiting:
            return waiting_profile(model)
        return Profile(
            model,
            frozenset(features),
            banks=banks,
            grids=(profiles.DATA_TABLE,),
            arrays=Bank("Variants", "memory", "V", PUBLIC_VARIANTS) if model == "5300" else None,
            settings=() if model == "2200" else (CONFIG,),
            readouts=tuple(system.readouts(has_dns=model == "5300")) if model[0] == "5" else (),
            facts=facts,
            first_look=profiles.FIRST_LOOK,
            lasting_arrays=NON_VOLATILE,
        )

    def supports(self) -> dict[str, bool]:
        names = ("50 registers", "16 registers", "128 inputs", "128 outputs", "listed registers")
        return {
            f"{name} at once (command {command.code})": self.abilities.has(command)
            for name, command in zip(names, _OPTIONAL_READS, strict=True)
        }

    def plan(self, addresses: Collection[Address], *, once: bool = False) -> list[Step]:
        counts = self.abilities.counts
        absent = {
            a: why for a in addresses if a.at and (why := profiles.beyond(a.area, a.number, counts))
        }
        if self._is_waiting:
            absent = {address: WAITING for address in addresses if not is_served(address)}
        by_area: dict[str, list[Address]] = {}
        for address in addresses:
            if address not in absent:
                by_area.setdefault(address.area, []).append(address)
        requests = list(self._servo_requests(by_area.pop("S", [])))
        if not self.abilities.may_have(c.READ_ANALOG_OUT) and isinstance(self.line, BinaryLine):
            requests += map(self._request_in_ascii, by_area.pop("AO", []))
        points = [address for area in POINT_AREAS for address in by_area.pop(area, [])]
        steps = self.points.plan(points, once=once) if points else []
        steps += self.steps(requests, once=once)
        if cells := by_area.pop("D", None):
            steps += self.table.plan(cells, once=once)
        if cells := by_area.pop("V", None):
            steps += self.variants.plan(cells, once=once)
        for address, command, read in (
            (STATUS, c.READ_STATUS, self.run_state.status),
            (TASKS, c.TASK_BANK, self.run_state.tasks),
            (CONFIG, c.READ_CONFIG, lambda: self.abilities.ask(c.READ_CONFIG)["value"] & 0x0F),
        ):
            if by_area.pop(address.area, None):
                steps.append(self.step(address, command.wire_size(), read))
        absent |= {a: "it can only be written" for left in by_area.values() for a in left}
        return steps + unavailable(absent)

    def _request_in_ascii(self, address: Address) -> Request:
        query = self.abilities.in_ascii(str(address), "number")
        return Request(query, [address], lambda payload: {address: int(payload)})

    def _servo_requests(self, addresses: Sequence[Address]) -> Iterator[Request]:
        def unpack(served: list[Address], payload: bytes) -> Readings:
            word = int.from_bytes(payload, "little", signed=True)
            bits = SERVO_INPUT_BITS
            return {a: word >> bits[a.part] & 1 if a.part in bits else word for a in served}

        groups: dict[tuple[int, int], list[Address]] = {}
        for address in addresses:
            command = _SERVO_COMMANDS.get(address.part, c.SERVO_INPUTS)
            groups.setdefault((address.number, command.code), []).append(address)
        for (servo, code), served in sorted(groups.items()):
            yield Request(BinaryQuery(c.BY_CODE[code], servo - 1), served, partial(unpack, served))

    def witness(self, address: Address) -> Address | None:
        return super().witness(self.variants.witness(address))

    def vet(self, address: Address, wanted: Wanted, old: Value | Failure) -> tuple[Value, str]:
        if address.area == "V":
            return self.variants.vet(address, wanted, old)
        if is_variant_register(address):
            return self.variants.vet_register(address, wanted, old)
        value, hazard = super().vet(address, wanted, old)
        # What the write will need to know is found out now, so that it goes out at once.
        if address.area == "D":
            self.table.vet(address, value)
        elif address == RUN:
            self.abilities.has(c.READ_STATUS)
        elif not self._mirror_to_write(address) and address.area == "AO":
            self._is_5000_series()
        return value, hazard

    def caution(self, address: Address) -> str:
        return self.variants.caution(address) or super().caution(address)

    def _mirror_to_write(self, address: Address) -> int | None:
        """The register to write in place of a point that its own command does not reach."""
        is_far_output = address.area == "O" and address.number > c.LAST_OUTPUT_OF_25
        if not (is_far_output or far_mirror(address)) or not self.abilities.has_mirrors():
            return None
        if mirror := mirror_of(address):
            return mirror
        # Command 40 writes outputs only on an iEA; elsewhere it may load a program.
        raise Refused(f"{address} cannot be written: no command or register reaches it")

    def writes(self, changes: Sequence[Change]) -> list[Write]:
        def most(change: Change) -> int:
            if change.address.area == "AO":
                in_reach = c.LAST_POINT["AO"] - change.address.number + 1
                return (
                    min(_MOST_ANALOGS, in_reach) if in_reach > 0 and self._is_5000_series() else 1
                )
            return {("D", 2): c.MOST_COLUMNS, ("V", 3): 346}.get(
                (change.address.area, len(change.address.at)), 1
            )

        writes: list[Write] = []
        for run in neighbours(changes, most):
            if self.variants.takes(run[0]):
                writes += self.variants.writes(run)
            elif run[0].address.area == "D":
                writes.append(self.table.write(run))
            else:
                writes.append(Write(run, partial(self._send, run)))
        return writes

    def _is_5000_series(self) -> bool:
        return self.abilities.has_register(system.FIRST_IP_OCTET)

    def _send(self, changes: Sequence[Change]) -> None:
        abilities, address = self.abilities, changes[0].address
        if address == RUN:
            action = str(changes[0].new)
            if abilities.is_2200 and isinstance(self.line, BinaryLine):
                control_in_ascii(self.line, self.line.port, action)
            else:
                abilities.tell(c.WRITE_STATUS, c.RUN_STATES[action])
            return
        value = whole(changes[0])
        if mirror := self._mirror_to_write(address):
            abilities.tell(c.WRITE_REGISTER, mirror, value)
            return
        match address.area:
            case "R":
                abilities.tell(c.WRITE_REGISTER, address.number, value)
            case "F":
                abilities.tell(c.WRITE_FLAG, address.number - 1, 0xFF * value)
            case "O":
                self._send_output(address, value)
            case "AO":
                self._send_analog(changes)
            case _:
                assert address == CONFIG
                abilities.tell(c.WRITE_CONFIG, value)

    def _send_output(self, address: Address, value: int) -> None:
        bank, bit = divmod(address.number - 1, 128)
        keep = (2**128 - 1 - ((1 - value) << bit)).to_bytes(16, "little")
        turn_on = (value << bit).to_bytes(16, "little")
        if bank == 0:
            self.abilities.tell(c.WRITE_OUTPUTS, keep, turn_on)
        else:
            self.abilities.tell(c.WRITE_OUTPUT_BANK, bank, keep, turn_on)

    def _send_analog(self, changes: Sequence[Change]) -> None:
        abilities = self.abilities
        if len(changes) > 1 and abilities.may_have(c.WRITE_ANALOGS):
            values = [whole(change) for change in changes]
            try:
                abilities.tell(
                    c.WRITE_ANALOGS, changes[0].address.number, len(values), items=values
                )
                return
            except Refused:
                if not still_old(self, changes):
                    raise
                abilities.note(c.WRITE_ANALOGS, works=False)
        for change in changes:
            abilities.tell(c.WRITE_ANALOG, change.address.number - 1, whole(change))


def _count_signs(payload: bytes) -> dict[str, str]:
    counts, _ = BinaryQuery(c.COUNTS).unpack(payload)
    # A count that fills its byte may stand for more.
    told = {key: n for key, n in counts.items() if key not in _BYTE_COUNTS or n < 0xFF}
    return signs.count_signs(told)
