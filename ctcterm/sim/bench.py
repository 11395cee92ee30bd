"""Building a simulated device from a model's name and switches, as in `sim://2800?ring=3`."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import partial

from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.framing import FRAMINGS, Framing
from ctcterm.model.names import Symbol
from ctcterm.sim.boot_monitor import MONITOR_BAUD, MONITORS, DiagnosticPort
from ctcterm.sim.controller import DHCP_WAITS, MODELS, Controller, Quirks
from ctcterm.sim.ctc_ports import Ring, SerialPort
from ctcterm.sim.deltamax import DeltaMax
from ctcterm.sim.device import Port
from ctcterm.sim.faults import LINE_FAULTS, Faults
from ctcterm.sim.jams import JAMS
from ctcterm.sim.m1450 import M1450
from ctcterm.sim.machine import Machine, PlannedJam
from ctcterm.sim.modbus import Exceptions, ModbusPort
from ctcterm.sim.versions import MODULE_SETS
from ctcterm.sim.wire import Wire

MODEL_NAMES = (
    "2200",
    "2700",
    "2800",
    "2800iE",
    "2800iEA",
    "5200",
    "5300",
    "deltamax",
    "m1450",
    "demo",
)
_NUMBERS = {
    "baud": (0, 4_000_000),  # 0: not paced
    "ring": (1, 98),
    "unit": (0, 255),
    "station": (0, 254),
    "points": (8, 1024),
    "rows": (0, 65535),
    "columns": (1, 32),
    "faults": (0, 1),
    "seed": (0, 2**32),
    "echo": (0, 1),
    "lump": (0, 1),
    "turnaround": (0, 10),
    "cam_seconds": (0, 1),
    "demo": (0, 1),
    "recipe": (0, 99),
    "idle": (0, 3600),  # 0: never
    "jam_after": (0, 86400),
    "cable": (1, 2),
    "program_fault": (1, 255),
    "serial": (0, 99_999_999),
}
_WORDS = {quirk.name: quirk.metadata["choices"] for quirk in fields(Quirks)}
_WORDS["protocol"] = ("ctc", "modbus-rtu", "modbus-ascii")
_WORDS["framing"] = FRAMINGS
_WORDS["dhcp"] = DHCP_WAITS
_WORDS["monitor"] = MONITORS
_WORDS["modules"] = MODULE_SETS
_WORDS["jam"] = tuple(JAMS)
SWITCHES = (*_NUMBERS, *_WORDS, "kinds")


@dataclass
class Bench:
    """A simulated device on its wire; and, for a demo, its names and what can be done to it."""

    family: str
    wire: Wire
    new_port: Callable[[], Port]
    controllers: Sequence[Controller] = ()
    machine: Machine | None = None
    symbols: Sequence[Symbol] = ()
    watch: Sequence[str] = ()
    mishaps: dict[str, Callable[[], str]] = field(default_factory=dict)
    is_demo: bool = False
    idle_seconds: float = math.inf  # after which a served TCP connection is closed
    modbus_exceptions: Exceptions = field(default_factory=Exceptions)


def parse_switches(pairs: Sequence[str]) -> dict[str, str]:
    split = (pair.partition("=") for pair in pairs if pair)
    return {name.replace("-", "_"): value for name, _, value in split}


def build(model: str, switches: Mapping[str, str]) -> Bench:
    model = model.lower()
    if model not in map(str.lower, MODEL_NAMES):
        raise UsageError(f"there is no simulated {model!r}. Use one of {', '.join(MODEL_NAMES)}")
    numbers = _check(switches)
    demo = model == "demo" or bool(numbers.get("demo"))
    if model == "deltamax":
        bench = _deltamax(numbers, demo=demo)
    elif model == "m1450":
        bench = _m1450(numbers, demo=demo)
    else:
        bench = _ctc("2800" if model == "demo" else model, switches, numbers, demo=demo)
    if "jam_after" in switches and "jam" not in switches:
        raise UsageError(f"jam_after needs a jam. Add one of {', '.join(JAMS)}")
    if "jam" in switches and not bench.machine:
        raise UsageError("only the demo press can jam. Use the model demo")
    kinds = switches["kinds"].split(",") if "kinds" in switches else LINE_FAULTS
    faults = Faults(numbers.get("faults", 0), int(numbers.get("seed", 0)), kinds)
    bench.wire = wire = Wire(
        bench.wire.port,
        int(numbers.get("baud", bench.wire.baud or 0)) or None,
        faults,
        Framing.named(switches.get("framing")),
    )
    wire.echo = bool(numbers.get("echo"))
    wire.lump_seconds, wire.turnaround = numbers.get("lump", 0), numbers.get("turnaround", 0)

    bench.idle_seconds = numbers.get("idle") or math.inf

    def pull_cable() -> str:
        pulled = wire.unplugged_until == math.inf
        wire.unplugged_until = -math.inf if pulled else math.inf
        return "The cable is back in" if pulled else "The cable is out"

    def cycle_power() -> str:
        wire.port.power_cycle()
        return "The power was off and is on again"

    bench.is_demo = demo
    bench.mishaps["Pull or replace the cable"] = pull_cable
    if bench.controllers and (set_up := bench.controllers[0].set_up):
        set_up.plug_in(int(numbers.get("cable", 1)), wire.baud, wire.framing)
        bench.mishaps["Cycle the power"] = cycle_power
    return bench


def _check(switches: Mapping[str, str]) -> dict[str, float]:
    numbers = {}
    for name, value in switches.items():
        if name not in SWITCHES:
            raise UsageError(f"the simulator has no switch {name!r}. It has {', '.join(SWITCHES)}")
        if name in _WORDS and value not in _WORDS[name]:
            raise UsageError(f"{name} is one of {', '.join(_WORDS[name])}; not {value!r}")
        if name in _NUMBERS:
            low, high = _NUMBERS[name]
            if not (
                value.isascii()
                and value.replace(".", "", 1).isdigit()
                and low <= float(value) <= high
            ):
                raise UsageError(f"{name} is a number from {low} to {high}; not {value!r}")
            numbers[name] = float(value)
    return numbers


def _ctc(
    model: str, switches: Mapping[str, str], numbers: Mapping[str, float], *, demo: bool
) -> Bench:
    quirks = Quirks(**{q.name: switches[q.name] for q in fields(Quirks) if q.name in switches})
    controllers = [Controller(model, quirks) for _ in range(int(numbers.get("ring", 1)))]
    for node, controller in enumerate(controllers):
        controller.registers[1] += node
        controller.serial_number = _serial_number(model, numbers) + node
        controller.modules = switches.get("modules", controller.modules)
        if "points" in numbers:
            controller.points |= {area: [0] * int(numbers["points"]) for area in ("I", "O")}
        if "rows" in numbers or "columns" in numbers:
            rows, columns = (int(numbers.get(*size)) for size in (("rows", 20), ("columns", 8)))
            cells = range(1, columns + 1)
            controller.table = [[(100 * r + c) % 65536 for c in cells] for r in range(1, rows + 1)]
    first, exceptions = controllers[0], Exceptions()
    if "dhcp" in switches:
        if not first.model.is_5000:
            raise UsageError("only a 5200 or a 5300 looks for DHCP")
        first.dhcp_wait = switches["dhcp"]
        first.registers |= dict.fromkeys(range(20048, 20052), 0)

    if "program_fault" in numbers:
        first.fault, first.stopped = (int(numbers["program_fault"]), 10, 2, 0), True
    if "monitor" in switches:
        if not first.has_variants:
            raise UsageError("only a 5300 has the boot monitor")
        com4 = DiagnosticPort(SerialPort(first), has_image=switches["monitor"] == "boots")
        return Bench("ctc", Wire(com4, MONITOR_BAUD), lambda: com4, controllers)

    def new_port() -> Port:
        if switches.get("protocol", "ctc") != "ctc":
            return ModbusPort(first, switches["protocol"], exceptions, int(numbers.get("unit", 2)))
        return Ring(controllers) if "ring" in numbers else SerialPort(first)

    bench = Bench(
        "ctc", Wire(new_port(), 38400 if demo else MODELS[model].baud), new_port, controllers
    )
    bench.modbus_exceptions = exceptions
    if demo:
        _add_press(bench, switches.get("jam"), numbers.get("jam_after", 0))
    for controller in controllers:
        controller.shift_recipe(int(numbers.get("recipe", 0)))
    return bench


def _serial_number(model: str, numbers: Mapping[str, float]) -> int:
    """The same at each start, and another for each machine that the switches can make."""
    make = [numbers.get(name, 0) for name in ("recipe", "points", "rows", "columns", "demo")]
    return int(numbers.get("serial", zlib.crc32(f"{model}{list(map(int, make))}".encode()) % 10**7))


def _add_press(bench: Bench, jam: str | None, jam_after: float) -> None:
    from ctcterm.sim import press

    bench.machine = machine = press.Press(bench.controllers[0])
    bench.symbols, bench.watch = press.SYMBOLS, press.WATCH

    def toggle(kind: str) -> str:
        machine.set_jam(kind, present=kind not in machine.jams)
        return JAMS[kind].caused if kind in machine.jams else JAMS[kind].cleared

    def fault() -> str:
        machine.controller.registers[22] = 0
        return "The program will fault at the end of this cycle"

    bench.mishaps |= {words.label: partial(toggle, kind) for kind, words in JAMS.items()}
    bench.mishaps["Make the program fault"] = fault
    if jam:
        machine.planned_jam = PlannedJam(partial(machine.set_jam, jam, present=True), jam_after)


def _deltamax(numbers: Mapping[str, float], *, demo: bool) -> Bench:
    device = DeltaMax(int(numbers.get("recipe", 0)))
    bench = Bench("deltamax", Wire(device, 19200), lambda: device)
    if demo:
        device.moving = True
        names = {
            "IV0": "indexCount",
            "IV4": "encoderCounts",
            "FV0": "positionMm",
            "FV8": "speedMmS",
        }
        names |= {"IV8": "feedLength", "F8": "moving", "F9": "inPosition", "F10": "cutter"}
        bench.watch = list(names)
        for text, name in names.items():
            area = text.rstrip("0123456789")
            symbol = Symbol(name, "variable", Address(area, (int(text[len(area) :]),)))
            bench.symbols = [*bench.symbols, symbol]

        def fault() -> str:
            device.status ^= 0x2001
            return "The program runs again" if device.status & 1 else "The program has faulted"

        bench.mishaps["Make the program fault, or recover"] = fault
    return bench


def _m1450(numbers: Mapping[str, float], *, demo: bool) -> Bench:
    device = M1450(int(numbers.get("station", 16)), int(numbers.get("recipe", 0)))
    device.seconds_a_count = numbers.get("cam_seconds", device.seconds_a_count)
    bench = Bench("m1450", Wire(device, 9600), lambda: device)
    if demo:
        device.rpm = 10

        def stop() -> str:
            device.rpm = 0 if device.rpm else 10
            return "The shaft turns again" if device.rpm else "The shaft has stopped"

        bench.mishaps["Stop or start the shaft"] = stop
    return bench
