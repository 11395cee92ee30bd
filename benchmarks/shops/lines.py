"""Machines of several stations, each a task. A style gives the motors that always run."""

from functools import partial

from benchmarks.shops.hardware import HOME, OUT, lag
from benchmarks.shops.programmer import Programmer, at_home, proof
from benchmarks.shops.quickstep import Step
from benchmarks.shops.shop import Shop
from benchmarks.shops.world import Signal, equal, off, on

OPERATIONS = ("drill", "stake", "glue", "mark", "screw", "gauge")


def _operation(shop: Shop, write: Programmer, name: str) -> list[Step]:
    """What one station does to a part."""
    head = shop.cylinder(f"{name}Head Up Down", 0.8)
    if shop.chance(0.4):
        valve = shop.signal("O", f"{name}Air")
        pressure = shop.process(f"{name}Pressure", lag(valve, 5500, 0.5), gauged=0.6)
        built, _ = shop.reached(pressure, f"{name}PressureOk", 4300)
        work = [write.wait(f"Build_{name}", {valve: 1}, [built], 1.5)]
        work += [Step(f"Hold_{name}", delay=0.6), Step(f"Vent_{name}", {valve: 0})]
    else:
        work = [Step(f"Dwell_{name}", delay=shop.design.choice([0.1, 0.4, 1.2]))]
    if shop.chance(0.5):
        return [*write.move(OUT, head), *work, *write.move(HOME, head)]
    clamps = [shop.cylinder(f"{name}Clamp Open Closed", 0.35)]
    if shop.chance(0.6):
        clamps.append(shop.cylinder(f"{name}Locator Out In", 0.4))
    down = [
        Step(f"Settle_{name}", delay=0.5),
        *write.move(OUT, head, holds=[proof(clamps[0], OUT)]),
    ]
    up = write.move(HOME, head)
    return [*write.move(OUT, *clamps), *down, *work, *up, *write.move(HOME, *clamps)]


def dial(shop: Shop, write: Programmer) -> list[Signal]:
    """The table indexes, starts every station, and waits until all report done."""
    write.hands_on = True
    bowl = shop.motor("bowlFeeder")
    pin, table = shop.cylinder("shotPin In Out", 0.25), shop.cylinder("indexer Back Forward", 0.9)
    loader = shop.cylinder("loader Back Forward", 0.6)
    eye = shop.part("partInTrack", bowl, loader.ends[OUT], 1.5)
    load = [write.wait_for_part(eye), *write.move(OUT, loader)]
    load += [write.wait("PartTaken", {}, [off(eye)], 0.3), *write.move(HOME, loader)]
    jobs = [_operation(shop, write, name) for name in shop.design.sample(OPERATIONS, 3)]
    go, reports = shop.signal("F", "stationsGo"), []
    for n, job in enumerate([load, *jobs[:-1], write.by_recipe(jobs[-1])], 1):
        reports.append(done := shop.signal("F", f"station{n}Done"))
        wait = Step(f"Station{n}Wait", {done: 0}, [on(go)])
        write.task(wait, job, Step(f"Station{n}Done", {done: 1}, [off(go)]))
    write.task(
        write.ready(),
        write.move(OUT, pin, holds=at_home(loader)),
        write.move(OUT, table),
        write.move(HOME, pin),
        write.move(HOME, table),
        Step("RunStations", {go: 1}, [on(done) for done in reports]),
        Step("AllDone", {go: 0}, [off(done) for done in reports], counts=write.made),
    )
    return [bowl]


def _pallet_line(shop: Shop, write: Programmer, area: str) -> list[Signal]:
    """A station lets its pallet go once the next is free, which a flag or a register says."""
    write.hands_on = True
    belt = shop.motor("conveyor")
    names = shop.design.sample(OPERATIONS, shop.design.choice([3, 3, 4]))
    states = [shop.signal(area, f"{name}Busy") for name in names]
    busy = 1 if area == "F" else 10
    bringer, tasks = belt, []
    for n, (name, state) in enumerate(zip(names, states, strict=True)):
        stop = shop.cylinder(f"{name}Stop Up Down", 0.25)
        eye = shop.part(f"{name}Pallet", bringer, stop.ends[OUT], 1.6, pushed=n > 0)
        bringer = stop.ends[OUT]
        steps = [Step(f"Free_{name}", {state: 0}, [equal(state, busy)])] if n else []
        job = _operation(shop, write, name)
        steps += [write.wait_for_part(eye), *(write.by_recipe(job) if n == 1 else job)]
        for following in states[n + 1 : n + 2]:
            finished = {state: 20} if area == "R" else {}
            steps.append(Step(f"WaitNext_{name}", finished, [equal(following, 0)]))
            steps.append(Step(f"HandOn_{name}", {following: busy}))
        steps += write.move(OUT, stop, holds=[on(eye)])
        steps += [write.wait(f"Gone_{name}", {}, [off(eye)], 0.5), *write.move(HOME, stop)]
        tasks.append(steps)
    write.task(
        write.ready(), Step("Take", {states[0]: busy}), tasks[0], Step("Left", {states[0]: 0})
    )
    tasks[-1].append(Step("Count", counts=write.made))
    for steps in tasks[1:]:
        write.task(steps)
    return [belt]


line_by_flags = partial(_pallet_line, area="F")
line_by_registers = partial(_pallet_line, area="R")


def packer(shop: Shop, write: Programmer) -> list[Signal]:
    """One task pushes three products into a case; another changes and seals the cases."""
    write.hands_on = True
    infeed, case_belt = shop.motor("infeedBelt"), shop.motor("caseBelt")
    pusher, gate = shop.cylinder("pusher Back Forward", 0.5), shop.cylinder("gate Shut Open", 0.4)
    product = shop.part("productEye", infeed, pusher.ends[OUT], 0.9)
    case = shop.part("caseEye", case_belt, gate.ends[OUT], 1.8)
    flaps = [shop.cylinder(f"{side}Flap Open Folded", 0.5) for side in ("left", "right")]
    taper = shop.cylinder("taper Up Down", 0.7)
    shop.interlock("dischargeClear")
    shop.interlock("tapePresent")
    empty = shop.signal("F", "caseReady")
    pushes = []
    for n in (1, 2, 3):
        push = [write.wait_for_part(product), *write.move(OUT, pusher, holds=[on(case)])]
        push += [write.wait("EyeClear", {}, [off(product)], 0.3), *write.move(HOME, pusher)]
        pushes += write.by_recipe(push) if n == 3 else push
    write.task(Step("WaitCase", until=[on(empty)]), pushes, Step("CaseFull", {empty: 0}))
    write.task(
        write.ready(),
        write.wait_for_part(case, {case_belt: 1}),
        Step("Filling", {case_belt: 0, empty: 1}, [off(empty)]),
        write.move(OUT, *flaps, holds=at_home(pusher)),
        write.move(OUT, taper, holds=[proof(flap, OUT) for flap in flaps]),
        write.move(HOME, taper),
        write.move(HOME, *flaps),
        write.move(OUT, gate),
        write.wait("CaseOut", {case_belt: 1}, [off(case)], 1),
        write.move(HOME, gate),
        Step("Count", counts=write.made),
    )
    return [infeed]
