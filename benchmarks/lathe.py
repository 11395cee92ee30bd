"""A real lathe's faults and healthy runs, from causRCA 1.0.0 (doi:10.5281/zenodo.15876410).

python -m benchmarks.lathe FOLDER

FOLDER holds recordings in `healthy`, `lead-up` and `arrival`, and `causes.json`, which lists for
each fault's file the addresses that count as its cause.
"""

import json
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from benchmarks import verdicts
from benchmarks.figure import Figure
from ctcterm.files.recording import Recording

_LEAST_SHARES = {"arrival": 0.75, "lead-up": 0.90}
_MOST_ALARMS = 7


def _hours(file: Path) -> float:
    with closing(Recording.open(file)) as recording:
        start, end = recording.span
    return (end - start) / 3600


def run(folder: Path | None = None) -> Iterator[Figure]:
    if folder is None:
        print("The lathe is skipped. Run python -m benchmarks.lathe FOLDER", file=sys.stderr)
        return
    healthy = sorted((folder / "healthy").glob("*.ctcrec"))
    if not healthy or not (folder / "causes.json").is_file():
        raise SystemExit(f"{folder} lacks healthy/ or causes.json. Name the unpacked recordings")
    causes = json.loads((folder / "causes.json").read_text("utf-8"))
    with verdicts.fresh_home():
        verdicts.learn(healthy, "lathe")
        for view, least in _LEAST_SHARES.items():
            marks = [verdicts.mark_why(folder / view / f, "lathe", causes[f]) for f in causes]
            met = verdicts.share(marks, "right") >= least
            yield Figure(
                f"A real lathe's faults: {view}", verdicts.tally(marks), f"{least:.0%}", met
            )
        alarms = 0
        for half in (0, 1):
            verdicts.learn(healthy[half::2], f"half{half}")
            alarms += verdicts.alarms(healthy[1 - half :: 2], f"half{half}")
    result = f"{alarms} in {sum(map(_hours, healthy)):.1f} hours"
    work = "Alarms in its healthy runs, each half judged by the other"
    yield Figure(work, result, f"at most {_MOST_ALARMS}", alarms <= _MOST_ALARMS)


if __name__ == "__main__":
    raise SystemExit(verdicts.print_figures(run(Path(sys.argv[1]) if sys.argv[1:] else None)))
