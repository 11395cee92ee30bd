"""Opening a target, again and again if need be."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from ctcterm.devices.driver import Driver
from ctcterm.devices.registry import family_named
from ctcterm.engine.engine import Engine
from ctcterm.link.base import REAL_TIME, Clock, Link
from ctcterm.link.tap import Tap
from ctcterm.link.target import parse_target
from ctcterm.model.errors import LinkError, UsageError
from ctcterm.model.framing import Framing
from ctcterm.model.names import Symbol
from ctcterm.model.options import LIMITS, Options

if TYPE_CHECKING:
    from ctcterm.link.adapter import Adapter
    from ctcterm.sim.bench import Bench

GENTLE_LOAD = 50.0  # percent; on Ethernet nothing else keeps polling from starving a controller


class Opener:
    """Remembers what helps to find a device again: its baud rate, and its USB adapter."""

    def __init__(
        self,
        options: Options,
        clock: Clock = REAL_TIME,
        bench: "Bench | None" = None,
        *,
        likely_baud: int | None = None,
    ) -> None:
        """`likely_baud` is tried first; unlike the option `baud`, it rules no rate out."""
        options = options.checked()
        self.target = parse_target(options.target)
        self.clock = clock
        self.bench = bench or (self._build_bench(options) if self.target.scheme == "sim" else None)
        if self.bench and options.device not in (None, self.bench.family):
            raise UsageError(
                f"{options.target} is a {self.bench.family} device, not {options.device}. "
                "Leave out --device, or the machine that is remembered so"
            )
        if self.bench:
            options = options._replace(device=self.bench.family)
        self.options = options
        self.family = family_named(options.device or "ctc")
        slowest, fastest = LIMITS["baud"]
        self._baud = likely_baud if slowest <= (likely_baud or 0) <= fastest else None
        self._adapter: Adapter | None = None
        self._listing_failed = False

    def _build_bench(self, options: Options) -> "Bench":
        from ctcterm.sim.bench import build, parse_switches

        # The simulated device is set up to match the options, unless its switches say otherwise.
        matching = {
            name: str(n)
            for name in ("baud", "unit", "station", "framing")
            if (n := getattr(options, name)) is not None
        }
        if options.protocol and options.protocol.startswith("modbus"):
            matching["protocol"] = options.protocol
        if options.node:
            matching["ring"] = str(min(max(options.node, 4), 98))
        switches = parse_switches(self.target.query.split("&"))
        return build(self.target.place, matching | switches)

    def try_first(self, baud: int | None) -> None:
        self._baud = self._baud or baud

    def change_line(self, baud: int, framing: Framing) -> None:
        """The device's port has these settings now, though a power cycle may undo that."""
        self._baud = baud
        name = None if framing == Framing() else str(framing)
        self.options = self.options._replace(baud=None, framing=name)

    def with_options(self, options: Options) -> "Opener":
        return Opener(options, self.clock, self.bench)

    @property
    def is_ethernet(self) -> bool:
        return self.target.scheme in self.family.schemes

    def open_link(self) -> Link:
        scheme, name = self.target.scheme, self.options.target
        baud = self.options.baud or self._baud or self.family.bauds[0]
        if self.bench:
            from ctcterm.sim.link import SimLink

            link: Link = SimLink(name.partition("?")[0], self.bench.wire, self.clock)
            if link.baud and (
                self.options.baud or "baud=" in self.target.query
            ):  # else it is known
                link.set_baud(baud)
            link.set_framing(self.options.byte_shape)
            return link
        if scheme in ("serial", "rfc2217"):
            spelled = self.target.place if scheme == "serial" else self.target.url
            return self._open_serial(spelled, baud)
        from ctcterm.link.network import SocketLink

        link = SocketLink(name, self.target.place, self.target.port, datagrams=scheme == "udp")
        if scheme == "socket":  # a serial line lies behind it, at a rate that is not ours to set
            link.byte_time = self.options.byte_shape.bits / baud
        return link

    def _open_serial(self, name: str, baud: int) -> Link:
        from ctcterm.link.serial_port import SerialLink

        settings = baud, self.options.byte_shape, self.options.control_lines
        if self._adapter is None:
            if self._listing_failed and self._look_for_adapter():
                raise LinkError(
                    f"{name} may be another adapter now: the ports could not be listed when it "
                    "was opened. Open it anew"
                )
            return SerialLink(name, *settings)
        link = SerialLink(self._adapter.find(), *settings)
        try:
            if self._adapter.find() != link.name:
                raise LinkError(f"{link.name} went to another adapter while it was being opened")
        except LinkError:
            link.close()
            raise
        return link

    def _look_for_adapter(self) -> "Adapter | None":
        from ctcterm.link.adapter import Adapter, usb_port_named
        from ctcterm.link.ports import try_list_ports

        listed = try_list_ports()
        if listed is None:
            self._listing_failed = True
            return None
        port = usb_port_named(self.target.place, listed)
        return Adapter(port, listed) if port else None

    def connect(self, tap: Tap, report: Callable[[str], None]) -> Driver:
        link = self.open_link()
        try:
            driver = self.family.connect(link, tap, self.options, report)
        except BaseException:
            link.close()
            raise
        self._baud = link.baud
        return driver

    def connect_lastingly(self, tap: Tap, report: Callable[[str], None]) -> Driver:
        """Also note which adapter it is, which takes too long for a single read."""
        driver = self.connect(tap, report)
        if self.target.scheme == "serial" and self._adapter is None:
            self._adapter = self._look_for_adapter()
        return driver

    def engine(
        self, symbols: Iterable[Symbol] = (), *, lasting: bool = False, gentle: bool = False
    ) -> Engine:
        """An engine that is not started yet."""
        self.family.check(self.options)
        options = self.options
        if gentle and self.is_ethernet and options.max_load is None:
            options = options._replace(max_load=GENTLE_LOAD)
        names = self.family.names(list(symbols) or (self.bench.symbols if self.bench else ()))
        connect = self.connect_lastingly if lasting else self.connect
        return Engine(self.family, options, connect, names, self.clock)
