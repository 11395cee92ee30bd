"""The state of a simulated CTC controller, and a switch for each open point of its protocol."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ctcterm.model.values import Single
from ctcterm.sim.disk import SimDisk
from ctcterm.sim.projects import Projects
from ctcterm.sim.set_up import PORT_CHANGES, SetUp
from ctcterm.sim.variant_array import Array, Cell


@dataclass
class Quirks:
    """Each field is one point that the manuals leave open; `choices` are its readings."""

    task_reply: str = field(default="3B-57", metadata={"choices": ("3B-57", "39-57", "39-55")})
    block_argument: str = field(default="number", metadata={"choices": ("number", "less-1")})
    row_base: str = field(default="1", metadata={"choices": ("1", "0")})
    column_base: str = field(default="1", metadata={"choices": ("1", "0")})
    table_edges: str = field(default="checked", metadata={"choices": ("checked", "lenient")})
    list_length: str = field(default="general", metadata={"choices": ("general", "less-1")})
    longest_list: str = field(default="50", metadata={"choices": ("50", "29")})
    variant_length: str = field(default="plus-5", metadata={"choices": ("plus-5", "plus-3")})
    doubles: str = field(default="plain", metadata={"choices": ("plain", "swapped")})
    blocks: str = field(default="stop", metadata={"choices": ("stop", "fail", "convert")})
    unsupported: str = field(default="error", metadata={"choices": ("error", "silence")})
    misprints: str = field(default="no", metadata={"choices": ("no", "yes")})
    row_write: str = field(default="works", metadata={"choices": ("works", "refused")})
    flag_word: str = field(default="flags", metadata={"choices": ("flags", "other", "absent")})
    mode_reply: str = field(default="PC0", metadata={"choices": ("PC0", "PC")})
    ascii_mode: str = field(
        default="terminal", metadata={"choices": ("terminal", "computer", "computer-lf")}
    )
    ascii: str = field(default="full", metadata={"choices": ("full", "registers")})
    binary: str = field(default="yes", metadata={"choices": ("yes", "no")})
    port_change: str = field(default="power-up", metadata={"choices": PORT_CHANGES})
    recovery: str = field(default="obeyed", metadata={"choices": ("obeyed", "handler-only")})


class Model(NamedTuple):
    baud: int
    inputs: int
    outputs: int
    servos: int
    lacks: tuple[int, ...]
    banks_of_50: int = 20
    is_5000: bool = False
    has_mirrors: bool = False
    analog_reach: int = 64  # of commands 29, 31, 33 and 85


_VARIANT_COMMANDS = (91, 93, 95, 109, 111, 113)
_OLD = (85, 87, *_VARIANT_COMMANDS)
MODELS = {
    "2200": Model(
        9600, 16, 16, 0, (23, 27, 31, 40, 47, 51, 61, 63, 65, 67, 69, 75, 77, 79, 81, *_OLD)
    ),
    "2800ie": Model(9600, 128, 128, 2, (40, *_OLD), banks_of_50=10),
    "2800iea": Model(9600, 256, 256, 2, _OLD),
    "2700": Model(9600, 160, 160, 2, (40, 85, *_VARIANT_COMMANDS), has_mirrors=True),
    "5200": Model(19200, 160, 160, 2, (40, *_VARIANT_COMMANDS), is_5000=True, has_mirrors=True),
    "5300": Model(19200, 160, 160, 2, (40,), is_5000=True, has_mirrors=True, analog_reach=256),
}
MODELS["2800"] = MODELS["2800iea"]

_SETTINGS = {
    12300: 1, 12301: 6, 12303: 1, 12305: 0, 12308: 0, 12309: 1, 12310: 8,
    12317: 0, 12318: -1, 12320: 0, 12321: 2, 12322: 2, 13002: 0, 13036: 30, 13037: 6, 13038: 0,
    13039: 0, 13040: -1, 13054: 8, 20000: 21, 20041: 123, 20042: 86400, 20043: -18000,
}  # fmt: skip
_BLOCKS = {
    20025: (192, 0, 2, 123),
    20048: (192, 0, 2, 10),
    20064: (255, 255, 255, 0),
    20080: (192, 0, 2, 1),
    20128: (0, 0, 0, 0),
    21000: (192, 0, 2, 11, 100, 20, 100, 1, *[0] * 292),
    22000: (3, 1, 0, 0, 0, 0, 3001, 0, 0, 0, *[0, 0, 0, 0, 0, 0, 0, -1, 0, 0] * 4),
}
# What it does meanwhile with all but its set-up registers; with "counts-", it tells its counts.
DHCP_WAITS = ("refuses", "ignores", "counts-refuses", "counts-ignores")
_FIRST_SET_UP_REGISTER = 20000
_FAULT_CLEAR, _SHUT_DOWN = 13041, 10
# What a value in it does: whether the program is then stopped, and whether it is reset.
_RECOVERIES = {1: (True, True), 5: (False, True), 6: (True, False), 8: (False, False)}
_RECOVERIES[_SHUT_DOWN] = (True, True)
_WRITE_ONLY = (_FAULT_CLEAR, 20096)
# A write to one of these is an order, and a read gives a status.
_STATUSES = {12000: 0, 12001: 0, 12302: 0, 12304: 0, 12316: 0, 12326: 0}
_STATUSES_OF_5300 = {36990: 0, 36991: 0, 36996: 0}
_ORDERS = {*_STATUSES, *_STATUSES_OF_5300, *range(22007, 22050, 10)}
_ACTING_READS = (12304, 36991)
_ANALOG_OUTPUT_RANGE = range(10001)


class Controller:
    def __init__(self, model: str, quirks: Quirks | None = None) -> None:
        self.model = MODELS[model]
        self.quirks = quirks or Quirks()
        self.registers = {number: number * 10 for number in range(1, 1001)}
        # Keyed by area; point n is at index n - 1.
        self.points = {
            "I": [int(n % 3 == 0) for n in range(self.model.inputs)],
            "O": [0] * self.model.outputs,
            "F": [int(n == 1) for n in range(32)],
            "AI": [1000 * n + 500 for n in range(8)],
            "AO": [0] * 8,
        }
        self.servos = [[1000 * (n + 1), 0, 0xFD] for n in range(self.model.servos)]
        self.table = [[100 * row + column for column in range(1, 9)] for row in range(1, 21)]
        self.variants: dict[int, Array] = {}
        self.refused_variants: set[int] = set()
        self.stopped = self.fresh_reset = self.is_shut_down = False
        self.config = 0
        self.serial_number, self.modules = 0, "usual"
        self.dhcp_wait = ""  # one of DHCP_WAITS while it looks for a server
        self.fault: tuple[int, int, int, int] | None = None  # code, step, task, data
        # Each task's step and mask. Those not in use hold leftovers.
        self.tasks = dict.fromkeys(range(1, 33), (77, 0x00400000))
        self.tasks |= {1: (2, 0b110), 2: (10, 0), 3: (20, 0)}
        self.log: deque[tuple[str, object]] = deque(
            maxlen=100_000
        )  # every change made from outside
        self.disk = SimDisk(self.log.append)
        self.projects = Projects(self.disk, self.log.append)
        self.advance: Callable[[float], None] = lambda now: None
        self.on_reset: Callable[[], None] = lambda: None
        if self.model.is_5000:
            self.registers |= dict.fromkeys(range(32001, 36001), 0) | _SETTINGS | _STATUSES
            for first, values in _BLOCKS.items():
                self.registers |= dict(enumerate(values, first))
        self.set_up = SetUp(self.registers, self.quirks.port_change) if self.model.is_5000 else None
        if self.has_variants:
            self.registers |= _STATUSES_OF_5300 | {36804: 36001}
            scalars: tuple[Cell, ...] = (42, 3.14159, "Recipe A", Single(1.5))
            for number, value in enumerate(scalars, 36101):
                self.array(number).put(0, 0, value)
            for row, column in ((row, column) for row in range(12) for column in range(6)):
                self.array(36201).put(row, column, row * 10 + column + 0.5)

    @property
    def has_variants(self) -> bool:
        return 93 not in self.model.lacks

    @property
    def has_register_commands_only(self) -> bool:
        """In ASCII. Only the 5000 series' manuals can be read so."""
        return self.model.is_5000 and self.quirks.ascii == "registers"

    def withholds(self, register: int = 0) -> bool:
        """Whether a wait for DHCP keeps it from serving this register, or any other request."""
        return bool(self.dhcp_wait) and register < _FIRST_SET_UP_REGISTER

    def array(self, number: int) -> Array:
        return self.variants.setdefault(number, Array())

    def shift_recipe(self, by: int) -> None:
        """Give it other non-volatile values than its like."""
        if by:
            for number in self.registers.keys() & {*range(501, 1001), *range(32001, 36001)}:
                self.registers[number] += by
            self.table = [[(cell + by) % 65536 for cell in row] for row in self.table]

    def _mirrored(self, number: int) -> tuple[str, int] | None:
        if self.model.has_mirrors:
            for area, base in (("O", 1000), ("I", 2000), ("AO", 8000), ("AI", 8500), ("F", 13200)):
                if 0 < number - base <= len(self.points[area]):
                    return area, number - base
        return None

    def read_register(self, number: int) -> int | None:
        if number in self.registers:
            if number in _ACTING_READS:
                self.log.append(("read", f"R{number}"))
            return self.registers[number]
        if point := self._mirrored(number):
            return self.points[point[0]][point[1] - 1]
        if self.model.is_5000 and 13032 <= number <= 13035:
            return (self.fault or (0, 0, 0, 0))[number - 13032]
        if self.model.is_5000 and number == 13005 and self.quirks.flag_word != "absent":
            word = sum(flag << bit for bit, flag in enumerate(self.points["F"][:32]))
            return word - (word >> 31 << 32) if self.quirks.flag_word == "flags" else 6
        if self.has_variants and 36101 <= number <= 36800:
            return self.array(number).as_register(self.read_register)
        return None

    def is_out_of_range(self, number: int, value: int) -> bool:
        """The register is there, but cannot take this value."""
        point = self._mirrored(number)
        return point is not None and point[0] == "AO" and value not in _ANALOG_OUTPUT_RANGE

    def write_register(self, number: int, value: int) -> bool:
        if point := self._mirrored(number):
            return point[0][-1] != "I" and self.write_point(*point, value)
        if number in self.registers:
            if number not in _ORDERS:
                self.registers[number] = value
        elif self.has_variants and 36101 <= number <= 36800:
            array = self.array(number)
            array.store(*array.selected, value, self.write_register)
        elif not (self.model.is_5000 and number in _WRITE_ONLY):
            return False
        self.log.append((f"R{number}", value))
        if self.set_up:
            self.set_up.written(number, value)
        if number == _FAULT_CLEAR and self.fault and self.quirks.recovery == "obeyed":
            self._recover(value)
        return True

    def _recover(self, state: int) -> None:
        if state in _RECOVERIES:
            stop, reset = _RECOVERIES[state]
            self.run(stop=stop, reset=reset)
            self.fault, self.is_shut_down = None, state == _SHUT_DOWN

    def write_point(self, area: str, number: int, value: int) -> bool:
        if not 0 < number <= len(self.points[area]) or (
            area == "AO" and value not in _ANALOG_OUTPUT_RANGE
        ):
            return False
        self.points[area][number - 1] = value if area == "AO" else int(value != 0)
        self.log.append((f"{area}{number}", value))
        return True

    def has_cell(self, row: int, column: int) -> bool:
        return 0 < row <= len(self.table) and 0 < column <= len(self.table[0])

    def write_cell(self, row: int, column: int, value: int) -> None:
        self.table[row - 1][column - 1] = value
        self.log.append((f"D{row},{column}", value))

    def resize_table(self, rows: int, columns: int) -> None:
        old = self.table + [[]] * rows
        self.table = [(old[row] + [0] * columns)[:columns] for row in range(rows)]
        self.log.append(("D.size", (rows, columns)))

    def run(self, *, stop: bool, reset: bool = False) -> None:
        self.log.append(("run", ("reset and " if reset else "") + ("stop" if stop else "start")))
        self.stopped = stop or self.is_shut_down
        self.fresh_reset = stop and (reset or self.fresh_reset)
        if reset or not stop:
            self.fault = None
        if reset:
            self.tasks[1] = (1, 0)
            self.on_reset()

    def power_cycle(self) -> None:
        self.projects.power_up()
        self.registers |= dict.fromkeys(range(1, 501), 0)
        self.points["O"] = [0] * len(self.points["O"])
        if self.is_shut_down:
            self.is_shut_down = self.stopped = self.fresh_reset = False
        if self.set_up:
            self.set_up.power_up()
            self.dhcp_wait = "" if self.set_up.has_address else self.dhcp_wait or DHCP_WAITS[0]
        self.on_reset()
