"""Machines with one main sequence. A style gives the motors that always run."""

from collections.abc import Iterator

from benchmarks.shops.hardware import HOME, OUT, lag
from benchmarks.shops.programmer import Programmer, at_home, proof
from benchmarks.shops.quickstep import Step
from benchmarks.shops.shop import Shop
from benchmarks.shops.world import Check, Signal, equal, off, on


def moulding_press(shop: Shop, write: Programmer) -> list[Signal]:
    """Hydraulic, with a thermostat task for its platen."""
    pump, feeder = shop.motor("pump"), shop.motor("feeder")
    supply = shop.process("oilPressure", lag(pump, 7000, 0.6), 7000, gauged=0.7)
    shop.interlocks.append(shop.switch(supply, "oilPressureOk", 3000))
    gate = shop.cylinder("safetyGate Open Closed", 0.9)
    mould, core = (
        shop.cylinder("mould Open Closed", 2, pump),
        shop.cylinder("core Out In", 0.8, pump),
    )
    ejector = shop.cylinder("ejector Back Forward", 0.5, pump)
    blank = shop.part("blankLoaded", feeder, ejector.ends[OUT], 1.4)
    boost, heater = shop.signal("O", "highPressure"), shop.signal("O", "heater")
    force = shop.process("clampPressure", lag(boost, 8000, 0.8), gauged=0.8)
    built, gone = shop.reached(force, "tonnageReached", 6500)
    heat = shop.process("platenTemperature", lag(heater, 9000, 150), 6000)
    heat.fade_seconds = 90
    cool = Step("HeatOff", {heater: 0}, [Check(heat.gauge, 0, 5900)])
    write.task(cool, Step("HeatOn", {heater: 1}, [Check(heat.gauge, 6100)]), works=False)
    write.task(
        write.ready(),
        Step("CheckHeat", holds=[Check(heat.gauge, 5500)]),
        write.wait_for_part(blank, {feeder: 1}),
        Step("FeederOff", {feeder: 0}),
        write.move(OUT, gate),
        write.by_recipe(write.move(OUT, core)),
        write.move(OUT, mould, holds=[proof(gate, OUT), *at_home(ejector)]),
        write.wait("BuildPressure", {boost: 1}, [built], 2, [proof(mould, OUT)]),
        Step("Cure", delay=shop.design.uniform(3, 12)),
        write.wait("Decompress", {boost: 0}, [gone], 2),
        write.move(HOME, mould),
        write.move(HOME, core, gate),
        write.move(OUT, ejector),
        write.wait("PartOut", {}, [off(blank)], 0.4),
        write.move(HOME, ejector),
        Step("Count", counts=write.made),
    )
    return [pump]


def pick_and_place(shop: Shop, write: Programmer) -> list[Signal]:
    belt, axis = shop.motor("belt"), shop.servo("gantry", shop.design.randrange(12_000, 30_000))
    lift, turn = shop.cylinder("lift Up Down", 0.45), shop.cylinder("wrist Straight Turned", 0.5)
    jaws = [shop.cylinder(f"nest{side} Open Closed", 0.3) for side in ("Front", "Side")]
    suck, blow = shop.signal("O", "vacuumOn"), shop.signal("O", "blowOff")
    vacuum = shop.process("vacuum", lag(suck, 7000, 0.3), gauged=0.3)
    held, released = shop.reached(vacuum, "vacuumMade", 4500)
    lifted = Signal("lifted", "")
    for signal in (suck, lift.ends[HOME]):
        signal.watchers.append(lambda: lifted.set(suck.real and lift.ends[HOME].real))
    eye = shop.part("partAtPick", belt, lifted, 1.2)

    def travel(name: str, position: int, *holds: Check) -> list[Step]:
        permit = write.wait(f"Permit{name}", {}, [], 0, [*at_home(lift), *holds])
        return [
            permit,
            write.wait(name, {axis.target: position}, [equal(axis.position, position)], 2.5),
        ]

    write.task(
        write.ready(),
        write.wait_for_part(eye),
        write.move(OUT, lift),
        write.wait("Grip", {suck: 1}, [held], 0.6),
        write.move(HOME, lift),
        write.wait("PickClear", {}, [off(eye)], 0.3),
        travel("ToPlace", shop.design.randrange(15_000, 30_000, 50), held),
        write.by_recipe(write.move(OUT, turn)),
        write.move(OUT, lift, holds=[held]),
        write.wait("Release", {suck: 0, blow: 1}, [released], 0.6),
        Step("BlowOffEnd", {blow: 0}, delay=0.05),
        write.move(HOME, lift),
        write.move(OUT, *jaws),
        travel("ToPick", 0),
        write.move(HOME, turn, *jaws),
        Step("Count", counts=write.made),
    )
    return [belt]


