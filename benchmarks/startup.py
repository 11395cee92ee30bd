"""How long until the first frame, and how long one read takes. Medians of interleaved runs."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM, OnTerminal, served
from benchmarks.screen import BASELINE


def first_frame(command: list[str], awaited: bytes = b"READ-ONLY") -> float:
    with OnTerminal(command, awaited=awaited) as program:
        assert program.seen.wait(20)
        return program.seen_after


def whole_run(command: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def compare(
    work: str,
    timer: Callable[[list[str]], float],
    ours: list[str],
    baseline: list[str],
    name: str,
    most: float,
) -> Figure:
    mine, theirs = map(
        median, zip(*((timer(ours), timer(baseline)) for _ in range(15)), strict=True)
    )
    result = f"{mine / theirs:.2f} x {name} ({mine * 1000:.0f} ms against {theirs * 1000:.0f})"
    return Figure(work, result, f"{most} x", mine / theirs <= most)


def run() -> Iterator[Figure]:
    with served("2800") as rig:
        yield compare(
            "First frame of the TUI",
            first_frame,
            [CTCTERM, rig.port],
            [*BASELINE, "bare"],
            "a bare Textual app",
            1.5,
        )
    with served("2800") as rig:
        imports = [sys.executable, "-c", "import serial, argparse, platformdirs"]
        symbols = Path(os.environ["CTCTERM_HOME"], "names.csv")
        symbols.write_text("".join(f"R{n},name{n}\n" for n in range(1, 301)), "ascii")
        whole_run([CTCTERM, "machines", "add", "timed", rig.port, "--symbols", str(symbols)])
        for work, what in (
            ("`read` of one register at 9600, whole process", ["R10"]),
            ("The same by name, from a machine's memory of 300", ["name10", "--machine", "timed"]),
        ):
            command = [CTCTERM, "read", rig.port, *what]
            yield compare(work, whole_run, command, imports, "the three imports", 2.2)
