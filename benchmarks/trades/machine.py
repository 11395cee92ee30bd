"""A seed's whole machine: its cycle, its step numbers, its panel and its wiring."""

import math
from dataclasses import replace
from random import Random
from typing import TypeAlias

from benchmarks.trades.equipment import Equipment
from benchmarks.trades.steps import Step
from benchmarks.trades.trades import TRADES
from benchmarks.trades.traits import DISPATCHER, FLAGS, RELAYS, STYLES, VERIFY, Traits

# What has a step number: a step of the cycle, a word, or a word and what it belongs to.
Label: TypeAlias = Step | str | tuple[str, Step | str | int]
SCAN_STEPS = 3
_STEP_FLAGS = 28  # with more steps than that, neighbours share one
_PANEL = (  # and the share of machines that have it wired
    ("O", "greenLamp", 1), ("O", "amberLamp", 0.85), ("O", "redLamp", 1), ("O", "horn", 0.4),
    ("I", "autoMode", 1), ("I", "startButton", 1), ("I", "stopButton", 1), ("I", "resetButton", 1),
    ("I", "recipeSelector", 0.5), ("F", "inCycle", 0.6), ("F", "faultFlag", 0.6),
    ("F", "clockBit", 0.3), ("O", "heartbeat", 0.3),
    ("R", "partCount", 0.5), ("R", "recipe", 0.35), ("R", "faultCode", 0.3),
)  # fmt: skip
_FLICKERING = ("sumpFloat", "aisleEye", "filterDirty")
_DRIFTING = ("oilTemperature", "mainsAir", "cabinetTemperature")


def station_flags(branch: int) -> tuple[str, str]:
    return f"station{branch + 1}Go", f"station{branch + 1}Done"


class Machine:
    def __init__(self, seed: int) -> None:
        chance = Random(f"trades {seed}")
        self.kit = kit = Equipment(chance)
        self.trade = TRADES[seed % len(TRADES)]
        # Copies, so that a step that the cycle takes twice gets two numbers.
        self.phases = [
            [[replace(step) for step in branch] for branch in phase] for phase in self.trade(kit)
        ]
        self.branches = [branch for phase in self.phases for branch in phase]
        self.steps = [step for branch in self.branches for step in branch]
        kit.interlock("emergencyStopOk")
        if chance.random() < 0.7:
            kit.interlock("airPressureOk")
        self.traits = Traits(STYLES[seed % len(STYLES)], chance)
        self.interlocked = self._pick_interlocked_steps(chance)
        self._add_auxiliaries(chance)
        self.numbers = {label: number for number, label in enumerate(self._labels(), 2)}
        self._add_flags()
        self._add_panel(chance)
        self._wire(chance)
        self.names = chance.choice(("none", "tags", "words"))
        self.scan_period = chance.uniform(0.15, 0.35)
        self.slow_period = chance.choice((self.scan_period * 2, 0.8, 1.2))

    def _pick_interlocked_steps(self, chance: Random) -> set[Step]:
        firsts = [
            next((step for step in branch if not step.is_patient), branch[0])
            for branch in self.branches
        ]
        moves = [step for step in self.steps if step.waits and 1 in step.sets.values()]
        return set(chance.choice((firsts[:1], firsts, firsts + moves)))

    def _add_auxiliaries(self, chance: Random) -> None:
        kit = self.kit
        fitted = [output for output in kit.auxiliaries if chance.random() < 0.75]
        self.duties: dict[str, tuple[float, float]] = {}  # seconds off, and on
        for output in fitted:
            self.duties[kit.point("O", output)] = chance.uniform(5, 45), chance.uniform(2, 10)
            if demand := kit.auxiliaries[output]:
                kit.point("I", demand)

    def _labels(self) -> list[Label]:
        labels: list[Label] = ["top", "watch"]
        for index, branch in enumerate(self.branches):
            labels.append(("idle", index))
            for step in branch:
                if step.needs or step in self.interlocked:
                    labels.append(("permit", step))
                labels.append(step)
                if self.traits.style == VERIFY:
                    labels.append(("verify", step))
            labels.append(("done", index))
        labels += [("phase", index) for index in range(len(self.phases))]
        labels += [(state, output) for output in self.duties for state in ("off", "on")]
        labels += [("scan", index) for index in range(SCAN_STEPS)]
        labels += ["alarm", *(("alarm", step) for step in self.steps)]
        return [*labels, *(("alarm", interlock) for interlock in self.kit.interlocks)]

    def _add_flags(self) -> None:
        self.step_flags: dict[Step, str] = {}
        if self.traits.style == RELAYS:
            steps_a_flag = math.ceil(len(self.steps) / _STEP_FLAGS)
            for index, step in enumerate(self.steps):
                self.step_flags[step] = self.kit.point(
                    "F", f"sequenceBit{index // steps_a_flag + 1}"
                )
        if self.traits.style == FLAGS:
            for index in range(len(self.branches)):
                for flag in station_flags(index):
                    self.kit.point("F", flag)

    def _add_panel(self, chance: Random) -> None:
        point = self.kit.point
        state = "R", "state", 0.75 if self.traits.style == DISPATCHER else 0
        for area, name, share in (*_PANEL, state):
            if chance.random() < share:
                point(area, name)
        self.flickers = {  # mean seconds off, and on
            point("I", name): chance.choice(((0.4, 0.4), (6, 0.3), (40, 25)))
            for name in chance.sample(_FLICKERING, chance.randint(0, 2))
        }
        self.drifting = {
            point("AI", name): chance.randint(2000, 7000)
            for name in chance.sample(_DRIFTING, chance.randint(0, 2))
        }

    def _wire(self, chance: Random) -> None:
        kit, areas = self.kit, list(self.kit.areas.values())
        self.sizes = {"F": 32, "AI": 8}
        self.sizes |= {area: 16 * math.ceil((areas.count(area) + 2) / 16) for area in ("I", "O")}
        free = {area: list(range(1, size + 1)) for area, size in self.sizes.items()}
        free["R"] = chance.sample(range(10, 400), 8)
        if chance.random() < 0.5:
            for numbers in free.values():
                chance.shuffle(numbers)
        self.addresses = {name: f"{area}{free[area].pop(0)}" for name, area in kit.areas.items()}
        share = chance.choice((0, 0, 0.15, 0.3))
        inputs = [name for name, area in kit.areas.items() if area == "I"]
        self.normally_closed = {
            name for name in inputs if name == "stopButton" or chance.random() < share
        }
        if chance.random() < 0.35:  # as the limit switches of motors often are
            motors = [axis for axis in kit.axes.values() if axis.kind == "motor"]
            self.normally_closed |= {sensor.name for axis in motors for sensor in axis.sensors}
