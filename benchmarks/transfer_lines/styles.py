"""The ways to make one program of the stations' cycles. A loop is the steps of one task."""

from collections.abc import Mapping
from typing import TypeAlias

from benchmarks.transfer_lines.design import Design
from benchmarks.transfer_lines.hardware import HOME, WORK
from benchmarks.transfer_lines.steps import Monitor, Step, equals, off, on
from benchmarks.transfer_lines.traits import FORKS, NESTED_FORKS, ONE_TASK, STATE_REGISTERS

Cycles: TypeAlias = Mapping[str, list[Step]]  # by station
Loops: TypeAlias = list[list[Step]]
_CLEAR, _GO, _BUSY, _DONE = range(4)


def begin_cycle(design: Design) -> list[Step]:
    """The operator's say, then the interlocks."""
    panel, chance = design.panel, design.chance
    if design.traits.has_stop_button:  # a stop that ends before it is seen leaves it running
        begin = Step("cycleBegin")
        steps = [
            Step("stopCheck", [(panel.in_cycle, 0)], [Monitor(on(panel.auto), begin)], delay=0.001),
            Step("waitStart", [(panel.cycle_lamp, 0)], [Monitor(on(panel.start))]),
            begin,
        ]
    else:
        steps = [
            Step(
                "waitAuto", [(panel.in_cycle, 0), (panel.cycle_lamp, 0)], [Monitor(on(panel.auto))]
            )
        ]
    for group in _groups(design, panel.interlocks, singly_share=0.5):
        name = f"check_{design.wiring.purposes[group[0]]}"
        steps += design.wait(name, on(*group), timed=chance.random() < 0.3)
    return [*steps, Step("cycleOn", [(panel.in_cycle, 1), (panel.cycle_lamp, 1)])]


def flag_chain(design: Design, cycles: Cycles) -> Loops:
    """Nothing transfers all parts: each station pushes its own on, once the next is free."""
    full = [design.wiring.point("F", f"{name}Full") for name in list(cycles)[1:]]
    loops = []
    for (name, cycle), own, onward in zip(
        cycles.items(), [None, *full], [*full, None], strict=True
    ):
        steps = design.wait(f"{name}WaitPart", on(own), timed=False) if own else []
        steps += cycle
        if onward:
            steps += design.wait(f"{name}WaitNextFree", off(onward), timed=False)
        else:
            steps += _end_cycle(design)
        pusher = design.slide(f"{name}Pusher", 0.9)
        steps += design.move(pusher, WORK) + design.move(pusher, HOME)
        flags = [(flag, value) for flag, value in ((onward, 1), (own, 0)) if flag]
        loops.append([*steps, Step(f"{name}HandOn", flags)])
    return loops


def in_step(design: Design, head: list[Step], cycles: Cycles) -> Loops:
    """A main task runs `head`, then has every station do one cycle."""
    style = design.traits.style
    loops: Loops = []
    if style == ONE_TASK:
        middle = [step for cycle in cycles.values() for step in cycle]
    elif style in (FORKS, NESTED_FORKS):
        middle = [design.fork("runStations", list(cycles.values()))]
    elif style == STATE_REGISTERS:
        middle, loops = _by_registers(design, cycles)
    else:
        middle, loops = _by_flags(design, cycles)
    return [head + middle + _end_cycle(design), *loops]


def supervisor(design: Design) -> list[Step]:
    panel, purposes = design.panel, design.wiring.purposes
    monitors = [
        Monitor(off(interlock) + on(panel.in_cycle), design.alarm(purposes[interlock]))
        for interlock in panel.interlocks
    ]
    if design.chance.random() < 0.4:  # it polls them one by one
        return [
            Step(f"supervise{index}", monitors=[monitor], delay=0.3, role="side")
            for index, monitor in enumerate(monitors)
        ]
    return [Step("supervise", monitors=monitors, role="side")]


def _by_registers(design: Design, cycles: Cycles) -> tuple[list[Step], Loops]:
    states = [design.wiring.point("R", f"{name}State") for name in cycles]
    loops = [
        [
            *design.wait(f"{name}Idle", [equals(state, _GO)], timed=False),
            Step(f"{name}Busy", [(state, _BUSY)]),
            *cycle,
            Step(f"{name}Report", [(state, _DONE)]),
        ]
        for (name, cycle), state in zip(cycles.items(), states, strict=True)
    ]
    all_done = [equals(state, _DONE) for state in states]
    middle = design.wait("runStations", all_done, [(state, _GO) for state in states], timed=False)
    return [*middle, Step("clearStates", [(state, _CLEAR) for state in states])], loops


def _by_flags(design: Design, cycles: Cycles) -> tuple[list[Step], Loops]:
    gos = [design.wiring.point("F", f"{name}Go") for name in cycles]
    dones = [design.wiring.point("F", f"{name}Done") for name in cycles]
    is_four_phase = design.chance.random() < 0.5  # each flag is cleared by the task that set it
    loops = []
    for (name, cycle), go, done in zip(cycles.items(), gos, dones, strict=True):
        idle = design.wait(f"{name}Idle", on(go), timed=False)
        if is_four_phase:
            report = design.wait(f"{name}Report", off(go), [(done, 1)], timed=False)
            loops.append([*idle, *cycle, *report, Step(f"{name}Rearm", [(done, 0)])])
        else:
            take = Step(f"{name}Take", [(go, 0)])
            loops.append([*idle, take, *cycle, Step(f"{name}Report", [(done, 1)])])
    middle = [Step("startStations", [(go, 1) for go in gos])]
    for group in _groups(design, dones, singly_share=0.4):
        middle += design.wait(f"wait_{design.wiring.purposes[group[0]]}", on(*group), timed=False)
    middle.append(Step("acknowledge", [(flag, 0) for flag in (gos if is_four_phase else dones)]))
    return middle, loops


def _end_cycle(design: Design) -> list[Step]:
    clear = design.wait("outfeedClear", off(design.panel.outfeed_full), timed=False)
    return [*clear, Step("countPart", counts=design.panel.part_count)]


def _groups(design: Design, addresses: list[str], *, singly_share: float) -> list[list[str]]:
    """Some programmers wait for each in a step of its own, and others for all in one."""
    is_singly = design.chance.random() < singly_share
    return [[address] for address in addresses] if is_singly else [addresses]
