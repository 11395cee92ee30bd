"""The mechanisms that move all parts on by one station."""

from collections.abc import Sequence

from benchmarks.transfer_lines.design import Design
from benchmarks.transfer_lines.hardware import HOME, WORK, Cylinder, Reaction
from benchmarks.transfer_lines.steps import Step, off, on

MECHANISMS = ("lift and carry", "shuttle", "servo shuttle", "dial")


def transfer(design: Design, mechanism: str, stations: Sequence[str]) -> list[Step]:
    permit = design.permit("transfer", design.homes)
    grip, steps = _dial(design) if mechanism == "dial" else _bar(design, mechanism)
    return permit + steps + _check_seating(design, grip, stations)


def _dial(design: Design) -> tuple[Cylinder, list[Step]]:
    pin = design.cylinder("shotPin", ("Engage", "Withdraw"), ("In", "Out"), 0.35)
    motor, in_dwell = design.wiring.drive("indexMotor"), design.wiring.point("I", "dialInDwell", 1)
    design.devices += [
        Reaction((motor, 1), (in_dwell, 0), (0.15, 0.2)),
        Reaction((in_dwell, 0), (in_dwell, 1), (1.5, 1.65)),
    ]
    design.answers.append(in_dwell)
    return pin, [
        *design.move(pin, WORK),
        *design.wait("indexStart", off(in_dwell), [(motor, 1)]),
        *design.wait("indexRun", on(in_dwell)),
        Step("indexStop", [(motor, 0)]),
        *design.move(pin, HOME),
    ]


def _bar(design: Design, mechanism: str) -> tuple[Cylinder, list[Step]]:
    if mechanism == "lift and carry":
        twin = design.chance.random() < 0.5
        grip = design.cylinder("lift", ("Lower", "Raise"), ("Down", "Up"), 0.9, twin=twin)
    else:
        grip = design.cylinder("fingers", ("Release", "Engage"), ("Released", "Engaged"), 0.4)
    if mechanism == "servo shuttle":
        go = design.servo("transfer")
        forth, back = go("Forward", 1), go("Back", 0)
    else:
        bar = design.slide("transferBar", 1.5)
        forth, back = design.move(bar, WORK), design.move(bar, HOME)
    return grip, design.move(grip, WORK) + forth + design.move(grip, HOME) + back


def _check_seating(design: Design, grip: Cylinder, stations: Sequence[str]) -> list[Step]:
    nests = [
        design.wiring.point("I", f"{name}PartSeated", 1)
        for name in stations
        if design.chance.random() < 0.5
    ]
    home, work = grip.rods[0]
    for nest in nests:
        design.devices.append(Reaction((work, 1), (nest, 0), (0.05, 0.3)))
        design.devices.append(Reaction((home, 1), (nest, 1), (0.02, 0.15)))
    design.answers += nests
    return design.wait("partsSeated", on(*nests)) if nests else []
