"""What a controller is made of, as its admin shell told it at one time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ctcterm.model.sample import LATEST_TIME, iso_time

_VACANT = ("empty", "no expansion connected")
_NO_FIRMWARE = "V00.00"  # of a module that has no processor


class Slot(NamedTuple):
    number: int
    module: str
    firmware: str = ""

    @property
    def is_vacant(self) -> bool:
        return self.module.lower() in _VACANT

    def __str__(self) -> str:
        if self.is_vacant:
            return "empty"
        return self.module + ("" if self.firmware in ("", _NO_FIRMWARE) else f", {self.firmware}")


class Versions(NamedTuple):
    """What was not told, or not understood, is empty."""

    time: float
    model: str = ""
    serial_number: str = ""
    mac_address: str = ""
    firmware: Mapping[str, str] = {}
    slots: Sequence[Slot] = ()
    project: str = ""  # the answer as it came, since no manual shows its layout
    unparsed: Sequence[str] = ()
    text: str = ""  # the whole answer to `get versions`

    @property
    def is_understood(self) -> bool:
        return bool(self.serial_number or self.firmware or self.slots)

    @property
    def tells_apart(self) -> bool:
        """Zeros would be the serial number of every board that was never given one."""
        return bool(self.serial_number.strip("0"))

    @property
    def when(self) -> str:
        return iso_time(self.time)[:16].replace("T", " ")

    def rows(self) -> list[tuple[str, str]]:
        rows = [
            ("Serial number", self.serial_number or "not understood"),
            ("MAC address", self.mac_address),
            *self.firmware.items(),
            ("Project", self.project),
            *((f"Slot {slot.number}", str(slot)) for slot in self.slots if not slot.is_vacant),
            ("Empty slots", _runs([slot.number for slot in self.slots if slot.is_vacant])),
            *(("Other text", line) for line in self.unparsed),
        ]
        return [(label, words) for label, words in rows if words]

    def changes_since(self, then: "Versions") -> list[tuple[str, str]]:
        """Labels and words. What only one of the two tells is no change, but for a slot."""
        return [
            (label, f"{new}; was {old}")
            for label, old, new in self._beside(then)
            if old and new and old != new
        ]

    def _beside(self, then: "Versions") -> Iterator[tuple[str, str, str]]:
        yield "Model", then.model, self.model
        yield "Serial number", then.serial_number, self.serial_number
        for part, version in self.firmware.items():
            yield part, then.firmware.get(part, ""), version
        yield "Project", then.project, self.project
        if then.slots and self.slots:
            old, new = ({slot.number: str(slot) for slot in v.slots} for v in (then, self))
            for number in sorted(old.keys() | new.keys()):
                sides = old.get(number, "not listed"), new.get(number, "not listed")
                if set(sides) != {"empty", "not listed"}:
                    yield f"Slot {number}", *sides

    def as_stored(self) -> dict[str, Any]:
        return self._asdict() | {"slots": [slot._asdict() for slot in self.slots]}

    def as_json(self) -> dict[str, Any]:
        return self.as_stored() | {"time": iso_time(self.time)}

    @classmethod
    def from_stored(cls, stored: Any) -> "Versions":
        """A ValueError, TypeError, KeyError or AttributeError for anything else."""
        found = cls(**{key: stored[key] for key in cls._fields})
        slots = [Slot(*(slot[key] for key in Slot._fields)) for slot in stored["slots"]]
        texts = [found.model, found.serial_number, found.mac_address, found.project, found.text]
        texts += [*found.firmware.values(), *found.unparsed]
        texts += [text for slot in slots for text in (slot.module, slot.firmware)]
        if not (
            0 <= found.time <= LATEST_TIME
            and isinstance(found.unparsed, list)
            and all(isinstance(text, str) for text in texts)
            and all(isinstance(slot.number, int) for slot in slots)
        ):
            raise ValueError("its versions are not valid")
        return found._replace(slots=slots)


def _runs(numbers: Sequence[int]) -> str:
    """As in `4, 7-24`."""
    firsts = sorted(n for n in numbers if n - 1 not in numbers)
    lasts = sorted(n for n in numbers if n + 1 not in numbers)
    return ", ".join(f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
