"""Single machines whose program halts them when a door opens."""

from tests.diagnosis.line import PAUSE, TICK, Cylinder, Line
from tests.diagnosis.lines import numbered


class Cell(Line):
    """Two cylinders work at once. When the door I5 opens, task 2 dumps their air by O3."""

    points = numbered("I", *range(1, 7)) + numbered("O", *range(1, 5))
    names = "I6=autoMode"

    def cylinders(self):
        self.io |= {"O3": 1, "I5": 1}
        return [Cylinder("O1", "I1", "I2", 0.9), Cylinder("O2", "I3", "I4", 1.4)]

    def programs(self):
        return [self._cycle(), self._watch()]

    def tick(self):
        cylinders = self._cylinders
        self._cylinders = cylinders * self.io["O3"]
        super().tick()
        self._cylinders = cylinders

    def move(self):
        self.io["I6"] = int(not self.is_paused)

    def _cycle(self):
        while True:
            yield from self.check(1, "I6")
            yield from self.step(2, seconds=2.0)
            yield from self.step(3, "I1 I3", sets={"O1": 1, "O2": 1})
            yield from self.step(4, seconds=1.0)
            yield from self.step(5, "I2 I4", sets={"O1": 0, "O2": 0})

    def _watch(self):
        yield from self.step(90, "-I5")
        yield from self.step(91, seconds=1e9, sets={"O3": 0, "O4": 1})


class Gantry(Line):
    """A servo takes a tool O1 to and fro. It halts wherever it is when the door I3 opens."""

    points = "S1.position I1 I2 I3 I4 I5 O1 O2"
    names = "I4=autoMode"
    _goal = 0

    def cylinders(self):
        self.io["I3"] = 1
        return [Cylinder("O1", "I1", "I2", 0.6), Cylinder("O2", "I5", None, 0.4)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        io, most = self.io, 8000 * TICK * self.holds("I3")
        io["S1.position"] += max(-most, min(most, self._goal - io["S1.position"]))
        io["I4"] = int(not self.is_paused)

    def _cycle(self):
        while True:
            yield from self.check(1, "I4")
            for number, goal, grips in ((2, 20000, 1), (7, 0, 0)):
                self._goal = goal
                yield from self.step(number, seconds=1.0)
                yield from self.step(number + 1, f"S1.position={goal}")
                yield from self.step(number + 2, "I1", sets={"O1": 1})
                yield from self.step(number + 3, seconds=1.5, sets={"O2": grips})
                yield from self.step(number + 4, "I2", sets={"O1": 0})


class NamedCell(Cell):
    names = "I6=autoMode I5=doorClosed"


class Finisher(Line):
    """Its operators take a break by opening the door I5, and it then runs empty for five cycles."""

    points = numbered("I", *range(1, 7)) + " O1 O2"
    names = "I5=doorClosed"

    def cylinders(self):
        return [Cylinder("O1", "I1", "I2", 0.9), Cylinder("O2", "I4", "I6", 0.7)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        self.io["I5"] = int(not PAUSE[0] < self.now < PAUSE[1] + 30)

    def _cycle(self):
        while True:
            yield from self.check(1, "I5")
            for _ in range(5):
                for number, valve, out, home in ((3, "O1", "I1", "I2"), (6, "O2", "I4", "I6")):
                    yield from self.step(number, out, sets={valve: 1})
                    yield from self.step(number + 1, seconds=0.6)
                    yield from self.step(number + 2, home, sets={valve: 0})
