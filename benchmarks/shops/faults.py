"""What can break on a machine, found from what its program waits for."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from benchmarks.shops.hardware import OUT, Cylinder, Part, Process, Servo
from benchmarks.shops.machine import Machine
from benchmarks.shops.quickstep import Step
from benchmarks.shops.world import Check, Signal

NEVER_ARRIVES = "a sensor never arrives"
ONE_OF_TWO = "one of two never arrives"
STUCK_ON = "a sensor is stuck on"
DROPS_OUT = "a sensor drops out"
INTERLOCK = "an interlock opens"
NEVER_BUILDS = "a pressure never builds"
NO_PART = "a part never comes"
TIMES_OUT = "a wait times out into an alarm"
CHAIN = "all stations stall behind one"
KINDS = (
    *(NEVER_ARRIVES, ONE_OF_TWO, STUCK_ON, DROPS_OUT, INTERLOCK),
    *(NEVER_BUILDS, NO_PART, TIMES_OUT, CHAIN),
)


class Fault(NamedTuple):
    story: str
    causes: Sequence[Signal]
    script: Iterator[float]
    shows: Callable[[], bool]  # would sound hardware read otherwise, with the outputs as they are?
    caught_in: Step | None = None  # if only a stop in this step is of its kind


def _once(ready: Callable[[], object], action: Callable[[], None]) -> Iterator[float]:
    while not ready():
        yield 0.05
    action()


def _lying(story: str, signal: Signal, script: Iterator[float]) -> Fault:
    return Fault(f"{signal.name} {story}", [signal], script, lambda: signal.value != signal.real)


def _frozen(story: str, signal: Signal, level: int) -> Fault:
    return _lying(story, signal, _once(lambda: signal.real == level, partial(signal.force, level)))


def _dropping(signal: Signal) -> Iterator[float]:
    """Soon after it has arrived, so that the program has already seen it."""
    for level in (0, 1):
        while signal.real != level:
            yield 0.05
    yield 0.25
    signal.force(0)


def _blink(signal: Signal) -> Iterator[float]:
    signal.set(0)
    yield 1.2
    signal.set(1)


def _broken(device: object, field: str, value: object) -> Iterator[float]:
    yield 0
    setattr(device, field, value)


def _cylinder_faults(cylinder: Cylinder, switch: Signal) -> Iterator[Fault]:
    end = cylinder.ends.index(switch)
    coil = cylinder.coils.get(end, cylinder.coils[OUT])

    def shows() -> bool:
        return cylinder.spool == end

    story = f"{cylinder.name} jams short of {switch.name}"
    yield Fault(story, [switch, coil], _broken(cylinder, "jams_towards", end), shows)
    story = f"the valve of {cylinder.name} does not shift towards {switch.name}"
    yield Fault(story, [*cylinder.ends, coil], _broken(cylinder, "dead_towards", end), shows)


def _leak(process: Process, check: Check, *, at_once: bool) -> Fault:
    limit = process.switches.get(check.signal, check.low) * process.world.luck.uniform(0.1, 0.7)
    script = _once(
        lambda: at_once or process.sound < limit, lambda: setattr(process, "limit", limit)
    )
    causes = [process.gauge, *(s for s, level in process.switches.items() if level > limit)]
    story = f"{process.gauge.name} {'falls away' if at_once else 'does not build'}"
    return Fault(story, causes, script, lambda: process.sound > 1.2 * limit)


def _of_wait(machine: Machine, step: Step, check: Check) -> Iterator[tuple[str, Fault]]:
    signal, devices = check.signal, machine.shop.devices
    if signal.area == "I" and check.low == 0:
        yield STUCK_ON, _frozen("is stuck on", signal, 1)
        return
    awaited = {devices.get(c.signal) for c in step.until if c.low > 0}
    missing = ONE_OF_TWO if len(awaited) > 1 else NEVER_ARRIVES
    match device := devices[signal]:
        case Cylinder():
            yield missing, _frozen("has failed", signal, 0)
            yield from ((missing, fault) for fault in _cylinder_faults(device, signal))
        case Part():
            script = _broken(device, "starved", value=True)
            yield (
                NO_PART,
                Fault(f"no part comes to {signal.name}", [signal], script, lambda: device.due),
            )
        case Process() if check.low > 0:
            yield NEVER_BUILDS, _leak(device, check, at_once=False)
        case Servo():
            script = _once(
                lambda: 0 < abs(check.low - signal.real) < 8000 and device.target.real == check.low,
                lambda: setattr(device, "stalled", True),
            )
            yield missing, Fault(f"{signal.name} stalls on its way", [signal], script, lambda: True)


def _of_interlock(machine: Machine, signal: Signal) -> Fault:
    if isinstance(process := machine.shop.devices.get(signal), Process):
        return _leak(process, Check(signal, 1), at_once=True)
    if signal.name == "lightCurtainClear" and machine.shop.traits.interlocks == "monitor":
        return _lying("is broken for a moment, which latches", signal, _blink(signal))
    return _lying("opens", signal, _once(lambda: True, partial(signal.force, 0)))


def possible_faults(machine: Machine) -> dict[str, list[Fault]]:
    """By kind. An alarm and a stalled line are ways in which any wait can fail."""
    shop = machine.shop
    found: dict[str, list[Fault]] = defaultdict(list)
    found[INTERLOCK] = [_of_interlock(machine, signal) for signal in shop.interlocks]
    for step in (step for step in machine.program.steps if step.works):
        for check in (check for check in step.until if check.signal in shop.devices):
            for kind, fault in _of_wait(machine, step, check):
                found[kind].append(fault)
                if step.timeout:
                    found[TIMES_OUT].append(fault)
                if machine.program.hands_on:
                    found[CHAIN].append(fault)
        for check in step.holds:
            signal, device = check.signal, shop.devices.get(check.signal)
            if signal in shop.interlocks or check.low == 0:
                continue
            if signal.area == "I":
                fault = _lying("drops out", signal, _dropping(signal))
                found[DROPS_OUT].append(fault._replace(caught_in=step))
            elif isinstance(device, Process):
                found[DROPS_OUT].append(_leak(device, check, at_once=True))
    return found
