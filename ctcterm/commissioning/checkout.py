"""The I/O checkout sheet: which points have been seen both on and off, and what looked wrong."""

import json
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ctcterm.engine.engine import Engine
from ctcterm.engine.source import LinkState, Listener
from ctcterm.files.csv_rows import write_rows
from ctcterm.files.disk import MEGABYTE, read_versioned_json, write_text
from ctcterm.files.html_pages import page, table
from ctcterm.files.sharing import merged, one_at_a_time
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.sample import Readings

VERSION = 1
LIMIT = 8 * MEGABYTE
_CHATTER_EDGES, _CHATTER_SECONDS = 5, 1.0  # faster than a hand can trip a sensor
_TWIN_EDGES = 4  # two whole trips together are no accident
_KEPT = ("seen_on", "seen_off", "changes", "chatters", "note")


@dataclass
class Point:
    seen_on: bool = False
    seen_off: bool = False
    changes: int = 0
    chatters: bool = False
    note: str = ""
    companions: set[Address] | None = None  # that have changed with it every time
    level: int | None = None
    edges: deque[float] = field(default_factory=lambda: deque(maxlen=_CHATTER_EDGES))

    @property
    def checked(self) -> bool:
        return self.seen_on and self.seen_off


class Announcement(NamedTuple):
    serial: int
    address: Address
    level: int
    others: Sequence[Address]


class Checkout(Listener):
    def __init__(
        self, path: Path, target: str, inputs: Sequence[Address], outputs: Sequence[Address]
    ) -> None:
        self.path = path
        self.target = target
        self.inputs = frozenset(inputs)
        self.points = {address: Point() for address in (*inputs, *outputs)}
        self.listening = True
        self.closed = False  # for good, as another device answers
        self.is_its_machine: Callable[[], bool] = lambda: True
        self._saved: dict[str, Any] = {}
        self._follows_file = False
        self.latest: Announcement | None = None
        self.announcements: deque[Announcement] = deque(maxlen=100)
        self.unsaved = False

    def on_other_device(self, difference: str) -> None:
        self.closed = True

    def on_link(self, time: float, state: LinkState) -> None:
        for point in self.points.values():
            point.level = None

    def on_readings(self, time: float, readings: Readings) -> None:
        moved = []
        heeded = self.listening and not self.closed and self.is_its_machine()
        for address, level in readings.items() if heeded else ():
            point = self.points.get(address)
            if point is None or not isinstance(level, int) or level == point.level:
                continue
            if point.level is not None:
                point.changes += 1
                moved += [address] if address in self.inputs else []
            point.level, self.unsaved = level, True
            point.seen_on, point.seen_off = (
                point.seen_on or level == 1,
                point.seen_off or level == 0,
            )
        for address in moved:
            point, others = self.points[address], set(moved) - {address}
            point.edges.append(time)
            point.chatters |= (
                len(point.edges) == _CHATTER_EDGES and time - point.edges[0] <= _CHATTER_SECONDS
            )
            point.companions = others if point.companions is None else point.companions & others
        if moved:
            serial = self.latest.serial + 1 if self.latest else 1
            self.latest = Announcement(
                serial, moved[0], self.points[moved[0]].level or 0, moved[1:]
            )
            self.announcements.append(self.latest)

    def listen(self, *, wanted: bool) -> None:
        if wanted != self.listening:
            self.on_link(0.0, LinkState("up"))  # what moved meanwhile is no news
            self.listening = wanted

    def warnings(self, address: Address) -> list[str]:
        point = self.points[address]
        twins = [
            str(other)
            for other in sorted(point.companions or ())
            if point.changes >= _TWIN_EDGES and address in (self.points[other].companions or ())
        ]
        warnings = ["chatters"] if point.chatters else []
        if twins:
            warnings.append(f"always moves with {', '.join(twins)}")
        return warnings

    def tally(self) -> str:
        done = [address in self.inputs for address, point in self.points.items() if point.checked]
        outputs = len(self.points) - len(self.inputs)
        inputs_done, outputs_done = sum(done), len(done) - sum(done)
        return f"Checked {inputs_done}/{len(self.inputs)} inputs, {outputs_done}/{outputs} outputs"

    def start_over(self) -> None:
        self.points = {address: Point() for address in self.points}
        self.latest, self._follows_file, self.unsaved = None, False, True

    def save(self) -> None:
        """What another program has saved meanwhile is kept."""
        self.unsaved = False
        ours = self._entries()
        with one_at_a_time():
            points = merged(self._saved, ours, self._stored()) if self._follows_file else ours
            lines = ",\n".join(f'  "{key}": {json.dumps(entry)}' for key, entry in points.items())
            head = {"format": "ctcterm checkout", "version": VERSION, "target": self.target}
            write_text(self.path, f'{json.dumps(head)[:-1]}, "points": {{\n{lines}\n}}}}\n')
        self._saved, self._follows_file = ours, True

    def _entries(self) -> dict[str, Any]:
        return {
            str(address): {key: getattr(point, key) for key in _KEPT}
            | {
                "companions": None
                if point.companions is None
                else sorted(map(str, point.companions))
            }
            for address, point in self.points.items()
        }

    def _stored(self) -> dict[str, Any]:
        if not self.path.exists():
            return self._saved
        points = read_versioned_json(self.path, "checkout", VERSION, LIMIT).get("points")
        if not isinstance(points, dict):
            raise UsageError(f"{self.path} is damaged: it has no points")
        return points

    def resume(self) -> None:
        """Go on from the file, if there is one. Without this, the first save replaces it."""
        by_text = {str(address): address for address in self.points}
        try:
            for key, entry in self._stored().items():
                if key in by_text:
                    kept = {name: type(getattr(Point, name))(entry[name]) for name in _KEPT}
                    others = entry["companions"]
                    companions = (
                        None if others is None else {by_text[o] for o in others if o in by_text}
                    )
                    self.points[by_text[key]] = Point(**kept, companions=companions)
        except (KeyError, TypeError, ValueError, AttributeError):
            raise UsageError(f"{self.path} is damaged: a point's entry is incomplete") from None
        self._saved, self._follows_file = self._entries(), True

    def _rows(self, names: Names) -> Iterator[tuple[object, ...]]:
        for address, point in self.points.items():
            marks = (
                "yes" if mark else "no" for mark in (point.checked, point.seen_on, point.seen_off)
            )
            yield (
                str(address),
                names.of(address),
                *marks,
                point.changes,
                "; ".join(self.warnings(address)),
                point.note,
            )

    def export(self, path: Path, names: Names) -> None:
        heads = ("Address", "Name", "Checked", "Seen on", "Seen off", "Changes", "Warnings", "Note")
        if path.suffix.lower() == ".csv":
            write_rows(path, [heads, *self._rows(names)])
        elif path.suffix.lower() in (".html", ".htm"):
            write_text(
                path,
                page(
                    f"I/O checkout of {self.target}",
                    self.tally(),
                    [table(heads, self._rows(names))],
                ),
            )
        else:
            raise UsageError(f"{path} must end in .csv or .html, which picks the format")


def open_checkout(engine: Engine, path: Path, *, fresh: bool = False) -> Checkout:
    """The sheet for a device, as it was left. It follows whichever of its points are polled."""
    profile = engine.describe()
    if "checkout" not in profile.features:
        raise UsageError(f"the {profile.model} has no inputs and outputs to check out")
    sheet = Checkout(
        path,
        engine.options.identity,
        profile.addresses_of("inputs"),
        profile.addresses_of("outputs"),
    )
    if not fresh:
        sheet.resume()
    engine.listeners = [*engine.listeners, sheet]
    return sheet
