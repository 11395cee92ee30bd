"""A line as it is being drawn up: its hardware so far, and the steps that work a device."""

import math
from collections.abc import Callable, Sequence
from random import Random

from benchmarks.transfer_lines.hardware import (
    HOME,
    WORK,
    Cylinder,
    Device,
    Pressure,
    Reaction,
    Servo,
)
from benchmarks.transfer_lines.steps import Monitor, Settings, Step, Term, chain, dwell, off, on
from benchmarks.transfer_lines.traits import SHARED_ALARM, Traits
from benchmarks.transfer_lines.wiring import Panel, Wiring

_IN_POSITION = 20  # counts either side of a servo's target


class Design:
    """A list of steps that a method gives is to run one after the other."""

    def __init__(self, traits: Traits, chance: Random) -> None:
        self.traits, self.chance = traits, chance
        self.wiring = Wiring(traits, chance)
        self.panel = Panel(self.wiring, traits, chance)
        self.wiring.add_distractions()
        self.devices: list[Device] = []
        self.alarms: list[Step] = []
        self.branch_steps: list[Step] = []
        self.homes: list[str] = []  # switches that must be made before a transfer
        # What can fail:
        self.cylinders: list[Cylinder] = []
        self.pressures: list[Pressure] = []
        self.servos: list[str] = []
        self.part_sensors: list[str] = []
        self.permissives: list[str] = []
        self.answers: list[str] = []

    def wait(
        self,
        name: str,
        terms: Sequence[Term],
        sets: Settings = (),
        *,
        timed: bool = True,
        grace: int = 0,
    ) -> list[Step]:
        step = Step(name, monitors=[Monitor(terms)])
        if timed and self.traits.timeouts != "none":
            step.delay, step.after_delay = self.traits.timeout_seconds + grace, self.alarm(name)
        if self.traits.splits_steps and sets:
            return [Step(f"{name}Cmd", sets), step]
        step.sets = sets
        return [step]

    def alarm(self, name: str) -> Step:
        is_shared = self.traits.timeouts == SHARED_ALARM
        if not (is_shared and self.alarms):
            self.alarms.append(Step("generalFault" if is_shared else f"{name}Fault", role="alarm"))
        return self.alarms[-1]

    def permit(self, name: str, addresses: Sequence[str]) -> list[Step]:
        if not self.traits.checks_permissives:
            return []
        self.permissives += [each for each in addresses if each not in self.panel.interlocks]
        return self.wait(f"{name}Permissive", on(*addresses))

    def fork(self, name: str, branches: Sequence[list[Step]]) -> Step:
        for branch in branches:
            steps = [*branch, Step(f"{branch[0].name}Done", ends_task=True)]
            chain(steps)
            self.branch_steps += steps
        return Step(name, forks=[branch[0] for branch in branches])

    def cylinder(
        self,
        name: str,
        verbs: tuple[str, str],
        ends: tuple[str, str],
        seconds: float,
        *,
        twin: bool = False,
    ) -> Cylinder:
        chance, point = self.chance, self.wiring.point
        coil = self.wiring.drive(name + verbs[WORK])
        is_double = chance.random() < self.traits.double_solenoid_share
        return_coil = self.wiring.drive(name + verbs[HOME]) if is_double else None
        rods = [
            (point("I", name + side + ends[HOME], 1), point("I", name + side + ends[WORK]))
            for side in (("Left", "Right") if twin else ("",))
        ]
        seconds *= chance.uniform(0.7, 1.4)
        cylinder = Cylinder(
            name, coil, return_coil, rods, (seconds * chance.uniform(0.5, 1), seconds)
        )
        self.devices.append(cylinder)
        self.cylinders.append(cylinder)
        return cylinder

    def slide(self, name: str, seconds: float, *, twin: bool = False) -> Cylinder:
        return self.cylinder(
            name, ("Return", "Advance"), ("Returned", "Advanced"), seconds, twin=twin
        )

    def move(self, cylinder: Cylinder, end: int) -> list[Step]:
        sets = [(cylinder.coil, end)]
        if cylinder.return_coil:
            sets.append((cylinder.return_coil, 1 - end))
        terms = on(*cylinder.switches(end))
        if self.traits.waits_for_both_ends:
            terms += off(*cylinder.switches(1 - end))
        name = cylinder.name + ("Work" if end == WORK else "Home")
        steps = self.wait(name, terms, sets)
        if self.chance.random() < self.traits.settle_share:
            steps.append(dwell(f"{name}Settle", self.chance.choice((0.05, 0.1, 0.2, 0.4))))
        return steps

    def pressurise(self, name: str, valve_name: str, rise_seconds: float) -> list[Step]:
        chance = self.chance
        rest, level = chance.choice((0, 40, 300, 2000)), chance.randint(4500, 9000)
        valve, analog = self.wiring.drive(valve_name), self.wiring.point("AI", name, rest)
        self.pressures.append(Pressure(valve, analog, rest, level, rise_seconds))
        self.devices.append(self.pressures[-1])
        self.wiring.drift[analog] = chance.choice((0, 0.02, 0.04))
        built = Term(analog, rest + 0.85 * (level - rest), math.inf)
        vented = Term(analog, -math.inf, rest + 0.15 * (level - rest))
        return [
            *self.wait(f"{name}Build", [built], [(valve, 1)]),
            dwell(f"{name}Hold", chance.uniform(0.4, 2.5)),
            *self.wait(f"{name}Vent", [vented], [(valve, 0)]),
        ]

    def servo(self, name: str) -> Callable[[str, float], list[Step]]:
        """Gives a function that writes a move, from its name and a share of the travel."""
        number = len(self.servos) + 1
        position, command = f"S{number}.position", f"command{number}"
        self.wiring.initial |= {position: 0, command: 0}
        self.wiring.purposes[position] = f"{name}Position"
        self.servos.append(position)
        travel = self.chance.randrange(8000, 90000, 500)
        self.devices.append(Servo(command, position, travel / self.chance.uniform(0.8, 2)))

        def go(label: str, share: float) -> list[Step]:
            target = int(travel * share)
            arrived = Term(position, target - _IN_POSITION, target + _IN_POSITION)
            return self.wait(name + label, [arrived], [(command, target)])

        return go

    def answer(self, output: str, purpose: str, seconds: tuple[float, float]) -> str:
        """An input that follows an output."""
        address = self.wiring.point("I", purpose)
        self.devices.append(Reaction((output, 1), (address, 1), seconds))
        self.devices.append(Reaction((output, 0), (address, 0), (0.05, 0.3)))
        self.answers.append(address)
        return address
