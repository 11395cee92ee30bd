"""Opening and seeking in a recording of a million changes, against a nearly empty one."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM
from benchmarks.startup import compare, first_frame
from ctcterm.files.recording import Recording
from ctcterm.model.events import Event
from ctcterm.recording.replay import Replay


def make(path: Path, changes: int) -> Path:
    recording = Recording.create(path)
    about = {"device": "ctc", "watch": ["R1-20"], "end": 1.8e9 + changes / 10}
    for first in range(0, changes, 50_000):
        numbers = range(first, min(first + 50_000, changes))
        recording.add([Event(1.8e9 + n / 10, f"R{n % 20 + 1}", n) for n in numbers], about)
    recording.close()
    return path


def seek_seconds(path: Path) -> float:
    replay, times = Replay(Recording.open(path)), []
    for step in range(200):
        began = time.perf_counter()
        replay.seek(replay.start + (replay.end - replay.start) * (step * 0.618 % 1))
        for address in replay.watched:
            replay.sample(address)
        times.append(time.perf_counter() - began)
    replay.recording.close()
    return median(times)


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            make(Path(folder, "small.ctcrec"), 40),
            make(Path(folder, "large.ctcrec"), 10**6),
        )
        ours, baseline = ([CTCTERM, "replay", str(path)] for path in (large, small))
        yield compare(
            "Opening a replay of 1,000,000 changes",
            partial(first_frame, awaited=b"R20"),
            ours,
            baseline,
            "one of 40",
            1.2,
        )
        slow, quick = seek_seconds(large), seek_seconds(small)
        result = f"{slow / quick:.1f} x one of 40 ({slow * 1000:.2f} ms for 20 values)"
        yield Figure("Seeking in it", result, "no full read", slow / quick < 5)
