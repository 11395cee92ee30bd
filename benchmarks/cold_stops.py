"""Seeded machines' stops, learned on one run and met cold in another.

python -m benchmarks.cold_stops [FIRST_SEED MACHINES]
"""

import shutil
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from benchmarks import verdicts
from benchmarks.figure import Figure
from benchmarks.plants.cases import STOPS_A_PLANT, write_plant
from benchmarks.shops.cases import write_shop
from benchmarks.verdicts import Mark, share, tally

FIRST_SEED = 5000  # tune on lower ones: these are worth something only while nobody studies them
MACHINES = 200 // STOPS_A_PLANT
_SHOWN = {True: "the cause still shows", False: "the program has hidden the cause"}
_TASKS = {True: "with tasks", False: "without tasks"}


def run(first_seed: int = FIRST_SEED, machines: int = MACHINES) -> Iterator[Figure]:
    seeds = range(first_seed, first_seed + machines)
    yield from _measure("Plants", write_plant, seeds)
    yield from _measure("Shops", write_shop, seeds)


def _measure(
    title: str, write: Callable[[Path, int], dict[str, Any]], seeds: range
) -> Iterator[Figure]:
    arrivals: list[Mark] = []
    lead_ups: list[Mark] = []
    groups: dict[str, list[Mark]] = defaultdict(list)
    kinds: set[str] = set()
    alarms, hours = 0, 0.0
    with verdicts.fresh_home() as home:
        for seed in seeds:
            folder, name = home / "plant", f"plant{seed}"
            truth = write(folder, seed)
            verdicts.learn([folder / "learn.ctcrec"], name)
            alarms += verdicts.alarms([folder / "healthy.ctcrec"], name)
            hours += truth["healthy_seconds"] / 3600
            for stop in truth["stops"]:
                for view, marks in (("arrival", arrivals), ("lead-up", lead_ups)):
                    file = folder / f"{view}-{stop['number']}.ctcrec"
                    marks.append(verdicts.mark_why(file, name, stop["causes"]))
                kinds.add(stop["kind"])
                shown, tasks = _SHOWN[stop["visible"]], _TASKS[truth["traits"]["tasks"]]
                for group in (stop["kind"], truth["style"], shown, tasks):
                    groups[group].append(arrivals[-1])
            shutil.rmtree(folder)
    met = share(arrivals, "right") >= 0.92 and share(arrivals, "wrong") <= 0.05
    yield Figure(f"{title}: stops met cold", tally(arrivals), "92%; wrong in at most 5%", met)
    for group in dict.fromkeys((*_SHOWN.values(), *_TASKS.values(), *sorted(kinds), *groups)):
        if group in groups:
            yield Figure(f"Of those: {group}", tally(groups[group]), "", met=True)
    yield Figure("The same stops, watched as they happen", tally(lead_ups), "", met=True)
    result = f"{alarms} in {hours:.1f} hours"
    yield Figure("Alarms in their healthy runs", result, "1 in 3 hours", alarms <= hours / 3)


if __name__ == "__main__":
    raise SystemExit(verdicts.print_figures(run(*map(int, sys.argv[1:3]))))
