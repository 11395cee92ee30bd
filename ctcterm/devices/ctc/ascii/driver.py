"""A CTC controller in the ASCII protocol: one value a request, and no checksum."""

import contextlib
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from ctcterm.devices.ctc import profiles, signs
from ctcterm.devices.ctc import system_registers as system
from ctcterm.devices.ctc.addresses import TABLE_SIZE, from_register, mirror_of, register
from ctcterm.devices.ctc.ascii.frames import AsciiQuery, ChainQuery, parse_counts
from ctcterm.devices.ctc.ascii.line import AsciiLine
from ctcterm.devices.ctc.shared_driver import CtcDriver, control_in_ascii, reasons
from ctcterm.devices.driver import (
    Finding,
    Request,
    Step,
    Write,
    failed,
    last_that,
    unavailable,
    whole,
)
from ctcterm.devices.lines.base import ANOTHER_CONTROLLER
from ctcterm.model.address import RUN, STATUS, Address
from ctcterm.model.changes import Change
from ctcterm.model.errors import DeviceError, LinkError, Refused
from ctcterm.model.options import Options
from ctcterm.model.profile import Feature, Omission, Profile
from ctcterm.model.sample import Failure, Readings
from ctcterm.model.signs import Signs
from ctcterm.model.values import (
    INT32,
    Exactly,
    Size,
    Value,
    Wanted,
    check_integer,
    is_variant_register,
)

_CHAIN_LENGTH = 10
_FEWEST_TO_CHAIN = 3
_MOST_ROWS, _MOST_COLUMNS = 65535, 32
_FEW_STEADY = 4  # registers, and as many cells: each costs a request of its own
_COUNT_LETTERS = {
    "inputs": "I", "outputs": "O", "analog_inputs": "A", "analog_outputs": "A", "steppers": "M",
    "communication_boards": "C", "thumbwheels": "T", "displays": "D", "prototyping_boards": "P",
}  # fmt: skip
_NOUNS = {"R": "register", "I": "input", "O": "output", "F": "flag", "D": "cell"}
_NO_TABLE = "this controller has no data table that ASCII can read: use the binary protocol"
ASSUMED_COUNTS = {"inputs": 32, "outputs": 32, "flags": 32}


