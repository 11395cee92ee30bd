"""Stations: their hardware, and the actions that take it through one cycle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from random import Random

from benchmarks.plants.hardware import Conveyor, Cylinder, Pressure, Servo
from benchmarks.plants.wiring import Wiring
from benchmarks.plants.world import STEP_SECONDS, World


@dataclass(frozen=True)
class Action:
    step: int
    begin: Callable[[], object] = lambda: None
    done: Callable[[], object] = lambda: True
    seconds: float = STEP_SECONDS
    patience: float = 1.0  # times the program's timeout
    skipped_by: int | None = None  # a recipe


@dataclass
class Station:
    name: str
    actions: list[Action] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)


class Workshop:
    """Builds a plant's stations in one house style, and keeps a list of what can break."""

    def __init__(self, world: World, design: Random, wiring: Wiring) -> None:
        self._world, self._design, self._wiring = world, design, wiring
        self.valves = design.choice(("single", "single", "held", "pulsed", "mixed"))
        self.checks_both_ends = design.random() < 0.5
        self.has_recipes = design.random() < 0.6
        self.cylinders: list[Cylinder] = []
        self.paired: list[Cylinder] = []  # moved two in a step
        self.clamps: list[Cylinder] = []  # checked again while they hold
        self.pressures: list[Pressure] = []
        self.servos: list[Servo] = []
        self.conveyors: list[Conveyor] = []

    def station(self, name: str, *, loads: bool) -> Station:
        station, design = Station(name), self._design
        actions = self._load(station) if loads else []
        holders = [self._cylinder(station, "Clamp")]
        if design.random() < 0.5:
            holders.append(self._cylinder(station, "Pin"))
            self.paired += holders
        actions.append(self._move(holders, out=True))
        tools = design.sample((self._stroke, self._stroke, self._press, self._slide), 2)
        for index, tool in enumerate(tools[: design.randint(1, 2)]):
            work = tool(station)
            if self.has_recipes and design.random() < (0.7 if index else 0.2):
                recipe = design.randint(2, 3)
                work = [replace(action, skipped_by=recipe) for action in work]
            actions += work
            if design.random() < 0.6:
                actions.append(Action(self._wiring.step(), done=lambda: holders[0].out.on))
                self.clamps.append(holders[0])
        actions.append(self._move(holders, out=False))
        if design.random() < 0.5:
            actions.append(Action(self._wiring.step(), seconds=design.uniform(0.01, 0.15)))
        station.actions = actions
        return station

    def indexer(self) -> Station:
        station = Station("index")
        lift, bar = self._cylinder(station, "Lift"), self._cylinder(station, "Bar")
        moves = ((lift, True), (bar, True), (lift, False), (bar, False))
        station.actions = [self._move([cylinder], out=out) for cylinder, out in moves]
        return station

    def _output(self, station: Station, purpose: str) -> str:
        station.outputs.append(self._wiring.point("O", station.name + purpose))
        return station.outputs[-1]

    def _cylinder(self, station: Station, name: str) -> Cylinder:
        design, valve = self._design, self.valves
        if valve == "mixed":
            valve = design.choice(("single", "held", "pulsed"))
        forth = self._output(station, name + "Fwd")
        back = None if valve == "single" else self._output(station, name + "Back")
        out, home = self._wiring.switch(f"{station.name}{name}Out"), None
        if valve == "pulsed" or design.random() < 0.75:
            home = self._wiring.switch(f"{station.name}{name}Home")
        out.bounces = design.random() < 0.15
        seconds = design.choice((0.12, 0.3, 0.5, 0.8, 1.4)) * design.uniform(0.8, 1.3)
        seconds *= self._world.random.uniform(0.93, 1.1)  # another day, another air pressure
        cylinder = Cylinder(self._world, forth, back, out, home, seconds, valve == "pulsed")
        self.cylinders.append(cylinder)
        return cylinder

    def _move(self, cylinders: Sequence[Cylinder], *, out: bool) -> Action:
        def begin() -> None:
            for cylinder in cylinders:
                cylinder.send(out=out)

        def has_arrived(cylinder: Cylinder) -> bool:
            if self.checks_both_ends or not cylinder.home:
                return cylinder.reads_as_sent
            return cylinder.out.on if out else cylinder.home.on

        unsensed = [c.seconds for c in cylinders if not out and not c.home]
        delay = 0.2 + max(unsensed) if unsensed else STEP_SECONDS
        return Action(self._wiring.step(), begin, lambda: all(map(has_arrived, cylinders)), delay)

    def _dwell(self) -> Action:
        return Action(self._wiring.step(), seconds=self._design.choice((0.05, 0.3, 0.8, 2, 4)))

    def _stroke(self, station: Station) -> list[Action]:
        tool = [self._cylinder(station, f"Tool{len(station.outputs)}")]
        return [self._move(tool, out=True), self._dwell(), self._move(tool, out=False)]

    def _press(self, station: Station) -> list[Action]:
        design, world = self._design, self._world
        valve = self._output(station, "PressureOn")
        address = self._wiring.point(
            design.choice(("AI", "AI", "AI", "I")), station.name + "Pressure"
        )
        rest, full = design.choice((30, 200, 2000)), design.randint(4000, 9000)
        full = int(full * world.random.uniform(0.97, 1.03))
        pressure = Pressure(world, valve, address, rest, full, design.uniform(0.5, 2.5))
        self.pressures.append(pressure)
        return [
            Action(self._wiring.step(), lambda: world.set(valve, 1), lambda: pressure.is_built),
            self._dwell(),
            Action(self._wiring.step(), lambda: world.set(valve, 0), seconds=0.4),
        ]

    def _slide(self, station: Station) -> list[Action]:
        if len(self.servos) == 2:
            return self._stroke(station)
        reach = self._design.randrange(8000, 40000, 1000)
        speed = self._design.choice((20000, 30000, 50000))
        servo = Servo(self._world, f"S{len(self.servos) + 1}.position", speed)
        self.servos.append(servo)

        def advance() -> None:
            servo.send(reach + 500 * self._world.values["R20"])

        return [
            Action(self._wiring.step(), advance, lambda: servo.is_there),
            self._dwell(),
            Action(self._wiring.step(), lambda: servo.send(0), lambda: servo.is_there),
        ]

    def _load(self, station: Station) -> list[Action]:
        design, world = self._design, self._world
        motor, sensor = self._output(station, "Conveyor"), self._wiring.switch("partPresent")
        belt = Conveyor(world, motor, sensor, design.uniform(0.6, 2.5), design.choice((0, 3, 8)))
        self.conveyors.append(belt)
        world.play(belt.bring_parts())
        keeps_running = design.random() < 0.5

        def take() -> None:
            world.set(motor, keeps_running)
            belt.take()

        return [
            Action(self._wiring.step(), lambda: world.set(motor, 1), lambda: sensor.on, patience=3),
            Action(self._wiring.step(), take, lambda: not sensor.on),
        ]
