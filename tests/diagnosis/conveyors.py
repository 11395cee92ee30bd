"""Lines whose stations hand parts on, so that they back up behind a stop and run empty after it."""

import itertools

from tests.diagnosis.line import TICK, Cylinder, Line
from tests.diagnosis.lines import numbered


class Belt(Line):
    """Pallets I1 to I3 are let go for a set time by the stops O1 to O3, and then checked as gone.

    A flag reserves the next station. The last waits for its outfeed I4 to clear, the second for a
    lid I5. O7 only copies the float switch I6.
    """

    points = "I9 F2 F3" + numbered("I", *range(1, 9)) + numbered("O", *range(1, 8))
    names = "I9=autoMode"
    _clear_at = _lid_at = 0.0

    def cylinders(self):
        self._due, self._released = {1: 1.0}, dict.fromkeys((1, 2, 3), 0.0)
        return [Cylinder("O4", "I7", None, 1.3), Cylinder("O5", "I8", None, 0.8)]

    def programs(self):
        return [self._first(), self._second(), self._third()]

    def move(self):
        io, due = self.io, self._due
        for n in self._released:
            if due.get(n, float("inf")) < self.now and f"pallet {n}" not in self.jams:
                io[f"I{n}"] = 1
                del due[n]
            self._released[n] = self._released[n] + TICK if io[f"O{n}"] and io[f"I{n}"] else 0.0
            if self._released[n] > 0.45 and f"stop {n}" not in self.jams:
                self._let_go(n)
        if io["I8"]:
            io["I5"], self._lid_at = 0, self.now + self.chance.uniform(1.5, 4)
        io["I5"] |= self.now > self._lid_at and "lid" not in self.jams
        io["I4"], io["I9"] = int(self.now < self._clear_at), int(not self.is_paused)
        io["O7"] = io["I6"] = io["I6"] ^ (self.chance.random() < TICK / 2)

    def _let_go(self, n):
        self.io[f"I{n}"], self._due[n + 1] = 0, self.now + self.chance.uniform(1.9, 2.4)
        if n == 1:
            self._due[1] = self.now + self.chance.uniform(1.5, 4)
        if n == 3:
            self._clear_at = self.now + self.chance.uniform(0.5, 1.5)

    def _stroke(self, number, valve, switch):
        yield from self.step(number, switch, sets={valve: 1})
        yield from self.step(number + 1, seconds=0.8)
        yield from self.step(number + 2, f"-{switch}", 0.5, sets={valve: 0})

    def _hand_on(self, number, n):
        yield from self.check(number, "-I4" if n == 3 else f"-F{n + 1}")
        reserves = {f"F{n + 1}": 1} if n < 3 else {}
        yield from self.step(number + 1, seconds=0.8, sets={f"O{n}": 1} | reserves)
        self.io[f"O{n}"] = 0
        yield from self.check(number + 2, f"-I{n}")
        if n > 1:
            self.io[f"F{n}"] = 0

    def _first(self):
        while True:
            yield from self.check(10, "I9")
            yield from self.step(11, "I1")
            yield from self._stroke(12, "O4", "I7")
            yield from self._hand_on(15, 1)

    def _second(self):
        while True:
            yield from self.step(20, "I2")
            yield from self.check(21, "I5")
            yield from self._stroke(22, "O5", "I8")
            yield from self._hand_on(25, 2)

    def _third(self):
        while True:
            yield from self.step(30, "I3")
            yield from self.step(31, seconds=0.9, sets={"O6": 1})
            yield from self.step(32, seconds=0.3, sets={"O6": 0})
            yield from self._hand_on(33, 3)


