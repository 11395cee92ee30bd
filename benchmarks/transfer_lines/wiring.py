"""Handing out addresses, and the points that every line has."""

from random import Random

from benchmarks.transfer_lines.traits import Traits

_CARD = 32  # terminals are shuffled only within one
_GUARDS = ("frontGateClosed", "rearGateClosed", "lightCurtainClear")
_SERVICES = ("airPressureOk", "lubeLevelOk", "coolantFlowOk", "overloadsOk")
_FLICKERING = ("bowlTrackSensor", "chipConveyorPulse", "hopperLow", "spareProx")
_DRIFTING = ("oilTemperature", "shopAirPressure", "coolantLevel")


class Wiring:
    def __init__(self, traits: Traits, chance: Random) -> None:
        self._traits, self._chance = traits, chance
        sizes = {"I": 128, "O": 96, "F": 32, "AI": 8}
        self._free = {area: list(range(1, size + 1)) for area, size in sizes.items()}
        self._free["R"] = list(range(10, 60))
        self.highest = dict.fromkeys(self._free, 0)
        self.initial: dict[str, int] = {}
        self.purposes: dict[str, str] = {}
        self.normally_closed: set[str] = set()
        self.powered: list[str] = []  # the outputs that an alarm may switch off
        self.drift: dict[str, float] = {}  # as a share of an analog's level
        self.flicker: dict[str, tuple[float, float]] = {}  # mean seconds off, and on

    def point(self, area: str, purpose: str, value: int = 0) -> str:
        free = self._free[area]
        within = (len(free) - 1) % _CARD + 1 if area in ("I", "O") else len(free)
        number = free.pop(self._chance.randrange(within) if self._traits.shuffles_terminals else 0)
        self.highest[area] = max(self.highest[area], number)
        address = f"{area}{number}"
        self.initial[address], self.purposes[address] = value, purpose
        if area == "I" and self._chance.random() < self._traits.normally_closed_share:
            self.normally_closed.add(address)
        return address

    def drive(self, purpose: str) -> str:
        self.powered.append(self.point("O", purpose))
        return self.powered[-1]

    def add_distractions(self) -> None:
        chance = self._chance
        for name in chance.sample(_FLICKERING, chance.randint(0, 3)):
            seconds = chance.choice((0.6, 3, 25, 200)), chance.choice((0.2, 0.6, 4, 40))
            self.flicker[self.point("I", name)] = seconds
        for name in chance.sample(_DRIFTING, chance.randint(0, 2)):
            share = chance.uniform(0.03, 0.15)
            self.drift[self.point("AI", name, chance.randint(2000, 7000))] = share


class Panel:
    def __init__(self, wiring: Wiring, traits: Traits, chance: Random) -> None:
        point = wiring.point
        self.auto = point(
            "I", "cycleStopNotPressed" if traits.has_stop_button else "autoSelected", 1
        )
        self.start = point("I", "cycleStartButton")
        guards = [point("I", name, 1) for name in _GUARDS[: chance.randint(1, 3)]]
        services = [point("I", name, 1) for name in chance.sample(_SERVICES, chance.randint(1, 2))]
        self.gate, self.interlocks = guards[0], guards + services
        self.outfeed_full = point("I", "outfeedFull")
        self.reset = point("I", "faultResetButton")
        self.cycle_lamp, self.fault_lamp = point("O", "inCycleLamp"), point("O", "faultLamp")
        self.pump = wiring.drive("hydraulicPump")
        self.in_cycle, self.faulted = point("F", "inCycle"), point("F", "faultPresent")
        self.part_count = point("R", "partCount", chance.randint(100, 90000))
        self.fault_code = point("R", "faultCode") if chance.random() < 0.5 else None
        self.recipe: str | None = None
        if traits.recipes == 2:
            self.recipe = point("I", "modelBSelected")
        elif traits.recipes > 2:
            self.recipe = point("R", "modelNumber")
