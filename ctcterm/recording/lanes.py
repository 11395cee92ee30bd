"""A recording cut into columns, and its changes in words: for the timeline and the report."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ctcterm.files.recording import EVENTS, Recording
from ctcterm.model.address import Address
from ctcterm.model.display import PLAIN, Display
from ctcterm.model.errors import UsageError
from ctcterm.model.events import Event, Stored
from ctcterm.model.names import Names
from ctcterm.model.typed import NUMERIC

_MOST_A_COLUMN = 12


class Lane(NamedTuple):
    channel: str
    label: str
    kind: Literal["bit", "number", "step", "text"]
    address: Address | None = None
    display: Display = PLAIN


@dataclass(slots=True)
class Column:
    first: Stored
    last: Stored = None
    low: float | None = None
    high: float | None = None
    changes: int = 0
    gap: bool = False  # unknown for some of its time

    def take(self, value: Stored) -> None:
        self.last = value = value if isinstance(value, int | float | str) else None
        if value is None:
            self.gap = True
        elif not isinstance(value, str):
            self.low = value if self.low is None else min(self.low, value)
            self.high = value if self.high is None else max(self.high, value)


def lane_of(channel: str, names: Names) -> Lane | None:
    if channel == "run":
        return Lane(channel, "Run state", "text")
    if re.fullmatch(r"task\d+", channel):
        return Lane(channel, f"Task {channel[4:]}", "step")
    try:
        (address,) = names.book.parse(channel)
    except (UsageError, ValueError):
        return None
    kind = names.book.area(address).kind
    if kind == "bit":
        return Lane(channel, names.label(address), "bit", address)
    if kind in NUMERIC:
        return Lane(channel, names.label(address), "number", address, names.display(address))
    return Lane(channel, names.label(address), "text", address)


def lanes_of(recording: Recording, names: Names, *, only_moved: bool = True) -> list[Lane]:
    """The run state and tasks; then the points and numbers that moved or are watched."""
    channels = recording.channels
    chosen = {*recording.moved, *recording.about.get("watch", ())} if only_moved else set(channels)
    wanted = (name for name in channels if name in chosen or name.startswith(("task", "run")))
    lanes = [lane for name in wanted if (lane := lane_of(name, names))]
    moved = set(recording.moved)

    def order(lane: Lane) -> tuple[object, ...]:
        digits = [int(number) for number in re.findall(r"\d+", lane.channel)]
        rank = (
            0 if lane.channel == "run" else ("step", "bit", "number", "text").index(lane.kind) + 1
        )
        area = lane.channel.rstrip("0123456789")
        return rank > 1 and lane.channel not in moved, rank, area == "F", area, digits

    return sorted(lanes, key=order)


def columns_of(
    recording: Recording,
    channel: str,
    start: float,
    end: float,
    count: int,
    display: Display = PLAIN,
) -> list[Column]:
    """Where changes are dense, each column is sought rather than all of them read."""
    width = (end - start) / count or 1e-6
    known_until = recording.about.get("end", end) + 0.6
    events = recording.between(channel, start, end, _MOST_A_COLUMN * count)
    if len(events) == _MOST_A_COLUMN * count:
        events = []
        for index in range(count):
            left, right = start + index * width, start + (index + 1) * width
            some = recording.between(channel, left, right, _MOST_A_COLUMN)
            if len(some) == _MOST_A_COLUMN:
                some += recording.between(channel, some[-1].time, right, 1, gaps=True)
                some += filter(None, [recording.at(channel, right)])
            events += some
    held = recording.at(channel, start)
    if display.converts:
        held, events = held and _converted(held, display), [_converted(e, display) for e in events]
    value, columns, upcoming = held.value if held else None, [], events[::-1]
    for index in range(count):
        if start + index * width > known_until:
            value = None
        columns.append(column := Column(value))
        column.take(value)
        while upcoming and (upcoming[-1].time <= start + (index + 1) * width or index == count - 1):
            event = upcoming.pop()
            column.take(value := event.value)
            column.changes += event.is_change
    return columns


def _converted(event: Event, display: Display) -> Event:
    """An infinity has no place on a scale, so it becomes a gap."""
    if not isinstance(event.value, int | float):
        return event
    number = display.scaled(event.value)
    return event._replace(value=number if math.isfinite(number) else None)


def range_words(lane: Lane, columns: Sequence[Column]) -> str:
    """Of columns that were cut with the lane's display."""
    return extent_words(number_range(columns), lane.display)


def extent_words(ends: Iterable[float], display: Display) -> str:
    """Of values that are converted already. One that never changed is told once."""
    extent = " to ".join(dict.fromkeys(map(_figure, sorted(ends))))
    return f"{extent} {display.suffix * display.converts}".rstrip()


def _figure(number: float) -> str:
    """A register's ten digits are all shown, or a large count would seem never to change."""
    return f"{number:.10g}" if number % 1 == 0 else f"{number:.6g}"


def number_range(columns: Sequence[Column]) -> tuple[float, float]:
    low = min((column.low for column in columns if column.low is not None), default=0)
    return low, max((column.high for column in columns if column.high is not None), default=0)


def unlisted(recording: Recording, names: Names) -> list[str]:
    """Channels that would drown the list of changes: bookkeeping, and numbers that never rest."""
    start, end = recording.span
    restless = []
    for channel in recording.moved:
        lane = None if channel in EVENTS else lane_of(channel, names)
        if lane is None and channel not in EVENTS:
            restless.append(channel)
        elif lane and lane.kind == "number":
            sample = recording.between(channel, max(start, end - 120), end, 40)
            if len(sample) == 40 and sample[-1].time - sample[0].time < 80:
                restless.append(channel)
    return restless


def activity(lane: Lane, value: Stored, names: Names) -> str:
    """What the level means, for a point that is active at 0."""
    return names.activity(lane.address, value) if lane.address and lane.kind == "bit" else ""


def value_words(lane: Lane, value: Stored, names: Names) -> str:
    if value is None:
        return "?"
    if lane.kind == "step" and isinstance(value, int):
        return names.step(value) if value else "ended"
    if meaning := activity(lane, value, names):
        return f"{value} {meaning}"
    if lane.kind == "bit":
        return "on" if value else "off"
    if lane.display.converts_value(value):
        return lane.display.shown(value)
    if isinstance(value, int):
        return lane.display.text(value)
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def event_words(event: Event, names: Names) -> str:
    lane = None if event.channel in EVENTS else lane_of(event.channel, names)
    if lane is None:
        return (
            f"{event.channel.upper() if event.channel == 'trigger' else event.channel.title()} "
            f"{event.value}"
        )
    return f"{lane.label} {'= ' * (lane.kind == 'number')}{value_words(lane, event.value, names)}"


def sampling(recording: Recording, lanes: Sequence[Lane]) -> tuple[float, float] | None:
    """The shortest and longest time between samples of these lanes."""
    stored = (recording.periods.get(lane.channel) for lane in lanes)
    periods = [period for period in stored if isinstance(period, float) and period > 0]
    return (min(periods), max(periods)) if periods else None
