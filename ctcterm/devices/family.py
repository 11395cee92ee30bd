"""What is known of a family of devices before any is connected."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ctcterm.devices.captures import Cut
from ctcterm.devices.chatter import Chatter
from ctcterm.devices.dialect import Dialect
from ctcterm.devices.driver import Driver
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.link.target import parse_target
from ctcterm.model.address import Address, AddressBook
from ctcterm.model.changes import Raw
from ctcterm.model.errors import DeviceError, NoAnswer, UsageError
from ctcterm.model.names import Names, Symbol
from ctcterm.model.options import Options
from ctcterm.model.values import Wanted

if TYPE_CHECKING:
    from ctcterm.devices.service_points import BootMonitor, Recovery, SetupMap

# No text command holds this, so one that lies half-typed in a device becomes an error. It goes
# ahead of any probe that may hold a CR, whichever device the probe is meant for.
SPOILER = "?"
QUICK_ALLOWANCE = 0.2  # seconds: most devices answer well within it, and a wrong rate costs little
_PATIENT_ALLOWANCE = 0.6  # for a busy device, or a slow terminal server
_PATIENT_TRIES = 2  # one more than the first, which may only clear a half-sent request
_PATIENT_RATES = 2  # patience with every rate would make a dead line slow to report


def spoil_typed_text(link: Link, tap: Tap) -> None:
    link.send(SPOILER.encode())
    tap.add("sent", SPOILER.encode())


class Attempt(NamedTuple):
    """One try at finding a device."""

    baud: int | None
    allowance: float
    is_patient: bool = True


class Family(ABC):
    name: str
    title: str
    book: AddressBook
    bauds: Sequence[int]  # the likeliest first
    schemes: Sequence[str] = ()  # network targets of its own
    console_hint: str
    silence_hint = ""
    other_framings: Sequence[str] = ()  # that its ports can be set to, the likeliest first

    @abstractmethod
    def detect(self, link: Link, tap: Tap, options: Options, allowance: float) -> Driver | None:
        """A driver, if a device answers at the link's present rate. Reads only."""

    @abstractmethod
    def parse_raw(self, text: str, options: Options, protocol: str, names: Names) -> Raw:
        """What a line typed at the console sends."""

    @abstractmethod
    def decode(self, data: bytes, request: bytes | None, protocol: str, names: Names) -> str:
        """A frame in words. `request` is what it answers, b"" if it is one, None if unknown."""

    @abstractmethod
    def cut_frame(self, data: bytes, request: bytes | None, protocol: str) -> Cut | None:
        """The sound frame that captured `data` begins with, if any. `request` awaits its reply."""

    @abstractmethod
    def dialects(self) -> Sequence[Dialect]:
        """What a listener may hear on a serial line to such a device."""

    def check(self, options: Options) -> None:
        """Refuse options that this family cannot honour."""
        scheme = parse_target(options.target).scheme
        if scheme not in ("serial", "socket", "rfc2217", "sim", *self.schemes):
            raise UsageError(f"a {self.title} has no {scheme}://. Use a serial port or socket://")
        if options.byte_shape.data_bits < 8 and not self.fits_seven_bits(options):
            raise UsageError(
                f"--framing {options.framing} has 7 data bits, which carry only a CTC "
                "controller's ASCII and Modbus ASCII. Use 8, or one of those"
            )
        is_wired = options.rts or options.dtr or options.rs485
        if (is_wired and scheme == "socket") or (
            scheme in self.schemes and (is_wired or options.framing)
        ):
            raise UsageError(
                f"{scheme}:// cannot set a serial port's lines or framing. Leave those options out"
            )

    def fits_seven_bits(self, options: Options) -> bool:
        return False

    def hazard(self, address: Address, value: Wanted) -> str:
        """What is dangerous about this write, if anything."""
        return ""

    def caution(self, address: Address) -> str:
        """What deserves a word about writing `address`, though it stops no script."""
        return ""

    def read_cautions(self, addresses: Iterable[Address]) -> list[str]:
        """What merely reading these addresses may do to the device."""
        return []

    def reads_back(self, address: Address) -> bool:
        """False where a write is an order: what was read before it cannot take it back."""
        return True

    def signs_changed_by(self, address: Address) -> Sequence[str]:
        """The hard signs that writing `address` may change."""
        return ()

    def built_in_symbols(self) -> Iterable[Symbol]:
        return ()

    def survey(
        self,
        link: Link,
        tap: Tap,
        options: Options,
        allowance: float,
        report: Callable[[str], None],
    ) -> Options | None:
        """Like `detect`, but free to search further; gives the options that reach the device."""
        return options if self.detect(link, tap, options, allowance) else None

    def long_shots(self, options: Options) -> Iterable[Options]:
        """More that a scan may try, if the user is sure that the device is of this family."""
        return ()

    def ring_size(self, link: Link, tap: Tap, options: Options) -> int | None:
        """How many devices share the line, where that can be asked."""
        return None

    def shell_escape(self) -> tuple[bytes, bytes] | None:
        """The bytes that enter and leave an admin shell on a serial port."""
        return None

    def setup_map(self) -> "SetupMap | None":
        """This and `recoveries` are for those of its devices that have the feature "system"."""
        return None

    def recoveries(self) -> "Sequence[Recovery]":
        return ()

    def boot_monitor(self) -> "BootMonitor | None":
        return None

    def names(self, symbols: Iterable[Symbol] = ()) -> Names:
        return Names(self.book, symbols, self.built_in_symbols)

    def attempts(self, link: Link, options: Options) -> Iterator[Attempt]:
        """Every rate quickly, from the link's present one; then the likeliest with patience."""
        patient = options.timeout or _PATIENT_ALLOWANCE
        if link.baud is None or options.baud:
            yield from [Attempt(None, patient)] * _PATIENT_TRIES
            return
        quick = options.timeout or QUICK_ALLOWANCE
        bauds = list(dict.fromkeys((link.baud, *self.bauds)))
        yield from (Attempt(baud, quick, is_patient=False) for baud in bauds)
        yield from (Attempt(baud, patient) for baud in bauds[:_PATIENT_RATES])

    def connect(
        self,
        link: Link,
        tap: Tap,
        options: Options,
        report: Callable[[str], None],
    ) -> Driver:
        echoes, chatter, trouble = tap.echoes, Chatter(link, tap), None
        for attempt in self.attempts(link, options):
            if attempt.is_patient and not trouble and chatter.is_unasked():
                break
            if attempt.baud:
                link.set_baud(attempt.baud)
            report(f"trying {link.baud} baud" if link.baud else "connecting")
            try:
                if driver := self.detect(link, tap, options, attempt.allowance):
                    return driver
            except DeviceError as error:
                trouble = error
            chatter.note()
        if trouble:
            raise DeviceError(f"{link.name} answers, but its first read failed: {trouble}")
        if chatter.is_unasked():
            raise chatter.error()
        if chatter.heard_at:
            cure = (
                "Bytes came back that make no sense: "
                "check --baud, --framing, --protocol and --device, or run `ctcterm scan`"
            )
        elif tap.echoes > echoes:
            cure = "Only our own bytes came back: the adapter echoes, or TX is wired to RX"
        else:
            cure = (
                "`ctcterm scan` finds rings, parity and other devices. "
                "Else check its power and the cable (are TX and RX crossed?)"
            )
        rates = "at any usual baud rate" if link.baud and not options.baud else ""
        rates = rates or (f"at {link.baud} baud" if link.baud else "")
        where = f"{link.name} {rates}".rstrip()
        raise NoAnswer(f"no answer from a {self.title} on {where}. {cure}{self.silence_hint}")
