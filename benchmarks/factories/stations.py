"""What each station does to a part, and which stations make up a machine."""

from .panel import Move, Panel
from .world import at

MACHINES = {  # not every machine has the stations with a question mark
    "dial assembler": "index feed pick press? leak? mark unload",
    "machining cell": "feed drill tap? mark? unload",
    "cartoner": "index pick feed fold mark? unload",
    "leak test stand": "pick leak flow? mark unload?",
    "bearing press": "feed pick? press mark? unload",
    "transfer line": "shuttle feed drill bore? tap? leak? mark? unload",
}


def build_stations(panel: Panel, machine: str) -> dict[str, list[Move]]:
    words = MACHINES[machine].split()
    names = [word.rstrip("?") for word in words if word[-1] != "?" or panel.design.random() < 0.6]
    return {name: _station(panel, name) for name in names}


def _station(panel: Panel, name: str) -> list[Move]:
    match name:
        case "index" | "shuttle":
            lift, lower = panel.cylinder(f"{name}Lift", 0.4, float(name == "shuttle"))
            advance, back = _drive(panel, f"{name}Drive", 1.1)
            return [lift, advance, lower, back]
        case "feed":
            strokes = panel.cylinder("feedPusher", 0.5)
            return [panel.part(name), *strokes, *panel.cylinder("feedGate", 0.15)]
        case "pick":
            down, up = panel.cylinder("pickLift", 0.3)
            grip, drop = panel.proven("pickVacuum", "Made", 0.2)
            holds, part = panel.holding(), panel.part(name)
            over, back = panel.cylinder("pickSlide", 0.6)
            return [part, down, grip, up, over, down._replace(permits=holds), drop, up, back]
        case "mark":
            moves = panel.cylinder("markHead", 0.35)
            return [move._replace(only_if=[at(panel.recipe, 1)]) for move in moves]
        case "unload":
            return panel.cylinder("unloadEjector", 0.5)
    clamp, unclamp = panel.cylinder(f"{name}Clamp", 0.5, 0.55)
    holds = panel.holding()
    first, second, *rest = _clamped_work(panel, name)
    return [clamp, first, second._replace(permits=holds), *rest, unclamp]


def _clamped_work(panel: Panel, name: str) -> list[Move]:
    dwell = Move(f"{name}Dwell", seconds=panel.time(2.5 if name in ("leak", "flow") else 0.6))
    match name:
        case "drill" | "bore" | "tap":
            spin, coast = panel.proven(f"{name}Spindle", "AtSpeed", 0.9)
            turning, (feed, back) = panel.holding(), _drive(panel, f"{name}Quill", 2.2)
            return [spin, feed, dwell._replace(permits=turning), back, coast]
        case "fold":
            gun, (press, lift) = panel.point("O", "glueGun"), panel.cylinder("foldPlate", 0.4)
            return [Move("glue", {gun: 1}, (), 0.06), Move("glued", {gun: 0}), press, dwell, lift]
    down, up = panel.cylinder(name + ("Ram" if name == "press" else "Seal"), 0.9)
    build, vent = panel.ramp(name, 1.3)
    return [down, build, dwell, vent, up]


def _drive(panel: Panel, name: str, seconds: float) -> list[Move]:
    is_servo = panel.design.random() < 0.35
    return panel.ramp(name, seconds, is_servo=True) if is_servo else panel.cylinder(name, seconds)
