"""python -m benchmarks [NAME...]"""

import compileall
import os
import sys
import tempfile
from importlib import import_module

import ctcterm

NAMES = (
    *("scans", "sampling", "screen", "startup", "scale", "ethernet", "bad_line", "recordings"),
    *("cold_stops", "watched_baselines", "stops_in_a_row", "lathe", "why_live", "long_recordings"),
    "transfers",
)


def main() -> int:
    missed = 0
    compileall.compile_dir(ctcterm.__path__[0], quiet=1)  # as pip does when it installs
    with tempfile.TemporaryDirectory() as home:
        os.environ["CTCTERM_HOME"] = home
        for name in sys.argv[1:] or NAMES:
            for figure in import_module(f"benchmarks.{name}").run():
                missed += not figure.met
                mark = "" if figure.met else " MISSED"
                print(f"| {figure.work} | {figure.result} | {figure.target}{mark} |", flush=True)
    return int(missed > 0)


raise SystemExit(main())
