"""The demo machine: a hydraulic press with a feeder, a servo slide, a clamp and an ejector."""

import math

from ctcterm.model.address import Address
from ctcterm.model.names import Symbol
from ctcterm.sim.controller import Controller
from ctcterm.sim.machine import TICK, Cylinder, Machine, Routine, Step

_GUARD_CLOSED, _PART_PRESENT, _CLAMP_CLOSED, _RAM_AT_BOTTOM = 2, 3, 5, 7
_ENOUGH_FORCE = 0.9  # of the recipe's
_LEAKING_FORCE = 0.3
_POINTS = {
    ("I", "input"): "autoMode guardClosed partPresent clampOpen clampClosed ramAtTop ramAtBottom "
    "ejectorHome ejectorOut lowOilSwitch airPressureOk lubeFlow",
    ("O", "output"): "feeder clampOn ramDown ejector pump greenLamp redLamp lubeValve horn",
    ("F", "flag"): "cycleRunning partOk",
    ("AI", "analog input"): "pressForce oilPressure oilTemperature",
    ("AO", "analog output"): "feederSpeed",
}
_REGISTERS = {
    10: "partsGood", 11: "partsBad", 12: "cycleMs", 13: "partsPerHour", 20: "recipe",
    21: "dwellMs", 22: "partsPerCycle",
}  # fmt: skip
_STEPS = {
    1: "Init", 2: "RunAll", 9: "CheckGuard", 10: "Feed", 11: "MoveSlide", 12: "WaitClamp",
    13: "RamDown", 14: "Dwell", 15: "RamUp", 16: "Unclamp", 17: "Eject", 18: "Retract",
    20: "PumpOn", 21: "PumpIdle", 30: "LubeWait", 31: "LubeShot", 41: "CalcRate",
}  # fmt: skip
_COLUMNS = "slidePos dwellMs force feedSpeed minForce maxForce batch partNo"

SYMBOLS = [
    *(
        Symbol(name, kind, Address(area, (number,)), normally_closed=name == "lowOilSwitch")
        for (area, kind), names in _POINTS.items()
        for number, name in enumerate(names.split(), 1)
    ),
    *(Symbol(name, "register", Address("R", (number,))) for number, name in _REGISTERS.items()),
    Symbol("slide", "servo", Address("S", (1,), "position")),
    *(Symbol(name, "step", number=number) for number, name in _STEPS.items()),
    *(Symbol(name, "column", number=number) for number, name in enumerate(_COLUMNS.split(), 1)),
]
WATCH = ("R10-13", "R20-22", "AI1-3", "S1.position", "S1.error", "O2", "I5", "I10")


