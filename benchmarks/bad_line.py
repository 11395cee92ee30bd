"""Reads over a faulty line, in virtual time, each checked against what the device held."""

import random
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from benchmarks.figure import Figure
from ctcterm.link.tap import Tap
from ctcterm.model.errors import CtctermError
from ctcterm.model.options import Options
from ctcterm.model.sample import Failure
from ctcterm.model.values import Setpoints
from ctcterm.session.link_opener import Opener
from ctcterm.sim.bench import Bench
from ctcterm.sim.faults import LINE_FAULTS, OUTAGES
from ctcterm.sim.link import VirtualClock

# Changes what the device holds, and gives what each address should now read as.
Shuffle = Callable[[Bench, random.Random], dict[str, object]]


def _next_value(chance: random.Random, old: int, most: int) -> int:
    """Mostly steady and often 0, as equal neighbours are what hide a doubled reply."""
    return chance.choice((0, chance.randrange(most))) if chance.random() < 0.3 else old


def shuffle_ctc(bench: Bench, chance: random.Random) -> dict[str, object]:
    controller, truth = bench.controllers[-1], {}
    for number in (
        510,
        570,
        640,
        700,
        760,
        820,
        880,
        *range(901, 917),
    ):  # a power cycle keeps these
        controller.registers[number] = truth[f"R{number}"] = _next_value(
            chance, controller.registers[number], 2**31
        )
    for area, numbers, most in (
        ("I", (1, 9, 17, 25, 130), 2),
        ("F", (1, 2, 3), 2),
        ("AI", (1, 2, 3), 10001),
    ):
        for number in numbers:
            points = controller.points[area]
            points[number - 1] = truth[f"{area}{number}"] = _next_value(
                chance, points[number - 1], most
            )
    return truth


def shuffle_deltamax(bench: Bench, chance: random.Random) -> dict[str, object]:
    device: Any = bench.wire.port
    truth: dict[str, object] = {}
    for at in (*range(0, 40, 4), *range(400, 440, 4), 800, 1200, 1600, 2000):
        truth[f"IV{at}"] = value = _next_value(
            chance, struct.unpack_from(">i", device.memory[3], at)[0], 2**31
        )
        struct.pack_into(">i", device.memory[3], at, value)
    device.flags[7] = truth["F7"] = chance.randrange(2)
    return truth


def shuffle_m1450(bench: Bench, chance: random.Random) -> dict[str, object]:
    device: Any = bench.wire.port
    device.position, device.limits = chance.randrange(360), (chance.randrange(100), 1234)
    for channel in (1, 2):
        device.channels[channel] = [
            (10 * n, 10 * n + channel) for n in range(1, chance.randrange(14))
        ]
    cams = {f"cam{channel}": Setpoints(tuple(device.channels[channel])) for channel in (1, 2)}
    return {"position": device.position, "low_limit": device.limits[0], **cams}


class Case(NamedTuple):
    options: Options
    shuffle: Shuffle
    kinds: tuple[str, ...] = LINE_FAULTS + OUTAGES


# A flipped bit in ASCII cannot be seen, so those faults are left out of its runs.
_VISIBLE_IN_ASCII = tuple(
    kind for kind in LINE_FAULTS + OUTAGES if kind not in ("flipped", "damaged")
)
CASES = {
    "binary, 2800iEA": Case(Options("sim://2800", protocol="binary"), shuffle_ctc),
    "binary, 5200": Case(Options("sim://5200", protocol="binary"), shuffle_ctc),
    "ASCII, 2800iEA": Case(Options("sim://2800", protocol="ascii"), shuffle_ctc, _VISIBLE_IN_ASCII),
    "ASCII, chained": Case(
        Options("sim://5200?ascii_mode=computer", protocol="ascii"), shuffle_ctc, _VISIBLE_IN_ASCII
    ),
    "ASCII, ring": Case(Options("sim://2800?ring=3", node=3), shuffle_ctc, _VISIBLE_IN_ASCII),
    "Modbus RTU": Case(Options("sim://5200", protocol="modbus-rtu"), shuffle_ctc),
    "Modbus ASCII": Case(Options("sim://5200", protocol="modbus-ascii"), shuffle_ctc),
    "DeltaMax": Case(Options("sim://deltamax"), shuffle_deltamax),
    "M1450": Case(Options("sim://m1450"), shuffle_m1450),
}


@dataclass
class Tally:
    asked: int = 0
    delivered: int = 0
    wrong: int = 0
    changes: int = 0
    faults: int = 0


def endure(
    case: Case, exchanges: int, seed: int, rate: float = 0.05, grain: int = 64, lump: float = 0.0
) -> Tally:
    clock, tap, tally, chance = VirtualClock(), Tap(), Tally(), random.Random(seed)
    opener = Opener(case.options, clock)
    bench = opener.bench
    assert bench
    faults, bench.wire.lump_seconds = bench.wire.faults, lump
    faults.rate, faults.kinds, faults.random = rate, case.kinds, random.Random(seed)
    names = opener.family.names()
    driver, planned, steps = None, -1, []
    while tap.exchanges < exchanges:
        truth = {
            names.resolve_one(text): value for text, value in case.shuffle(bench, chance).items()
        }
        tally.asked += len(truth)
        try:
            if driver is None:
                driver, planned = opener.connect(tap, lambda _: None), -1
                driver.line.link.grain = grain
            if planned != driver.revision:
                steps, planned = driver.plan(truth), driver.revision
            for step in steps:
                for address, value in step.run().items():
                    tally.delivered += not isinstance(value, Failure)
                    tally.wrong += not isinstance(value, Failure) and value != truth[address]
        except CtctermError:
            driver = None
            clock.sleep(1.0)
    device: Any = bench.controllers[-1] if bench.controllers else bench.wire.port
    tally.changes, tally.faults = len(device.log), sum(faults.counts.values())
    return tally


def run() -> Iterator[Figure]:
    for name, case in CASES.items():
        tally = endure(case, 100_000, seed=1, grain=4)
        share = tally.delivered / tally.asked
        result = (
            f"{tally.wrong} wrong, {share:.1%} of {tally.asked:,} "
            f"reads delivered, {tally.faults:,} faults"
        )
        met = not tally.wrong and not tally.changes and share >= 0.95
        yield Figure(f"100,000 exchanges, 5% faults: {name}", result, "0 wrong, 95%", met)
