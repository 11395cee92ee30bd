"""Baselines that the TUI and `record` teach, on the first machines of each set in `cold_stops`.

python -m benchmarks.watched_baselines [FIRST_SEED MACHINES]
"""

import math
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from copy import deepcopy
from pathlib import Path
from typing import Any

from benchmarks import verdicts
from benchmarks.cold_stops import FIRST_SEED, SETS
from benchmarks.figure import Figure
from benchmarks.verdicts import Mark, tally
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.files.recording import Recording
from ctcterm.recording.judging import feed
from ctcterm.recording.origin import names_of

MACHINES = 10
_TIMES = 5  # that one stop is watched
_GLANCE_SECONDS = 10.0  # how often the user looks for a stop that has ended


def run(first_seed: int = FIRST_SEED, machines: int = MACHINES) -> Iterator[Figure]:
    marks: dict[str, list[Mark]] = defaultdict(list)
    alarms, answered, hours = 0, 0, 0.0
    for write in SETS.values():
        for seed in range(first_seed, first_seed + machines):
            with tempfile.TemporaryDirectory() as name:
                folder, baseline = Path(name), Baseline()
                truth = write(folder, seed)
                watch(folder / "learn.ctcrec", baseline)
                for stop in truth["stops"]:
                    for work, mark in _marks(folder, stop, deepcopy(baseline)):
                        marks[work].append(mark)
                alarms += len(watch(folder / "healthy.ctcrec", baseline).stops)
                told = Baseline()
                _call_each_normal(folder / "learn.ctcrec", told)
                answered += _call_each_normal(folder / "healthy.ctcrec", told)
                hours += truth["healthy_seconds"] / 3600
    for work, each in marks.items():
        yield Figure(work, tally(each), "", met=True)
    for how, times in (("nobody calls one", alarms), ("each is then called", answered)):
        work = f"Alarms in healthy running, if {how} normal"
        yield Figure(work, f"{times} in {hours:.1f} hours", "1 in 3 hours", times <= hours / 3)


def _marks(folder: Path, stop: dict[str, Any], baseline: Baseline) -> Iterator[tuple[str, Mark]]:
    def mark(view: str, baseline: Baseline) -> Mark:
        watcher = watch(folder / f"{view}-{stop['number']}.ctcrec", baseline)
        return verdicts.mark(watcher.diagnosis.as_json(), stop["causes"])

    yield "Stops met cold, after watching alone", mark("arrival", deepcopy(baseline))
    first, *_, last = [mark("lead-up", baseline) for _ in range(_TIMES)]
    yield "The same stops, watched as they happen", first
    yield f"Each watched {_TIMES} times over, the last time", last


def watch(file: Path, baseline: Baseline) -> Watcher:
    with closing(Recording.open(file)) as recording:
        watcher = Watcher(baseline, names_of(recording), learning="watchful")
        feed(watcher, recording, until=recording.span[1])
    watcher.finish()
    return watcher


def _call_each_normal(file: Path, baseline: Baseline) -> int:
    """Watch it, and answer each alarm once it is over. This gives how many there were."""
    answered, after = 0, -math.inf
    with closing(Recording.open(file)) as recording:
        watcher = Watcher(baseline, names_of(recording), learning="watchful")
        until, end = recording.span
        while after < end:
            until = min(until + _GLANCE_SECONDS, end)
            feed(watcher, recording, after=after, until=until)
            after = until
            if watcher.stops and watcher.stops[-1].ended:
                answered += watcher.that_was_normal()
    watcher.finish()
    return answered + len(watcher.stops)


if __name__ == "__main__":
    raise SystemExit(verdicts.print_figures(run(*map(int, sys.argv[1:3]))))
