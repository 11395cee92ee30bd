"""Recordings of a small machine: a clamp, a slide and a drill go forth in turn, and back."""

import contextlib
import random
from pathlib import Path

from ctcterm.files.recording import Recording
from ctcterm.model.events import Event

START = 1.8e9
NAMES = {"O1": "clampOn", "O2": "slideOut", "O3": "drillDown"}
NAMES |= {"I1": "clampClosed", "I2": "slideIsOut", "I3": "drillIsDown"}
MOVES = [(f"O{n}", f"I{n}", 1) for n in (1, 2, 3)] + [(f"O{n}", f"I{n}", 0) for n in (3, 2, 1)]
ABOUT = {
    "device": "ctc",
    "model": "2800iEA",
    "features": ["io"],
    "banks": [["Inputs", "inputs", "I", 1, 9, 1], ["Outputs", "outputs", "O", 1, 9, 1]],
    "symbols": [
        [name, "input" if at[0] == "I" else "output", at, None, False] for at, name in NAMES.items()
    ],
}


def save(path, events, about, periods=None):
    with contextlib.closing(Recording.create(Path(path), overwrite=True)) as recording:
        recording.add(events, about, periods)
    return Path(path)


def clamp_run(path, cycles=60, *, seed=0, jams=(), jammed_at_end=None, slow=0.0, about=ABOUT):
    """`jams` are (cycle, input, seconds) for which an input fails to come on. `slow` delays I2."""
    chance, time = random.Random(seed), START + seed * 100_000
    events = [Event(time, channel, 0, is_change=False) for channel in NAMES]
    delays = {(cycle, sensor): seconds for cycle, sensor, seconds in jams}
    for cycle in range(cycles + 1):
        for output, sensor, level in MOVES:
            time += chance.uniform(0.5, 0.7)
            events.append(Event(time, output, level))
            if cycle == cycles and sensor == jammed_at_end:
                return _finish(path, events, about, time + 60)
            time += chance.uniform(0.4, 0.5)
            if level:
                time += delays.get((cycle, sensor), 0) + (slow if sensor == "I2" else 0)
            events.append(Event(time, sensor, level))
    return _finish(path, events, about, time + 0.2)


def _finish(path, events, about, end):
    return save(path, events, about | {"end": end}, dict.fromkeys(NAMES, 0.1) if about else None)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
