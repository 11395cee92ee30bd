"""How often `record` and the TUI see tasks and I/O, against the wire floor, on a paced pty."""

import contextlib
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM, OnTerminal, served
from ctcterm.files.recording import Recording

BAUD = 9600
# Counted from the manuals: a request and its reply for eight tasks, and for each 128 points.
_TASKS, _POINTS = 6 + 61, 6 + 21
FLOOR_BYTES = {"2800iEA": _TASKS + 4 * _POINTS, "2800iE": _TASKS + 2 * _POINTS}
_READ_TASKS, _READ_FLAG, _READ_ANALOG_IN, _READ_ANALOG_OUT = 35, 17, 29, 31
_EXTRAS = {_READ_FLAG: 32, _READ_ANALOG_IN: 8, _READ_ANALOG_OUT: 8}
_WARM_UP, _SECONDS = 5.0, 12.0

Requests = list[tuple[float, bytes]]


def watch(model: str, way: str, addresses: list[str]) -> tuple[Requests, dict[str, float]]:
    """Every request as the device heard it, and the periods that a recording states."""
    with served(model, baud=BAUD) as rig, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.ctcrec")
        arguments = {
            "record": ["record", rig.port, str(path), *addresses],
            "tui": [rig.port, *(f"--watch={address}" for address in addresses)],
        }[way]
        with OnTerminal([CTCTERM, *arguments, f"--baud={BAUD}"]):
            while not times_of(rig.requests, _READ_TASKS):
                time.sleep(0.1)
            time.sleep(_WARM_UP + _SECONDS)
        if way == "tui":
            return rig.requests, {}
        with contextlib.closing(Recording.open(path)) as recording:
            return rig.requests, recording.periods


def times_of(requests: Requests, code: int, argument: int = 0) -> list[float]:
    return [when for when, frame in requests if frame[2:4] == bytes((code, argument))]


def rounds(work: str, model: str, requests: Requests, stated: float | None, most: float) -> Figure:
    floor = FLOOR_BYTES[model] * 10 / BAUD
    times = times_of(requests, _READ_TASKS)
    waits = [b - a for a, b in pairwise(times) if a > times[0] + _WARM_UP]
    mean = sum(waits) / len(waits)
    result = (
        f"{mean / floor:.2f} x the floor ({mean * 1000:.0f} ms against {floor * 1000:.0f}); "
        f"the longest wait {max(waits) * 1000:.0f} ms"
    )
    if stated:
        result += f"; the recording states {stated * 1000:.0f} ms"
    return Figure(work, result, f"{most} x", mean / floor <= most)


def first_look(work: str, requests: Requests) -> Figure:
    """From the start of the first round, so that finding the device is left out."""
    began = times_of(requests, _READ_TASKS)[0] - FLOOR_BYTES["2800iEA"] * 10 / BAUD
    seconds = (
        max(
            next((when for when in times_of(requests, code, point) if when > began), float("inf"))
            for code, count in _EXTRAS.items()
            for point in range(count)
        )
        - began
    )
    return Figure(work, f"{seconds:.2f} s", "2 s", seconds <= 2)


def run() -> Iterator[Figure]:
    for model, way, addresses in (
        ("2800iEA", "record", []),
        ("2800iEA", "record", ["R1-50"]),
        ("2800iEA", "record", ["R17-500"]),
        ("2800iEA", "tui", ["R1-50"]),
        ("2800iEA", "tui", ["R17-500"]),
        ("2800iE", "record", []),
        ("2800iE", "record", ["R1-50"]),
    ):
        requests, periods = watch(model, way, addresses)
        beside = f"beside {addresses[0]}" if addresses else "alone"
        work = f"Tasks and I/O of a {model} at {BAUD}, {beside}: {way}"
        yield rounds(work, model, requests, periods.get("task1"), 2.5 if addresses else 1.3)
        if (model, way) == ("2800iEA", "record"):
            yield first_look(f"The first look at its 32 flags and 16 analogs, {beside}", requests)
