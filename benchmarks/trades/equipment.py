"""A machine's hardware as it is being drawn up. Adding a device gives the steps that work it."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from benchmarks.trades.axes import Axis, Kind, Sensor
from benchmarks.trades.steps import Branch, Step
from benchmarks.trades.world import FLASHING, Conditions, off, on

PALMS = ("palmLeft", "palmRight")
CURTAIN, LOAD_LAMP = "lightCurtainClear", "loadLamp"


class Scale(NamedTuple):
    """A value that follows an axis from `low` to `high`."""

    axis: str
    low: int
    high: int


class Equipment:
    def __init__(self, chance: Random) -> None:
        self.chance = chance
        self.pace = chance.uniform(0.75, 1.4)
        self.waits_for_both_ends = chance.random() < 0.6
        self.areas: dict[str, str] = {}  # of each wired signal
        self.axes: dict[str, Axis] = {}
        self.axis_of: dict[str, str] = {}  # by sensor
        self.value_of: dict[str, str] = {}  # by the unwired signal that stands for a test of it
        self.scales: dict[str, Scale] = {}
        self.levels: dict[str, int] = {}  # analogs that must stay in a band
        self.interlocks: list[str] = []
        self.overloads: dict[str, str] = {}  # the axis that each of these interlocks protects
        self.motors: list[str] = []  # outputs that every alarm switches off
        self.supplies: list[str] = []
        self.hand_loaded: list[str] = []  # the sensors of the parts that an operator puts in
        self.auxiliaries: dict[str, str | None] = {}  # outputs, and any input that calls for one

    def point(self, area: str, name: str) -> str:
        self.areas[name] = area
        return name

    def interlock(self, *names: str) -> None:
        self.interlocks += [self.point("I", name) for name in names]

    def supply(self, name: str) -> Conditions:
        self.supplies.append(self.point("I", name))
        return on(name)

    def in_band(self, name: str, level: int) -> Conditions:
        self.value_of[f"_{name}"] = self.point("AI", name)
        self.levels[name] = level
        return on(f"_{name}")

    def cylinder(
        self, name: str, far_word: str, home_word: str, seconds: float, *, twin: bool = False
    ) -> tuple[Step, Step]:
        seconds *= self.chance.uniform(0.8, 1.25)
        coil = self.point("O", f"{name}Sol")
        back = self.point("O", f"{name}ReturnSol") if self.chance.random() < 0.4 else None
        far, home = name + far_word, name + home_word
        sensors = [Sensor(far, 0.95), Sensor(f"{far}B", 0.985)] if twin else [Sensor(far, 0.95)]
        at_far, at_home = on(*(sensor.name for sensor in sensors)), off(far)
        if self.chance.random() < 0.88:  # it has a switch at home too
            sensors.append(Sensor(home, -1, 0.05))
            at_far += self.if_both_ends(off(home))
            at_home = on(home) + self.if_both_ends(off(far))
        times = seconds, seconds * 0.8
        self._add(
            name, Axis("cylinder", "carries on" if back else "returns", coil, back, times, sensors)
        )
        if back:
            return Step(far, {coil: 1, back: 0}, at_far), Step(home, {coil: 0, back: 1}, at_home)
        return Step(far, {coil: 1}, at_far), Step(home, {coil: 0}, at_home)

    def motor(self, name: str, places: Sequence[str], seconds: float) -> "Motor":
        forward, reverse = self.point("O", f"{name}Fwd"), self.point("O", f"{name}Rev")
        self._contactor(name, forward, reverse)
        times = seconds, seconds * self.chance.uniform(0.7, 1)
        sensors = [Sensor(name + place, at - 0.05, at + 0.05) for at, place in enumerate(places)]
        self._add(name, Axis("motor", "stops", forward, reverse, times, sensors, len(places) - 1))
        return Motor(self, name, places)

    def indexer(self, name: str, seconds: float) -> tuple[Step, Step, Step]:
        motor, cam = self.point("O", f"{name}Motor"), f"{name}InPosition"
        self._contactor(name, motor)
        times, sensors = (seconds, seconds), [Sensor(cam, 0.1, 0.25)]
        self._add(name, Axis("motor", "stops", motor, None, times, sensors, wraps=True, start=0.1))
        leave = Step(f"{name}Leave", {motor: 1}, off(cam))
        return leave, Step(f"{name}Turn", waits=on(cam)), Step(f"{name}Stop", {motor: 0})

    def handshake(
        self,
        output: str,
        answer: str,
        seconds: tuple[float, float],
        kind: Kind = "handshake",
        spread: float = 0.08,
    ) -> tuple[Step, Step]:
        self.motors.append(self.point("O", output))
        sensors = [Sensor(answer, 0.9 if seconds[0] < 2 else 0.98)]
        self._add(output, Axis(kind, "returns", output, None, seconds, sensors, spread=spread))
        release = Step(f"{output}Off", {output: 0}, self.if_both_ends(off(answer)))
        return Step(answer, {output: 1}, on(answer)), release

    def pressure(self, output: str, name: str, rise: float, fall: float = 0.4) -> tuple[Step, Step]:
        """A pressure, vacuum or level: read as an analog, or by a switch."""
        self.point("O", output)
        reached = f"{name}Reached"
        if self.chance.random() < 0.7:
            reached = f"_{reached}"
            self.value_of[reached] = self.point("AI", name)
            self.scales[name] = Scale(
                output, self.chance.randint(0, 2000), self.chance.randint(4500, 9000)
            )
        sensors = [Sensor(reached, 0.8)]
        self._add(
            output, Axis("pressure", "returns", output, None, (rise, fall), sensors, spread=0.12)
        )
        vent = Step(f"{output}Off", {output: 0}, dwell=fall * self.pace)
        return Step(name, {output: 1}, on(reached)), vent

    def servo(self, name: str, seconds: float) -> tuple[Step, Step]:
        position, target = self.point("R", f"{name}Position"), f"_{name}Go"
        self.scales[position] = Scale(name, 0, self.chance.randint(20, 400) * 100)
        sensors = [Sensor(f"_{name}At{end}", end - 0.002, end + 0.002) for end in (0, 1)]
        self.value_of |= {sensor.name: position for sensor in sensors}
        self._add(name, Axis("servo", "stops", target, None, (seconds, seconds), sensors))
        out, home = (
            Step(f"{name}Move{end}", {target: end}, on(sensors[end].name)) for end in (1, 0)
        )
        return out, home

    def feed(self, belt: str, sensor: str, seconds: float) -> Branch:
        self.motors.append(self.point("O", belt))
        sensors, spread = [Sensor(sensor, 0.99)], self.chance.choice((0.15, 0.4, 0.6))
        self._add(
            belt, Axis("part", "stops", belt, None, (seconds, seconds), sensors, spread=spread)
        )
        run = Step(sensor, {belt: 1}, on(sensor), is_patient=self.chance.random() < 0.7)
        return [run, Step(f"{belt}Stop", {belt: 0})]

    def timed(self, output: str, seconds: float) -> Branch:
        self.point("O", output)
        return [
            Step(output, {output: 1}, dwell=seconds * self.pace),
            Step(f"{output}Off", {output: 0}),
        ]

    def hand_loading(self, *parts: str) -> Branch:
        self.hand_loaded = list(parts)
        for name in (*parts, *PALMS, CURTAIN):
            self.point("I", name)
        lamp = {self.point("O", LOAD_LAMP): FLASHING if self.chance.random() < 0.5 else 1}
        return [
            Step("handsOff", waits=off(*PALMS), is_patient=True),
            Step("load", lamp, on(*parts), is_patient=True, operator="loads"),
            Step("twoHand", waits=on(*PALMS, CURTAIN), is_patient=True, operator="starts"),
            Step("started", {LOAD_LAMP: 0}),
        ]

    def if_both_ends(self, conditions: Conditions) -> Conditions:
        return conditions if self.waits_for_both_ends else ()

    def _add(self, name: str, axis: Axis) -> None:
        forward, reverse = axis.seconds
        self.axes[name] = axis._replace(seconds=(forward * self.pace, reverse * self.pace))
        for sensor in axis.sensors:
            self.axis_of[sensor.name] = name
            if not sensor.name.startswith("_"):
                self.point("I", sensor.name)

    def _contactor(self, name: str, *outputs: str) -> None:
        self.motors += outputs
        if self.chance.random() < 0.45:
            self.interlock(f"{name}OverloadOk")
            self.overloads[f"{name}OverloadOk"] = name


class Motor(NamedTuple):
    """It runs to a limit switch, and is switched off there."""

    equipment: Equipment
    name: str
    places: Sequence[str]

    def go(
        self, start: int, end: int, needs: Conditions = (), takes_from: str | None = None
    ) -> Branch:
        name, places = self.name, self.places
        output = name + ("Fwd" if end > start else "Rev")
        waits = on(name + places[end]) + self.equipment.if_both_ends(off(name + places[start]))
        return [
            Step(f"{name}To{places[end]}", {output: 1}, waits, needs=needs, takes_from=takes_from),
            Step(f"{name}Stop", {output: 0}, dwell=self.equipment.chance.choice((0, 0.2, 0.4))),
        ]
