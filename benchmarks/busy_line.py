"""A recording of any length of a busy line with 256 points, written in constant memory.

Eight stations each move six double-solenoid cylinders out and back in about 15 s. Eight analog
inputs differ at every reading, a lamp flashes and two inputs flicker. Once an hour a cylinder
jams for three minutes.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from random import Random

from ctcterm.files.recording import Recording
from ctcterm.model.events import Event

_EPOCH = 1_767_600_000
_SCAN = 0.25
_STATIONS, _CYLINDERS = 8, 6
_BANKS = [
    ["Inputs", "inputs", "I", 1, 113, 1],
    ["Outputs", "outputs", "O", 1, 105, 1],
    ["Flags", "flags", "F", 1, 33, 1],
    ["Analog inputs", "analog", "AI", 1, 9, 1],
]
_FIRST_JAM, _JAM_EVERY, _JAM_SECONDS = 1500, 3600, 180


def jams_in(hours: float) -> int:
    return math.ceil((hours * 3600 - _FIRST_JAM) / _JAM_EVERY)


def _seen(time: float, channel: str, value: int) -> Event:
    return Event(_EPOCH + math.ceil(time / _SCAN) * _SCAN, channel, value)


def _station(station: int) -> Iterator[Event]:
    """Cylinder n has its coils on O(2n+1) and O(2n+2), and its switches on the same inputs."""
    random, time = Random(station), 0.3 * (station + 1)
    cylinders = range(station * _CYLINDERS, (station + 1) * _CYLINDERS)
    seconds = {cylinder: random.uniform(0.6, 1.4) for cylinder in cylinders}
    moves = [(c, 2 * c + 1, 2 * c + 2) for c in cylinders]
    moves += [(c, left, reached) for c, reached, left in reversed(moves)]
    jam_at = _FIRST_JAM + station * _JAM_EVERY
    while True:
        yield _seen(time, f"F{station + 1}", 1)
        for step, (cylinder, reached, left) in enumerate(moves, 20 * (station + 1)):
            yield _seen(time, f"task{station + 2}", step)
            yield _seen(time, f"O{left}", 0)
            yield _seen(time, f"O{reached}", 1)
            yield _seen(time + 0.15, f"I{left}", 0)
            if time > jam_at:
                time, jam_at = time + _JAM_SECONDS, jam_at + _STATIONS * _JAM_EVERY
            time += seconds[cylinder] * random.uniform(0.9, 1.1)
            yield _seen(time, f"I{reached}", 1)
        yield _seen(time, f"F{station + 1}", 0)
        yield _seen(time, f"task{station + 2}", 20 * (station + 1) + len(moves))
        time += 3


def _toggling(channel: str, shortest: float, longest: float) -> Iterator[Event]:
    random, time = Random(channel), 0.0
    for level in itertools.cycle((1, 0)):
        time += random.uniform(shortest, longest)
        yield _seen(time, channel, level)


def _analogs() -> Iterator[Event]:
    random = Random(0)
    for time, number in ((t, n) for t in itertools.count(1) for n in range(1, 9)):
        level = 1000 * number + 200 * math.sin(number + time / 3000) + random.gauss(0, 15)
        yield _seen(time, f"AI{number}", round(level))


def _at_rest() -> dict[str, int | str]:
    values: dict[str, int | str] = {"run": "running", "fault": "", "task1": 2, "task1.parent": 0}
    for _, _, area, first, beyond, _ in _BANKS:
        values |= {f"{area}{number}": 0 for number in range(first, beyond)}
    for number in range(2, 2 * _STATIONS * _CYLINDERS + 1, 2):
        values |= {f"I{number}": 1, f"O{number}": 1}
    for station in range(_STATIONS):
        task = f"task{station + 2}"
        values |= {task: 20 * (station + 1) + 2 * _CYLINDERS, f"{task}.parent": 1}
    values |= {f"I{number}": 1 for number in range(97, 105)}  # interlocks
    return values | {f"AI{n}": round(1000 * n + 200 * math.sin(n)) for n in range(1, 9)}


def write(path: Path, hours: float) -> int:
    """This gives the number of changes."""
    end, changes, at_rest = _EPOCH + hours * 3600, 0, _at_rest()
    noise = [_toggling("O104", 0.5, 0.5), _toggling("I111", 0.3, 1.5), _toggling("I112", 1, 20)]
    merged = heapq.merge(
        *map(_station, range(_STATIONS)), *noise, _analogs(), key=lambda event: event.time
    )
    events = itertools.takewhile(lambda event: event.time <= end, merged)
    about = {"device": "ctc", "target": "COM3", "model": "2800iEA", "banks": _BANKS, "end": end}
    about |= {"features": ["io", "status", "tasks"], "symbols": [], "watch": []}
    periods = {name: 1.0 if name.startswith("AI") else _SCAN for name in at_rest}
    with closing(Recording.create(path)) as recording:
        first = [Event(_EPOCH, name, value, is_change=False) for name, value in at_rest.items()]
        recording.add(first, about, periods)
        while batch := list(itertools.islice(events, 200_000)):
            recording.add(batch, {})
            changes += len(batch)
    return changes
