"""The TUI's CPU use, whole process, on a terminal of 160x50 with the recorder on."""

import sys
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM, OnTerminal, served

BASELINE = [sys.executable, str(Path(__file__).with_name("data_table_app.py"))]
_SECONDS = 12.0


def cpu_share(command: list[str]) -> float:
    with OnTerminal(command) as program:
        time.sleep(6)
        process = psutil.Process(program.process.pid)
        before = sum(process.cpu_times()[:2])
        time.sleep(_SECONDS)
        return (sum(process.cpu_times()[:2]) - before) / _SECONDS


def tui_share(baud: int, changing: int, *more: str) -> float:
    with served("2800iE", baud=baud) as rig:
        (controller,) = rig.bench.controllers
        start = time.perf_counter()
        numbers = range(1, changing + 1)
        controller.advance = lambda now: controller.registers.update(
            dict.fromkeys(numbers, int((now - start) * 10))
        )
        return cpu_share([CTCTERM, rig.port, "--watch=R1-30", f"--baud={baud}", *more])


def run() -> Iterator[Figure]:
    plain, ours = cpu_share([*BASELINE, "table"]), tui_share(57600, 20, "--interval=0.1")
    result = f"{ours / plain:.2f} x a plain DataTable ({ours:.1%} of a core against {plain:.1%})"
    yield Figure("TUI with 30 rows, 20 changing at 10 Hz", result, "0.33 x", ours / plain <= 1 / 3)
    idle = tui_share(9600, 0)
    yield Figure(
        "The same with nothing changing, at 9600", f"{idle:.1%} of a core", "3%", idle < 0.03
    )
