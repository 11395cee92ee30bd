"""Gives a machine's signals addresses and names, and records a stretch of a run."""

from collections import Counter
from math import ceil, sin
from pathlib import Path
from random import Random

from benchmarks import seeded_recordings as seeded
from ctcterm.model.events import Event

from .catalog import STRAYS
from .program import Program
from .world import World

_CARDS = {"I": 16, "O": 16, "F": 32, "AI": 4}
_LAGS = {"I": 0, "O": 0.25, "F": 0.7, "AI": 0.85}  # when in a round each area is read
_TASK_LAG = 0.5


class Recorder:
    def __init__(self, program: Program) -> None:
        self.program, machine = program, program.machine
        points = list(machine.points.items())
        if machine.chance.random() < 0.5:  # else they are wired station by station
            machine.chance.shuffle(points)
        used = Counter[str]()
        self.addresses: dict[str, str] = {}
        for signal, area in points:
            used[area] += 2 if machine.chance.random() < 0.08 else 1  # spare terminals
            self.addresses[signal] = f"{area}{used[area]}"
        self.sizes = {area: ceil(used[area] / card) * card for area, card in _CARDS.items()}

    def record(self, world: World, path: Path, start: float, end: float, epoch: float) -> None:
        """Recordings of one run that overlap agree, since each samples it from its time 0."""
        machine, line = self.program.machine, Random(epoch)
        rounds = seeded.scan_times(line, 0, world.now, machine.period, retry_share=0.001)
        times = [time for time in rounds if start <= time <= end]
        logs = dict(world.logs)
        for stray in machine.strays:
            logs[stray] = seeded.flickering(line, 0, world.now, STRAYS[stray])
        wired = {address: logs.get(signal, []) for signal, address in self.addresses.items()}
        events = [Event(times[0], "link", "up")]
        for area, size in self.sizes.items():
            lag = _LAGS[area] * machine.period
            for address in (f"{area}{number + 1}" for number in range(size)):
                values: seeded.Readings = seeded.readings(wired.get(address, []), times, lag)
                if area == "AI" and address in wired:
                    values = _analog(address, wired[address], rounds, lag, epoch)
                    values = [(time, value) for time, value in values if time >= times[0]]
                events += seeded.changes(address, values)
        if machine.has_tasks:
            events += seeded.running(times[0])
            later = [time + _TASK_LAG * machine.period for time in times]
            for task in self.program.tasks:
                steps = world.logs[task.channel]
                events += seeded.task_changes(task.channel, steps, [(0, task.parent)], later)
        about = seeded.describe(self.sizes, has_tasks=machine.has_tasks)
        about |= {"symbols": self._symbols(), "watch": [], "end": epoch + end}
        periods = {event.channel: machine.period for event in events if event.channel != "link"}
        seeded.save(path, seeded.dated(events, end, epoch), about, periods)

    def _symbols(self) -> list[list[object]]:
        machine = self.program.machine
        symbols: list[list[object]] = []
        for tag, (signal, address) in enumerate(self.addresses.items(), 101):
            area = machine.points[signal]
            name = signal.replace(" ", "_") if machine.naming == "words" else f"{area[0]}X{tag}"
            symbols.append([name, seeded.SYMBOL_KINDS[area], address, None, False])
        if machine.naming == "words" and machine.has_tasks:
            for task in self.program.tasks:
                for step in task.steps:
                    name = f"{step.name.replace(' ', '_')}_{step.number}"
                    symbols.append([name, "step", None, step.number, False])
        return [] if machine.naming == "none" else symbols


def _analog(
    address: str, log: seeded.Log, times: list[float], lag: float, epoch: float
) -> seeded.Readings:
    """With a zero offset, noise, and a drift that is widest on what no cycle moves."""
    noise = Random(f"{address} {epoch}")
    drift, seconds = 0.12 if len(log) == 1 else 0.025, noise.uniform(200, 900)
    for time in times:
        level = seeded.held(log, time + lag) * (1 + drift * sin((epoch + time) / seconds))
        yield time + lag, round(noise.gauss(level + 30, 2 + level / 500))
