"""Lines whose stations work at the same time, and keep time with each other."""

import itertools

from tests.diagnosis.line import TICK, Cylinder, Line


def numbered(area, *numbers):
    return "".join(f" {area}{number}" for number in numbers)


class Beam(Line):
    """A walking beam starts four stations by flags. One step sets an output, and the next waits.

    Station n has a clamp O(2n+1) with I(3n+6), and a tool O(2n+2) with I(3n+7) and I(3n+8).
    """

    points = "AI1" + numbered("I", *range(1, 21)) + numbered("O", *range(1, 13))
    points += numbered("F", *range(1, 9))
    names = "I1=autoMode"
    _part_at = 0.0

    def cylinders(self):
        found = [Cylinder("O1", "I4", "I5", 0.5), Cylinder("O2", "I6", "I7", 1.0)]
        times = zip((0.35, 0.4, 0.45, 0.4), (0.8, 1.5, 1.2, 0.9), strict=True)
        for n, (clamping, feeding) in enumerate(times, 1):
            found.append(Cylinder(f"O{2 * n + 1}", f"I{3 * n + 6}", None, clamping))
            found.append(Cylinder(f"O{2 * n + 2}", f"I{3 * n + 7}", f"I{3 * n + 8}", feeding))
        return found

    def programs(self):
        return [self._beam(), *map(self._station, range(1, 5))]

    def move(self):
        io = self.io
        if io["I4"] and io["I8"]:
            io["I8"], self._part_at = 0, self.now + self.chance.uniform(3, 7)
        io["I8"] |= self.now > self._part_at and "part" not in self.jams
        io["I1"], io["O12"] = int(not self.is_paused), io["O6"]
        force = 1400 if "force" in self.jams else 3200
        self.lag("AI1", force if io["O10"] and io["I19"] else 40, 0.25)

    def _beam(self):
        go = ("F1", "F2", "F3", "F4")
        moves = ({"O1": 1}, "I4"), ({"O2": 1}, "I6"), ({"O1": 0}, "I5"), ({"O2": 0}, "I7")
        while True:
            yield from self.check(2, "I1")
            yield from self.check(4, "I8")
            for number, (sets, end) in enumerate(moves):
                yield from self.step(7 + 2 * number, sets=sets)
                yield from self.step(8 + 2 * number, end)
            yield from self.step(15, sets=dict.fromkeys(go, 1))
            yield from self.step(16, "F5 F6 F7 F8")
            yield from self.step(17, "-F5 -F6 -F7 -F8", sets=dict.fromkeys(go, 0))

    def _station(self, n):
        first, clamp, tool = 20 * n, f"O{2 * n + 1}", f"O{2 * n + 2}"
        clamped, out, home = (f"I{3 * n + each}" for each in (6, 7, 8))
        for cycle in itertools.count():
            yield from self.step(first, f"F{n}")
            if n != 3 or cycle % 20 < 10:
                yield from self.step(first + 1, sets={clamp: 1})
                yield from self.step(first + 2, clamped)
                yield from self.step(first + 3, sets={tool: 1})
                yield from self.step(first + 4, f"{out} {clamped}")
                if n == 4:
                    yield from self.step(first + 5, "AI1>2800")
                yield from self.step(first + 6, seconds=(0.1, 0.4, 0.2, 0.5)[n - 1])
                yield from self.step(first + 7, sets={tool: 0})
                yield from self.step(first + 8, f"{home} -{out}")
                yield from self.step(first + 9, sets={clamp: 0})
                yield from self.step(first + 10, f"-{clamped}", 0.3)
            yield from self.step(first + 11, f"-F{n}", sets={f"F{n + 4}": 1})
            self.io[f"F{n + 4}"] = 0


class NamedBeam(Beam):
    names = "I1=autoMode AI1=st4Force O12=coolant " + " ".join(
        f"O{2 * n + 1}=st{n}Clamp I{3 * n + 6}=st{n}Clamped O{2 * n + 2}=st{n}Tool "
        f"I{3 * n + 7}=st{n}ToolFwd I{3 * n + 8}=st{n}ToolHome"
        for n in range(1, 5)
    )


