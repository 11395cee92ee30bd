"""Assembly benches, with what runs beside their cycle: a bowl feeder, an operator, a selector."""

import itertools

from tests.diagnosis.line import PAUSE, TICK, Cylinder, Line
from tests.diagnosis.lines import numbered


class Bench(Line):
    """A clamp O1 and a ram O2 work on the part I5, and O3 builds the pressure AI1 for a moment.

    Task 2 runs a bowl by O4 while its eye I7 is off, which keeps no time with the cycle.
    A step that is late switches the valves off, and lights O5.
    """

    points = "AI1" + numbered("I", *range(1, 8)) + numbered("O", *range(1, 6))
    names = "I6=autoMode"
    timeout, late_parts = 6, ()  # cycles, in which the part takes 13 s
    pressing, rise = "O3", 0.15
    _part_at = _eye_at = _cycles = 0

    def cylinders(self):
        return [Cylinder("O1", "I1", "I2", 0.5), Cylinder("O2", "I3", "I4", 1.0)]

    def programs(self):
        return [self._cycle(), self._bowl()]

    def move(self):
        io = self.io
        io["I5"] |= self.now > self._part_at and "part" not in self.jams
        io["I6"] = int(not self.is_paused)
        if self.now > self._eye_at:
            io["I7"], self._eye_at = 1 - io["I7"], self.now + self.chance.uniform(1.5, 13)
        top = 1300 if "pressure" in self.jams else 4000
        self.lag("AI1", top if io[self.pressing] else 60, self.rise)

    def feeding(self):
        return 13 if self._cycles in self.late_parts else self.chance.uniform(0.5, 1.2)

    def timed(self, number, condition, **sets):
        late = self.now + self.timeout
        self.io |= sets
        while not self.holds(condition):
            yield from self.step(number)
            if self.now > late:
                yield from self.give_up()

    def give_up(self):
        yield from self.step(99, seconds=1e9, sets={"O1": 0, "O2": 0, "O3": 0, "O5": 1})

    def start(self):
        yield from self.check(1, "I6")
        yield from self.check(2, "I5")

    def _cycle(self):
        for self._cycles in itertools.count():
            yield from self.start()
            yield from self.timed(3, "I1", O1=1)
            yield from self.timed(4, "I3", O2=1)
            yield from self.timed(5, "AI1>3400", O3=1)
            yield from self.step(6, seconds=0.4)
            yield from self.step(7, seconds=0.3, sets={"O3": 0})
            yield from self.timed(8, "I4", O2=0)
            self.io["I5"], self._part_at = 0, self.now + self.feeding()
            yield from self.timed(9, "I2", O1=0)
            yield from self.step(10, seconds=1.0)

    def _bowl(self):
        while True:
            yield from self.step(20, "-I7", sets={"O4": 0})
            yield from self.step(21, "I7", sets={"O4": 1})
            yield from self.step(22, seconds=1.0)


class SeldomLateBench(Bench):
    late_parts = (20, 40, 60)


class OftenLateBench(Bench):
    """It waits for every part, so that its step has a usual time."""

    def feeding(self):
        return 15 if self._cycles % 12 == 9 else self.chance.uniform(2.0, 2.6)


class CoarseBench(Bench):
    """Its pressure is read about once in a stroke. An alarm leaves the valves as they are."""

    slow_period = 1.1

    def give_up(self):
        yield from self.step(99, seconds=1e9, sets={"O5": 1})


class DumpingBench(Bench):
    slow_period, timeout = 1.1, 4


class HandBench(Bench):
    """O6 is lit until a part has been put in, and then the buttons I8 and I9 are pressed."""

    points = Bench.points + " I8 I9 O6"
    _press_at = 0.0

    def feeding(self):
        return 1e9

    def move(self):
        super().move()
        if not self.io["I5"]:
            self._press_at = self.now + self.chance.uniform(0.8, 1.0)
        is_pressed = self._press_at < self.now and (self.io["O6"] or not self.io["I1"])
        self.io["I8"] = self.io["I9"] = int(is_pressed and self.steps.get(1, 0) in (2, 3))

    def start(self):
        yield from self.check(1, "I6")
        self._part_at = self.now + self.chance.uniform(1.5, 3.2)
        yield from self.step(2, "I5 I8 I9", sets={"O6": 1})
        self.io["O6"] = 0


