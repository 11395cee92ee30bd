"""The seven machines. Each function adds its equipment, and gives its cycle."""

from dataclasses import replace

from benchmarks.trades.equipment import Equipment
from benchmarks.trades.steps import BY_HAND, Branch, Phases, Step, only_in, together
from benchmarks.trades.world import on


def bottling(kit: Equipment) -> Phases:
    kit.interlock("guardClosed")
    kit.auxiliaries = {"capElevator": "capBowlLow"}
    infeed = kit.feed("infeedBelt", "bottleAtStar", 1.5)
    leave, turn, stop = kit.indexer("starWheel", 1.6)
    infeed += [
        replace(leave, needs=kit.supply("outfeedClear")),
        replace(turn, takes_from="infeedBelt"),
        stop,
    ]
    heads = []
    for number in range(1, kit.chance.randint(1, 3) + 1):
        down, up = kit.cylinder(f"nozzle{number}", "Down", "Up", 0.7)
        fill, shut = kit.pressure(f"fillValve{number}", f"fillLevel{number}", 3)
        purge = only_in(2, *kit.timed(f"nitrogen{number}", 0.6))
        heads.append([down, replace(fill, needs=on(f"nozzle{number}Down")), shut, *purge, up])
    out, back = kit.cylinder("capShuttle", "Out", "Home", 0.5)
    down, up = kit.cylinder("capHead", "Down", "Up", 0.6)
    spin, rest = kit.pressure("capSpindle", "capTorque", 1.1)
    heads.append([replace(out, needs=kit.supply("capInChute")), back, down, spin, rest, up])
    if kit.chance.random() < 0.6:
        out, back = kit.cylinder("labelPad", "Out", "Home", 0.3)
        heads.append(only_in(1, replace(out, dwell=0.3), back) + kit.timed("dateCoder", 0.08))
    return [[infeed], heads]


def form_fill_seal(kit: Equipment) -> Phases:
    kit.interlock("jawGuardClosed")
    kit.auxiliaries = {"jawHeater": None, "finHeater": None, "filmUnwind": "dancerHigh"}
    film = kit.supply("filmPresent")
    has_servo = kit.chance.random() < 0.5
    pull = list(kit.servo("filmPull", 0.9) if has_servo else kit.indexer("filmDrive", 1.2))
    pull[0] = replace(pull[0], needs=film)
    shut, part = kit.cylinder("crossJaw", "Closed", "Open", 0.35, twin=kit.chance.random() < 0.5)
    cut, back = kit.cylinder("knife", "Out", "Home", 0.12)
    fin_in, fin_out = kit.cylinder("finSeal", "In", "Out", 0.3)
    dump, done = kit.handshake("weigherRequest", "weigherDumped", (1.3, 0.2), "part", spread=0.4)
    tuck, untuck = only_in(2, *kit.cylinder("gusset", "In", "Out", 0.3))
    shut = replace(shut, needs=kit.in_band("jawTemperature", 6200), dwell=0.7)
    cut = replace(cut, needs=on("crossJawClosed"))
    cross_seal = [tuck, shut, cut, back, *kit.timed("coolingAir", 0.3), part, untuck]
    fin_seal = [replace(fin_in, needs=kit.in_band("finTemperature", 5400), dwell=0.6), fin_out]
    fill = [replace(dump, is_patient=True), done, *only_in(1, *kit.timed("bagShaker", 0.4))]
    return [[pull], [cross_seal, fin_seal], [fill]]


