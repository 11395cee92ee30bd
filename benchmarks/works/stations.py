"""What the machines do, as runs of steps that any style of program can carry out."""

from dataclasses import replace

from benchmarks.works.cabinet import Cabinet, Switch
from benchmarks.works.devices import Actuator, pressure, servo
from benchmarks.works.quickstep import Step
from benchmarks.works.world import Script, Until, equals


def _together(one: Step, other: Step) -> Step:
    slower = max(one, other, key=lambda step: step.travel)
    return replace(slower, sets=one.sets | other.sets, waits=[*one.waits, *other.waits])


def _clamped(cabinet: Cabinet, name: str, approach: Step, work: list[Step]) -> list[Step]:
    """The clamp is looked at once more before the work begins."""
    clamp = Actuator(cabinet, f"{name}Clamp", 0.5)
    clamp.may_drop_out()
    close, release = clamp.to(1), clamp.to(0)
    if cabinet.design.random() < 0.6:
        side = Actuator(cabinet, f"{name}SideClamp", 0.5)
        close, release = _together(close, side.to(1)), _together(release, side.to(0))
    return [close, approach, Step({}, [clamp.far.on], limit=2), *work, release]


def _dwell(cabinet: Cabinet, seconds: float) -> Step:
    return Step(dwell=seconds * cabinet.design.uniform(0.5, 1.5))


def feed(cabinet: Cabinet) -> list[Step]:
    world, part = cabinet.world, Switch(cabinet, "partPresent", made=True)
    pusher, gap = Actuator(cabinet, "loader", 0.5), cabinet.design.uniform(0.5, 3)

    def deliver() -> Script:
        while True:
            yield Until([equals("loader", 1)])
            part.set(made=False)
            yield Until([equals("loader", 0)])
            is_late = world.chance.random() < 0.04  # a bowl feeder has its gaps
            yield world.chance.uniform(4, 14) if is_late else gap * world.chance.uniform(0.7, 1.3)
            part.set(made=True)

    world.start(deliver())
    empty = part.failing("no part", "stays off: the feeder is blocked", made=False)
    stuck = part.failing("stuck on", "stays made: its lens is dirty", made=True)
    cabinet.faults += [
        empty._replace(when=[Until([part.off])]),
        stuck._replace(when=[Until([part.on])]),
    ]
    return [
        Step({}, [part.on], limit=20),
        pusher.to(1),
        Step({}, [part.off], limit=3),
        pusher.to(0),
    ]


def eject(cabinet: Cabinet) -> list[Step]:
    ejector, blast = Actuator(cabinet, "ejector", 0.3), cabinet.wire("O", "airBlast")
    return [ejector.to(1), Step({blast: 1}, dwell=0.08), Step({blast: 0}), ejector.to(0)]


def index(cabinet: Cabinet) -> list[Step]:
    pin, rack = Actuator(cabinet, "unlock", 0.25), Actuator(cabinet, "indexer", 0.9)
    return [pin.to(1), rack.to(1), pin.to(0), rack.to(0)]


def _press(cabinet: Cabinet) -> list[Step]:
    ram, (build, vent) = Actuator(cabinet, "ram", 1.1), pressure(cabinet, "ramPressure", 0.9)
    return _clamped(cabinet, "press", ram.to(1), [build, _dwell(cabinet, 0.8), vent, ram.to(0)])


def _drill(cabinet: Cabinet) -> list[Step]:
    spindle = Actuator(cabinet, "spindle", 0.9, reply="AtSpeed")
    quill = Actuator(cabinet, "quill", 1.6)
    work = [quill.to(1), _dwell(cabinet, 0.2), quill.to(0), spindle.to(0)]
    return _clamped(cabinet, "drill", spindle.to(1), work)


def _leak_test(cabinet: Cabinet) -> list[Step]:
    head, (fill, vent) = Actuator(cabinet, "testHead", 0.6), pressure(cabinet, "testPressure", 1.5)
    return [head.to(1), fill, _dwell(cabinet, 2.5), vent, head.to(0)]


def _place(cabinet: Cabinet) -> list[Step]:
    lift, cup = Actuator(cabinet, "lift", 0.45), Actuator(cabinet, "vacuum", 0.25, reply="Made")
    cup.may_drop_out()
    out, back = servo(cabinet, "gantry")
    pick = [lift.to(1), cup.to(1), lift.to(0), out, Step({}, [cup.far.on], limit=2)]
    return [*pick, lift.to(1), cup.to(0), lift.to(0), back]


def _cut(cabinet: Cabinet) -> list[Step]:
    (out, back), shear = servo(cabinet, "stockFeed"), Actuator(cabinet, "shear", 0.2)
    return [*_clamped(cabinet, "stock", out, [shear.to(1), shear.to(0)]), back]


def _mark(cabinet: Cabinet) -> list[Step]:
    stamp = Actuator(cabinet, "stamp", 0.2)
    return [stamp.to(1), _dwell(cabinet, 0.1), stamp.to(0)]


PROCESSES = {each.__name__[1:]: each for each in (_press, _drill, _leak_test, _place, _cut, _mark)}
