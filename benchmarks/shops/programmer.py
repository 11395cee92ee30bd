"""Writing a machine's program by its builder's habits: waits, alarms, interlocks and lamps."""

import itertools
import math
from collections.abc import Sequence

from benchmarks.shops.hardware import HOME, Cylinder, lag
from benchmarks.shops.quickstep import Step
from benchmarks.shops.shop import Shop
from benchmarks.shops.world import Check, Signal, equal, off, on

LONGEST_TIMEOUT = 20
NEVER = [on(Signal("never", ""))]  # for a step that is left only by a branch


def proof(cylinder: Cylinder, end: int) -> Check:
    """The one switch that says where it is."""
    here, other = cylinder.ends[end], cylinder.ends[1 - end]
    return on(here) if here.area else off(other)


class Programmer:
    def __init__(self, shop: Shop) -> None:
        self.shop, self.traits = shop, shop.traits
        self.steps = [Step("Init", delay=2), Step("RunAll")]
        self.steps[0].then = self.steps[1]
        self.hands_on = False  # whether stations wait for each other
        self._alarms: list[Step] = []
        signal = shop.signal
        shop.interlock("emergencyStopOk")
        self.buttons: list[Signal] = []
        if self.traits.start == "buttons":
            self.buttons = [signal("I", "startButton"), signal("I", "stopButton", closed=0.9)]
        self.run = signal("F", "cycleOn", 1) if self.buttons else signal("I", "autoMode", 1)
        self._reset = signal("I", "resetButton")
        self.recipe = signal("I", "modelSelect") if shop.chance(0.3) else signal("R", "recipe")
        for name in shop.design.sample(["guardClosed", "rearDoorClosed", "lightCurtainClear"], 2):
            shop.interlock(name)
        air = shop.process("airPressure", lag(None, 6000, 1), 6000, gauged=0.4)
        air.drift = 0.06
        shop.interlocks.append(shop.switch(air, "airPressureOk", 4500))
        self._green, self._red = signal("O", "runLamp"), signal("O", "faultLamp")
        self._fault = signal("F", "faulted")
        self._permit = signal("F" if self.traits.interlocks == "permit flag" else "", "permit", 1)
        self.made = signal("R", "partsMade", shop.world.luck.randrange(50_000))
        self._code = signal("R" if self.traits.timeouts == "a code each" else "", "faultCode")
        self._alarm = Step("Alarm", is_alarm=True, works=True)

    def task(self, *parts: Step | Sequence[Step], loops: bool = True, works: bool = True) -> Step:
        """One that loops is started with the program; another is for a step's `do`."""
        steps = [step for part in parts for step in ([part] if isinstance(part, Step) else part)]
        for step, following in zip(steps, [*steps[1:], steps[0] if loops else None], strict=True):
            step.then, step.works = step.then or following, works
        self.steps += steps
        if loops:
            self.steps[1].do = [*self.steps[1].do, steps[0]]
        return steps[0]

    def wait(
        self,
        name: str,
        sets: dict[Signal, int],
        until: Sequence[Check],
        seconds: float,
        holds: Sequence[Check] = (),
    ) -> Step:
        """A step that the hardware ends, usually in `seconds`."""
        step = Step(name, sets, until, holds=holds)
        if self.traits.timeouts != "none" and self.shop.chance(0.9):  # one is always forgotten
            allowed = min(math.ceil(2 * seconds + 3), LONGEST_TIMEOUT)
            step.timeout = allowed, self._alarm_for(name)
        return step

    def wait_for_part(self, eye: Signal, sets: dict[Signal, int] | None = None) -> Step:
        step = self.wait(f"Wait_{eye.name}", sets or {}, [on(eye)], 5)
        if self.shop.chance(0.5):  # many machines just wait for parts
            step.timeout = None
        return step

    def move(self, end: int, *cylinders: Cylinder, holds: Sequence[Check] = ()) -> list[Step]:
        name = "_".join(cylinder.ends[end].name for cylinder in cylinders)
        sets = {coil: int(to == end) for c in cylinders for to, coil in c.coils.items()}
        until = [proof(cylinder, end) for cylinder in cylinders]
        if self.traits.proves_both_ends:
            until += [off(c.ends[1 - end]) for c in cylinders if all(e.area for e in c.ends)]
        seconds = max(cylinder.seconds for cylinder in cylinders)
        steps = [self.wait(f"Permit_{name}", {}, [], 0, holds)] if holds else []
        if pulsed := [coil for c in cylinders if c.pulsed for coil in c.coils.values()]:
            steps.append(Step(f"Pulse_{name}", sets, delay=0.15))
            sets = dict.fromkeys(pulsed, 0)
        steps.append(self.wait(f"Go_{name}", sets, until, seconds))
        if not all(cylinder.ends[end].area for cylinder in cylinders):
            steps.append(Step(f"Allow_{name}", delay=round(1.3 * seconds + 0.1, 1)))
        return steps

    def by_recipe(self, steps: list[Step]) -> list[Step]:
        after = Step(f"After_{steps[0].name}")
        choice = Step(f"Skip_{steps[0].name}", branches=[([equal(self.recipe, 1)], after)])
        return [choice, *steps, after]

    def ready(self) -> list[Step]:
        """The top of the cycle. It comes after all the hardware, as it checks the interlocks."""
        steps = [Step("WaitForRun", until=[on(self.run), off(self._fault)])]
        match self.traits.interlocks:
            case "one step":
                steps.append(Step("CheckSafe", holds=[on(i) for i in self.shop.interlocks]))
            case "a step each":
                steps += [Step(f"Check_{i.name}", holds=[on(i)]) for i in self.shop.interlocks]
            case "permit flag":
                steps.append(Step("CheckPermit", until=[on(self._permit)]))
        return steps

    def _alarm_for(self, name: str) -> Step:
        if self.traits.timeouts in ("none", "one step"):
            return self._alarm
        step = Step(f"Fault_{name}", is_alarm=True, works=True)
        self._alarms.append(step)
        if self.traits.timeouts == "a code each":
            step.sets, step.then = {self._code: 100 + len(self._alarms)}, self._alarm
        return step

    def finish(self, running: Sequence[Signal]) -> None:
        """`running` are the motors that are switched on once, at the start."""
        self.steps[0].sets = dict.fromkeys(running, 1)
        self._watch_interlocks()
        self._serve_panel()
        self._write_alarms()
        for number, step in enumerate(self.steps, 1):
            step.number = number

    def _watch_interlocks(self) -> None:
        interlocks = self.shop.interlocks
        if self.traits.interlocks == "monitor":
            trips = [([off(i), off(self._fault)], self._alarm_for(i.name)) for i in interlocks]
            self.task(Step("WatchInterlocks", until=NEVER, branches=trips), works=False)
        elif self.traits.interlocks == "permit flag":
            lost = Step("InterlockLost", {self._permit: 0}, [on(i) for i in interlocks])
            trips = [([off(i)], lost) for i in interlocks]
            watch = Step("WatchInterlocks", {self._permit: 1}, NEVER, branches=trips)
            self.task(watch, lost, works=False)

    def _serve_panel(self) -> None:
        green, red, fault = self._green, self._red, self._fault
        if self.buttons:
            start, stop = self.buttons
            latch = Step("Started", {self.run: 1}, [on(stop)])
            self.task(latch, Step("Stopped", {self.run: 0}, [on(start)]), works=False)
        lit = Step("RunLamp", {green: 1, red: 0}, NEVER)
        alarm = Step("FaultLampOn", {green: 0, red: 1}, delay=0.5)
        idle = Step("IdleLampOff", {green: 0}, delay=0.8, then=lit)
        alarm.then = dark = Step("FaultLampOff", {red: 0}, delay=0.5, then=alarm)
        lit.branches, lit.delay = [([on(fault)], alarm), ([off(self.run)], idle)], 0.8
        self.task(lit, idle, alarm, dark, works=False)
        if self.shop.chance(0.4):
            beat = self.shop.signal("O", "heartbeat")
            self.task([Step(f"Beat{n}", {beat: n}, delay=0.7) for n in (1, 0)], works=False)
        if self.shop.chance(0.4):
            lube = self.shop.signal("O", "lubeValve")
            rest = Step("LubeRest", {lube: 0}, delay=self.shop.design.uniform(40, 200))
            self.task(rest, Step("Lube", {lube: 1}, delay=2), works=False)

    def _write_alarms(self) -> None:
        shop, stops = self.shop, self.traits.alarm_stops
        outputs = [signal for signal in shop.signals if signal.area == "O"]
        stopped = {"nothing": [], "motors": shop.motors, "everything": outputs}[stops]
        cancels = stops == "everything" or shop.chance(0.3)
        sets = dict.fromkeys(stopped, 0) | {self._fault: 1, self._green: 0, self._red: 1}
        if shop.chance(0.5):
            sets[shop.signal("O", "horn")] = 1
        for step in itertools.chain(self._alarms, [self._alarm]):
            if step.then is None:
                step.sets, step.until, step.cancels_others = sets, [on(self._reset)], cancels
                step.then = self.steps[0]
            self.steps.append(step)


def at_home(*cylinders: Cylinder) -> list[Check]:
    return [proof(cylinder, HOME) for cylinder in cylinders]
