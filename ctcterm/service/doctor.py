"""Judging a line by reads alone, and noting what a device answers on each open point."""

import contextlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from statistics import median
from typing import Any

from ctcterm.devices.driver import Driver
from ctcterm.engine.engine import Engine
from ctcterm.link.base import Clock
from ctcterm.link.tap import Tap
from ctcterm.model.errors import DeviceError, LinkError, NoAnswer, Unasked
from ctcterm.model.sample import iso_time
from ctcterm.model.text import sentence, to_hex
from ctcterm.service.reach import Reach
from ctcterm.service.survey import Report, survey

CONFORMANCE_VERSION = 1
_LONGEST_SECONDS = 20.0


@dataclass
class Verdict:
    link: str
    answered: bool = False
    exchanges: int = 0
    error_rate: float = 0.0
    latency_ms: float | None = None  # on top of wire time
    worst_latency_ms: float | None = None
    echo: bool = False
    stray_bytes: int = 0
    healthy: bool = False
    findings: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def lines(self) -> list[str]:
        if not self.answered:
            return [f"Link         {self.link}: no answer", *self.findings]
        latency = "not measured"
        if self.latency_ms is not None:
            latency = (
                f"{self.latency_ms:.1f} ms on top of wire time; "
                f"at worst {self.worst_latency_ms:.1f} ms"
            )
        return [
            f"Link         {self.link}",
            f"Errors       {self.error_rate:.1%} of {self.exchanges} exchanges",
            f"Latency      {latency}",
            f"Echo         {'yes' if self.echo else 'no'}",
            f"Stray bytes  {self.stray_bytes}",
            *self.findings,
        ]


def examine(opener: Reach, reads: int, report: Report) -> Verdict:
    tap = Tap()
    try:
        driver = opener.connect(tap, lambda text: report(text, 0, 1))
    except NoAnswer as silence:
        return Verdict(
            opener.options.target,
            echo=tap.echoes > 0,
            findings=[_why_silent(opener, tap, report, silence)],
        )
    with contextlib.closing(driver):
        warning = ""
        with contextlib.suppress(DeviceError, NoAnswer):  # what it withholds is no noise
            warning = driver.describe().warning
            driver.line.make_ready()
        verdict = measure(driver, reads, report)
    verdict.findings += [f"{sentence(warning)}."] if warning else []
    return verdict


def measure(driver: Driver, reads: int, report: Report) -> Verdict:
    tally = _Tally()
    for _ in _rounds(driver.line.clock, reads, report):
        tally.read(driver)
    return tally.verdict(driver)


def measure_beside(engine: Engine, reads: int, report: Report) -> Verdict:
    """The same on a line that is in use. Each read is a job, so a write waits for one at most."""
    tally = _Tally()

    def read(driver: Driver) -> None:
        with contextlib.suppress(DeviceError, NoAnswer):
            driver.line.make_ready()  # what polling left behind is not counted
        tally.read(driver)

    driver = engine.call(lambda driver: driver)
    try:
        for _ in _rounds(engine.clock, reads, report):
            engine.call(read)
    except LinkError as error:
        verdict = tally.verdict(driver)
        verdict.healthy, verdict.findings = False, [f"The link was lost meanwhile: {error}."]
        return verdict
    return tally.verdict(driver)


def _rounds(clock: Clock, reads: int, report: Report) -> Iterator[None]:
    give_up = clock.now() + _LONGEST_SECONDS
    for done in range(reads):
        report("measuring", done, reads)
        yield
        if clock.now() > give_up:
            return


class _Tally:
    """What befell the doctor's own reads, whatever else passes the tap between them."""

    def __init__(self) -> None:
        self._exchanges = self._errors = self._strays = self._echoes = 0
        self._latencies: list[float] = []

    def read(self, driver: Driver) -> None:
        line, tap = driver.line, driver.line.tap
        line.keep_gap()
        began, serial, size = line.clock.now(), tap.serial, tap.bytes
        exchanges, errors, skipped, echoes = tap.exchanges, tap.errors, tap.skipped, tap.echoes
        with contextlib.suppress(DeviceError, NoAnswer):
            driver.ping()
            if tap.exchanges == exchanges + 1:
                wire_time = (tap.bytes - size) * line.link.byte_time
                self._latencies.append(max(0.0, line.clock.now() - began - wire_time))
                line.clock.sleep(wire_time)  # or a doubled reply would pass for the next one
                line.make_ready()
        self._exchanges += tap.exchanges - exchanges
        self._errors += tap.errors - errors
        self._strays += tap.skipped - skipped
        self._echoes += tap.echoes - echoes
        if tap.errors == errors and tap.exchanges > exchanges + 1:
            # A further exchange with no cause to be seen only proved the order of replies.
            refused = any(f.direction == "received" and f.problem for f in tap.frames(serial))
            self._errors += refused or tap.skipped > skipped

    def verdict(self, driver: Driver) -> Verdict:
        link = driver.line.link
        verdict = Verdict(
            " ".join(str(part) for part in (link.name, link.baud, driver.protocol) if part),
            answered=True,
            exchanges=self._exchanges,
            error_rate=self._errors / max(self._exchanges, 1),
            echo=self._echoes > self._exchanges / 2,
            stray_bytes=self._strays,
            healthy=not self._errors,
        )
        if self._latencies:
            verdict.latency_ms = round(1000 * median(self._latencies), 2)
            verdict.worst_latency_ms = round(1000 * max(self._latencies), 2)
        verdict.findings = _findings(verdict, driver) or ["The line looks healthy."]
        return verdict


