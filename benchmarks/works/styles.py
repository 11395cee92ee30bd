"""Putting a machine together, and the ways in which its program may be written."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from random import Random

from benchmarks.works import stations
from benchmarks.works.cabinet import Cabinet, Fault
from benchmarks.works.quickstep import Body, Controller, Step
from benchmarks.works.surroundings import RESTING, Operator, housekeeping, interlocks
from benchmarks.works.world import Script, Until, World, equals

# Each style, with what its programmers may do about a step that takes too long.
STYLES = {
    "single sequence": ("wait", "wait", "alarm step", "shut down"),
    "fork and join": ("wait", "wait", "alarm step", "shut down"),
    "flag handshake": ("wait", "wait", "alarm step"),
    "subroutines": ("wait", "retry", "retry"),
    "watchdog task": ("watchdog",),
    "state register": ("wait", "alarm step"),
    "host batches": ("wait", "wait", "shut down"),
    "timed strokes": ("wait", "wait", "alarm step"),
}


class Machine:
    """The same seed gives the same machine on every day."""

    def __init__(self, seed: int, day: str) -> None:
        design = self._design = Random(f"works {seed}")
        self.world = World(Random(f"works {seed} {day}"))
        self.cabinet = cabinet = Cabinet(self.world, design)
        self.style = style = list(STYLES)[seed % len(STYLES)]
        self.controller = plc = Controller(cabinet, design.choice(STYLES[style]))
        self.has_tasks = (seed + seed // len(STYLES)) % 4 > 0  # three in four, of every style
        self.watches_registers = design.random() < 0.55
        self.names = design.choice(("none", "tags", "words"))
        self.period = design.uniform(0.15, 0.35)
        self._interlocks = interlocks(cabinet)
        self.guard = self._interlocks[0]
        self._recipe, self._count = cabinet.wire("R", "recipe"), cabinet.wire("R", "partCount")
        is_manual = style not in ("flag handshake", "host batches") and design.random() < 0.25
        self.pacing = "two-hand" if is_manual else design.choice(("selector", "buttons"))
        self.operator = Operator(cabinet, self.pacing, self.guard, self._recipe)
        self.steps: list[Step] = []
        self._gate = self._write([Step({RESTING: 1}, self.operator.go)])
        self._gate += self._write([Step({RESTING: 0}, self._permit().waits)])
        self._closing: list[Step] = []
        size = design.randint(2 if style in ("fork and join", "flag handshake") else 1, 4)
        self._processes = design.sample(list(stations.PROCESSES), size)
        self.optional = self._processes[-1] if size > 1 and design.random() < 0.6 else None
        self._stations = [self._station(name) for name in ("feed", *self._processes, "eject")]
        self.dispatcher: list[int] = []
        bodies = self._program()
        for loop in housekeeping(cabinet) + self.operator.loops:
            bodies.append(partial(plc.loop, [plc.add(step) for step in loop]))
        plc.start(partial(plc.do, Step(number=1), bodies) if bodies[1:] else bodies[0])

    def _write(self, steps: Sequence[Step]) -> list[Step]:
        self.steps += steps
        return [self.controller.add(step) for step in steps]

    def _permit(self) -> Step:
        return Step({}, [switch.on for switch in self._interlocks])

    def _station(self, name: str) -> Body:
        build = stations.PROCESSES | {"feed": stations.feed, "eject": stations.eject}
        steps = build[name](self.cabinet)
        if self.style == "timed strokes":
            steps = self._timed(steps)
        if name in self._processes and self._design.random() < 0.3:
            steps.insert(0, self._permit())
        choice, work = self._write([Step()]), self._write(steps)

        def body(task: int) -> Script:
            is_skipped = name == self.optional and self.world.values[self._recipe] == 2
            yield from self.controller.work(choice if is_skipped else choice + work, task)

        return body

    def _timed(self, steps: Sequence[Step]) -> list[Step]:
        """Most strokes get a delay, and one last step checks that all has come home."""
        timed = [
            replace(step, waits=(), dwell=0.15 + 1.4 * step.travel)
            if step.travel and self._design.random() < 0.65
            else step
            for step in steps
        ]
        home = [each for step in steps if step.is_return for each in step.waits]
        return [*timed, Step({}, home, limit=3)]

    def _program(self) -> list[Body]:
        plc, style, parts = self.controller, self.style, self._stations
        if style == "flag handshake":
            return self._hand_on()
        if style == "fork and join":
            turn = partial(plc.work, self._write(stations.index(self.cabinet)))
            parts = [partial(plc.do, plc.add(Step()), parts), turn]
        elif style == "subroutines":
            parts = [partial(plc.do, plc.add(Step()), [part]) for part in parts]
        elif style == "state register":
            plc.state_register = self.cabinet.wire("R", "state")
            self.dispatcher = [plc.add(Step()).number for _ in range(self._design.randint(1, 3))]
        elif style == "host batches":
            parts = [*parts, self._batches()]
        beside = [self._watchdog()] if style == "watchdog task" else []
        return [partial(self._cycle, self._gate, parts, self._closing), *beside]

    def _cycle(self, begin: list[Step], parts: list[Body], end: list[Step], task: int) -> Script:
        while True:
            yield from self.controller.work(begin, task)
            for part in parts:
                yield from part(task)
            yield from self.controller.work(end, task)
            if begin is self._gate:
                self.world.add(self._count, 1)

    def _hand_on(self) -> list[Body]:
        """A station's flag is set for as long as it has a part."""
        flags = [self.cabinet.wire("F", f"partAt{n}") for n in range(2, len(self._stations) + 1)]
        self.operator.at_rest += [equals(flag, 0) for flag in flags]
        bodies: list[Body] = []
        for part, own, ahead in zip(self._stations, [None, *flags], [*flags, None], strict=True):
            begin = self._write([Step({}, [equals(own, 1)])]) if own else self._gate
            end = [Step({}, [equals(ahead, 0)]), Step({ahead: 1})] if ahead else []
            end += [Step({own: 0})] if own else []
            bodies.append(partial(self._cycle, begin, [part], self._write(end)))
        return bodies

    def _batches(self) -> Body:
        """A computer loads a quantity and sets a flag, which the program clears at the end."""
        world, cabinet = self.world, self.cabinet
        loaded, left = cabinet.wire("F", "batchLoaded"), cabinet.wire("R", "partsLeft")
        self._gate[:0] = self._write([Step({}, [equals(loaded, 1)])])

        def host() -> Script:
            while not world.values["host down"]:
                world.set(left, world.chance.randint(3, 9))
                world.set(loaded, 1)
                yield Until([equals(loaded, 0)])
                yield world.chance.uniform(1, 6)

        def count_down(_: int) -> Script:
            world.add(left, -1)
            world.set(loaded, int(world.values[left] > 0))
            yield 0.003

        world.start(host())
        crash, story = partial(world.set, "host down", 1), "the computer sends no further batch"
        cabinet.faults.append(Fault("no batch", story, [loaded, left], crash, equals(loaded, 1)))
        return count_down

    def _watchdog(self) -> Body:
        """Ends the cycle when an interlock opens, however briefly, or the cycle overruns."""
        world, plc, busy = self.world, self.controller, self.cabinet.wire("F", "inCycle")
        limit = 25 + sum(1.2 * (step.dwell + step.travel) + 0.3 for step in self.steps)
        self._gate += self._write([Step({busy: 1})])
        self._closing += self._write([Step({busy: 0})])
        idle, armed, guard = plc.add(Step()), plc.add(Step()), self.guard

        def shake() -> Script:
            guard.set(made=False)
            yield world.chance.uniform(0.05, 0.8)
            guard.set(made=True)

        def body(task: int) -> Script:
            ends = [equals(busy, 0), *(switch.off for switch in self._interlocks)]
            while True:
                yield from plc.enter(idle, task)
                yield Until([equals(busy, 1)])
                yield from plc.enter(armed, task)
                deadline = world.now + limit
                yield Until(ends, limit, is_any=True)
                opened = world.unmet(self._permit().waits)
                if opened or world.now >= deadline:
                    yield from plc.raise_alarm(
                        opened or plc.missing(), task, is_specific=bool(opened)
                    )

        story, strike = "guardClosed opened for a moment", partial(world.start, shake())
        blip = Fault("brief interlock", story, [guard.address], strike, guard.on)
        self.cabinet.faults.append(blip._replace(when=[Until([equals(busy, 1)])]))
        return body
