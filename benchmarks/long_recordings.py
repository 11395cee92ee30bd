"""`learn` and `stops`, as whole processes, on a shift of a busy line and on ten times that.

python -m benchmarks.long_recordings [HOURS]
"""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from benchmarks import busy_line, verdicts
from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM

_LEAST_SPEED = 500
_LONGER = 10
_MOST_SLOWER = 12  # linear, with a fifth for noise
_MOST_LARGER = 1.25
# A child's peak memory counts its parent's, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys
code = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(code)
"""
_MEMORY_UNITS_A_MB = 2**20 if sys.platform == "darwin" else 2**10


class _Cost(NamedTuple):
    seconds: float
    megabytes: float
    answer: dict[str, Any]


def _cost(*words: str) -> _Cost:
    command = [sys.executable, "-c", _MEASURE, CTCTERM, *words, "--machine", "line", "--json"]
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    seconds = time.perf_counter() - began
    answer, _, peak = done.stdout.rstrip().rpartition("\n")
    if done.returncode not in (0, 1) or not answer:
        raise RuntimeError(f"{words[0]} failed: {done.stderr}")
    return _Cost(seconds, int(peak) / _MEMORY_UNITS_A_MB, json.loads(answer))


def _measure(hours: float) -> tuple[int, dict[str, _Cost]]:
    with verdicts.fresh_home() as home:
        changes = busy_line.write(file := home / "line.ctcrec", hours)
        return changes, {command: _cost(command, str(file)) for command in ("learn", "stops")}


def run(hours: float = 8) -> Iterator[Figure]:
    changes, short = _measure(hours)
    what = f"{hours:g} hours of 256 points ({changes / hours / 3600:.0f} changes a second)"
    for command, cost in short.items():
        speed = hours * 3600 / cost.seconds
        result = (
            f"1/{speed:.0f} of the recorded time ({cost.seconds:.1f} s, {cost.megabytes:.0f} MB)"
        )
        yield Figure(f"`{command}` on {what}", result, f"1/{_LEAST_SPEED}", speed >= _LEAST_SPEED)
    _, long = _measure(_LONGER * hours)
    for command, cost in long.items():
        slower = cost.seconds / short[command].seconds
        larger = cost.megabytes / short[command].megabytes
        yield Figure(
            f"`{command}` on {_LONGER} times that",
            f"{slower:.1f} x the time, {larger:.2f} x the memory",
            f"{_MOST_SLOWER} x, {_MOST_LARGER} x",
            slower <= _MOST_SLOWER and larger <= _MOST_LARGER,
        )
    found, jams = len(long["stops"].answer["stops"]), busy_line.jams_in(_LONGER * hours)
    yield Figure("Stops listed in the longer one", f"{found}", f"its {jams} jams", found == jams)


if __name__ == "__main__":
    raise SystemExit(verdicts.print_figures(run(*map(float, sys.argv[1:2]))))
