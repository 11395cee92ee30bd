"""Naming the missing input, on seeded machines that are not the demo's, sampled at 9600 baud."""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.figure import Figure
from ctcterm.diagnosis.steps import Overstay
from ctcterm.files.recording import Recording
from ctcterm.model.options import Options
from ctcterm.recording.recorder import Recorder
from ctcterm.recording.storage import Storage
from ctcterm.session.link_opener import Opener
from ctcterm.sim.controller import Controller
from ctcterm.sim.link import VirtualClock
from ctcterm.sim.machine import TICK, Cylinder, Machine, Routine, Step


class Assembler(Machine):
    """One to three stations of cylinders, dwells, an operator, and inputs that mean nothing."""

    def __init__(self, controller: Controller, seed: int) -> None:
        super().__init__(controller, seed)
        chance = self.random
        free = chance.sample(range(1, 65), 40)
        self.stations = [
            [
                Cylinder(8 * station + n + 1, free.pop(), free.pop(), chance.uniform(0.2, 1.5))
                for n in range(chance.randint(2, 4))
            ]
            for station in range(chance.randint(1, 3))
        ]
        self.cylinders = [cylinder for station in self.stations for cylinder in station]
        self.flickers = {free.pop(): chance.choice((0.3, 1, 3, 10, 40)) for _ in range(6)}
        self.blinkers = {free.pop(): chance.uniform(0.3, 4) for _ in range(3)}

    def program(self) -> Routine:
        yield Step(1, starts=[self._station(100 * n, s) for n, s in enumerate(self.stations, 1)])

    def _station(self, first_step: int, cylinders: list[Cylinder]) -> Routine:
        back = self.random.sample(cylinders, len(cylinders))
        dwell = self.random.uniform(0.1, 1.0)
        while True:
            for index, cylinder in enumerate(cylinders):
                yield self.move(first_step + index, cylinder, out=True)
            yield Step(first_step + 20, self.after(dwell))
            for index, cylinder in enumerate(back):
                yield self.move(first_step + 30 + index, cylinder, out=False)
            if first_step == 200:  # an operator, who takes as long as it takes
                yield Step(first_step + 50, self.after(self.random.expovariate(1 / 1.5)))

    def tick(self) -> None:
        for number, seconds in self.flickers.items():
            if self.random.random() < TICK / seconds:
                self.set("I", number, not self.input(number))
        for number, seconds in self.blinkers.items():
            self.set("I", number, (self.time or 0) // seconds % 2)


class Trial(NamedTuple):
    false_alarms: int
    jammed: int
    found: list[Overstay]

    @property
    def named_first(self) -> bool:
        return bool(
            self.found
            and self.found[0].suspects
            and self.found[0].suspects[0].address.number == self.jammed
        )


def trial(seed: int, healthy_seconds: float) -> Trial:
    """The real scheduler, driver and recorder, with a watch list polled beside them."""
    clock = VirtualClock()
    opener = Opener(Options("sim://2800iE"), clock)
    assert opener.bench
    machine = Assembler(opener.bench.controllers[0], seed)
    engine = opener.engine()
    driver = opener.connect(engine.tap, lambda _: None)
    engine.profile = driver.describe()
    recorder = Recorder(engine, Storage(Recording.scratch(), Path("unused"), lambda notice: None))
    recorder.refresh()
    engine.subscribe(engine.names.resolve("R1-3"), 0.2)
    engine.scheduler.arrange(engine.subscriptions)
    alarmed = set()

    def run_for(seconds: float) -> None:
        end = clock.now() + seconds
        while clock.now() < end:
            clock.sleep(engine.scheduler.advance(driver))
            alarmed.update(
                (o.task, recorder.steps.visits[o.task].since) for o in recorder.steps.overstays
            )

    run_for(healthy_seconds)
    false_alarms = len(alarmed)
    cylinder = machine.random.choice(machine.cylinders)
    jammed = machine.random.choice((cylinder.out_sensor, cylinder.home_sensor or 0))
    machine.jammed.add(jammed)
    run_for(40)
    recorder.recording.close()
    return Trial(false_alarms, jammed, recorder.steps.overstays)


def run() -> Iterator[Figure]:
    # The thresholds in diagnosis/steps.py were chosen on seeds below 100.
    lengths = {seed: random.Random(seed).uniform(200, 400) for seed in range(1000, 1100)}
    trials = [trial(seed, seconds) for seed, seconds in lengths.items()]
    named = sum(each.named_first for each in trials)
    result = f"the missing input named first in {named} ({named / len(trials):.0%})"
    yield Figure(f"{len(trials)} seeded jams", result, "90%", named >= 0.9 * len(trials))
    alarms, hours = sum(each.false_alarms for each in trials), sum(lengths.values()) / 3600
    work = f"The healthy runs before them, {hours:.1f} hours in all"
    yield Figure(work, f"{alarms} alarms", "0", not alarms)