def palletiser(kit: Equipment) -> Phases:
    kit.interlock("gateClosed", "palletCurtainOk")
    kit.auxiliaries = {"palletDispenser": "palletWanted"}
    push, back = kit.cylinder("rowPusher", "Out", "Home", 1.2)
    turn = only_in(2, *kit.cylinder("caseTurner", "Out", "Home", 0.5))
    rows: Branch = []
    for row in range(kit.chance.randint(1, 3)):
        rows += kit.feed("caseBelt", "rowComplete", 2.5) + (turn if row == 0 else [])
        rows += [push, replace(back, takes_from="caseBelt")]
    hoist = kit.motor("hoist", ["Bottom", "Top"], 3)
    stripper = kit.motor("stripper", ["Closed", "Open"], 2)
    square, release = kit.cylinder("sideGuide", "In", "Out", 0.8, twin=True)
    suck, drop = kit.pressure("sheetVacuumValve", "sheetVacuum", 0.9)
    over, home = kit.cylinder("sheetArm", "Over", "Home", 1.4)
    return [
        [rows],
        [hoist.go(0, 1, kit.supply("palletPresent")), [square]],
        [[*stripper.go(0, 1, on("hoistTop")), release]],
        [hoist.go(1, 0), stripper.go(1, 0)],
        [only_in(1, suck, over, drop, home)],
    ]


def saw(kit: Equipment) -> Phases:
    kit.interlock("bladeGuardClosed", "bladeTensionOk")
    kit.auxiliaries = {"chipAuger": None}
    grip, free = kit.cylinder("feedVice", "Closed", "Open", 0.6)
    shut, loosen = kit.cylinder("mainVice", "Closed", "Open", 0.7)
    if kit.chance.random() < 0.5:
        advance, retract = ([step] for step in kit.servo("barFeed", 2))
    else:
        feed = kit.motor("barFeed", ["Back", "AtLength"], 2)
        advance, retract = feed.go(0, 1), feed.go(1, 0)
    boost, vent = kit.pressure("viceBoost", "vicePressure", 0.9)
    run, stop = kit.handshake("bladeMotor", "bladeAtSpeed", (1.5, 1.2), "drive")
    bow = kit.motor("sawBow", ["Up", "Down"], kit.chance.uniform(4, 9))
    kick = kit.cylinder("kicker", "Out", "Home", 0.4)
    pump = kit.point("O", "coolantPump")
    stroke = bow.go(0, 1, on("mainViceClosed", "bladeAtSpeed")) + bow.go(1, 0)
    cut = [run, Step("coolant", {pump: 1}), *stroke, stop, Step("dry", {pump: 0})]
    return [
        [[replace(grip, needs=kit.supply("barPresent")), *advance, shut, boost]],
        [cut, [free, *retract]],
        [[vent, loosen, *only_in(2, *kit.timed("deburrBrush", 1.5)), *kick]],
    ]


def plating(kit: Equipment) -> Phases:
    kit.interlock("tripWireOk", "extractionOk")
    kit.auxiliaries = {"tankHeater": None, "topUpValve": "rinseLow"}
    tanks = ["Degrease", "Rinse", "Pickle", "Plate"][: kit.chance.randint(2, 4)]
    travel = kit.motor("travel", [f"At{place}" for place in ("Load", *tanks)], 2.2)
    lift = kit.motor("lift", ["Down", "Up"], 1.7)
    grab, free = kit.cylinder("hook", "Closed", "Open", 0.6)
    rack = kit.feed("rackShuttle", "rackAtLoad", 3)
    phases = [[[*rack, grab, *lift.go(0, 1, on("hookClosed"), takes_from="rackShuttle")]]]
    for place, tank in enumerate(tanks, 1):
        recipe = 2 if tank == "Pickle" else None
        if tank == tanks[-1]:
            names = (
                ("rectifier", "platingCurrent")
                if tank == "Plate"
                else ("sprayPump", "sprayPressure")
            )
            start, stop = kit.pressure(*names, 1.2)
            work = [replace(start, dwell=kit.chance.uniform(3, 8)), stop]
        else:
            work = only_in(recipe, *kit.timed(f"agitate{tank}", kit.chance.uniform(2, 5)))
        if tank == "Degrease":
            ready = kit.in_band("degreaseTemperature", 5800)
        else:
            ready = kit.supply(f"{tank.lower()}LevelOk")
        arrive = travel.go(place - 1, place, on("liftUp"))
        dip = only_in(recipe, *lift.go(1, 0, ready))
        drain = only_in(recipe, *lift.go(0, 1), Step("drip", dwell=1.2))
        phases.append([arrive + dip + work + drain])
    return [*phases, [[*travel.go(len(tanks), 0, on("liftUp")), *lift.go(1, 0), free]]]


