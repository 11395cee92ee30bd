"""Small machines, each with one habit that can mislead the diagnosis."""

import functools
import itertools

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


class Shuttle(Line):
    """A timer pulses the coils of a lift and of a pusher, which takes the part I5 away.

    The lift goes from I2 to I1, and the pusher from I4 to I3. With little or no dwell after a
    stroke, samples hardly catch its end.
    """

    points = numbered("I", *range(1, 7)) + numbered("O", *range(1, 5))
    names = "I6=autoMode"
    moves = ("O1", "I1"), ("O3", "I3"), ("O4", "I4"), ("O2", "I2")
    _part_at = 0.0

    def cylinders(self):
        lifting, pushing = self.strokes
        self._pusher = Cylinder("O3", "I3", "I4", pushing, "O4")
        return [Cylinder("O1", "I1", "I2", lifting, "O2"), self._pusher]

    def programs(self):
        return [self._cycle()]

    def move(self):
        io = self.io
        io["I5"] |= self.now > self._part_at and "part" not in self.jams
        if self._pusher.stroke > 0.5 and io["I5"] and self.steps[1] in (6, 7):
            io["I5"], self._part_at = 0, self.now + self.chance.uniform(*self.gap)
        io["I6"] = int(not self.is_paused)

    def _cycle(self):
        strokes = list(zip((3, 6, 9, 12), self.moves, self.dwells, strict=True))
        while True:
            yield from self.check(1, "I6")
            yield from self.check(2, "I5")
            for number, (coil, end), dwell in strokes:
                yield from self.step(number, seconds=self.pulse, sets={coil: 1})
                yield from self.step(number + 1, end, sets={coil: 0})
                if dwell:
                    yield from self.step(number + 2, seconds=dwell)


@functools.cache
def shuttle(*, strokes, pulse, dwells, gap=(0.5, 1.0)):
    return type("Shuttle", (Shuttle,), locals())


class LiftAndCarry(Shuttle):
    """The pusher goes out with the lift up, and comes back with it down."""

    strokes, pulse, dwells, gap = (0.8, 1.2), 0.5, (0.7, 0.9, 1.1, 1.3), (0.5, 1.0)
    moves = ("O1", "I1"), ("O3", "I3"), ("O2", "I2"), ("O4", "I4")


