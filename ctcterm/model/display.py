"""How a watched value is shown, and the limits it should stay within."""

import struct
import sys
from typing import Any, NamedTuple

from ctcterm.model.values import Value, plain, show

FORMATS = ("decimal", "hex", "binary", "scaled", "unsigned", "float")
VIEWS = ("unsigned", "float")  # other readings of a register's 32 bits
_WORD = 2**32
_FINEST_SCALE = 1e-6  # below it, those places may hold real digits
_NOISE_PLACES = 12  # further out, a product of floats holds only rounding errors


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

    @classmethod
    def from_stored(cls, stored: Any) -> "Display":
        """The reverse of `_asdict`; a ValueError or a TypeError for anything else."""
        display = cls(**stored)
        limits = (limit for limit in (display.low, display.high) if limit is not None)
        numbers = (display.scale, display.offset, *limits)
        if (
            not all(type(n) in (int, float) and abs(n) < sys.float_info.max for n in numbers)
            or display.format not in FORMATS
            or not display.scale
            or not isinstance(display.unit, str)
        ):
            raise ValueError("a format is not valid")
        return display

    @property
    def converts(self) -> bool:
        """Whether it shows another quantity, and not just the raw number in another base."""
        return self.format == "scaled" or self.format in VIEWS

    @property
    def changes_numbers(self) -> bool:
        """Whether a small number can mean one thing raw, and another as shown."""
        is_rescaled = self.format == "scaled" and (self.scale, self.offset) != (1, 0)
        return is_rescaled or self.format == "float"

    @property
    def shown_unit(self) -> str:
        return self.unit.strip() if self.format == "scaled" else ""

    @property
    def suffix(self) -> str:
        """What marks a number as converted: the unit, or else the format's name."""
        return self.shown_unit or self.format

    def converts_value(self, value: object) -> bool:
        return self.converts and isinstance(value, int if self.format in VIEWS else int | float)

    def scaled(self, number: float) -> float:
        """The number as it is shown."""
        if self.format not in VIEWS:
            product = number * self.scale + self.offset
            return self._without_noise(product) if isinstance(number, int) else product
        if not isinstance(number, int):
            return number
        if self.format == "unsigned":
            return number % _WORD
        return float(struct.unpack("<f", struct.pack("<I", number % _WORD))[0])

    def _without_noise(self, number: float) -> float:
        """So that 3 times 0.1 is not above a limit of 0.3, and nothing is shown as -0.0."""
        return round(number, _NOISE_PLACES) + 0 if abs(self.scale) > _FINEST_SCALE else number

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
        unit = f" {self.shown_unit}".rstrip()
        if self.low is not None and self.scaled(value) < self.low:
            return f"below its limit of {self.low:g}{unit}"
        if self.high is not None and self.scaled(value) > self.high:
            return f"above its limit of {self.high:g}{unit}"
        return ""

    def shown(self, value: Value | None) -> str:
        """Like `text`, but a converted number always says so, and can be typed as it stands."""
        if not self.converts_value(value):
            return show(value)
        return f"{self.text(value, with_unit=False)} {self.suffix}"

    def both(self, value: Value | None) -> str:
        """`1200 (12.00 bar)`."""
        return f"{show(value)} ({self.shown(value)})" if self.converts_value(value) else show(value)

    def change_note(self, old: Value | None, new: Value | None) -> str:
        """To end a line that tells of a change in raw numbers. Empty if it would add nothing."""
        if not (self.converts_value(old) or self.converts_value(new)):
            return ""
        return f"  [{self.shown(old)} -> {self.shown(new)}]"

    def for_json(self, value: Value | None) -> int | float | str | None:
        """The converted number, if there is one."""
        if not self.converts_value(value):
            return None
        text = self.text(value, with_unit=False)
        return int(text) if text.lstrip("-").isdecimal() else plain(float(text))

    def for_csv(self, value: Value | None) -> tuple[object, str]:
        """Two cells. The number is no text, which would be guarded if it began with a minus."""
        from decimal import Decimal

        if not self.converts_value(value):
            return "", ""
        return Decimal(self.text(value, with_unit=False)), self.shown_unit


PLAIN = Display()