class Press(Machine):
    def __init__(self, controller: Controller) -> None:
        controller.points |= {"I": [0] * 32, "O": [0] * 32, "F": [0] * 32}
        controller.points |= {"AI": [0, 5300, 4100, 0], "AO": [0, 0]}
        super().__init__(controller)
        controller.registers |= dict.fromkeys(range(1, 1001), 0)
        controller.registers |= {10: 1180, 11: 3, 20: 1, 22: 1}
        controller.servos = [[0, 0, 0xFD]]
        controller.table = [
            [12000 + 500 * n, 400 + 20 * n, 7200 + 50 * n, 6000, 6500, 8500, 500, 4100 + n]
            for n in range(20)
        ]
        self._feeder = Cylinder(1, _PART_PRESENT, None, 0.5)
        self._clamp = Cylinder(2, _CLAMP_CLOSED, 4, 0.4)
        self._ram = Cylinder(3, _RAM_AT_BOTTOM, 6, 0.6, reach=0.2)
        self._ejector = Cylinder(4, 9, 8, 0.35)
        self.cylinders = [self._feeder, self._clamp, self._ram, self._ejector]
        self.cylinders.append(Cylinder(8, 12, None, 0.2))
        self._slide_goal = 0
        self.jams: set[str] = set()
        self._bottom_is_stuck = False
        for number in (1, 2, 10, 11):
            self.set("I", number, 1)

    def set_jam(self, kind: str, *, present: bool) -> None:
        """The kinds are those of `JAMS`."""
        self.jams = self.jams | {kind} if present else self.jams - {kind}
        sensors = {"sensor": _CLAMP_CLOSED, "part": _PART_PRESENT}
        self.jammed = {sensor for jam, sensor in sensors.items() if jam in self.jams}
        self.set("I", _GUARD_CLOSED, "guard" not in self.jams)

    def _force(self) -> int:
        return min(self._recipe(3), 9900)

    def _has_pressed(self) -> bool:
        force = self.controller.points["AI"][0]
        return bool(self.input(_RAM_AT_BOTTOM)) and force >= _ENOUGH_FORCE * self._force()

    def _recipe(self, column: int) -> int:
        table, row = self.controller.table, self.controller.registers[20]
        return table[row - 1][column - 1] if self.controller.has_cell(row, column) else 0

    def _fault(self, code: int, step: int, data: int) -> None:
        self.controller.fault, self.controller.stopped = (code, step, 3, data), True
        self.set("O", 6, 0)
        self.set("O", 7, 1)

    def program(self) -> Routine:
        self.controller.points["O"] = [0] * len(self.controller.points["O"])
        self.controller.registers[22] = self.controller.registers[22] or 1
        yield Step(1, self.after(0.3))
        yield Step(2, starts=[self._hydraulics(), self._cycle(), self._lubrication()])

    def _cycle(self) -> Routine:
        registers, slide = self.controller.registers, self.controller.servos[0]
        while True:
            if not self.input(_GUARD_CLOSED):
                yield Step(9, lambda: self.input(_GUARD_CLOSED))
            began = self.time or 0.0
            while not self.controller.has_cell(registers[20], 1):
                self._fault(15, 10, registers[20])
                yield Step(10)
            registers[21] = self._recipe(2)
            for area, number, value in (("O", 6, 1), ("O", 7, 0), ("F", 1, 1), ("F", 2, 0)):
                self.set(area, number, value)
            self.set("AO", 1, min(self._recipe(4), 10000))
            yield self.move(10, self._feeder, out=True)
            self._slide_goal = self._recipe(1)
            yield Step(11, lambda: slide[0] == self._slide_goal)
            yield self.move(12, self._clamp, out=True)
            yield self.move(13, self._ram, out=True)._replace(until=self._has_pressed)
            yield Step(14, self.after(registers[21] / 1000))
            self.set("F", 2, good := self.random.random() > 0.03)
            yield self.move(15, self._ram, out=False)
            if self.input(_RAM_AT_BOTTOM):
                yield Step(15, lambda: not self.input(_RAM_AT_BOTTOM))
            yield self.move(16, self._clamp, out=False)
            self._slide_goal = 0
            self.set("O", 1, 0)
            yield self.move(17, self._ejector, out=True)
            yield self.move(18, self._ejector, out=False)
            registers[10 if good else 11] = (registers[10 if good else 11] + 1) % 2**31
            registers[12] = int(((self.time or 0.0) - began) * 1000)
            while not registers[22]:
                self._fault(26, 41, 0)
                yield Step(41)
            registers[13] = 3_600_000 * min(max(registers[22], 0), 500) // registers[12]
            yield Step(41)

    def _hydraulics(self) -> Routine:
        while True:
            self.set("O", 5, 1)
            yield Step(20, self.after(2.2))
            self.set("O", 5, 0)
            yield Step(21, self.after(1.7))

    def _lubrication(self) -> Routine:
        while True:
            yield Step(30, self.after(5.3))
            self.set("O", 8, 1)
            yield Step(31, self.after(0.8))
            self.set("O", 8, 0)

    def tick(self) -> None:
        controller, noise = self.controller, self.random.uniform
        slide, analog = controller.servos[0], controller.points["AI"]
        reach = 0 if controller.stopped else int(30000 * TICK)
        move = max(-reach, min(reach, self._slide_goal - slide[0]))
        slide[:] = (
            slide[0] + move,
            int(move / 12 + noise(-2, 2)) if move else 0,
            0xFF - 2 * (not slide[0]),
        )
        if "stuck" in self.jams and (self._bottom_is_stuck or self.input(_RAM_AT_BOTTOM)):
            self._bottom_is_stuck = True
            self.set("I", _RAM_AT_BOTTOM, 1)
        else:
            self._bottom_is_stuck = False
        force = self._force() * max(0.0, self._ram.travel - 0.6) / 0.4
        if "pressure" in self.jams:
            force *= _LEAKING_FORCE
        analog[0] = int(force + noise(0, 40)) if force else 0
        analog[1] += int(
            ((5600 if controller.points["O"][4] else 5000) - force / 20 - analog[1]) / 40
        )
        analog[2] = int(4100 + 60 * math.sin((self.time or 0.0) / 40))
