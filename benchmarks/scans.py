"""Scan time against the wire floor, on a paced pty."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM, OnTerminal, served

BIG = ["R1-50", "I1-128", "O1-128"]
SCATTERED = [f"R{37 * n + 5}" for n in range(20)]
_WARM_UP, _SECONDS = 4.0, 10.0


def period(
    model: str, baud: int, way: str, addresses: list[str], marker: bytes, *more: str
) -> float:
    """The mean time between requests that hold `marker`, background polling included."""
    with served(model, baud=baud) as rig, tempfile.TemporaryDirectory() as folder:
        arguments = {
            "watch": ["watch", rig.port, *addresses],
            "record": ["record", rig.port, f"{folder}/a.ctcrec", *addresses],
            "tui": [rig.port, *(f"--watch={address}" for address in addresses)],
        }[way]
        with OnTerminal([CTCTERM, *arguments, "--interval=0", f"--baud={baud}", *more]):
            time.sleep(_WARM_UP)
            rig.requests.clear()
            time.sleep(_SECONDS)
            times = [when for when, data in rig.requests if marker in data]
    return (times[-1] - times[0]) / (len(times) - 1)


def against_floor(
    work: str, seconds: float, floor_bytes: int, baud: int, most: float = 1.05
) -> Figure:
    floor = floor_bytes * 10 / baud
    result = (
        f"{seconds / floor:.3f} x the floor ({seconds * 1000:.1f} ms against {floor * 1000:.1f})"
    )
    return Figure(work, result, f"{most} x", seconds / floor <= most)


def snapshot(model: str, baud: int, floor_bytes: int) -> Figure:
    with served(model, baud=baud) as rig, tempfile.TemporaryDirectory() as folder:
        command = [CTCTERM, "snapshot", "save", rig.port, Path(folder, "a.json"), f"--baud={baud}"]
        subprocess.run(command, check=True, capture_output=True)
        seconds = rig.bench.wire._spoken_until - rig.requests[0][0]
    return against_floor(
        f"Snapshot of a {model} at {baud}, connecting included", seconds, floor_bytes, baud, 1.1
    )


def run() -> Iterator[Figure]:
    # Floors are counted by hand from the manuals: a request and its reply for each command.
    big = (6 + 205) + 2 * (6 + 21)
    for way in ("watch", "tui", "record"):
        seconds = period("2800", 9600, way, BIG, b"\x4b\x00")
        yield against_floor(f"R1-50, I1-128, O1-128 at 9600: {way}", seconds, big, 9600)
    seconds = period("2800", 9600, "watch", BIG, b"O128\r", "--protocol=ascii")
    yield Figure("The same in ASCII, as the baseline", f"{seconds * 1000:.0f} ms", "none", met=True)
    seconds = period("5200", 19200, "watch", SCATTERED, b"\x57\x14")
    yield against_floor(
        "20 scattered registers by command 87 at 19200", seconds, 11 + 6 * 20, 19200
    )
    mixed = ["R10", "R700", "I3", "O5", "F4", "AI2"]
    seconds = period("2800", 9600, "watch", mixed, b"\x1d\x01")
    yield against_floor(f"{', '.join(mixed)} at 9600", seconds, 2 * 15 + 3 * 11 + 12, 9600)
    seconds = period("5200", 19200, "watch", mixed, b"\x57\x06")
    yield against_floor(
        "The same on a 5200 at 19200, through its mirrors", seconds, 11 + 6 * 6, 19200
    )
    seconds = period(
        "deltamax", 19200, "watch", ["IV0-124", "FV8", "F0-255"], b"BREAD", "--device=deltamax"
    )
    yield against_floor("DeltaMax IV0-124, FV8, F0-255 at 19200", seconds, 159 + 37 + 60, 19200)
    # Registers, inputs, outputs, flags, analog points, table rows; then size, status and settings.
    yield snapshot("2800iEA", 9600, 20 * 211 + 4 * 27 + 32 * 11 + 16 * 12 + 20 * 30 + 12 + 10 + 10)
    lists = 4000 + 16 + 1  # registers from 32001, analog points and the flag word, by command 87
    yield snapshot("5200", 19200, 20 * 211 + 4 * 27 + 81 * 11 + 6 * lists + 20 * 30 + 12 + 10 + 10)
