"""The ways in which programmers arrange the same stations into tasks."""

import itertools
import math
from functools import partial

from .controller import Controller
from .panel import Move
from .world import Need, Routine, Wait, at, delay

_SEQUENCE, _FORK, _RELAY, _GO = "one sequence", "fork and join", "flag relay", "go and done flags"
STYLES = {layout: [layout] for layout in (_SEQUENCE, _FORK, _RELAY, _GO)} | {
    "polling loops": [_SEQUENCE, _RELAY, _GO],
    "state registers": [_RELAY, _GO],
    "shared subroutine": [_SEQUENCE, _FORK],
    "timed drum": [_SEQUENCE, _FORK],
}


class Program:
    def __init__(self, plc: Controller, stations: dict[str, list[Move]], running: Need) -> None:
        self._plc, self._world, self._stations, self._running = plc, plc.world, stations, running
        point, design = plc.panel.point, plc.panel.design
        (self._lead, *self._others), self._layout = stations, design.choice(STYLES[plc.style])
        self._go = {n: point("F", f"{n}Start") for n in self._others if "flag" in self._layout}
        self._done = {n: point("F", f"{n}Done") for n in self._others if self._layout == _GO}
        self._states = {n: point("R", f"{n}State") for n in stations if "registers" in plc.style}
        self._count = point("R", "partCount")
        chores = [("runLamp", 0.7, 0.7), ("lubePump", design.uniform(40, 130), 4)]
        self._chores = [(point("O", c[0]), *c) for c in chores if design.random() < 0.65]
        if self._lead in ("index", "shuttle") and self._layout != _RELAY:  # the way must be clear
            homes = [end.on for actuator in plc.panel.actuators for end in actuator.ends[0]]
            stations[self._lead][0] = stations[self._lead][0]._replace(permits=homes)
        names = ["startUp", "waitRun", "checkSafe", "waitStations"]
        for name, moves in stations.items():
            each = [move.name + part for move in moves for part in ("Safe", "Check", "")]
            names += [f"{name}Idle", *dict.fromkeys(each), f"{name}HandOn"]
        names += [f"{name}{level}" for name, _, _ in chores for level in ("Rests", "Runs")]
        names += ["waitDone", "tryAgain", "watch", "alarm", "scan"]
        plc.steps = dict(zip(names, itertools.count(1, 2 if "polling" in plc.style else 1)))
        plc.spawn(self._main, "task0")

    def _main(self, task: str) -> Routine:
        plc = self._plc
        plc.step(task, "startUp")
        bodies = [partial(self._pulse, *chore) for chore in self._chores]
        bodies += [partial(self._monitor)] * (plc.checks == "monitor")
        if not bodies and not self._go:
            yield from self._cycle(task)
        plc.spawn(self._cycle, task, self._states.get(self._lead, ""))
        for name in self._go:
            plc.spawn(partial(self._station, name), task, self._states.get(name, ""))
        for body in bodies:
            plc.spawn(body, task)
        if self._states:  # one task visits every station's state in turn
            plc.step(task, "scan", len(self._states) + 2)
        yield delay(math.inf)

    def _cycle(self, task: str) -> Routine:
        plc, others = self._plc, [self._stations[name] for name in self._others]
        for count in itertools.count(1):
            yield plc.wait(task, "waitRun", [self._running])
            yield plc.wait(task, "checkSafe", plc.interlocks)
            yield from plc.run(self._stations[self._lead], task)
            if self._layout == _SEQUENCE:
                yield from plc.run([move for moves in others for move in moves], task)
            elif self._layout == _FORK:
                plc.step(task, "waitStations")
                yield Wait([plc.spawn(partial(plc.run, moves), task) for moves in others])
            yield from self._hand_on(self._lead, task)
            for level, step in ((1, "waitStations"), (0, f"{self._lead}HandOn")) * bool(self._done):
                for flag in self._go.values():
                    self._world.set(flag, level)
                yield plc.wait(task, step, [at(flag, level) for flag in self._done.values()])
            self._world.set(self._count, count)

    def _station(self, name: str, task: str) -> Routine:
        while True:
            yield self._plc.wait(task, f"{name}Idle", [at(self._go[name], 1)])
            yield from self._plc.run(self._stations[name], task)
            yield from self._hand_on(name, task)
            if self._done:
                self._world.set(self._done[name], 1)
                yield self._plc.wait(task, f"{name}HandOn", [at(self._go[name], 0)])
            self._world.set((self._done or self._go)[name], 0)

    def _hand_on(self, name: str, task: str) -> Routine:
        following = dict(itertools.pairwise(self._stations)).get(name)
        if following and self._layout == _RELAY:
            yield self._plc.wait(task, f"{name}HandOn", [at(self._go[following], 0)])
            self._world.set(self._go[following], 1)

    def _monitor(self, task: str) -> Routine:
        self._plc.step(task, "watch")
        while True:
            yield Wait([self._running])
            yield Wait([self._running, *self._plc.interlocks], for_loss=True)
            if self._world.unmet(self._plc.interlocks):
                yield from self._plc.trip(task, self._plc.interlocks, cancels=True)

    def _pulse(self, output: str, name: str, off: float, on: float, task: str) -> Routine:
        for level, word, seconds in itertools.cycle(((0, "Rests", off), (1, "Runs", on))):
            self._plc.step(task, name + word)
            self._world.set(output, level)
            yield delay(seconds)
