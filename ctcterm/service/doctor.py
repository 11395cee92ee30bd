"""Judging a line by reads alone, and noting what a device answers on each open point."""

import contextlib
from dataclasses import asdict, dataclass, field
from statistics import median
from typing import Any

from ctcterm.devices.driver import Driver
from ctcterm.link.tap import Tap
from ctcterm.model.errors import DeviceError, NoAnswer
from ctcterm.model.options import Options
from ctcterm.model.sample import iso_time
from ctcterm.model.text import to_hex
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
        return measure(driver, reads, report)


def measure(driver: Driver, reads: int, report: Report) -> Verdict:
    link, tap, clock = driver.line.link, driver.line.tap, driver.line.clock
    verdict = Verdict(
        " ".join(str(part) for part in (link.name, link.baud, driver.protocol) if part),
        answered=True,
    )
    exchanges, errors, skipped, echoes = tap.exchanges, tap.errors, tap.skipped, tap.echoes
    latencies, give_up, refusals = [], clock.now() + _LONGEST_SECONDS, 0
    for done in range(reads):
        report("measuring", done, reads)
        began, sent, size, failed = clock.now(), tap.exchanges, tap.bytes, tap.errors
        with contextlib.suppress(DeviceError, NoAnswer):
            driver.ping()
            if tap.exchanges == sent + 1:
                latencies.append(
                    max(
                        0.0,
                        clock.now() - began - driver.line.gap - (tap.bytes - size) * link.byte_time,
                    )
                )
        refusals += tap.errors == failed and tap.exchanges > sent + 1
        if clock.now() > give_up:
            break
    verdict.exchanges, verdict.stray_bytes = tap.exchanges - exchanges, tap.skipped - skipped
    verdict.error_rate = (tap.errors - errors + refusals) / max(verdict.exchanges, 1)
    verdict.echo = tap.echoes - echoes > verdict.exchanges / 2
    if latencies:
        verdict.latency_ms, verdict.worst_latency_ms = (
            round(1000 * median(latencies), 2),
            round(1000 * max(latencies), 2),
        )
    verdict.healthy = not verdict.error_rate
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
    if opener.is_ethernet:
        return f"{str(silence)[0].upper()}{str(silence)[1:]}."
    options = opener.options
    free = opener.with_options(Options(options.target, timeout=options.timeout))
    with contextlib.suppress(NoAnswer):
        found = survey(free, report, tap)
        wrong = (
            "baud rate"
            if options.baud and found.options.baud != options.baud
            else "protocol, device or node"
        )
        return (
            f"Wrong {wrong}: there is a {found}. Use: "
            f"ctcterm {found._replace(options=found.options._replace(timeout=None)).flags()}"
        )
    if any(frame.direction == "problem" and frame.data for frame in tap.frames()):
        return (
            "Bytes come back that make no sense: a wrong baud rate "
            "or parity (it must be 8N1), or heavy noise."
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
