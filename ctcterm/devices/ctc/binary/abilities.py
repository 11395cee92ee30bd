"""One connection in the binary protocol, and which commands its controller has."""

from collections.abc import Callable, Sequence
from typing import Any

from ctcterm.devices.ctc.addresses import MIRRORS, VARIANT_SELECTOR
from ctcterm.devices.ctc.ascii.frames import AsciiQuery
from ctcterm.devices.ctc.binary import commands as c
from ctcterm.devices.ctc.binary.frames import BinaryQuery
from ctcterm.devices.ctc.binary.lines import BinaryLine
from ctcterm.devices.ctc.system_registers import FIRST_IP_OCTET
from ctcterm.devices.lines.base import Line
from ctcterm.model.errors import Ignored, Refused

_LACKING_ON_2200 = (23, 27, 31, 40, 47, 51, 61, 63, 65, 67, 69, 85, 87, 91)
_PROBES = {
    c.READ_STATUS.code: BinaryQuery(c.READ_STATUS),
    c.READ_50.code: BinaryQuery(c.READ_50, 0),
    c.READ_16.code: BinaryQuery(c.READ_16, 1),
    c.READ_128_INPUTS.code: BinaryQuery(c.READ_128_INPUTS, 0),
    c.READ_128_OUTPUTS.code: BinaryQuery(c.READ_128_OUTPUTS, 0),
    c.READ_LIST.code: BinaryQuery(c.READ_LIST, 1, items=[1]),
    c.VARIANT_SIZE.code: BinaryQuery(c.VARIANT_SIZE, 36101),
}
_ANOTHER_VARIANT = BinaryQuery(c.VARIANT_SIZE, 36102)


class Abilities:
    def __init__(
        self, line: Line, counts: bytes, model: str | None, learned: Callable[[], None]
    ) -> None:
        self.line = line
        self.model = model or ""
        self.learned = learned
        self.counts: dict[str, int] = BinaryQuery(c.COUNTS).unpack(counts)[0]
        self.known: dict[int, bool] = {}  # by command code; absent while untried
        self._readable: dict[int, bool] = {}
        if self.model == "2200":
            self.known = dict.fromkeys(_LACKING_ON_2200, False)
        elif self.model[:2] in ("24", "28") or self.model in ("2601", "2701E"):
            self.known = {87: False, 91: False}
        elif self.model == "5300":
            self.known = {91: True}

    def ask(self, command: c.Command, *fields: Any, items: Sequence[int] = ()) -> dict[str, Any]:
        query = BinaryQuery(command, *fields, items=items)
        named, listed = query.unpack(self.line.ask(query))
        return named | {"items": listed}

    def tell(self, command: c.Command, *fields: Any, items: Sequence[int] = ()) -> None:
        self.line.tell(BinaryQuery(command, *fields, items=items))

    def register(self, number: int) -> int:
        return int(self.ask(c.READ_REGISTER, number)["value"])

    def try_out(self, query: BinaryQuery) -> None:
        with self.line.tap.probe():
            self.line.ask(query, tries=2)

    def has_register(self, number: int) -> bool:
        if number not in self._readable:
            try:
                with self.line.tap.probe():
                    self.register(number)
                self._readable[number] = True
            except Refused:
                self._readable[number] = False
        return self._readable[number]

    def has(self, command: c.Command) -> bool:
        """Whether a read command works, trying it if that is not known yet."""
        if command.code not in self.known:
            try:
                self.try_out(_PROBES[command.code])
                self.note(command, works=True)
            except Ignored:
                self.note(command, works=False)
            except Refused:
                self.note(command, works=command is c.VARIANT_SIZE and self._has_other_variants())
        return self.known[command.code]

    def _has_other_variants(self) -> bool:
        """A refusal may be of that one variant, and not of the command."""
        try:
            self.try_out(_ANOTHER_VARIANT)
        except Refused:
            return self.has_register(VARIANT_SELECTOR)
        return True

    def has_mirrors(self) -> bool:
        """Whether points are also registers, as on the 2700 and later."""
        return self.has_register(MIRRORS["F"][0] + 1) or self.has_register(FIRST_IP_OCTET)

    def may_have(self, command: c.Command) -> bool:
        return self.known.get(command.code, True)

    def note(self, command: c.Command, *, works: bool) -> None:
        self.known[command.code] = works
        if not works:
            self.learned()

    @property
    def is_2200(self) -> bool:
        return not self.has(c.READ_STATUS)

    def in_ascii(self, command: str, kind: str) -> AsciiQuery:
        """An ASCII request, for what this controller cannot do in binary."""
        if not isinstance(self.line, BinaryLine):
            raise Refused("this controller cannot do that over Ethernet")
        return AsciiQuery(self.line.port, command, kind)
