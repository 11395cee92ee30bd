"""What the three CTC drivers share: hazards on vetting, and giving the port back as found."""

import contextlib
from collections.abc import Sequence

from ctcterm.devices.ctc.addresses import BOOK
from ctcterm.devices.ctc.ascii.frames import (
    MODE_COMMANDS,
    RUN_COMMANDS,
    AnyAsciiReply,
    AsciiQuery,
    Port,
)
from ctcterm.devices.ctc.binary.frames import AnyBinaryReply
from ctcterm.devices.ctc.faults import fault
from ctcterm.devices.ctc.hazards import hazard_of, reads_back
from ctcterm.devices.ctc.omissions import without_binary
from ctcterm.devices.ctc.serial_line import SerialLine
from ctcterm.devices.ctc.system_registers import FAULT_REGISTERS
from ctcterm.devices.driver import Driver, Step
from ctcterm.devices.lines.base import Line
from ctcterm.model.address import STATUS, Address
from ctcterm.model.changes import Raw
from ctcterm.model.errors import CtctermError, DeviceError, Garbled, Refused, Unfinished
from ctcterm.model.profile import Omission, Profile
from ctcterm.model.sample import Failure
from ctcterm.model.tasks import Status
from ctcterm.model.values import Value, Wanted


class CtcDriver(Driver):
    _mode_found = ""

    def vet(self, address: Address, wanted: Wanted, old: Value | Failure) -> tuple[Value, str]:
        if (
            isinstance(old, Failure)
            and old.lasting
            and address.area == "R"
            and hazard_of(address, 0)
        ):
            old = 0  # some system registers can only be written
        return super().vet(address, wanted, old)

    def witness(self, address: Address) -> Address | None:
        return super().witness(address) if reads_back(address) else None

    def omissions(self, profile: Profile) -> list[Omission]:
        return [] if self.protocol == "binary" else without_binary(self, profile)

    def send_raw(self, raw: Raw) -> bytes:
        is_text = raw.frame.endswith(b"\r") and not raw.frame.startswith(b"\x01")
        if is_text and b"P" in raw.frame.upper():
            self._remember_mode()
        try:
            return self.line.tell(
                AnyAsciiReply(raw.frame) if is_text else AnyBinaryReply(raw.frame)
            )
        finally:
            if isinstance(self.line, SerialLine):
                self.line.distrust()

    def set_mode(self, mode: str) -> None:
        """Put the port in an ASCII mode until `close`."""
        assert isinstance(self.line, SerialLine)
        self._remember_mode()
        self.line.port.line_feeds = True
        self.line.ask(AsciiQuery(self.line.port, MODE_COMMANDS[mode], "mode"))

    def _remember_mode(self) -> None:
        if isinstance(self.line, SerialLine) and not self._mode_found:
            self.line.port.line_feeds = True
            self.line.ask(AsciiQuery(self.line.port, "R1", "number"))
            self._mode_found = self.line.port.mode

    def close(self) -> None:
        if self._mode_found:  # an operator panel on this port may rely on it
            with contextlib.suppress(CtctermError):
                self.set_mode(self._mode_found)
        super().close()

    def fault_step(self) -> Step:
        """Status from registers 13032 to 13035, which tell the fault but not the run state."""

        def read() -> Status:
            readings = self.read(FAULT_REGISTERS)
            values = [readings[address] for address in FAULT_REGISTERS]
            numbers = [value for value in values if isinstance(value, int)]
            if failure := next((value for value in values if isinstance(value, Failure)), None):
                raise (Refused if failure.lasting else Garbled)(failure.reason)
            code, step, task, data = numbers
            return Status(None, fault(code, step, data, task) if code else None)

        return self.step(STATUS, 40, read)


def control_in_ascii(line: Line, port: Port, action: str) -> None:
    def send(step: str) -> None:
        line.tell(AsciiQuery(port, RUN_COMMANDS[step], "done"))

    if action != "reset":
        send(action)
        return
    # The manual does not say that `*` leaves the controller stopped, so it is stopped first.
    for step, state in (("stop", "the reset was not sent"), ("reset", "it may not be reset")):
        try:
            send(step)
        except DeviceError as error:
            raise Unfinished(f"{state}: to the {step}, {error}") from None


def reasons(addresses: Sequence[Address], protocol: str) -> dict[Address, str]:
    """Why addresses cannot be read in a protocol other than binary."""
    return {a: f"{BOOK.area(a).title} need the binary protocol, not {protocol}" for a in addresses}