def _findings(verdict: Verdict, driver: Driver) -> list[str]:
    from ctcterm.link.ports import latency_timer

    link, findings = driver.line.link, []
    if verdict.error_rate and link.baud is None:
        findings.append(
            "Replies get lost: look for a busy or wireless network, or noise behind the server."
        )
    elif verdict.error_rate:
        findings.append(
            "Noise: replies are lost or damaged. Use a shielded cable away from drives, "
            "check the signal ground, or lower the baud rate."
        )
    elif verdict.stray_bytes:
        findings.append("Stray bytes arrive, and are skipped. On RS-485, check the bias resistors.")
    timer = latency_timer(link.name)
    if link.baud and ((timer or 0) > 2 or 4 < (verdict.latency_ms or 0) < 35):
        setting = f" (it is {timer} ms)" if timer else ""
        findings.append(
            f"The delay looks like a USB adapter's latency timer{setting}. Set it to 1 ms: on "
            "Windows in the port's advanced settings, on Linux in its latency_timer under /sys."
        )
    elif (verdict.latency_ms or 0) >= 35:
        findings.append(
            "The device, or a server in between, is slow to answer. If reads fail, raise --timeout."
        )
    if verdict.echo:
        findings.append(
            "Requests are echoed, as by a two-wire RS-485 adapter. The echo is dropped."
        )
    if not driver.checked:
        findings.append(
            "ASCII has no checksum, so damage to a digit cannot be seen. Prefer binary."
        )
    return findings


def _why_silent(opener: Reach, tap: Tap, report: Report, silence: NoAnswer) -> str:
    if opener.is_ethernet or isinstance(silence, Unasked):
        return f"{str(silence)[0].upper()}{str(silence)[1:]}."
    options = opener.options
    free = opener.with_options(options.wiring_only()._replace(timeout=options.timeout))
    with contextlib.suppress(NoAnswer):
        found = survey(free, report, tap)
        wrong = (
            "baud rate"
            if options.baud and found.options.baud != options.baud
            else "framing"
            if found.options.byte_shape != options.byte_shape
            else "protocol, device or node"
        )
        return (
            f"Wrong {wrong}: there is a {found}. Use: "
            f"ctcterm {found._replace(options=found.options._replace(timeout=None)).flags()}"
        )
    if any(frame.direction == "problem" and frame.data for frame in tap.frames()):
        return (
            "Bytes come back that make no sense: an unusual baud rate or framing, or heavy noise."
        )
    if tap.echoes:
        return (
            "Only the echo of our own bytes comes back: TX is joined to RX, "
            "or nothing answers behind an RS-485 adapter."
        )
    return (
        "Nothing comes back at any baud rate. "
        "The likeliest cause is crossed wires (swap TX and RX, "
        "pins 2 and 3); else the wrong port, a missing ground, or a device that is off."
    )


def conformance(opener: Reach, version: str, report: Report) -> dict[str, Any]:
    """Each open point, with what the device answered and the bytes that show it."""
    tap, seen = Tap(), 0
    points = []

    def note(point: str, answer: str) -> None:
        nonlocal seen
        frames = tap.frames(seen)
        traffic = [
            f"{f.direction} {to_hex(f.data)} {f.problem and f'({f.problem})'}".strip()
            for f in frames
        ]
        points.append({"point": point, "answer": answer, "bytes": traffic})
        seen = tap.serial
        report(point, len(points), len(points) + 3)

    with contextlib.closing(opener.connect(tap, lambda text: report(text, 0, 1))) as driver:
        note("Protocol", driver.protocol)
        note("Model, as stated or inferred", driver.describe().model)
        for finding in driver.open_points():
            note(*finding)
        link = driver.line.link
    return {
        "format": "ctcterm conformance",
        "version": CONFORMANCE_VERSION,
        "ctcterm": version,
        "taken": iso_time(link.clock.wall()),
        "device": opener.family.name,
        "baud": link.baud,
        "points": points,
    }