class Pallets(Line):
    """Free pallets pass three stations, whose coils are pulsed for 0.2 s.

    Station 1 has the pallet I10, a lift with I11 and I12, and a tool with I13. The next has I20 on.
    """

    points = "I1 F1 F2 F3" + "".join(
        numbered("I", *range(n, n + 4)) + numbered("O", *range(n, n + 5)) for n in (10, 20, 30)
    )
    names = "I1=autoMode"

    def cylinders(self):
        self._due, self._released = {10: 1.0}, dict.fromkeys((10, 20, 30), 0.0)
        found = []
        for n, lifting, feeding in ((10, 0.6, 0.9), (20, 0.7, 1.4), (30, 0.6, 0.7)):
            found.append(Cylinder(f"O{n + 1}", f"I{n + 1}", f"I{n + 2}", lifting, f"O{n + 2}"))
            found.append(Cylinder(f"O{n + 3}", f"I{n + 3}", None, feeding, f"O{n + 4}"))
        return found

    def programs(self):
        return [
            self._station(10, 0.5, 0.8),
            self._station(20, 0.8, 1.3),
            self._station(30, 1.4, 0.6),
        ]

    def move(self):
        io, due = self.io, self._due
        io["I1"] = int(not self.is_paused)
        for n in self._released:
            if due.get(n, float("inf")) < self.now and f"pallet {n}" not in self.jams:
                io[f"I{n}"] = 1
                del due[n]
            self._released[n] = self._released[n] + TICK if io[f"O{n}"] and io[f"I{n}"] else 0.0
            if self._released[n] > 0.5:
                io[f"I{n}"], due[n + 10] = 0, self.now + self.chance.uniform(1.1, 1.4)
                if n == 10:
                    due[n] = self.now + self.chance.uniform(1, 2.5)

    def _pulse(self, number, coil, condition, seconds=0.0):
        yield from self.step(number, seconds=0.2, sets={f"O{coil}": 1})
        yield from self.step(number + 1, condition, seconds, sets={f"O{coil}": 0})

    def _station(self, n, work_seconds, return_seconds):
        first, ready = 2 * n, f"F{n // 10}"
        for cycle in itertools.count():
            yield from self.step(first, f"I{n}", sets={ready: 1})
            self.io[ready] = 0
            yield from self.check(first + 1, "I1")
            if n != 20 or cycle % 20 < 10:
                yield from self._pulse(first + 3, n + 1, f"I{n + 1} -I{n + 2}")
                yield from self._pulse(first + 5, n + 3, f"I{n + 3} I{n + 1}")
                yield from self.step(first + 8, seconds=work_seconds)
                yield from self._pulse(first + 9, n + 4, f"-I{n + 3}", return_seconds)
                yield from self._pulse(first + 11, n + 2, f"I{n + 2}")
            if n != 30:
                yield from self.check(first + 13, f"F{n // 10 + 1}")
            yield from self.step(first + 14, f"-I{n}", sets={f"O{n}": 1})
            yield from self.step(first + 15, seconds=0.1, sets={f"O{n}": 0})


class Carriage(Line):
    """A servo takes each blank I4 past a washer to a bin, which I11 finds full. I12 flickers."""

    points = "S1.position F1 I1 I4 I5 I6 I7 I8 I11 I12 O1 O2 O3"
    names = "I1=autoMode"
    _goal, _blank_at = 0, 0.0

    def cylinders(self):
        arm, cup = Cylinder("O1", "I5", "I6", 0.4), Cylinder("O2", "I7", None, 0.25)
        return [arm, cup, Cylinder("O3", "I8", None, 0.9)]

    def programs(self):
        return [self._carriage(), self._washer()]

    def move(self):
        io = self.io
        io["S1.position"] += max(-400, min(400, self._goal - io["S1.position"]))
        if self.holds("S1.position=0 I7 I6 I4"):
            io["I4"], self._blank_at = 0, self.now + self.chance.uniform(2, 5)
        io["I4"] |= self.now > self._blank_at
        io["I1"] = int(not self.is_paused)
        io["I12"] ^= self.chance.random() < TICK / 0.7

    def _go(self, number, goal):
        self._goal = goal
        yield from self.step(number, f"S1.position={goal}")

    def _hand(self, number, holds):
        yield from self.step(number, "I5", sets={"O1": 1})
        yield from self.step(number + 1, "I7" if holds else "-I7", 0.1, sets={"O2": holds})
        yield from self.step(number + 2, "I6 -I5" + " I7" * holds, sets={"O1": 0})

    def _carriage(self):
        while True:
            yield from self.check(2, "I1")
            yield from self.check(3, "I4")
            yield from self._hand(4, holds=1)
            yield from self._go(7, 9000)
            yield from self.check(8, "-F1")
            yield from self._hand(9, holds=1)
            self.io["F1"] = 1
            yield from self._go(12, 36000)
            yield from self.check(13, "-I11")
            yield from self._hand(14, holds=0)
            yield from self._go(17, 0)

    def _washer(self):
        while True:
            yield from self.step(40, "F1")
            yield from self.step(41, "I8", sets={"O3": 1})
            yield from self.step(42, "I8", 3.2)
            yield from self.step(43, "-I8", 1.0, sets={"O3": 0})
            self.io["F1"] = 0


