"""Recording a machine as a 9600-baud line sees it."""

import random
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from benchmarks.seeded_recordings import SYMBOL_KINDS, banks, save
from benchmarks.shops.machine import Machine
from benchmarks.shops.world import Signal
from ctcterm.model.events import Event

ROUND_SECONDS = 0.25
ROUNDS_FOR_THE_REST = 4
_KINDS = SYMBOL_KINDS | {"S": "servo"}
_TAGS = {"I": "LS", "O": "SOL", "F": "CR", "R": "N", "AI": "XT", "S": "AX"}


def _bank(machine: Machine, area: str, card: int) -> dict[str, Signal]:
    """With the spare points, as there are whole cards."""
    used = {s.address: s for s in machine.shop.signals if s.area == area}
    last = max((int(address.removeprefix(area)) for address in used), default=1)
    addresses = (f"{area}{n}" for n in range(1, last + -last % card + 1))
    return {address: used.get(address, Signal("spare", area)) for address in addresses}


def _symbols(machine: Machine) -> list[list[object]]:
    traits, habit = machine.shop.traits, random.Random(f"names {machine.seed}")
    if traits.names == "none":
        return []
    numbered, states_contacts = habit.random() < 0.5, habit.random() < 0.5

    def name(words: str, prefix: str, number: int) -> str:
        if traits.names == "words":
            return words
        if numbered:
            return f"{prefix}_{100 + number}"
        short = (
            word[0] + re.sub("[aeiou]", "", word[1:])[:2]
            for word in re.findall("[A-Za-z][a-z]*|[0-9]", words)
        )
        return "_".join(short).upper()

    symbols: dict[str, list[object]] = {}

    def add(text: str, *rest: object) -> None:
        text += f"_{len(symbols)}" if text in symbols else ""
        symbols[text] = [text, *rest]

    for n, s in enumerate(signal for signal in machine.shop.signals if signal.area):
        closed = s.normally_closed and states_contacts
        add(name(s.name, _TAGS[s.area], n), _KINDS[s.area], s.address, None, closed)
    for step in machine.program.steps if traits.tasks else ():
        add(name(step.name, "STEP", step.number), "step", None, step.number, False)  # noqa: FBT003
    return list(symbols.values())


class Recorder:
    """It samples from its making until `save`. `epoch` is the date of the machine's time 0."""

    def __init__(self, machine: Machine, epoch: float) -> None:
        self._machine, self._epoch = machine, epoch
        self._events: list[Event] = []
        self._last: dict[str, int | str] = {}
        self._saved = False
        cards = {"I": 16, "O": 16, "F": 32, "AI": 4}
        self._banks = {area: _bank(machine, area, card) for area, card in cards.items()}
        shop = machine.shop
        watched = ("S", "R") if shop.traits.registers_watched else ("S",)
        self._watch = {s.address: s for s in shop.signals if s.area in watched}
        self._slow = self._banks["F"] | self._banks["AI"] | self._watch
        machine.world.play(self._rounds())

    def _rounds(self) -> Iterator[float]:
        luck, slow = self._machine.world.luck, list(self._slow.items())
        shares = [dict(slow[n::ROUNDS_FOR_THE_REST]) for n in range(ROUNDS_FOR_THE_REST)]
        while not self._saved:
            for share in shares:
                for points in (self._banks["I"], self._banks["O"], None, share):
                    yield ROUND_SECONDS / 4 * luck.uniform(0.75, 1.25)
                    if points is None:
                        self._take(self._program())
                    else:
                        self._take({a: s.value ^ s.normally_closed for a, s in points.items()})

    def _program(self) -> dict[str, int | str]:
        values: dict[str, int | str] = {"fault": "", "run": "running"}
        if self._machine.shop.traits.tasks:
            tasks = self._machine.controller.tasks
            numbers = {task: number for number, task in tasks.items()}
            values |= {f"task{n}": 0 for n in range(1, 16) if f"task{n}" in self._last}
            for number, task in tasks.items():
                values[f"task{number}.parent"] = numbers[task.parent] if task.parent else 0
                values[f"task{number}"] = task.step.number
        return values

    def _take(self, values: Mapping[str, int | str]) -> None:
        time, last = self._epoch + self._machine.world.now, self._last
        for channel, value in values.items():
            if last.get(channel) != value:
                self._events.append(Event(time, channel, value, is_change=channel in last))
                last[channel] = value

    def _about(self) -> dict[str, Any]:
        sizes = {area: len(bank) for area, bank in self._banks.items()}
        return {
            "device": "ctc",
            "target": "COM3",
            "model": "2800iEA",
            "features": ["io", "status", *(["tasks"] if self._machine.shop.traits.tasks else [])],
            "banks": [["Registers", "memory", "R", 1, 1001, 1], *banks(sizes)],
            "symbols": _symbols(self._machine),
            "show": {},
            "watch": [address for address in self._watch if address.startswith("R")],
            "end": self._epoch + self._machine.world.now,
        }

    def save(self, path: Path) -> None:
        self._saved = True
        periods = dict.fromkeys(self._last, ROUND_SECONDS)
        periods |= dict.fromkeys(self._slow, ROUND_SECONDS * ROUNDS_FOR_THE_REST)
        save(path, self._events, self._about(), periods)
