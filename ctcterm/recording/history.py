"""What panels ask about the past, of a live recorder or of a replay."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis
from ctcterm.files.recording import Recording
from ctcterm.model.address import Address
from ctcterm.model.display import PLAIN, Display
from ctcterm.model.names import Names, Symbol
from ctcterm.model.profile import Bank, Profile

TREND_STEP = 0.5  # seconds
TREND_LENGTH = 40


class Trend(NamedTuple):
    low: float | None = None
    high: float | None = None
    recent: Sequence[float | None] = ()
    changed_at: float = 0.0


class StepTime(NamedTuple):
    since: float
    whole: bool  # False if the task was in the step already when first seen
    usual: float | None


class History(ABC):
    recording: Recording

    @abstractmethod
    def trend(self, address: Address) -> Trend: ...

    @abstractmethod
    def changed_at(self, address: Address) -> float: ...

    @abstractmethod
    def step_time(self, task: int) -> StepTime | None: ...

    def record_too(self, addresses: Iterable[Address]) -> None:  # noqa: B027
        """Keep their changes from now on, for as long as someone subscribes to them."""

    def diagnosis(self) -> Diagnosis:
        """Why the machine has stopped, if it has."""
        return NOT_LOOKED


def describe_source(device: str, target: str, profile: Profile, names: Names) -> dict[str, Any]:
    """What a recording keeps in order to be shown without the device or the symbol file."""
    return {
        "device": device,
        "target": target,
        "model": profile.model,
        "features": sorted(profile.features & {"io", "tasks", "status"}),
        "banks": [
            [b.title, b.role, b.area, b.numbers.start, b.numbers.stop, b.numbers.step]
            for b in profile.banks
        ],
        "symbols": [symbol.as_stored() for symbol in names.symbols],
        "show": {
            str(address): display._asdict()
            for address, display in list(names.displays.items())
            if display != PLAIN
        },
    }


def stored_profile(about: dict[str, Any]) -> Profile:
    banks = (
        Bank(title, role, area, range(*numbers)[:4096])
        for title, role, area, *numbers in about.get("banks", ())
    )
    return Profile(
        str(about.get("model", "?")), frozenset(about.get("features", ())), banks=tuple(banks)
    )


def stored_displays(about: dict[str, Any], names: Names) -> dict[Address, Display]:
    stored = about.get("show", {}).items()
    return {names.book.parse_one(text): Display.from_stored(fields) for text, fields in stored}


def stored_symbols(about: dict[str, Any], names: Names) -> list[Symbol]:
    return [Symbol.from_stored(stored, names.book) for stored in about.get("symbols", ())]
