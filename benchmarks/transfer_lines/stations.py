"""The stations of a line: their hardware, and the steps of one cycle."""

from benchmarks.transfer_lines.design import Design
from benchmarks.transfer_lines.hardware import HOME, WORK, Reaction
from benchmarks.transfer_lines.steps import Monitor, Step, dwell, equals, off, on
from benchmarks.transfer_lines.traits import NESTED_FORKS

KINDS = ("drill", "drill", "press", "leak", "nutrunner", "servo", "grease", "gauge")


def station(design: Design, name: str, kind: str, *, is_optional: bool) -> list[Step]:
    """An optional station clamps every part, but does no work on one model."""
    chance, panel = design.chance, design.panel
    before, after = [], []
    if chance.random() < 0.75:
        twin = chance.random() < 0.3
        clamp = design.cylinder(
            f"{name}Clamp", ("Unclamp", "Close"), ("Open", "Closed"), 0.55, twin=twin
        )
        before, after = design.move(clamp, WORK), design.move(clamp, HOME)
        design.homes.append(clamp.rods[0][HOME])
        interlocks = chance.sample(panel.interlocks, chance.randint(0, 1))
        before += design.permit(name, clamp.switches(WORK) + interlocks)
    work = _WORK[kind](design, name)
    if design.traits.style == NESTED_FORKS and chance.random() < 0.6:
        beside = _WORK[chance.choice(("grease", "gauge"))](design, f"{name}b")
        work = [design.fork(f"{name}Both", [work, beside])]
    after.append(Step(f"{name}Complete"))
    if is_optional and panel.recipe:
        skip = Monitor([equals(panel.recipe, chance.randrange(design.traits.recipes))], after[0])
        before.append(Step(f"{name}ModelCheck", monitors=[skip], delay=0.001))
    return before + work + after


def feeder(design: Design, name: str, part: str) -> list[Step]:
    present = design.wiring.point("I", f"{name}{part}Present", 1)
    pusher = design.slide(f"{name}Escapement", 0.5)
    home, work = pusher.rods[0]
    design.devices += [
        Reaction((work, 1), (present, 0), (0, 0.1)),
        Reaction((home, 1), (present, 1), (0.4, 2.5), late_share=0.04),
    ]
    design.part_sensors.append(present)
    return [
        *design.wait(
            f"{name}Wait{part}", on(present), timed=design.chance.random() < 0.4, grace=15
        ),
        *design.move(pusher, WORK),
        *design.move(pusher, HOME),
    ]


def hand_loading(design: Design) -> list[Step]:
    point = design.wiring.point
    lamp, palms = point("O", "loadNowLamp"), point("I", "palmButtons")
    present = point("I", "loadPartPresent")
    design.devices += [
        Reaction((lamp, 1), (present, 1), (1.5, 4.5), late_share=0.1),
        Reaction((present, 1), (palms, 1), (0.6, 1.6)),
        Reaction((lamp, 0), (palms, 0), (0.3, 0.7)),
        Reaction((lamp, 0), (present, 0), (0.9, 1.2)),
    ]
    design.part_sensors.append(present)
    return design.wait("operatorLoad", on(present, palms), [(lamp, 1)], timed=False)


def _drill(design: Design, name: str) -> list[Step]:
    spindle = design.wiring.drive(f"{name}Spindle")
    at_speed = design.answer(spindle, f"{name}SpindleAtSpeed", (0.5, 0.8))
    head = design.slide(f"{name}Head", 2.2)
    design.homes.append(head.rods[0][HOME])
    return [
        *design.wait(f"{name}SpinUp", on(at_speed), [(spindle, 1)]),
        *design.move(head, WORK),
        dwell(f"{name}Dwell", 0.3),
        *design.move(head, HOME),
        Step(f"{name}SpinDown", [(spindle, 0)]),
    ]


def _press(design: Design, name: str) -> list[Step]:
    feed = feeder(design, name, "Bushing")
    ram = design.cylinder(f"{name}Ram", ("Raise", "Lower"), ("Up", "Down"), 1.1)
    design.homes.append(ram.rods[0][HOME])
    return [
        *feed,
        *design.move(ram, WORK),
        *design.pressurise(f"{name}RamPressure", f"{name}Intensify", design.chance.uniform(0.7, 2)),
        *design.move(ram, HOME),
    ]


def _leak_test(design: Design, name: str) -> list[Step]:
    seal = design.slide(f"{name}Seal", 0.7, twin=design.chance.random() < 0.3)
    return [
        *design.move(seal, WORK),
        *design.pressurise(f"{name}TestPressure", f"{name}Fill", design.chance.uniform(1.2, 3)),
        *design.move(seal, HOME),
    ]


def _nutrunner(design: Design, name: str) -> list[Step]:
    tool, start = design.slide(f"{name}Runner", 0.8), design.wiring.drive(f"{name}RunnerStart")
    torque_ok = design.answer(start, f"{name}TorqueOk", (1.2, 2.6))
    return [
        *design.move(tool, WORK),
        *design.wait(f"{name}Tighten", on(torque_ok), [(start, 1)]),
        *design.wait(f"{name}RunnerReset", off(torque_ok), [(start, 0)]),
        *design.move(tool, HOME),
    ]


def _servo_slide(design: Design, name: str) -> list[Step]:
    go = design.servo(f"{name}Slide")
    pause = dwell(f"{name}Dwell", design.chance.uniform(0.2, 1))
    return [*go("Rapid", 0.7), *go("Feed", 1), pause, *go("Home", 0)]


def _greaser(design: Design, name: str) -> list[Step]:
    nozzle, shot = design.slide(f"{name}Nozzle", 0.22), design.wiring.drive(f"{name}GreaseShot")
    return [
        *design.move(nozzle, WORK),
        dwell(f"{name}Shot", design.chance.uniform(0.1, 0.8), [(shot, 1)]),
        Step(f"{name}ShotOff", [(shot, 0)]),
        *design.move(nozzle, HOME),
    ]


def _gauge(design: Design, name: str) -> list[Step]:
    probe = design.slide(f"{name}Probe", 0.6)
    return [
        *design.move(probe, WORK),
        dwell(f"{name}Gauge", design.chance.uniform(0.4, 1.5)),
        *design.move(probe, HOME),
    ]


_WORK = {
    "drill": _drill,
    "press": _press,
    "leak": _leak_test,
    "nutrunner": _nutrunner,
    "servo": _servo_slide,
    "grease": _greaser,
    "gauge": _gauge,
}
