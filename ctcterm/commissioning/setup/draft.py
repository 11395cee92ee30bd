"""A set-up as it is being decided: what there is, what is wanted, and whether that is sound."""

import contextlib
from collections.abc import Iterator

from ctcterm.commissioning.setup import unfinished
from ctcterm.commissioning.setup.present import read_port, read_settings, setup_map
from ctcterm.commissioning.setup.subnet import SUBNET_KEYS
from ctcterm.commissioning.setup.unfinished import ADDRESS_KEYS
from ctcterm.devices.service_points import Numbers, Setting, Values
from ctcterm.engine.engine import Engine
from ctcterm.link.target import parse_target
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import UsageError
from ctcterm.model.framing import FRAMINGS, Framing
from ctcterm.model.network import UNSET, check_subnet


class Draft:
    """Making one only reads."""

    def __init__(self, engine: Engine, machine: Machine | None = None) -> None:
        self.engine, self.machine = engine, machine
        self.registers = setup_map(engine)
        self.connection = engine.connection
        self.old = dict(read_settings(engine, self.registers.network))
        self.wanted: dict[str, Numbers] = {}
        self.port: int | None = None
        self.half_made = unfinished.half_made(self.old)
        self.former = dict(self._former()) if machine else {}

    def _former(self) -> Iterator[tuple[str, Numbers]]:
        """What the machine's last controller had, where this one differs."""
        assert self.machine
        memory = self.machine.memory
        signs, had = {**memory.signs.hard, **memory.former}, {}
        for setting in self.registers.network:
            text = signs.get(setting.sign) or memory.subnet.get(setting.key, "")
            with contextlib.suppress(UsageError):
                had[setting.key] = setting.parse(text)
        has_other_address = had.get("ip", self.old["ip"]) != self.old["ip"]
        for key, numbers in had.items():
            if numbers != self.old[key] and (has_other_address or key not in SUBNET_KEYS):
                yield key, numbers

    @property
    def new(self) -> Values:
        return self.old | self.wanted

    def as_before(self, stated: Values) -> dict[str, Numbers]:
        """The former settings under those `stated`. Another address takes no former subnet."""
        keeps_address = stated.get("ip") in (None, self.former.get("ip"))
        former = {k: v for k, v in self.former.items() if keeps_address or k not in SUBNET_KEYS}
        return {**former, **stated}

    def open_port(self, port: int) -> None:
        """This writes the selector."""
        self.old |= read_port(self.engine, port)
        self.port = port

    def network_questions(self) -> Iterator[Setting]:
        """Each is to be answered before the next is taken: with DHCP, two fall away."""
        by_key = {setting.key: setting for setting in self.registers.network}
        yield by_key["ip"]
        if self.new["ip"] != UNSET:
            yield from (by_key["mask"], by_key["gateway"])
        yield by_key["node"]

    def suggestion(self, setting: Setting) -> tuple[str, str]:
        """The answer to offer, and why, if it is not the present value."""
        key, words = setting.key, setting.words
        if self.half_made and self.half_made.new.get(key, self.old[key]) != self.old[key]:
            return words(self.half_made.new[key]), "which an unfinished set-up was writing"
        is_as_before = key not in SUBNET_KEYS or self.new["ip"] == self.former.get("ip")
        if self.machine and key in self.former and is_as_before:
            return words(
                self.former[key]
            ), f"which the former controller of {self.machine.name} had"
        return words(self.old[key]), ""

    def answer(self, setting: Setting, text: str) -> None:
        """Take what was typed, unless it does not fit the answers before it."""
        wanted = self.wanted | {setting.key: setting.parse(text)}
        new = self.old | wanted
        if setting.key in ("mask", "gateway"):
            gateway = new["gateway"] if setting.key == "gateway" else UNSET
            check_subnet(new["ip"], new["mask"], gateway)
        if setting.key == "framing":
            self.check_carried(setting.words(new["framing"]))
        self.wanted = wanted

    def check_carried(self, framing: str) -> None:
        engine = self.engine
        options = engine.options._replace(protocol=engine.protocol)
        is_narrow = Framing.named(framing).data_bits < 8
        if is_narrow and self.is_on_serial and not engine.family.fits_seven_bits(options):
            raise UsageError(
                f"7 data bits cannot carry {engine.protocol}, which this link speaks, and it may "
                "be on that port. Connect with --protocol ascii, or over Ethernet"
            )

    @property
    def is_on_serial(self) -> bool:
        return parse_target(self.engine.options.target).scheme not in self.engine.family.schemes

    def line_of(self, values: Values) -> tuple[int, Framing] | None:
        """The port's baud rate and framing, if its registers make sense."""
        baud, framing = (setting.words(values[setting.key]) for setting in self.registers.serial)
        is_sound = baud.isdecimal() and framing in FRAMINGS
        return (int(baud), Framing.named(framing)) if is_sound else None

    def changed(self) -> list[Setting]:
        return [s for s in self.registers.settings if self.new.get(s.key) != self.old.get(s.key)]

    def changes(self, *keys: str) -> bool:
        return any(setting.key in keys for setting in self.changed())

    def check(self, *, saves: bool) -> None:
        new = self.new
        if self.wanted.keys() & {"mask", "gateway"} and new["ip"] == UNSET:
            raise UsageError(
                "DHCP supplies the mask and the gateway. Leave them out, or give an --ip"
            )
        if self.wanted.keys() & set(ADDRESS_KEYS):
            check_subnet(new["ip"], new["mask"], new["gateway"])
        if saves and (move := self.half_made) and self.wanted.get("ip") != UNSET:
            torn = [s for s in self.registers.network if move.old.get(s.key) != move.new.get(s.key)]
            if any(setting.key not in self.wanted for setting in torn):
                flags = " ".join(f"--{s.key} {s.words(move.new[s.key])}" for s in torn)
                raise UsageError(
                    "an earlier set-up left the address half-written, and saving would keep it so. "
                    f"Finish that with {flags}, or cycle the power to drop it"
                )

    def rows(self) -> list[tuple[str, str, str]]:
        """Label, old and new. The last is empty where nothing changes."""
        changed = self.changed()
        return [
            (
                f"Port {self.port} {s.label.lower()}" if s in self.registers.serial else s.label,
                s.words(self.old[s.key]),
                s.words(self.new[s.key]) if s in changed else "",
            )
            for s in self.registers.settings
            if s.key in self.old
        ]

    def warnings(self, *, saves: bool) -> Iterator[str]:
        new = self.new
        if self.changes("baud", "framing"):
            yield f"whatever talks to port {self.port}, such as a panel, must be set to match"
            if self.is_on_serial and not self.engine.baud:
                yield (
                    f"if this link is on port {self.port}, the change may cut it before the save, "
                    "as ctcterm cannot set its rate. A power cycle then undoes it"
                )
        if not saves:
            return
        if new["ip"] == UNSET:
            yield "with DHCP, the program does not start until a server has given an address"
        elif not self.changes("ip"):
            yield "saving also keeps the address that is shown, even one that DHCP only lent"
            try:
                check_subnet(new["ip"], new["mask"], new["gateway"])
            except UsageError as error:
                yield str(error)
        yield "saving keeps every other network and serial setting too, as it stands now"
