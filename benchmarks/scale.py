"""Cost against the number of addresses, and memory over a million exchanges."""

import threading
import time
from collections.abc import Iterator
from statistics import median

import psutil

from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM, OnTerminal, served
from ctcterm.model.options import Options
from ctcterm.opening.opener import Opener
from ctcterm.sim.link import VirtualClock

_EXCHANGES = 1_000_000


def cpu_for_a_scan(count: int, scans: int = 300) -> float:
    """The plan is made once, and counted in."""
    engine = Opener(Options("sim://2800"), VirtualClock()).engine()
    left, done = iter(range(scans, 0, -1)), threading.Event()
    addresses = engine.names.resolve(f"R1-{count}")
    engine.subscribe(addresses, 0, on_scan=lambda scan: done.set() if next(left, 0) == 1 else None)
    with engine:
        began = time.process_time()
        engine.start()
        done.wait()
        return (time.process_time() - began) / scans


def memory_over_a_million() -> tuple[float, float]:
    """Of the TUI, recording an unpaced pty as fast as it can: early on, and at the end."""
    watched = [f"--watch=R{20 * n + 1}" for n in range(50)] + ["--watch=I1-128"]
    with (
        served("2200", baud=0, points=128) as rig,
        OnTerminal([CTCTERM, rig.port, "--interval=0", *watched]) as tui,
    ):
        (controller,) = rig.bench.controllers
        controller.advance = lambda now: controller.registers.update({1: int(now * 50) % 10**6})
        process, exchanges, early = psutil.Process(tui.process.pid), 0, 0.0
        while exchanges < _EXCHANGES:
            time.sleep(1)
            exchanges += len(rig.requests)
            rig.requests.clear()
            size = process.memory_info().rss / 2**20
            early = early or (size if exchanges > _EXCHANGES / 5 else 0.0)
    return early, size


def run() -> Iterator[Figure]:
    pairs = [(cpu_for_a_scan(100), cpu_for_a_scan(1000)) for _ in range(7)]
    few, many = map(median, zip(*pairs, strict=True))
    result = (
        f"{many / few:.1f} x the CPU of 100 ({many * 1000:.2f} ms a scan against {few * 1000:.2f})"
    )
    yield Figure("1,000 watched addresses", result, "10 x", many / few <= 10)
    early, late = memory_over_a_million()
    result = f"{late:.0f} MB; {early:.0f} MB after the first fifth"
    yield Figure(
        "TUI after 1,000,000 exchanges", result, "120 MB, flat", late < 120 and late < 1.05 * early
    )
