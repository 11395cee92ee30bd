"""The I/O checkout sheet: which points a person has tried, and what looked wrong."""

import json
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ctcterm.engine.engine import Engine
from ctcterm.engine.source import LinkState, Listener
from ctcterm.files.csv_rows import write_rows
from ctcterm.files.disk import MEGABYTE, read_versioned_json, write_text
from ctcterm.files.html_pages import page, table
from ctcterm.files.sharing import merged, one_at_a_time
from ctcterm.model.address import Address
from ctcterm.model.changes import Result
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.sample import Readings

VERSION = 1
LIMIT = 8 * MEGABYTE
_CHATTER_EDGES, _CHATTER_SECONDS = 5, 1.0  # faster than a hand can trip a sensor
_TWIN_EDGES = 4  # two whole trips together are no accident
_ANSWER_SECONDS = 3.0  # in which an input may be answering an output: a slow cylinder's stroke
_RESTED_SECONDS = 30.0  # an input that moves more seldom is no part of the machine's cycle
_FLASH_SECONDS = 1.2  # the longest that a flashing lamp stays on, or off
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
    checked: bool = False
    switched_to: set[object] = field(default_factory=set)  # by writes from here that read back

    @property
    def is_checked_unless_stated(self) -> bool:
        """So a stored sheet that never states it keeps the ticks that it was shown with."""
        return self.seen_on and self.seen_off

    @property
    def flashes(self) -> bool:
        """Whether it is a lamp or a heartbeat, by its last edges. Those move nothing."""
        spells = [later - earlier for earlier, later in pairwise(self.edges)]
        return len(spells) > 1 and max(spells) <= min(_FLASH_SECONDS, 2 * min(spells))


class Announcement(NamedTuple):
    serial: int
    address: Address
    level: int
    others: Sequence[Address]


class Checkout(Listener):
    """A tick stands for what a person did: an input tripped, or an output switched on and off.

    What the program does by itself is only noted as seen.
    """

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
        self.latest: Announcement | None = None  # leaves out what the machine's cycle moves
        self.trips = 0  # how often `latest` was news, and not only its input moving on in the cycle
        self.announcements: deque[Announcement] = deque(maxlen=100)
        self.unsaved = False
        self._program_moved_at = -math.inf
        self._heard_since: float | None = None
        self._ticked_early: list[Address] = []  # before it could be known that the program moves
        self._asked: dict[Address, deque[object]] = {}  # levels written from here, yet to be seen

    def on_other_device(self, difference: str) -> None:
        self.closed = True

    def on_link(self, time: float, state: LinkState) -> None:
        self._heard_since, self._ticked_early, self._asked = None, [], {}
        for point in self.points.values():
            point.level = None

    def after_write(self, results: Sequence[Result]) -> None:
        for result in results if not self.closed and self.is_its_machine() else ():
            address, level = result.change.address, result.change.new
            point = self.points.get(address)
            if not point or not result.ok or result.change.old == level:
                continue
            if self.listening or point.switched_to:  # a pulse may end after the panel is left
                self._asked.setdefault(address, deque(maxlen=2)).append(level)
                point.switched_to.add(level)
                self._see(point, level)
                point.checked |= len(point.switched_to) == 2

    def on_readings(self, time: float, readings: Readings) -> None:
        if not self.listening or self.closed or not self.is_its_machine():
            return
        if self._heard_since is None:
            self._heard_since = time
        moved = []
        for address, level in readings.items():
            point = self.points.get(address)
            if point is None or not isinstance(level, int) or level == point.level:
                continue
            if point.level is not None:
                point.changes += 1
                moved.append(address)
            point.level = level
            self._see(point, level)
        for address in moved:
            if address not in self.inputs:
                self._output_moved(time, address, self._heard_since)
        if inputs := [address for address in moved if address in self.inputs]:
            self._inputs_moved(time, inputs, self._heard_since)

    def _see(self, point: Point, level: object) -> None:
        point.seen_on |= level == 1
        point.seen_off |= level == 0
        self.unsaved = True

    def _output_moved(self, time: float, address: Address, heard_since: float) -> None:
        point, asked = self.points[address], self._asked.get(address)
        if asked and point.level in asked:
            asked.remove(point.level)
            return
        point.edges.append(time)
        if point.flashes:
            return
        self._program_moved_at = time
        if time - heard_since <= _ANSWER_SECONDS:  # it was in mid-cycle when we began to look
            for early in self._ticked_early:
                self.points[early].checked = False
        self._ticked_early = []

    def _inputs_moved(self, time: float, moved: Sequence[Address], heard_since: float) -> None:
        by_hand = time - self._program_moved_at > _ANSWER_SECONDS
        news = []
        for address in moved:
            point, others = self.points[address], set(moved) - {address}
            has_rested = not point.edges or time - point.edges[-1] > _RESTED_SECONDS
            if by_hand or has_rested:
                news.append(address)
            if by_hand and not point.checked:
                point.checked = True
                if time - heard_since <= _ANSWER_SECONDS:
                    self._ticked_early.append(address)
            point.edges.append(time)
            point.chatters |= (
                len(point.edges) == _CHATTER_EDGES and time - point.edges[0] <= _CHATTER_SECONDS
            )
            point.companions = others if point.companions is None else point.companions & others
        self.announcements.append(self._announcement(moved[0], moved))
        shown = self.latest.address if self.latest else None
        if news:
            self.latest = self._announcement(news[0], moved)
            self.trips += 1
        elif shown and shown in moved:
            self.latest = self._announcement(shown, moved)

    def _announcement(self, address: Address, moved: Sequence[Address]) -> Announcement:
        serial = self.latest.serial + 1 if self.latest else 1
        others = [other for other in moved if other != address]
        return Announcement(serial, address, self.points[address].level or 0, others)

    def tick_by_hand(self, address: Address, *, checked: bool) -> None:
        point = self.points[address]
        point.checked, point.switched_to, self.unsaved = checked, set(), True
        self._ticked_early = [other for other in self._ticked_early if other != address]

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
        return {str(address): self._entry(point) for address, point in self.points.items()}

    def _entry(self, point: Point) -> dict[str, Any]:
        entry = {key: getattr(point, key) for key in _KEPT}
        companions = point.companions
        entry["companions"] = None if companions is None else sorted(map(str, companions))
        if point.checked != point.is_checked_unless_stated:
            entry["checked"] = point.checked
        return entry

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
                    address = by_text[key]
                    self.points[address] = point = Point(**kept, companions=companions)
                    usual = point.is_checked_unless_stated
                    point.checked = entry.get("checked", usual) is True
        except (KeyError, TypeError, ValueError, AttributeError):
            raise UsageError(f"{self.path} is damaged: a point's entry is incomplete") from None
        self._saved, self._follows_file = self._entries(), True

    def _rows(self, names: Names, *, described: bool) -> Iterator[tuple[object, ...]]:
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
                *([names.description(address)] if described else []),
            )

    def export(self, path: Path, names: Names) -> None:
        heads = ["Address", "Name", "Checked", "Seen on", "Seen off", "Changes", "Warnings", "Note"]
        described = any(map(names.description, self.points))
        heads += ["Description"] if described else []
        rows = self._rows(names, described=described)
        if path.suffix.lower() == ".csv":
            write_rows(path, [heads, *rows])
        elif path.suffix.lower() in (".html", ".htm"):
            write_text(
                path,
                page(
                    f"I/O checkout of {self.target}",
                    self.tally(),
                    [table(heads, rows)],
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