def welder(kit: Equipment) -> Phases:
    kit.interlock("coolingWaterOk", "transformerTempOk")
    parts = ["panelPresent", "bracketPresent"] if kit.chance.random() < 0.7 else ["panelPresent"]
    load = kit.hand_loading(*parts)
    names = [f"clamp{number}" for number in range(1, kit.chance.randint(2, 3) + 1)]
    closes, opens = zip(*(kit.cylinder(name, "Closed", "Open", 0.5) for name in names), strict=True)
    shuttle, guns = kit.motor("shuttle", ["AtLoad", "AtWeld"], 1.8), []
    for number in range(1, kit.chance.randint(1, 3) + 1):
        close, part = kit.cylinder(f"gun{number}", "Closed", "Open", 0.35)
        squeeze, relax = kit.pressure(f"gun{number}Intensifier", f"gun{number}Force", 0.5, 0.2)
        weld = kit.handshake(f"weld{number}Start", f"weld{number}Complete", (0.6, 0.4))
        close = replace(close, needs=on(*(f"{name}Closed" for name in names)))
        guns.append(only_in(2 if number == 2 else None, close, squeeze, *weld, relax, part))
    eject, lower = kit.cylinder("ejector", "Up", "Down", 0.4)
    return [
        [[*load, together("clamp", closes), *shuttle.go(0, 1)]],
        guns,
        [
            [
                *shuttle.go(1, 0),
                together("unclamp", opens),
                eject,
                replace(lower, takes_from=BY_HAND),
            ]
        ],
    ]


def cnc(kit: Equipment) -> Phases:
    kit.interlock("cellGateClosed", "lubeLevelOk")
    kit.auxiliaries = {"chipConveyor": None, "wayLube": "lubePulse"}
    is_hand_loaded = kit.chance.random() < 0.35
    close_door, open_door = kit.cylinder("door", "Closed", "Open", 1.3)
    chuck, unchuck = kit.pressure("chuckValve", "chuckPressure", 0.8)
    if is_hand_loaded:
        load = [*kit.hand_loading("blankSeated"), chuck]
        unload = [unchuck, Step("unload", takes_from=BY_HAND)]
    else:
        gantry = kit.motor("gantry", ["AtPick", "AtChuck"], 2)
        grip, let_go = kit.cylinder("gripper", "Closed", "Open", 0.3)
        load = [*kit.feed("blankBelt", "blankAtPick", 2), grip]
        load += gantry.go(0, 1, on("gripperClosed"), takes_from="blankBelt")
        load += [chuck, let_go, *gantry.go(1, 0)]
        unload = [*gantry.go(0, 1), grip, unchuck, *gantry.go(1, 0), let_go]
    swing, park = kit.cylinder("toolArm", "AtSpindle", "Parked", 0.8)
    release, clamp = kit.cylinder("drawbar", "Released", "Clamped", 0.3)
    orient, free = kit.handshake("spindleOrient", "spindleOriented", (0.9, 0.2), "drive")
    seconds = kit.chance.uniform(4, 9), 0.5
    cut, finish = kit.handshake("cncCycleStart", "cncCycleDone", seconds, spread=0.02)
    release = replace(release, needs=on("toolArmAtSpindle"))
    change_tool = [orient, swing, release, *kit.indexer("carousel", 1.3), clamp, park, free]
    return [
        [load],
        [[close_door], change_tool],
        [[replace(cut, needs=on("doorClosed")), finish, *only_in(2, cut, finish)]],
        [[open_door], kit.timed("airBlast", 0.8)],
        [unload],
    ]


TRADES = (bottling, form_fill_seal, palletiser, saw, plating, welder, cnc)