def batch_mixer(shop: Shop, write: Programmer) -> list[Signal]:
    """Fills by level, mixes, and empties into a drum, through valves with feedback."""
    water, syrup, drain, vent = (
        shop.cylinder(f"{name}Valve Closed Open", 1.2)
        for name in ("water", "syrup", "drain", "vent")
    )
    pump, agitator, rollers = (shop.motor(name) for name in ("feedPump", "agitator", "rollers"))
    line = shop.process("linePressure", lag(pump, 4000, 0.7), gauged=0.5)
    primed, _ = shop.reached(line, "flowProved", 3000)

    def flow(_: float) -> float:
        inflow = 650 * water.ends[OUT].real + 350 * syrup.ends[OUT].real
        return inflow * pump.real - 900 * drain.ends[OUT].real

    tank = shop.process("tankLevel", flow, gauged=0.7)
    wet = shop.switch(tank, "levelLow", 300)
    filled, _ = shop.reached(tank, "levelHigh", 5000)
    stop = shop.cylinder("drumStop Up Down", 0.5)
    drum = shop.part("drumPresent", rollers, stop.ends[OUT], 2.5)
    dose = [*write.move(OUT, syrup), Step("Dose", {pump: 1}, delay=3), Step("Dosed", {pump: 0})]
    write.task(
        write.ready(),
        write.move(OUT, water, vent, holds=at_home(drain)),
        write.wait("Prime", {pump: 1}, [primed], 1.5),
        write.wait("Fill", {}, [filled], 9),
        Step("Filled", {pump: 0}),
        write.move(HOME, water),
        write.by_recipe([*dose, *write.move(HOME, syrup)]),
        Step("Mix", {agitator: 1}, delay=shop.design.uniform(6, 16), holds=[on(wet)]),
        write.wait_for_part(drum, {agitator: 0, rollers: 1}),
        Step("RollersOff", {rollers: 0}),
        write.move(OUT, drain, holds=[on(drum), proof(vent, OUT)]),
        write.wait("Empty", {}, [off(wet)], 9),
        Step("Drip", delay=1.5),
        write.move(HOME, drain, vent),
        write.move(OUT, stop),
        write.wait("DrumOut", {rollers: 1}, [off(drum)], 1),
        write.move(HOME, stop),
        Step("Count", {rollers: 0}, counts=write.made),
    )
    return []


def leak_tester(shop: Shop, write: Programmer) -> list[Signal]:
    """Starts two tasks in each cycle and waits for both; then branches on pass or fail."""
    belt = shop.motor("belt")
    clamp, kicker = shop.cylinder("clamp Open Closed", 0.6), shop.cylinder("kicker Back Out", 0.5)
    seals = [shop.cylinder(f"{side}Seal Back In", 0.5) for side in ("inlet", "outlet")]
    probe, stamp = shop.cylinder("probe Up Down", 1.1), shop.cylinder("stamp Up Down", 0.2)
    chute = shop.cylinder("rejectChute Shut Open", 0.5)
    eye = shop.part("partInNest", belt, kicker.ends[OUT], 1.5)
    fill, passed = shop.signal("O", "fillValve"), shop.signal("I", "testPassed")
    pressure = shop.process("testPressure", lag(fill, 5000, 0.6), gauged=0.8)
    built, gone = shop.reached(pressure, "testPressureOk", 4200)

    def judge() -> Iterator[float]:
        passed.set(0)
        yield 1
        passed.set(int(shop.world.luck.random() < 0.85))

    fill.watchers.append(lambda: shop.world.play(judge()) if fill.real else None)
    test = write.task(
        write.move(OUT, *seals, holds=[proof(clamp, OUT)]),
        write.wait("Fill", {fill: 1}, [built], 1.5),
        Step("Settle", delay=shop.design.uniform(1.5, 4), holds=[proof(s, OUT) for s in seals]),
        write.wait("Exhaust", {fill: 0}, [gone], 1.5),
        write.move(HOME, *seals),
        loops=False,
    )
    gauge = write.by_recipe([*write.move(OUT, probe), Step("Measure", delay=0.5)])
    both = Step("TestAndGauge", do=[test, write.task(gauge, write.move(HOME, probe), loops=False)])
    good = [*write.move(OUT, stamp), *write.move(HOME, stamp)]
    unclamp = write.move(HOME, clamp)
    write.task(
        write.ready(),
        write.wait_for_part(eye, {belt: 1}),
        Step("BeltOff", {belt: 0}, delay=0.1),
        write.move(OUT, clamp),
        Step("Seat", delay=0.5),
        both,
        Step("PassOrFail", branches=[([on(passed)], good[0])]),
        write.move(OUT, chute),
        Step("Rejected", then=unclamp[0]),
        good,
        unclamp,
        write.move(OUT, kicker),
        write.wait("NestClear", {}, [off(eye)], 0.4),
        write.move(HOME, kicker, chute),
        Step("Count", counts=write.made),
    )
    return []
