"""A recording as CSV for a spreadsheet, and as VCD for a waveform viewer."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from ctcterm.diagnosis.lanes import lanes_of
from ctcterm.diagnosis.replay import Replay, stored_fault
from ctcterm.files.disk import replacing
from ctcterm.files.recording import Event
from ctcterm.files.sheets import safe_cell
from ctcterm.model.errors import UsageError
from ctcterm.model.options import Progress
from ctcterm.model.sample import iso_time


def export(
    replay: Replay, path: Path, bits_only: bool = False, progress: Progress | None = None
) -> None:
    def events() -> Iterator[Event]:
        for batch in replay.recording.batches(replay.start, replay.end):
            if progress and batch:
                progress(batch[0].time - replay.start, replay.end - replay.start or 1.0)
            yield from batch

    if path.suffix.lower() not in (".csv", ".vcd"):
        raise UsageError(f"{path} must end in .csv or .vcd, which picks the format")
    with replacing(path) as scratch:
        if path.suffix.lower() == ".csv":
            _write_csv(replay, events(), scratch)
        else:
            _write_vcd(replay, events(), scratch, bits_only)


def _write_csv(replay: Replay, events: Iterator[Event], path: Path) -> None:
    lanes = {
        lane.channel: lane for lane in lanes_of(replay.recording, replay.names, only_moved=False)
    }
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(("time", "seconds", "address", "name", "value", "note"))
        for time, channel, value, _ in events:
            lane = lanes.get(channel)
            name = lane.label.removeprefix(channel).strip() if lane else ""
            note = "unknown from here" if value is None else ""
            if lane and lane.kind == "step" and isinstance(value, int):
                note = replay.names.step(value) if value else "ended"
            if channel == "fault" and (fault := stored_fault(value)):
                value = replay.names.fault(fault)
            cells = (channel, name, "" if value is None else value, note)
            writer.writerow((iso_time(time), f"{time - replay.start:.4f}", *map(safe_cell, cells)))


def _write_vcd(replay: Replay, events: Iterator[Event], path: Path, bits_only: bool) -> None:
    from vcd import VCDWriter

    recording = replay.recording
    with path.open("w", encoding="ascii") as file:
        writer = VCDWriter(file, timescale="1 ms", date=iso_time(replay.start), version="ctcterm")
        variables = {}
        # Points that never moved are left out: a viewer would show hundreds of flat lines.
        for lane in lanes_of(recording, replay.names):
            name = re.sub(r"[^A-Za-z0-9]+", "_", lane.label).strip("_")
            if lane.kind == "bit" or lane.channel == "run":
                name = "running" if lane.channel == "run" else name
                variables[lane.channel] = (
                    writer.register_var("machine", name, "wire", size=1),
                    "bit",
                )
            elif lane.kind != "text" and not bits_only:
                real = (
                    lane.kind == "number"
                    and replay.names.book.area(replay.names.book.parse(lane.channel)[0]).kind
                    != "int"
                )
                variable = writer.register_var(
                    "machine",
                    name,
                    "real" if real else "integer",
                    size=64 if real else 32,
                    init=float("nan") if real else None,
                )
                variables[lane.channel] = (variable, "real" if real else "integer")
        trigger = writer.register_var("machine", "trigger", "wire", size=1, init=0)
        toggled = False
        for time, channel, value, _ in events:
            stamp = round((time - replay.start) * 1000)
            if channel == "trigger":
                writer.change(trigger, stamp, toggled := not toggled)
            elif channel in variables:
                variable, kind = variables[channel]
                if channel == "run" and value is not None:
                    value = None if value == "no fault" else int(value == "running")
                if kind == "real":
                    writer.change(
                        variable, stamp, value if isinstance(value, int | float) else float("nan")
                    )
                else:
                    writer.change(variable, stamp, value if isinstance(value, int) else "x")
        writer.close(round((replay.end - replay.start) * 1000) + 1)
