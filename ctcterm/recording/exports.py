"""A recording as CSV for a spreadsheet, and as VCD for a waveform viewer."""

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path

from ctcterm.files.csv_rows import safe_cell
from ctcterm.files.disk import replacing
from ctcterm.model.display import PLAIN
from ctcterm.model.errors import UsageError
from ctcterm.model.events import Event
from ctcterm.model.options import Progress
from ctcterm.model.sample import iso_time
from ctcterm.recording.lanes import Lane, lanes_of
from ctcterm.recording.replay import Replay, stored_fault
from ctcterm.recording.stored_diagnosis import WHY

_RUNNING: dict[object, int] = {"running": 1, "stopped": 0, "fault": 0}
_SIGNS_IN_WORDS = str.maketrans(
    {"%": "percent", "°": "deg", "/": " per ", "²": "2", "³": "3"}
    | {"\u00b5": "u", "\u03bc": "u", "\u03a9": "ohm", "\u2126": "ohm"}
)


def export(replay: Replay, path: Path, progress: Progress | None = None) -> None:
    def events() -> Iterator[Event]:
        for batch in replay.recording.batches(replay.start, replay.end):
            if progress and batch:
                progress(batch[0].time - replay.start, replay.end - replay.start or 1.0)
            yield from (event for event in batch if event.channel != WHY)

    if path.suffix.lower() not in (".csv", ".vcd"):
        raise UsageError(f"{path} must end in .csv or .vcd, which picks the format")
    with replacing(path) as scratch:
        if path.suffix.lower() == ".csv":
            _write_csv(replay, events(), scratch)
        else:
            _write_vcd(replay, events(), scratch)


def _write_csv(replay: Replay, events: Iterator[Event], path: Path) -> None:
    lanes = {
        lane.channel: lane for lane in lanes_of(replay.recording, replay.names, only_moved=False)
    }
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        heading = ("time", "seconds", "address", "name", "value", "note")
        has_scales = any(lane.display.converts for lane in lanes.values())
        writer.writerow((*heading, "scaled", "unit") if has_scales else heading)
        for time, channel, value, _ in events:
            lane = lanes.get(channel)
            name = lane.label.removeprefix(channel).strip() if lane else ""
            note = "unknown from here" if value is None else ""
            if lane and lane.kind == "step" and isinstance(value, int):
                note = replay.names.step(value) if value else "ended"
            if channel == "fault" and (fault := stored_fault(value)):
                value = replay.names.fault(fault)
            shown = (lane.display if lane else PLAIN).for_csv(value) if has_scales else ()
            cells = (channel, name, "" if value is None else value, note, *shown)
            when = iso_time(replay.recording.wall(time))
            writer.writerow((when, f"{time - replay.start:.4f}", *map(safe_cell, cells)))


def _vcd_name(words: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", words).strip("_")


def _scaled_name(lane: Lane) -> str:
    """A VCD is ASCII, and a micrometre must not become a metre."""
    return _vcd_name(f"{lane.label} {lane.display.suffix.translate(_SIGNS_IN_WORDS)}")


def _write_vcd(replay: Replay, events: Iterator[Event], path: Path) -> None:
    """Numbers are reals, as PulseView 0.4 passes over those but stops at the first integer."""
    from vcd import VCDWriter

    with path.open("w", encoding="ascii") as file:
        date = iso_time(replay.recording.wall(replay.start))
        writer = VCDWriter(file, timescale="1 ms", date=date, version="ctcterm")
        bits, numbers = {}, {}
        # Points that never moved are left out: a viewer would show hundreds of flat lines.
        lanes = lanes_of(replay.recording, replay.names)
        for lane in lanes:
            name = _vcd_name(lane.label)
            if lane.kind == "bit" or lane.channel == "run":
                name = "running" if lane.channel == "run" else name
                bits[lane.channel] = writer.register_var("machine", name, "wire", size=1)
            elif lane.kind != "text":
                numbers[lane.channel] = writer.register_var("machine", name, "real", init=math.nan)
        trigger = writer.register_var("machine", "trigger", "wire", size=1, init=0)
        displays = {lane.channel: lane.display for lane in lanes if lane.display.converts}
        scaled = {
            lane.channel: writer.register_var("scaled", _scaled_name(lane), "real", init=math.nan)
            for lane in lanes
            if lane.channel in displays
        }
        toggled = False
        for time, channel, value, _ in events:
            stamp = round((time - replay.start) * 1000)
            if channel == "trigger":
                writer.change(trigger, stamp, toggled := not toggled)
            elif channel in numbers:
                known = isinstance(value, int | float)
                writer.change(numbers[channel], stamp, value if known else math.nan)
                if channel in scaled:
                    number = displays[channel].for_json(value)
                    writer.change(
                        scaled[channel], stamp, float(math.nan if number is None else number)
                    )
            elif channel in bits:
                level = _RUNNING.get(value, "x") if channel == "run" else value
                writer.change(bits[channel], stamp, level if isinstance(level, int) else "x")
        writer.close(round((replay.end - replay.start) * 1000) + 1)
