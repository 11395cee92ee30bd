"""The TUI's CPU use, whole process, on a terminal of 160x50 with the recorder on."""

import contextlib
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM, OnTerminal, served

BASELINE = [sys.executable, str(Path(__file__).with_name("data_table_app.py"))]
_SECONDS = 12.0
_WARM_UP = 3.0  # seconds, before the keys and after them
_HIDE_CHART = b"v"  # at this size it is shown unasked
_DOWN, _UP = b"\x1b[B", b"\x1b[A"
_PRESSES = 60


def cpu_share(command: list[str], keys: bytes = b"") -> float:
    with OnTerminal(command) as program:
        time.sleep(_WARM_UP)
        program.press(keys)
        time.sleep(_WARM_UP)
        process = psutil.Process(program.process.pid)
        before = sum(process.cpu_times()[:2])
        time.sleep(_SECONDS)
        return (sum(process.cpu_times()[:2]) - before) / _SECONDS


@contextlib.contextmanager
def tui_command(baud: int, changing: int, *more: str) -> Iterator[list[str]]:
    with served("2800iE", baud=baud) as rig:
        (controller,) = rig.bench.controllers
        start = time.perf_counter()
        numbers = range(1, changing + 1)
        controller.advance = lambda now: controller.registers.update(
            dict.fromkeys(numbers, int((now - start) * 10))
        )
        yield [CTCTERM, rig.port, "--watch=R1-30", f"--baud={baud}", *more]


def key_seconds(command: list[str]) -> list[float]:
    """From an arrow key to the pointer on the next row. The chart then shows that row."""
    with OnTerminal(command) as program:
        time.sleep(2 * _WARM_UP)
        times = []
        for key, row in [(_DOWN, 2), (_UP, 1)] * (_PRESSES // 2):
            pointer = rf"▸(\x1b\[[0-9;]*m)*R{row} ".encode()
            times.append(program.seconds_to_answer(key, pointer))
            time.sleep(0.137)  # out of step with the frames
        return times


def run() -> Iterator[Figure]:
    plain = cpu_share([*BASELINE, "table"])
    for work, keys, most in (("with its chart", b"", 1 / 3), ("without it", _HIDE_CHART, 0.15)):
        with tui_command(57600, 20, "--interval=0.1") as command:
            ours = cpu_share(command, keys)
        yield Figure(
            f"TUI with 30 rows, 20 changing at 10 Hz, {work}",
            f"{ours / plain:.2f} x a plain DataTable ({ours:.1%} of a core against {plain:.1%})",
            f"{most:.2f} x",
            ours / plain <= most,
        )
    with tui_command(9600, 0) as command:
        idle = cpu_share(command)
    yield Figure(
        "With its chart and nothing changing, at 9600", f"{idle:.1%} of a core", "3%", idle < 0.03
    )
    with tui_command(921600, 20, "--interval=0.01") as command:
        times = key_seconds(command)
    usual, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    result = f"{1000 * usual:.0f} ms; 19 in 20 within {1000 * slow:.0f} ms"
    yield Figure("A key, with the chart open at 100 scans a second", result, "50 ms", slow <= 0.05)
