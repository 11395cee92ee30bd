"""Recording a machine as a 9600-baud line sees it: one thing after the other, and not often."""

import bisect
import contextlib
import math
from pathlib import Path
from random import Random
from typing import Any

from ctcterm.files.recording import Recording
from ctcterm.model.events import Event

from .machine import Machine

_BANKS = {"I": ("inputs", 16), "O": ("outputs", 16), "F": ("flags", 32), "AI": ("analog", 4)}
_KINDS = {"I": "input", "O": "output", "F": "flag", "A": "analog input", "R": "register"}


def record(machine: Machine, path: Path, start: float, end: float, epoch: float) -> None:
    """Write what was seen from `start` to `end`. The machine's time 0 is at `epoch`."""
    line, purposes = Random(f"line {epoch} {start}"), machine.panel.purposes
    fast, slow, banks, lags = machine.period, machine.slow_period, [], dict[str, float]()
    events, periods = [Event(epoch + start, "link", "up")], dict[str, float]()
    if machine.has_tasks:
        for channel, word in (("run", "running"), ("fault", "")):
            events.append(Event(epoch + start, channel, word, is_change=False))
            periods[channel] = fast
        lags = {name: 0 for name in machine.world.log if name.startswith("task")}
    for area, (role, card) in _BANKS.items():
        size = math.ceil(sum(a.startswith(area) for a in purposes) / card) * card
        banks.append([role.title(), role, area, 1, size + 1, 1])
        lags |= {f"{area}{n + 1}": {"I": 0.4, "O": 0.6}.get(area, n / size) for n in range(size)}
    watched = [a for a in purposes if a[0] == "S" or (a[0] == "R" and machine.watches_registers)]
    moments = {fast: [start], slow: [start]}
    for period, times in moments.items():
        while times[-1] < end:
            retry = 0.5 if line.random() < 0.001 else 0
            times.append(times[-1] + period * line.uniform(0.9, 1.1) + retry)
    for channel, lag in (lags | dict.fromkeys(watched, 0.75)).items():
        periods[channel] = period = slow if channel[0] in "FAR" else fast
        seen = _changes(machine, channel, moments[period], lag * period, epoch, line)
        events += [event for event in seen if event.time <= epoch + end]
    about: dict[str, Any] = {"device": "ctc", "target": machine.kind, "model": "2800"}
    about |= {"features": ["io", "status", "tasks"] if machine.has_tasks else ["io"]}
    about |= {"banks": banks, "symbols": _symbols(machine), "watch": watched, "end": epoch + end}
    with contextlib.closing(Recording.create(path, overwrite=True)) as recording:
        recording.add(sorted(events, key=lambda event: event.time), about, periods)


def _changes(
    machine: Machine, channel: str, moments: list[float], lag: float, epoch: float, line: Random
) -> list[Event]:
    log, index, events = [*machine.world.log[channel], (math.inf, 0)], 0, list[Event]()
    loops = machine.plc.loops if channel.removeprefix("task").isdigit() else {}
    drift = 0.1 if channel in machine.drifting else 0.015
    while index < len(moments):
        time, index = moments[index] + lag, index + 1
        entry = bisect.bisect(log, (time, math.inf))
        value = log[entry - 1][1]
        if channel.startswith("AI") and value:
            wave = math.sin((epoch + time) / (400 + 130 * int(channel.removeprefix("AI"))))
            value = max(0, round(line.gauss(value * (1 + drift * wave), 3 + value / 400)))
        elif value in loops:
            value += line.randrange(loops[value])
        else:  # for speed, skip the readings that can only repeat this one
            index = bisect.bisect_left(moments, log[entry][0] - lag, index)
        if not events or value != events[-1].value:
            events.append(Event(epoch + time, channel, value, bool(events)))
    return events


def _symbols(machine: Machine) -> list[list[Any]]:
    closed = {switch.address for switch in machine.panel.switches if switch.is_inverted}
    symbols: list[list[Any]] = []
    for tag, (address, purpose) in enumerate(sorted(machine.panel.purposes.items()), 101):
        name = purpose if machine.naming == "words" else f"X{tag}"
        symbols.append([name, _KINDS.get(address[0], "servo"), address, None, address in closed])
    if machine.naming == "words" and machine.has_tasks:
        symbols += [[name, "step", None, n, False] for name, n in machine.plc.steps.items()]
    return [] if machine.naming == "none" else symbols
