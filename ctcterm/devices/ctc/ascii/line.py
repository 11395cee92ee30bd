"""The line that carries the ASCII protocol."""

from collections.abc import Sequence

from ctcterm.devices.ctc.ascii.frames import AsciiQuery
from ctcterm.devices.ctc.serial_line import SerialLine
from ctcterm.devices.lines.base import Query


class AsciiLine(SerialLine):
    has_counts = False

    def markers(self) -> Sequence[Query]:
        asked = [("R0", "<"), ("?", "?"), ("R99999", ">"), ("R1", "number")]
        asked[:0] = [("C", "counts")] if self.has_counts else []
        return [AsciiQuery(self.port, command, kind) for command, kind in asked]

    def closing_marker(self) -> Query:
        return AsciiQuery(self.port, "R1", "number")
