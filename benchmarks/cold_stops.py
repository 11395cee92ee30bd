"""Seeded machines' stops, learned on one run and met cold in another.

python -m benchmarks.cold_stops [FIRST_SEED MACHINES [SET...]]
"""

import shutil
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks import healthy_rests, verdicts
from benchmarks.factories.cases import write_machine as write_factory
from benchmarks.figure import Figure
from benchmarks.mills.cases import write_machine as write_mill
from benchmarks.plants.cases import STOPS_A_PLANT, write_plant
from benchmarks.shops.cases import write_shop
from benchmarks.trades.cases import write_machine as write_trade
from benchmarks.transfer_lines.cases import write_machine as write_transfer_line
from benchmarks.verdicts import Mark, share, tally
from benchmarks.works.cases import write_machine as write_works

FIRST_SEED = 5000  # tune on lower ones: these are worth something only while nobody studies them
MACHINES = 200 // STOPS_A_PLANT
SETS = {
    "plants": write_plant,
    "shops": write_shop,
    "transfer-lines": write_transfer_line,
    "trades": write_trade,
    "works": write_works,
    "factories": write_factory,
    "mills": write_mill,
}
_HELD_OUT = "mills"  # only the totals of its stops are told, so that nothing is tuned to them
_SHOWN = {True: "the cause still shows", False: "the program has hidden the cause"}
_TASKS = {True: "with tasks", False: "without tasks"}


def run(
    first_seed: int = FIRST_SEED, machines: int = MACHINES, sets: Sequence[str] = ()
) -> Iterator[Figure]:
    for name in sets or SETS:
        yield from _measure(name, SETS[name], range(first_seed, first_seed + machines))


def _measure(
    title: str, write: Callable[[Path, int], dict[str, Any]], seeds: range
) -> Iterator[Figure]:
    arrivals: list[Mark] = []
    lead_ups: list[Mark] = []
    rests: list[bool] = []
    standstills: list[bool] = []
    guesses: list[Mark] = []
    groups: dict[str, list[Mark]] = defaultdict(list)
    kinds: set[str] = set()
    alarms, hours = 0, 0.0
    with verdicts.fresh_home() as home:
        for seed in seeds:
            folder, name = home / "plant", f"plant{seed}"
            truth = write(folder, seed)
            verdicts.learn([folder / "learn.ctcrec"], name)
            alarms += verdicts.alarms([folder / "healthy.ctcrec"], name)
            resting = healthy_rests.arrivals(folder / "healthy.ctcrec")
            rests += [verdicts.is_abnormal(file, name) for file in resting]
            hours += truth["healthy_seconds"] / 3600
            for stop in truth["stops"]:
                for view, marks in (("arrival", arrivals), ("lead-up", lead_ups)):
                    file = folder / f"{view}-{stop['number']}.ctcrec"
                    marks.append(verdicts.mark_why(file, name, stop["causes"]))
                arrival = folder / f"arrival-{stop['number']}.ctcrec"
                is_told, guess = verdicts.unaided(arrival, stop["causes"])
                standstills.append(is_told)
                guesses += [guess] * (truth["traits"]["names"] == "words")
                kinds.add(stop["kind"])
                shown, tasks = _SHOWN[stop["visible"]], _TASKS[truth["traits"]["tasks"]]
                details = () if title == _HELD_OUT else (stop["kind"], truth["style"], tasks)
                for group in (shown, *details):
                    groups[group].append(arrivals[-1])
            shutil.rmtree(folder)
    met = share(arrivals, "right") >= 0.92 and share(arrivals, "wrong") <= 0.05
    yield Figure(
        f"The {title.replace('-', ' ')}: stops met cold",
        tally(arrivals),
        "92%; wrong in at most 5%",
        met,
    )
    for group in dict.fromkeys((*_SHOWN.values(), *_TASKS.values(), *sorted(kinds), *groups)):
        if group in groups:
            yield Figure(f"Of those: {group}", tally(groups[group]), "", met=True)
    yield Figure("The same stops, watched as they happen", tally(lead_ups), "", met=True)
    result = f"{sum(standstills)} of {len(standstills)}"
    yield Figure("Met with no baseline, and said to stand", result, "", met=True)
    if guesses:
        yield Figure("The first guess then, where names are words", tally(guesses), "", met=True)
    result = f"{alarms} in {hours:.1f} hours"
    yield Figure("Alarms in their healthy runs", result, "1 in 3 hours", alarms <= hours / 3)
    result = f"{sum(rests)} of {len(rests)}"
    yield Figure("Met in a healthy rest, and called abnormal", result, "", met=True)


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:3] or (FIRST_SEED, MACHINES))
    raise SystemExit(verdicts.print_figures(run(first, count, sys.argv[3:])))