class ButtonBench(Bench):
    """The button I8 stops it by the flag F1 and the lamp O6, and it then makes `run_out` cycles."""

    points = Bench.points + " F1 I8 I9 O6"
    names = ""
    turned_at, pause, run_out = 1e9, PAUSE, 0  # the selector I9
    _left = 0

    def move(self):
        super().move()
        began, ended = self.pause
        running = int(not began < self.now < ended)
        self.io |= {"F1": running, "O6": running, "I6": 1, "I9": int(self.now > self.turned_at)}
        self.io["I8"] = int(began - 0.1 < self.now < began + 0.4)

    def start(self):
        self._left = self.run_out if self.io["F1"] else self._left - 1
        if self._left < 0:
            yield from self.step(1, "F1")
        yield from self.check(2, "I5")


class SelectorBench(ButtonBench):
    turned_at, pause = 150, (200, 290)


class Riveter(Line):
    """Two pins move at once, by O1 and O2. The escapement has two coils, and I7 sees its next part.

    The ram O5 is on for as long as the clamp O6 is off. A late step lights O7, and nothing else.
    """

    points = numbered("I", *range(1, 13)) + numbered("O", *range(1, 8))
    names = (
        "I12=autoMode O1=pinLeftFwd O2=pinRightFwd I1=pinLeftIn I2=pinLeftBack I3=pinRightIn "
        "I4=pinRightBack O5=ramDown I8=ramIsDown I9=ramIsUp O6=clampOn I10=clampShut I11=clampOpen"
    )
    _part_at = 0.0
    timed, timeout = Bench.timed, 6

    def cylinders(self):
        pins = [Cylinder("O1", "I1", "I2", 0.6), Cylinder("O2", "I3", "I4", 0.6)]
        rest = [Cylinder("O5", "I8", "I9", 1.1), Cylinder("O6", "I10", "I11", 0.4)]
        self._escapement = Cylinder("O3", "I5", "I6", 0.4, "O4")
        return [*pins, self._escapement, *rest]

    def programs(self):
        return [self._cycle()]

    def move(self):
        io = self.io
        io["I12"] = int(not self.is_paused)
        if io["O3"] and self._escapement.stroke > 0.35:
            io["I7"], self._part_at = 0, self.now + 0.7
        io["I7"] |= self.now > self._part_at and "part" not in self.jams

    def give_up(self):
        yield from self.step(99, seconds=1e9, sets={f"O{n}": int(n == 7) for n in range(1, 8)})

    def _cycle(self):
        while True:
            yield from self.check(1, "I12")
            yield from self.check(2, "I7")
            yield from self.timed(3, "I5", O3=1, O4=0)
            yield from self.step(4, seconds=0.8)
            yield from self.timed(5, "I6", O3=0, O4=1)
            yield from self.step(6, seconds=1.2)
            yield from self.timed(7, "I1 I3", O1=1, O2=1)
            yield from self.step(8, seconds=0.7)
            yield from self.timed(9, "I2 I4", O1=0, O2=0)
            yield from self.timed(10, "I11", O6=0)
            yield from self.timed(11, "I8", O5=1)
            yield from self.step(12, seconds=0.9)
            yield from self.timed(13, "I10", O6=1)
            yield from self.timed(14, "I9", O5=0)