class Feeder(Line):
    """O3 runs until the part I3 comes, which at times is sooner than a sample. O1 then clamps."""

    points = "O1 O2 O3 I1 I2 I3 I4 I5"
    _fed, _needed = 0.0, 1.0

    def cylinders(self):
        return [Cylinder("O1", "I1", "I2", 0.6), Cylinder("O2", "I4", "I5", 1.2)]

    def programs(self):
        return [self._cycle()]

    def move(self):
        self._fed += TICK * (self.io["O3"] and "part" not in self.jams)
        self.io["I3"] = int(self._fed > self._needed)
        if self.steps.get(1) == 5:
            is_at_hand = self.chance.random() < 0.06
            self._fed, self._needed = 0.0, 0.05 if is_at_hand else self.chance.uniform(0.6, 1.4)

    def _cycle(self):
        while True:
            yield from self.step(1, "I3", sets={"O3": 1})
            yield from self.step(2, "I1", sets={"O3": 0, "O1": 1})
            yield from self.step(3, seconds=1.5)
            yield from self.step(4, "I4", 2.0, sets={"O2": 1})
            yield from self.step(5, "I2 I5", sets={"O1": 0, "O2": 0})


class Stations(Line):
    """A beam, O1 with I1 and I2, lets two stations go by flags that they clear again at once.

    The outfeed's eye I3 comes at that same moment. Station n has a head with pulsed coils, O(2n)
    and O(2n+1), which goes from I(2n+3) to I(2n+2).
    """

    points = numbered("I", *range(1, 9)) + numbered("O", *range(1, 6)) + numbered("F", *range(1, 5))
    names = "I8=autoMode"
    pulse, stagger, checking_step = 0.15, 0.5, 2
    _clear_at = 0.0

    def cylinders(self):
        heads = [Cylinder("O2", "I4", "I5", 0.7, "O3"), Cylinder("O4", "I6", "I7", 1.1, "O5")]
        return [Cylinder("O1", "I1", "I2", 1.3), *heads]

    def programs(self):
        return [self._beam(), self._station(1, 0.6), self._station(2, 1.5)]

    def move(self):
        self.io["I3"], self.io["I8"] = int(self.now < self._clear_at), int(not self.is_paused)

    def _beam(self):
        while True:
            yield from self.check(1, "I8")
            yield from self.check(self.checking_step, "I5 I7")
            yield from self.step(3, "I1", sets={"O1": 1})
            yield from self.step(4, seconds=self.chance.uniform(0.5, 2.5))
            yield from self.step(5, "I2", sets={"O1": 0})
            self._clear_at = self.now + self.chance.uniform(1, 2.5)
            yield from self.step(6, "F3 F4", sets={"F1": 1, "F2": 1, "F3": 0, "F4": 0})
            yield from self.step(7, seconds=1.0)

    def _station(self, n, work_seconds):
        first = 20 * n
        while True:
            yield from self.step(first, f"F{n}")
            yield from self.step(first + 1, seconds=self.stagger * n, sets={f"F{n}": 0})
            for way in (0, 1):
                coil, number = f"O{2 * n + way}", first + 2 + 4 * way
                yield from self.step(number, seconds=self.pulse, sets={coil: 1})
                yield from self.step(number + 1, f"I{2 * n + 2 + way}", sets={coil: 0})
                if not way:
                    yield from self.step(number + 2, seconds=work_seconds)
            self.io[f"F{n + 2}"] = 1


class LongPulses(Stations):
    pulse = 0.27


class CheckedElsewhere(Stations):
    checking_step = 90


class Together(Stations):
    """Both heads set off at once. O6 is lit once the first has been between its ends for long."""

    points = Stations.points + " O6"
    stagger = _at_an_end = 0.0

    def move(self):
        super().move()
        self._at_an_end = self._at_an_end if self.holds("-I4 -I5") else self.now
        self.io["O6"] = int(self.now > self._at_an_end + 8)


class TimedPallets(Pallets):
    """A stroke that is late sends its task to an alarm step, which lights O40."""

    points = Pallets.points + " O40"

    def programs(self):
        times = (10, 4, 0.8), (20, 1, 1.3), (30, 0.5, 0.6)
        return [self._station(*each) for each in times]

    def _pulse(self, number, coil, condition, seconds=0.0):
        yield from self.step(number, seconds=0.2, sets={f"O{coil}": 1})
        late = self.now + 6
        yield from self.step(number + 1, seconds=seconds, sets={f"O{coil}": 0})
        while not self.holds(condition):
            yield from self.step(number + 1)
            if self.now > late:
                yield from self.step(99, seconds=1e9, sets={"O40": 1})