class Loader(Line):
    """In a quick stroke to I1, O1 pushes a part onto the eye I3. O2 then takes it away."""

    points = "I1 I2 I3 I4 I5 O1 O2"

    def cylinders(self):
        self._pusher = Cylinder("O1", "I1", "I2", 0.6)
        return [self._pusher, Cylinder("O2", "I4", "I5", 0.9)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        if "pusher" in self.jams:
            self._pusher.stroke = min(self._pusher.stroke, 0.4)
        self.io["I3"] = int((self.io["I3"] or self._pusher.stroke > 0.8) and not self.io["I4"])

    def _cycle(self):
        while True:
            yield from self.step(1, "I1", sets={"O1": 1})
            yield from self.step(2, "I2 I3", 1.5, sets={"O1": 0})
            yield from self.step(3, "I4", 1.5, sets={"O2": 1})
            yield from self.step(4, "I5", 1.5, sets={"O2": 0})


class Sealer(Line):
    """O1 closes the seals I1 and I3, and O2 fills to AI1 at once: to half, if I3 is open."""

    points = "AI1 I1 I2 I3 O1 O2"

    def cylinders(self):
        return [Cylinder("O1", "I1", "I2", 0.8)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        self.io["I3"] = self.io["I1"]
        self.io["AI1"] = self.io["O2"] * (3000 if self.holds("I3") else 1500)

    def _cycle(self):
        while True:
            yield from self.step(1, seconds=8.0)
            yield from self.step(2, "I1", sets={"O1": 1})
            yield from self.step(3, "AI1>2500", 2.5, sets={"O2": 1})
            yield from self.step(4, "I2", sets={"O1": 0, "O2": 0})


class Marker(Line):
    """A press O1, and a quick marker with the held coils O2 and O3, which is skipped at first."""

    points = numbered("I", *range(1, 7)) + " O1 O2 O3"
    names = "I6=autoMode"
    _part_at = 0.0

    def cylinders(self):
        return [Cylinder("O1", "I1", "I2", 0.9), Cylinder("O2", "I3", "I4", 0.2, "O3")]

    def programs(self):
        return [self._cycle()]

    def move(self):
        io = self.io
        if io["I1"]:
            io["I5"], self._part_at = 0, self.now + self.chance.uniform(2, 4)
        io["I5"] |= self.now > self._part_at and "part" not in self.jams
        io["I6"] = int(not self.is_paused)

    def _cycle(self):
        while True:
            yield from self.check(1, "I6")
            yield from self.step(2, "I5")
            yield from self.step(3, "I1", 1.5, sets={"O1": 1})
            if self.now > PAUSE[0] / 2:
                yield from self.step(4, "I3", sets={"O2": 1, "O3": 0})
                yield from self.step(5, seconds=0.1)
                yield from self.step(6, "I4", sets={"O2": 0, "O3": 1})
            yield from self.step(7, "I2", sets={"O1": 0})


class Picker(Line):
    """An arm O1 sucks up a blank by O2 until I3 comes. It tries three times, and then lights O4.

    O3 carries it off. A prompt feeder puts the next blank on I6, and F1 is on in each cycle.
    """

    points = "F1" + numbered("I", *range(1, 8)) + numbered("O", *range(1, 5))
    names = "I7=autoMode"
    _sucked = _blank_at = 0.0
    tries_a_miss, _misses = 20, False

    def cylinders(self):
        return [Cylinder("O1", "I1", "I2", 0.6), Cylinder("O3", "I4", "I5", 0.9)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        io = self.io
        self._sucked = (self._sucked + TICK) * io["O2"] * (not self._misses)
        io["I3"] = int(self._sucked > 0.22)
        if io["O3"]:
            io["I6"], self._blank_at = 0, self.now + self.feeding()
        io["I6"] |= self.now > self._blank_at and "blank" not in self.jams
        io["I7"] = int(not self.is_paused)

    def feeding(self):
        return 1.4

    def _cycle(self):
        for cycle in itertools.count():
            yield from self.check(1, "I7")
            yield from self.check(2, "I6")
            self.io["F1"] = 1
            for attempt in range(3):
                self._misses = cycle % self.tries_a_miss == 9 and not attempt
                yield from self.step(3, "I1", sets={"O1": 1})
                self.io["O2"], late = 1, self.now + 1.2
                while self.now < late and not self.holds("I3"):
                    yield from self.step(4)
                yield from self.step(5, "I2", sets={"O1": 0, "O2": int(self.holds("I3"))})
                if self.io["O2"]:
                    break
            else:
                yield from self.step(99, seconds=1e9, sets={"O4": 1})
            yield from self.step(6, "I4", sets={"O3": 1})
            yield from self.step(7, "-I3", 0.3, sets={"O2": 0})
            yield from self.step(8, "I5", sets={"O3": 0})
            self.io["F1"] = 0


class SurePicker(Picker):
    tries_a_miss = 1000


class HaltingPicker(Picker):
    """Its feeder is some seconds late now and then."""

    def feeding(self):
        return 9 if 400 < self.now < 406 or 500 < self.now < 506 else 0.3


class Twins(Line):
    """O2 goes from I2 to I1 as O1 goes from I6 to I5. If O2 is late, O3 sends the other home."""

    points = "I1 I2 I5 I6" + numbered("O", *range(1, 5))

    def cylinders(self):
        return [Cylinder("O2", "I1", "I2", 0.9, "O4"), Cylinder("O1", "I5", "I6", 0.5, "O3")]

    def programs(self):
        return [self._cycle()]

    def move(self):
        pass

    def _cycle(self):
        while True:
            yield from self.step(1, seconds=1.5)
            yield from self.step(2, "I5", 1.4, sets={"O2": 1, "O4": 0, "O1": 1, "O3": 0})
            if not self.holds("I1"):
                yield from self.step(3, "I1", sets={"O1": 0, "O3": 1})
            yield from self.step(4, "I2 I6", sets={"O2": 0, "O4": 1, "O1": 0, "O3": 1})


class Idler(Twins):
    """O5 heats each part, with no sensor. Nothing shows why the machine waits in a pause."""

    points = Twins.points + " O5"

    def _cycle(self):
        while True:
            while PAUSE[0] < self.now < PAUSE[1] + 40 or "order" in self.jams:
                yield from self.step(9)
            yield from self.step(1, seconds=2.0, sets={"O5": 1})
            while "heater" in self.jams:
                yield from self.step(1)
            yield from self.step(2, "I1", 1.4, sets={"O5": 0, "O2": 1, "O4": 0})
            yield from self.step(3, "I5", 1.0, sets={"O1": 1, "O3": 0})
            yield from self.step(4, "I2 I6", sets={"O2": 0, "O4": 1, "O1": 0, "O3": 1})
