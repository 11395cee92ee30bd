"""Cost against the number of addresses, and memory over a million exchanges."""

import cProfile
import time
import timeit
from collections.abc import Callable, Iterator
from statistics import median

import psutil

from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM, OnTerminal, served
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock

_EXCHANGES = 1_000_000


def scanner(count: int, scans: int = 100) -> Callable[[], None]:
    """Work that plans once and then scans, the simulator's part included."""
    opener = Opener(Options("sim://2800"), VirtualClock())
    engine, done = opener.engine(), []
    driver = opener.connect(engine.tap, lambda _: None)
    engine.subscribe(engine.names.resolve(f"R1-{count}"), 0, on_scan=lambda _: done.append(None))

    def scan() -> None:
        engine.scheduler.arrange(engine.subscriptions)
        while len(done) < scans:
            engine.scheduler.advance(driver)

    return scan


def calls_for(count: int) -> int:
    profile = cProfile.Profile()
    profile.runcall(scanner(count))
    return sum(entry.callcount for entry in profile.getstats())


def seconds_for(count: int) -> float:
    return timeit.timeit(scanner(count), timer=time.process_time, number=1)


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
    calls = calls_for(1000) / calls_for(100)
    cpu = median(seconds_for(1000) / seconds_for(100) for _ in range(9))
    result = f"{calls:.1f} x the function calls, and {cpu:.1f} x the CPU, of 100"
    yield Figure("1,000 watched addresses", result, "10 x the calls", calls <= 10)
    early, late = memory_over_a_million()
    result = f"{late:.0f} MB; {early:.0f} MB after the first fifth"
    yield Figure(
        "TUI after 1,000,000 exchanges", result, "120 MB, flat", late < 120 and late < 1.05 * early
    )