class AsciiDriver(CtcDriver):
    protocol = "ascii"
    checked = False
    line: AsciiLine

    def __init__(self, line: AsciiLine, letters: dict[str, int], options: Options) -> None:
        super().__init__(line)
        self._model = options.model
        self._letters = letters
        self._counts = {key: letters[at] for key, at in _COUNT_LETTERS.items() if at in letters}
        self._by_mirror = not letters  # the 5200's guide lists register commands alone
        self._chains: bool | None = False if options.node else None
        self._refused: set[Address] = set()
        self._table_size: Size | None = None
        self._has_system: bool | None = None
        self._table_seen = not self._by_mirror

    def _query(self, command: object, kind: str = "number") -> AsciiQuery:
        return AsciiQuery(self.line.port, str(command), kind)

    def _exists(self, address: Address) -> bool:
        try:
            with self.line.tap.probe():
                self.line.ask(self._query(address))
        except Refused:
            return False
        return True

    def ping(self) -> None:
        self.line.ask(self._query("R1"))

    def check_same(self) -> None:
        if (
            self._letters
            and parse_counts(self.line.ask(self._query("C", "counts"))) != self._letters
        ):
            raise LinkError(ANOTHER_CONTROLLER)

    def has_system(self) -> bool:
        if self._has_system is None:
            self._has_system = self._exists(register(system.FIRST_IP_OCTET))
        return self._has_system

    def has_table(self) -> bool:
        """One that lacks the C command may lack D too, which must not pass for an empty table."""
        self._table_seen = self._table_seen or self._exists(Address("D", (1, 1)))
        return self._table_seen

    def chains(self) -> bool:
        if self._chains is None:
            try:
                self.line.ask(ChainQuery(self.line.port, [1]), tries=1)
                self._chains = True
            except DeviceError:
                self._chains = False
        return self._chains

    def supports(self) -> dict[str, bool]:
        return {"chained reads (;)": self.chains()}

    def open_points(self) -> Iterator[Finding]:
        self.line.port.line_feeds = True
        self.ping()
        yield Finding("ASCII mode", self.line.port.mode)
        yield Finding("The C command", "not answered" if self._by_mirror else "answered")
        yield Finding("Chaining with ;", "works" if self.chains() else "does not work")

    def describe(self) -> Profile:
        features: set[Feature] = {"io", "control", "checkout"}
        missing: dict[Feature, str] = {"tasks": "the task tree needs the binary protocol"}
        if self.has_table():
            features.add("table")
        else:
            missing["table"] = _NO_TABLE
        if self.has_system():
            features |= {"system", "status"}
        else:
            missing["status"] = "the run state needs the binary protocol"
        return Profile(
            self._model or ("5200" if self.has_system() else "CTC"),
            frozenset(features),
            missing,
            profiles.banks(ASSUMED_COUNTS | self._counts),
            (profiles.DATA_TABLE,) if "table" in features else (),
            readouts=tuple(system.readouts(has_dns=False)) if self.has_system() else (),
            facts={**self._counts, "ascii_mode": self.line.port.mode},
            first_look=profiles.FIRST_LOOK,
        )

    def omissions(self, profile: Profile) -> list[Omission]:
        omissions = super().omissions(profile)
        if not self._counts:
            why = "ASCII does not tell how many there are"
            omissions += [
                Omission("inputs past I32", why, "I", range(33, 1025)),
                Omission("outputs past O32", why, "O", range(33, 1025)),
                Omission("analog inputs", why, "AI", range(1, 257)),
                Omission("analog outputs", why, "AO", range(1, 257)),
            ]
        return omissions

    def known_signs(self) -> Signs:
        model = {} if self._has_system is None else _model_sign(networked=self._has_system)
        return Signs(model | _count_signs(self._letters))

    def signs(self) -> Signs:
        network = signs.network_signs(self)
        hard = _model_sign(networked=network is not None) | (network or {})
        with contextlib.suppress(Refused), self.line.tap.probe():
            hard |= _count_signs(parse_counts(self.line.ask(self._query("C", "counts"))))
        size = self._read_table_size()
        if self._is_whole_table(size):
            hard |= signs.table_sign(size)
        steady = signs.STEADY_REGISTERS[:_FEW_STEADY] + signs.steady_cells(size)[:_FEW_STEADY]
        return Signs(hard, self.soft_signs(steady))

    def _is_whole_table(self, size: Size) -> bool:
        """A search shows nothing if every cell is refused, or if it ends at its own limit."""
        rows, columns = size.numbers
        if columns == _MOST_COLUMNS and self._exists(Address("D", (1, columns + 1))):
            return False
        return 0 < rows < _MOST_ROWS

    def _source(self, address: Address) -> Address | None:
        """What to ask for, to learn `address`."""
        if address.area == "R" or (self._by_mirror and address.area != "D" and address.at):
            mirror = mirror_of(address)
            return register(mirror) if mirror else None
        return address if address.area in ("I", "O", "F", "AI", "AO", "D") and address.at else None

    def plan(self, addresses: Collection[Address], *, once: bool = False) -> list[Step]:
        steps, others = [], []
        served: dict[Address, list[Address]] = {}
        for address in addresses:
            if source := self._source(address):
                served.setdefault(source, []).append(address)
            elif address == TABLE_SIZE:
                steps.append(self.step(address, 40, self._read_size_if_any))
            elif address == STATUS and self.has_system():
                steps.append(self.fault_step())
            else:
                others.append(address)
        for source in self._refused.intersection(served):
            steps += self.steps([self._single(source, served.pop(source))], once=once)
        requests = []
        registers = [source for source in served if source.area == "R"]
        while len(registers) >= _FEWEST_TO_CHAIN and self.chains():
            chain, registers = registers[:_CHAIN_LENGTH], registers[_CHAIN_LENGTH:]
            requests.append(self._chain({source: served.pop(source) for source in chain}))
        requests += [self._single(source, group) for source, group in served.items()]
        return self.steps(requests, once=once) + steps + unavailable(reasons(others, "ASCII"))

    def _single(self, source: Address, served: list[Address]) -> Request:
        def unpack(payload: bytes) -> Readings:
            if source in self._refused:
                self._refused.remove(source)
                self.learned()
            return _values(source, served, payload)

        def recover(refusal: Refused) -> Readings:
            if source not in self._refused:
                self._refused.add(source)
                self.learned()
            if str(refusal).startswith("number too"):
                refusal = Refused(f"no such {_NOUNS.get(served[0].area, 'analog point')}")
            return failed(served, refusal)

        return Request(self._query(source), served, unpack, recover)

    def _chain(self, served: dict[Address, list[Address]]) -> Request:
        def unpack(payload: bytes) -> Readings:
            readings: Readings = {}
            for source, text in zip(served, payload.split(), strict=True):
                readings |= _values(source, served[source], text)
            return readings

        def recover(_: Refused) -> Readings:
            readings: Readings = {}
            for step in self.steps([self._single(*entry) for entry in served.items()], once=True):
                readings |= step.run()
            return readings

        query = ChainQuery(self.line.port, [source.number for source in served])
        return Request(query, [a for group in served.values() for a in group], unpack, recover)

    def _read_size_if_any(self) -> Size:
        if not self.has_table():
            raise Refused(_NO_TABLE)
        return self._read_table_size()

    def _read_table_size(self) -> Size:
        """ASCII cannot ask for it, so it is searched for, and later only confirmed."""

        def exists(row: int, column: int) -> bool:
            return self._exists(Address("D", (row, column)))

        if self._table_size and all(self._table_size.numbers):
            rows, columns = self._table_size.numbers
            if exists(rows, columns) and not exists(rows + 1, 1) and not exists(1, columns + 1):
                return self._table_size
        rows = last_that(lambda row: exists(row, 1), _MOST_ROWS)
        self._table_size = Size(
            (rows, last_that(lambda n: exists(1, n), _MOST_COLUMNS) if rows else 0)
        )
        return self._table_size

    def vet(self, address: Address, wanted: Wanted, old: Value | Failure) -> tuple[Value, str]:
        if address != RUN and self._source(address) is None:
            raise Refused(f"{address}: {reasons([address], 'ASCII')[address]}")
        if isinstance(wanted, Exactly) and is_variant_register(address):
            if type(wanted.value) is not int:
                raise Refused(f"{address}: only the binary protocol can put that type back")
            wanted = check_integer(address, str(wanted.value), INT32)
        return super().vet(address, wanted, old)

    def caution(self, address: Address) -> str:
        if is_variant_register(address):
            return (
                f"{address} is a variant, of which ASCII shows only a whole number: "
                "a fraction or text that it held is lost, and undo cannot bring it back"
            )
        return super().caution(address)

    def writes(self, changes: Sequence[Change]) -> list[Write]:
        return [Write([change], partial(self._send, change)) for change in changes]

    def _send(self, change: Change) -> None:
        if change.address == RUN:
            control_in_ascii(self.line, self.line.port, str(change.new))
        else:
            self.line.tell(self._query(f"{self._source(change.address)}={whole(change)}", "done"))


def _model_sign(*, networked: bool) -> dict[str, str]:
    return {"model": signs.NETWORKED_MODELS if networked else signs.OLDER_MODELS}


def _count_signs(letters: dict[str, int]) -> dict[str, str]:
    """Not the analog points: one letter stands for both their counts, which may differ."""
    keys = {"I": "inputs", "O": "outputs"}
    return signs.count_signs({key: letters[at] for at, key in keys.items() if at in letters})


def _values(source: Address, served: Sequence[Address], text: bytes) -> Readings:
    number = source.number if source.area == "R" else 0
    return {address: from_register(address, number, int(text)) for address in served}
