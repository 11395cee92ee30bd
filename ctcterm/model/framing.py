"""How a serial line shapes each byte, and what its control lines do."""

from typing import NamedTuple

FRAMINGS = tuple(f"{data}{parity}{stop}" for data in "87" for parity in "NEO" for stop in "12")


class Framing(NamedTuple):
    data_bits: int = 8
    parity: str = "N"
    stop_bits: int = 1

    @classmethod
    def named(cls, name: str | None) -> "Framing":
        """From one of FRAMINGS."""
        return cls(int(name[0]), name[1], int(name[2])) if name else cls()

    @property
    def bits(self) -> int:
        """That a byte takes on the wire, with its start bit."""
        return 1 + self.data_bits + (self.parity != "N") + self.stop_bits

    def __str__(self) -> str:
        return f"{self.data_bits}{self.parity}{self.stop_bits}"


class ControlLines(NamedTuple):
    """None leaves a line as opening a port sets it, which is on."""

    rts: bool | None = None
    dtr: bool | None = None
    rs485: bool = False  # RTS is on only while sending
