"""A bad shift on the demo press: one watch sees it jam, be freed, and soon jam again.

python -m benchmarks.stops_in_a_row [FIRST_SEED SHIFTS]
"""

import sys
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from benchmarks import verdicts
from benchmarks.figure import Figure
from benchmarks.verdicts import Mark, tally
from ctcterm.devices.ctc.addresses import BOOK
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.findings import Diagnosis
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event, Stored
from ctcterm.model.names import Names
from ctcterm.sim.bench import build
from ctcterm.sim.press import SYMBOLS, Press

FIRST_SEED, SHIFTS = 5000, 40
CAUSES = {"sensor": "I5", "stuck": "I7", "guard": "I2", "pressure": "AI1", "part": "I3"}
_JAMS_A_SHIFT = 10
_START, _PERIOD = 1.8e9, 0.2
_FIRST_RUN, _JAM = (70, 600), (15, 60)  # seconds, at least and at most
_RUNS_BETWEEN = ((0, 0), (0, 4), (4, 20), (20, 120))
_TO_COME_TO_A_HALT = 6.0  # seconds: a cycle, and a little


class Jam(NamedTuple):
    cause: str
    began: float
    seconds: float
    told: Diagnosis  # just before it was freed


class Shift:
    """Half of them have tasks, and half of each have names."""

    def __init__(self, seed: int) -> None:
        press = build("demo", {}).machine
        assert isinstance(press, Press)
        press.random.seed(seed)
        self._press, self._chance = press, Random(seed)
        self._has_tasks = seed % 2 == 0
        self.watcher = Watcher(Baseline(), Names(BOOK, SYMBOLS if seed % 4 < 2 else ()))
        self._now = _START
        self._seen: dict[str, Stored] = {}

    def jams(self) -> list[Jam]:
        chance, jams = self._chance, []
        self._run(chance.uniform(*_FIRST_RUN))
        for _ in range(_JAMS_A_SHIFT):
            others = [kind for kind in CAUSES if not jams or CAUSES[kind] != jams[-1].cause]
            between = chance.uniform(*chance.choice(_RUNS_BETWEEN))
            # Freed for less than a cycle, the same fault may rightly pass for one stop.
            kind = chance.choice(list(CAUSES) if between > _TO_COME_TO_A_HALT else others)
            self._run(between)
            self._press.set_jam(kind, present=True)
            began = self._now
            self._run(chance.uniform(*_JAM))
            jams.append(Jam(CAUSES[kind], began, self._now - began, self.watcher.diagnosis))
            self._press.set_jam(kind, present=False)
        self._run(60)
        return jams

    def is_listed(self, jam: Jam) -> bool:
        """Once, with its cause, and for as long as the press stood."""
        stops = [s for s in self.watcher.stops if jam.began - 1 <= s.time < jam.began + jam.seconds]
        return (
            len(stops) == 1
            and [suspect.address for suspect in stops[0].diagnosis.suspects[:1]] == [jam.cause]
            and abs(stops[0].seconds - jam.seconds) <= _TO_COME_TO_A_HALT
        )

    def _run(self, seconds: float) -> None:
        events: list[Event] = []
        for _ in range(round(seconds / _PERIOD)):
            self._now += _PERIOD
            self._press.advance(self._now)
            sample = self._sample()
            events += [
                Event(self._now, channel, value, channel in self._seen)
                for channel, value in sample.items()
                if value != self._seen.get(channel)
            ]
            self._seen = sample
        self.watcher.take(events, self._now, dict.fromkeys(self._seen, _PERIOD))

    def _sample(self) -> dict[str, Stored]:
        controller = self._press.controller
        sample: dict[str, Stored] = {
            f"{area}{number}": value
            for area in ("I", "O", "F", "AI")
            for number, value in enumerate(controller.points[area], 1)
        }
        for task, (step, children) in controller.tasks.items() if self._has_tasks else ():
            sample[f"task{task}"] = step
            sample |= {f"task{n}.parent": task for n in controller.tasks if children >> (n - 1) & 1}
        return sample


def run(first_seed: int = FIRST_SEED, shifts: int = SHIFTS) -> Iterator[Figure]:
    marks: list[Mark] = []
    listed = 0
    for seed in range(first_seed, first_seed + shifts):
        shift = Shift(seed)
        for jam in shift.jams():
            marks.append(verdicts.mark(jam.told.as_json(), [jam.cause]))
            listed += shift.is_listed(jam)
    yield Figure("Stops in a row, as they happen", tally(marks), "", met=True)
    result = f"{listed} of {len(marks)}"
    yield Figure("Listed once, with the right cause and length", result, "", met=True)


if __name__ == "__main__":
    raise SystemExit(verdicts.print_figures(run(*map(int, sys.argv[1:3]))))
