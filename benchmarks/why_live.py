"""`why` as a whole process, on the stopped demo press behind a pty at 9600 baud."""

import json
import subprocess
import time
from collections.abc import Iterator
from typing import Any

from benchmarks import verdicts
from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM, served
from benchmarks.stops_in_a_row import CAUSES
from ctcterm.sim.jams import JAMS

_LEARNING_SECONDS = 90
_HALTING_SECONDS = 12  # two cycles and more
_MOST_SECONDS = 15


def _why(*arguments: str) -> tuple[float, dict[str, Any]]:
    began = time.perf_counter()
    done = subprocess.run([CTCTERM, "why", *arguments, "--json"], capture_output=True, text=True)
    if done.returncode not in (0, 1) or not done.stdout:
        raise RuntimeError(f"why failed: {done.stderr}")
    return time.perf_counter() - began, json.loads(done.stdout)


def run() -> Iterator[Figure]:
    times, marks = [], []
    with verdicts.fresh_home(), served("demo", baud=9600) as rig:
        press = [rig.port, "--machine", "press"]
        learning = [CTCTERM, "learn", *press, "--duration", str(_LEARNING_SECONDS)]
        subprocess.run(learning, check=True, capture_output=True)
        for kind, cause in CAUSES.items():
            toggle = rig.bench.mishaps[JAMS[kind].label]
            toggle()
            time.sleep(_HALTING_SECONDS)
            seconds, answer = _why(*press)
            times.append(seconds)
            marks.append(verdicts.mark(answer, [cause]))
            toggle()
    yield Figure(
        "`why` on a stopped machine at 9600, whole process",
        f"{min(times):.1f} to {max(times):.1f} s; {verdicts.tally(marks)}",
        f"{_MOST_SECONDS} s",
        max(times) <= _MOST_SECONDS and marks.count("right") == len(marks),
    )
    with verdicts.fresh_home(), served("demo", baud=9600, jam="sensor") as rig:
        seconds, answer = _why(rig.port)
    result = f"{seconds:.1f} s; its verdict is {answer['verdict']}"
    met = seconds <= _MOST_SECONDS and answer["verdict"] != "normal"
    yield Figure("The same with no baseline", result, f"{_MOST_SECONDS} s", met)


if __name__ == "__main__":
    raise SystemExit(verdicts.print_figures(run()))
