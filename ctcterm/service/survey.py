"""Finding a device's baud rate, protocol and ring size, by reads alone."""

import contextlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ctcterm.devices.family import QUICK_ALLOWANCE, Family
from ctcterm.devices.registry import family_named
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.errors import DeviceError, NoAnswer
from ctcterm.model.options import DEVICES, Options
from ctcterm.service.reach import Reach

# What is being tried, and how far the search has come of how far it may go. It may raise Cancelled.
Report = Callable[[str, float, float], None]


class Discovery(NamedTuple):
    options: Options  # that reach the device
    model: str
    protocol: str
    ring: int | None

    def flags(self) -> str:
        given = self.options.given()
        target = given.pop("target")
        spelled = (
            f"--{name.replace('_', '-')} {value}"
            for name, value in given.items()
            if value not in ("ctc", "auto")
        )
        return " ".join((target, *spelled))

    def __str__(self) -> str:
        speed = f" at {self.options.baud} baud" if self.options.baud else ""
        ring = f", a ring of {self.ring}" if self.ring and self.ring > 1 else ""
        protocol = "" if self.protocol == self.model.lower() else f", {self.protocol}"
        return f"{self.model}{protocol}{speed}{ring}"


def survey(opener: Reach, report: Report, tap: Tap | None = None) -> Discovery:
    options, tap = opener.options, tap or Tap()
    names = [options.device] if options.device else ["ctc"] if opener.is_ethernet else DEVICES
    families = [family_named(name) for name in names]
    with contextlib.closing(opener.open_link()) as link:
        tries = _tries(families, options, has_baud=link.baud is not None)
        for done, (family, wanted) in enumerate(tries):
            where = f" at {wanted.baud} baud" if wanted.baud else ""
            station = f", station {wanted.station}" if wanted.station is not None else ""
            report(f"{family.title}{where}{station}", done, len(tries))
            if wanted.baud:
                link.set_baud(wanted.baud)
            wanted = wanted._replace(device=family.name, baud=link.baud)
            with contextlib.suppress(DeviceError):
                if found := _try(
                    family, link, tap, wanted, lambda text, n=done: report(text, n, len(tries))
                ):
                    return found
    raise NoAnswer(f"nothing answers on {options.target}. `ctcterm doctor` may name the cause")


def _tries(
    families: Sequence[Family], options: Options, *, has_baud: bool
) -> list[tuple[Family, Options]]:
    if has_baud and not options.baud:  # each family's likeliest rates first, and at the end again
        ranked = sorted(
            (rank, n, baud) for n, f in enumerate(families) for rank, baud in enumerate(f.bauds)
        )
        tries = [(families[n], options._replace(baud=baud)) for _, n, baud in ranked]
        tries += tries[: len(families) + 1]
    else:
        tries = [(family, options) for family in families] * 2
    family, likeliest = tries[0]
    return tries + [(family, other) for other in family.long_shots(likeliest) if options.device]


def _try(
    family: Family, link: Link, tap: Tap, options: Options, report: Callable[..., None]
) -> Discovery | None:
    allowance = options.timeout or QUICK_ALLOWANCE
    reached = family.survey(link, tap, options, allowance, report)
    if reached is None:
        return None
    driver = family.connect(link, tap, reached, lambda _: None)
    model = driver.describe().model
    return Discovery(reached, model, driver.protocol, family.ring_size(link, tap, reached))
