"""Finding a device's baud rate, framing, protocol and ring size, by reads alone."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ctcterm.devices.chatter import Chatter
from ctcterm.devices.family import QUICK_ALLOWANCE, Family
from ctcterm.devices.registry import family_named
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.machines.ways import remembered_ways
from ctcterm.model.errors import DeviceError, LinkError, NoAnswer, UsageError
from ctcterm.model.options import DEVICES, Options
from ctcterm.service.reach import Reach

# What is being tried, and how far the search has come of how far it may go. It may raise Cancelled.
Report = Callable[[str, float, float], None]

_FRAMED_RATES = 3  # other framings are tried at so many of the likeliest rates


class Discovery(NamedTuple):
    options: Options  # that reach the device
    model: str
    protocol: str
    ring: int | None
    warning: str = ""

    def flags(self) -> str:
        given = self.options.given()
        target = given.pop("target")
        spelled = (
            f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
            for name, value in given.items()
            if value not in ("ctc", "auto") and value is not False
        )
        return " ".join((target, *spelled))

    def __str__(self) -> str:
        ring = f", a ring of {self.ring}" if self.ring and self.ring > 1 else ""
        protocol = "" if self.protocol == self.model.lower() else f", {self.protocol}"
        return f"{self.model}{protocol}{_setting(self.options)}{ring}"


def _setting(options: Options) -> str:
    framing = f" {options.framing}" if options.framing else ""
    return f" at {options.baud} baud{framing}" if options.baud else ""


class _Try(NamedTuple):
    family: Family
    options: Options
    is_remembered: bool = False

    def __str__(self) -> str:
        station = "" if self.options.station is None else f", station {self.options.station}"
        again = ", as last time" if self.is_remembered else ""
        return f"{self.family.title}{_setting(self.options)}{station}{again}"


class _Chatters(Exception):
    """Ends the search, also from within a sweep of stations."""


def survey(opener: Reach, report: Report, tap: Tap | None = None) -> Discovery:
    options, tap = opener.options, tap or Tap()
    names = [options.device] if options.device else ["ctc"] if opener.is_ethernet else DEVICES
    families = [family_named(name) for name in names]
    with contextlib.closing(opener.open_link()) as link:
        search = _Search(link, tap, report)
        try:
            found = search.through(_remembered(options), _usual(families, options, link))
            found = found or search.through(_framed(families, options, link, search.chatter))
        except _Chatters:  # a controller may send messages, and answer all the same
            found = search.beside_chatter(families[0], options)
        if found:
            return found
    raise NoAnswer(f"nothing answers on {options.target}. `ctcterm doctor` may name the cause")


class _Search:
    def __init__(self, link: Link, tap: Tap, report: Report) -> None:
        self._link, self._tap, self._report = link, tap, report
        self.chatter = Chatter(link, tap)
        self._done = self._total = 0

    def through(self, *lists: Iterator[_Try]) -> Discovery | None:
        tries = [each for tries in lists for each in tries if _is_possible(each)]
        self._done, self._total = 0, len(tries)
        for each in tries:
            self._tell(str(each))
            with contextlib.suppress(DeviceError):
                if self._tune(each.options) and (found := self._try(each)):
                    return found
            self._done += 1
        return None

    def _tell(self, text: str) -> None:
        self.chatter.note()
        if self.chatter.is_unasked():
            raise _Chatters
        self._report(text, self._done, self._total)

    def _tune(self, options: Options) -> bool:
        """False for a framing that the adapter lacks."""
        link = self._link
        if link.baud is None:
            return True
        try:
            link.set_framing(options.byte_shape)
        except LinkError:
            return False
        link.set_baud(options.baud or link.baud)
        return True

    def _try(self, each: _Try) -> Discovery | None:
        wanted = each.options._replace(device=each.family.name, baud=self._link.baud)
        allowance = wanted.timeout or QUICK_ALLOWANCE
        reached = each.family.survey(self._link, self._tap, wanted, allowance, self._tell)
        return self._meet(each.family, reached) if reached else None

    def _meet(self, family: Family, options: Options) -> Discovery:
        link, tap = self._link, self._tap
        driver = family.connect(link, tap, options, lambda text: self._report(text, 0, 1))
        reached, profile = options._replace(baud=link.baud), driver.describe()
        ring = family.ring_size(link, tap, reached)
        return Discovery(reached, profile.model, driver.protocol, ring, profile.warning)

    def beside_chatter(self, family: Family, options: Options) -> Discovery:
        """One try at each rate, which also gives a sample at each."""
        self._tune(options)
        return self._meet(family, options._replace(device=family.name))


def _is_possible(each: _Try) -> bool:
    try:
        each.family.check(each.options)
    except UsageError:
        return False
    return True


def _remembered(options: Options) -> Iterator[_Try]:
    for way in remembered_ways(options):
        yield _Try(family_named(way.device or "ctc"), way, is_remembered=True)


def _usual(families: Sequence[Family], options: Options, link: Link) -> Iterator[_Try]:
    if link.baud and not options.baud:  # each family's likeliest rates first, and at the end again
        ranked = sorted(
            (rank, n, baud) for n, f in enumerate(families) for rank, baud in enumerate(f.bauds)
        )
        tries = [_Try(families[n], options._replace(baud=baud)) for _, n, baud in ranked]
        tries += tries[: len(families) + 1]
    else:
        tries = [_Try(family, options) for family in families] * 2
    yield from tries
    if options.device:
        yield from (_Try(families[0], other) for other in families[0].long_shots(tries[0].options))


def _framed(
    families: Sequence[Family], options: Options, link: Link, chatter: Chatter
) -> Iterator[_Try]:
    """A wrong parity often draws an error, so the rates at which something came go first."""
    if options.framing or link.baud is None:
        return
    heard = [int(setting.split()[0]) for setting in chatter.heard_at]
    for family in families:
        rates = [options.baud] if options.baud else [*heard, *family.bauds[:_FRAMED_RATES]]
        for baud in dict.fromkeys(rates):
            for framing in family.other_framings:
                yield _Try(family, options._replace(baud=baud, framing=framing))
