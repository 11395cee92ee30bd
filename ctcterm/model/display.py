"""How a watched value is shown, and the limits it should stay within."""

import struct
from typing import NamedTuple

from ctcterm.model.errors import UsageError
from ctcterm.model.values import Value, parse_decimal, show

FORMATS = ("decimal", "hex", "binary", "scaled", "unsigned", "float")
VIEWS = ("unsigned", "float")  # other readings of a register's 32 bits
_WORD = 2**32
_LARGEST_FLOAT = 3.4028234e38


def _places(number: float) -> int:
    """Scaled counts keep their factor's decimals, so that the point stays where it is."""
    return next((n for n in range(7) if round(number, n) == number), 7)


class Display(NamedTuple):
    """`low` and `high` are in the units shown, after scaling."""

    format: str = "decimal"
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""
    low: float | None = None
    high: float | None = None

    def scaled(self, number: float) -> float:
        """The number as it is shown."""
        if self.format not in VIEWS:
            return number * self.scale + self.offset
        if not isinstance(number, int):
            return number
        if self.format == "unsigned":
            return number % _WORD
        return float(struct.unpack("<f", struct.pack("<I", number % _WORD))[0])

    def text(self, value: Value | None, *, with_unit: bool = True) -> str:
        if isinstance(value, int) and self.format == "hex":
            return f"0x{value & 0xFFFFFFFF:0{4 if 0 <= value < 65536 else 8}X}"
        if isinstance(value, int) and self.format == "binary":
            return (
                f"0b{value & 0xFFFFFFFF:0{max(8, -(-(value & 0xFFFFFFFF).bit_length() // 8) * 8)}b}"
            )
        if isinstance(value, int) and self.format == "unsigned":
            return str(self.scaled(value))
        if isinstance(value, int) and self.format == "float":
            return f"{self.scaled(value):.7g}"
        if isinstance(value, int | float) and self.format == "scaled":
            places = max(_places(self.scale), _places(self.offset))
            spec = f".{places}f" if isinstance(value, int) and places <= 6 else ".10g"
            return f"{self.scaled(value):{spec}} {self.unit if with_unit else ''}".rstrip()
        return show(value)

    def breach(self, value: object) -> str:
        if not isinstance(value, int | float):
            return ""
        if self.low is not None and self.scaled(value) < self.low:
            return f"below its limit of {self.low:g}"
        if self.high is not None and self.scaled(value) > self.high:
            return f"above its limit of {self.high:g}"
        return ""

    def unscale(self, typed: str, *, whole: bool) -> str:
        """What was typed, in raw counts if it ends in the unit or is a number in another view."""
        if whole and self.format in VIEWS:
            return self._as_bits(typed)
        number = parse_decimal(typed.strip().removesuffix(self.unit))
        if not self.unit or number is None or not typed.strip().endswith(self.unit):
            return typed
        raw = (number - self.offset) / self.scale
        return f"{raw:.0f}" if whole else repr(raw)

    def _as_bits(self, typed: str) -> str:
        if typed.strip().lower().startswith(("0x", "0b")):
            return typed  # the bits themselves
        if (number := parse_decimal(typed)) is None:
            raise UsageError("type a number, with a point for decimals and no commas")
        if self.format == "float":
            if abs(number) > _LARGEST_FLOAT:
                raise UsageError(f"a float holds at most {_LARGEST_FLOAT:.3g}")
            return str(struct.unpack("<i", struct.pack("<f", number))[0])
        if not (number.is_integer() and 0 <= number < _WORD):
            raise UsageError(f"unsigned, it is a whole number from 0 to {_WORD - 1}")
        return str(struct.unpack("<i", struct.pack("<I", int(number)))[0])
