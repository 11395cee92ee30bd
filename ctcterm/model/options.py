"""How to reach a device."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from ctcterm.model.errors import UsageError
from ctcterm.model.framing import FRAMINGS, ControlLines, Framing

# (done, total) of some long work. It may raise Cancelled.
Progress: TypeAlias = Callable[[float, float], None]

DEFAULT_STATION = 16
DEFAULT_SERIAL_UNIT = 2
DEFAULT_TCP_UNIT = 1

DEVICES = ("ctc", "deltamax", "m1450")
CHOICES = {
    "device": DEVICES,
    "protocol": ("auto", "binary", "ascii", "modbus-rtu", "modbus-ascii"),
    "model": (
        *("2200", "2400", "2400iE", "2400iEA", "2600", "2601", "2700", "2701E"),
        *("2800", "2800iE", "2800iEA", "5100", "5200", "5300"),
    ),
    "ascii_mode": ("terminal", "computer", "computer-lf"),
    "writes": ("blocks", "single"),
    "table_base": ("0", "1", "0,0", "0,1", "1,0", "1,1"),
    "framing": FRAMINGS,
    "rts": ("on", "off"),
    "dtr": ("on", "off"),
}
_LEVELS = {"true": "on", "1": "on", "high": "on", "false": "off", "0": "off", "low": "off"}
# Those that belong to the cable and its adapter, whichever device is on it.
WIRING_OPTIONS = ("rts", "dtr", "rs485")
LIMITS = {
    "baud": (50, 4_000_000),
    "timeout": (0.001, 600.0),
    "node": (1, 999),
    "unit": (0, 255),
    "station": (0, 254),
    "gap": (0.0, 60.0),
    "max_load": (1.0, 100.0),
}


class Options(NamedTuple):
    """A target and the options that go with it. None stands for "find out" or the default."""

    target: str
    device: str | None = None
    protocol: str | None = None
    baud: int | None = None
    timeout: float | None = None
    model: str | None = None
    node: int | None = None
    unit: int | None = None
    station: int | None = None
    gap: float | None = None
    max_load: float | None = None
    ascii_mode: str | None = None
    table_base: str | None = None
    writes: str | None = None
    framing: str | None = None
    rts: str | None = None
    dtr: str | None = None
    rs485: bool | None = None

    def checked(self) -> "Options":
        """The same in their usual spelling. Raises UsageError."""
        spelled: dict[str, Any] = {}
        for name, value in self.given().items():
            flag = "--" + name.replace("_", "-")
            if name in CHOICES:
                spellings = {choice.lower(): choice for choice in CHOICES[name]}
                spellings |= _LEVELS if name in WIRING_OPTIONS else {}
                if str(value).lower() not in spellings:
                    raise UsageError(f"{flag} is one of {', '.join(CHOICES[name])}; not {value!r}")
                spelled[name] = spellings[str(value).lower()]
            elif name in LIMITS:
                low, high = LIMITS[name]
                if not isinstance(value, type(low) | int) or not low <= value <= high:
                    raise UsageError(
                        f"{flag} is a number from {low:g} to {high:.0f}; not {value!r}"
                    )
        if not isinstance(self.rs485, bool | None):
            raise UsageError(f"rs485 is true or false; not {self.rs485!r}")
        if self.rs485 and self.rts is not None:
            raise UsageError("--rs485 switches RTS itself. Leave out --rts")
        return self._replace(**spelled)

    @property
    def byte_shape(self) -> Framing:
        return Framing.named(self.framing)

    @property
    def control_lines(self) -> ControlLines:
        rts, dtr = (None if level is None else level == "on" for level in (self.rts, self.dtr))
        return ControlLines(rts, dtr, rs485=bool(self.rs485))

    def wiring_only(self) -> "Options":
        """Without all that concerns the device at the far end."""
        return Options(self.target, **{name: getattr(self, name) for name in WIRING_OPTIONS})

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value is not None}

    @property
    def identity(self) -> str:
        """Tells this device from others on the same line."""
        extras = [
            f"{name} {n}" for name in ("node", "unit", "station") if (n := getattr(self, name))
        ]
        return " ".join((self.target, *extras))


OPTION_NAMES = Options._fields[1:]