class Oven(Bench):
    """Task 3 holds AI2 near 1800 by the heater O6. An alarm ends that task, and switches O6 off."""

    points = Bench.points + " AI2 O6"

    def programs(self):
        self.io["AI2"] = 1800
        return [*super().programs(), self._heat()]

    def move(self):
        super().move()
        heats = self.io["O6"] and "heater" not in self.jams
        self.io["AI2"] += TICK * (14 if heats else -self.io["AI2"] / 60)

    def start(self):
        yield from super().start()
        if not self.holds("AI2>1600"):
            yield from self.step(99, seconds=1e9, sets={"O5": 1})

    def _heat(self):
        while not self.io["O5"]:
            yield from self.step(30, "AI2>1850", sets={"O6": 1})
            self.io["O6"] = 0
            while self.holds("AI2>1750"):
                yield from self.step(31)
        yield from self.step(0, seconds=1e9)


class NoisyBench(Bench):
    """Its pressure reads 200 at rest, give or take 40. It rests only while the clamp is off."""

    pressing = "O1"
    _noise = 0.0

    def move(self):
        self.io["AI1"] -= self._noise
        super().move()
        self._noise = self.chance.gauss(140, 40)
        self.io["AI1"] += self._noise


class LatePauseBench(ButtonBench):
    """Its lesson ends 12 s into its only pause."""

    pause = (606, 1e9)


class SlowFlagBench(ButtonBench):
    slow_period, pause = 3.5, (200, 241)


class FlaggedBench(CoarseBench):
    """Task 3 gets its work by F1 as the pressure is let off, and so waits while that builds."""

    points = Bench.points + " F1 O6"
    slow_period = 0.3

    def programs(self):
        return [*super().programs(), self._capper()]

    def move(self):
        super().move()
        self.io["F1"] = int(self.steps.get(1) in (6, 7))
        if "no pressure" in self.jams:
            self.io["AI1"] = 60

    def _capper(self):
        while True:
            yield from self.step(30, "F1", sets={"O6": 0})
            yield from self.step(31, "-F1", 2.5, sets={"O6": 1})


class CrowdedBench(DumpingBench):
    """Another station's O6 comes on as the pressure builds, and is off again before its peak."""

    points = Bench.points + " O6"
    rise = 0.45
    _pressed = 0.0

    def move(self):
        super().move()
        self._pressed = (self._pressed + TICK) * self.io["O3"]
        self.io["O6"] = int(0.45 < self._pressed < 0.9)


class Gripper(Line):
    """The gripper O2 has only the switch I3, and closes in less than a sample. I6 is a selector.

    O2 also opens a gate, so that it seems to have its end switches already.
    """

    points = numbered("I", *range(1, 9)) + numbered("O", *range(1, 4))
    turned_at = 0
    _moving = 0.0

    def cylinders(self):
        gate = Cylinder("O2", "I7", "I8", 0.7)
        return [Cylinder("O1", "I1", "I2", 0.9), Cylinder("O3", "I4", "I5", 1.3), gate]

    def programs(self):
        return [self._cycle()]

    def move(self):
        io = self.io
        io["I6"] = int(self.now > self.turned_at)
        self._moving = (self._moving + TICK) * (io["I3"] != io["O2"])
        io["I3"] ^= self._moving > 0.1

    def _cycle(self):
        while True:
            yield from self.step(1, "I1", sets={"O1": 1})
            yield from self.step(2, "I3", 0.5, sets={"O2": 1})
            yield from self.step(3, "I2", sets={"O1": 0})
            yield from self.step(4, seconds=0.5)
            yield from self.step(5, "-I3", sets={"O2": 0})
            yield from self.step(6, "I4", sets={"O3": 1})
            yield from self.step(7, "I5", sets={"O3": 0})
            yield from self.step(8, seconds=self.chance.uniform(4, 5))


class HandingBench(Bench):
    """F1 says that a part waits. The next always does, but once for a few seconds."""

    points = Bench.points + " F1"
    is_paused = False

    def move(self):
        super().move()
        is_starved = "part" in self.jams and not self.io["I5"]
        self.io["F1"] = int(not (300 < self.now < 304 or is_starved))