class Washer(Line):
    """The pusher O1 takes a basket from I3 to I4, where it is washed. A late step sounds O4."""

    points = "AI1 F1" + numbered("I", *range(1, 8)) + numbered("O", *range(1, 6))
    names = "I7=autoMode"
    _basket_at = _drained = 0.0

    def cylinders(self):
        self._pusher = Cylinder("O1", "I1", "I2", 1.2)
        return [self._pusher, Cylinder("O2", "I5", "I6", 0.8)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        io, stroke = self.io, self._pusher.stroke * self.io["O1"]
        if stroke > 0.3 and "stays" not in self.jams:
            io["I3"], self._basket_at = 0, self.now + self.chance.uniform(1.5, 4)
        io["I3"] |= self.now > self._basket_at
        io["I4"] |= stroke > 0.85 and not io["I3"] and "falls" not in self.jams
        self._drained = (self._drained + TICK) * io["O3"]
        io["I4"] &= self._drained < 1.1 or "blocked" in self.jams
        io["I7"] = int(not self.is_paused)
        spray = 1500 if "spray" in self.jams else 3000
        self.lag("AI1", spray if io["O5"] else 20, 0.3)

    def _timed(self, number, condition, sets=None):
        self.io |= sets or {}
        late = self.now + 8
        while not self.holds(condition):
            yield from self.step(number)
            if self.now > late:
                yield from self.step(99, seconds=1e9, sets={"O4": 1, "O5": 0})

    def _cycle(self):
        while True:
            yield from self.check(1, "I7")
            yield from self.check(2, "I3")
            self.io["F1"] = int("recipe" in self.jams)
            yield from self._timed(3, "I1 -I3", {"O1": 1})
            yield from self._timed(4, "I2", {"O1": 0})
            yield from self._timed(5, "I4")
            yield from self._timed(6, "I5", {"O2": 1})
            yield from self._timed(7, "AI1>2500", {"O5": 1})
            yield from self.step(8, seconds=1.5)
            yield from self._timed(9, "I6", {"O2": 0, "O5": 0})
            yield from self._timed(10, "-I4", {"O3": 1})
            self.io["O3"] = 0


class Filler(Line):
    """O1 fills a pail to one of two weights, which stays on the scale until I1 lets it go."""

    points = "AI1 I1 I2 I3 I4 O1 O2 O3"
    _weight = _room_at = 0.0

    def cylinders(self):
        return [Cylinder("O2", "I2", "I3", 0.8), Cylinder("O3", "I4", None, 0.6)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        io = self.io
        self._weight = 0.0 if io["I4"] else self._weight + 900 * TICK * io["O1"]
        if io["I4"]:
            self._room_at = self.now + self.chance.uniform(1, 3)
        io["I1"] = int(self.now > self._room_at and "no room" not in self.jams)
        self.lag("AI1", self._weight, 0.1)

    def _cycle(self):
        for cycle in itertools.count():
            yield from self.step(1, "I2", 3.0, sets={"O2": 1})
            yield from self.step(2, f"AI1>{2000 if cycle % 20 < 12 else 3000}", sets={"O1": 1})
            yield from self.step(3, "I3", sets={"O1": 0, "O2": 0})
            yield from self.check(4, "I1")
            yield from self.step(5, "I4", sets={"O3": 1})
            yield from self.step(6, "-I4", 0.8, sets={"O3": 0})


class Staker(Line):
    """O1 stakes with the force AI1. A part drops past I5 just as that ends, and I4 holds a pin."""

    points = "AI1" + numbered("I", *range(1, 7)) + " O1 O2"
    _drops_at = 0.0

    def cylinders(self):
        return [Cylinder("O1", "I1", "I2", 1.1), Cylinder("O2", "I4", "I3", 0.3)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        io = self.io
        io["I5"] = int(self._drops_at < self.now < self._drops_at + 0.12)
        force = 1300 if "force" in self.jams else 2900
        self.lag("AI1", force if io["O1"] and io["I1"] else 30, 0.25)

    def _cycle(self):
        while True:
            yield from self.step(1, "I4", 0.6, sets={"O2": 1})
            self._drops_at = self.now + 1.93
            yield from self.step(2, "I1", sets={"O1": 1})
            yield from self.step(3, "AI1>2500")
            yield from self.step(4, "I4", 0.4)
            yield from self.step(5, "I2", sets={"O1": 0})
            yield from self.step(6, "I3", 1.5, sets={"O2": 0})


class Stacker(Line):
    """In quick strokes, O1 lifts each carton off the eye I3 as it reaches I1."""

    points = "I1 I2 I3 O1"
    _carton_at = 0.0

    def cylinders(self):
        return [Cylinder("O1", "I1", "I2", 0.35)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        if self.holds("I1"):
            self.io["I3"], self._carton_at = 0, self.now + self.chance.uniform(0.5, 1.6)
        self.io["I3"] |= self.now > self._carton_at

    def _cycle(self):
        while True:
            yield from self.check(1, "I3")
            yield from self.step(2, "I1", sets={"O1": 1})
            yield from self.step(3, "I2", sets={"O1": 0})


class Supervised(Line):
    """Task 1 does the work, though it has started task 2, a watchdog that never ends."""

    points = "I1 I2 I3 I4 I5 O1 O2"
    parents = ((2, 1),)
    _part_at = 0.0

    def cylinders(self):
        return [Cylinder("O1", "I1", "I2", 0.9), Cylinder("O2", "I4", "I5", 0.6)]

    def programs(self):
        return [self._cycle(), self.step(90, seconds=1e9)]

    def move(self):
        if self.io["I1"]:
            self.io["I3"], self._part_at = 0, self.now + self.chance.uniform(4, 7)
        self.io["I3"] |= self.now > self._part_at and "part" not in self.jams

    def _cycle(self):
        while True:
            yield from self.step(1, "I3")
            for number, (valve, out, home) in ((2, ("O1", "I1", "I2")), (5, ("O2", "I4", "I5"))):
                yield from self.step(number, out, sets={valve: 1})
                yield from self.step(number + 1, seconds=0.4)
                yield from self.step(number + 2, home, sets={valve: 0})


class UnpausedBelt(Belt):
    is_paused = False


class LateBelt(Belt):
    """Now and then a pallet comes late, so that every station has waited long for one."""

    def _let_go(self, n):
        super()._let_go(n)
        if n == 1 and self.chance.random() < 0.08:
            self._due[1] += 14

    def _first(self):
        while True:
            yield from self.check(10, "I9")
            yield from self.step(11, "I1")
            yield from self._stroke(12, "O4", "I7")
            yield from self.step(18, "-F2", 0.5)
            yield from self._hand_on(15, 1)


class SlowBelt(Belt):
    """Its last station waits for longer than a look lasts."""

    def _stroke(self, number, valve, switch):
        yield from self.step(number, switch, sets={valve: 1})
        yield from self.step(number + 1, seconds=self.chance.uniform(2, 4))
        yield from self.step(number + 2, f"-{switch}", 0.5, sets={valve: 0})


class InspectedBelt(Belt):
    """Its last station asks a camera by F4, whose answer is gone too soon to be sampled.

    A reject lights O8.
    """

    points = Belt.points + " F4 O8"

    def _third(self):
        while True:
            yield from self.step(30, "I3")
            yield from self.step(31, seconds=self.chance.uniform(0.9, 1.5), sets={"F4": 1})
            if "reject" in self.jams:
                yield from self.step(99, seconds=1e9, sets={"O8": 1})
            while "camera" in self.jams:
                yield from self.step(31)
            yield from self.step(32, seconds=0.3, sets={"F4": 0})
            yield from self._hand_on(33, 3)


class AlarmedBelt(Belt):
    """Its first station gives up on its tool, lets go of it, and lights O8."""

    points = Belt.points + " O8"

    def _stroke(self, number, valve, switch):
        if number == 12 and "tool" in self.jams:
            yield from self.step(99, seconds=1e9, sets={"O8": 1})
        yield from super()._stroke(number, valve, switch)
