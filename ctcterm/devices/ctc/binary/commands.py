"""The binary commands as data, for the encoder, the parser, the cost model and the decoder."""

import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

ACKNOWLEDGE = 0x64
MAYBE_DAMAGED = 0x65
NO_SUCH_REGISTER = 0x66
ERRORS = {
    MAYBE_DAMAGED: "out of range, or damaged on the way",
    NO_SUCH_REGISTER: "no such register",
    0x68: "out of range",
}


class Layout:
    """Named little-endian fields, then as many `item`s as the last field says."""

    def __init__(self, fields: str = "", item: str = "") -> None:
        pairs = [field.split(":") for field in fields.split()]
        self.names = [name for name, _ in pairs]
        self.head = struct.Struct("<" + "".join(code for _, code in pairs))
        self.item = item

    def size(self, count: int = 0) -> int:
        return self.head.size + count * struct.calcsize("<" + self.item)

    def pack(self, fields: Sequence[Any], items: Sequence[int] = ()) -> bytes:
        return self.head.pack(*fields) + struct.pack("<" + self.item * len(items), *items)

    def unpack(self, data: bytes) -> tuple[dict[str, Any], tuple[int, ...]]:
        """Raises struct.error unless `data` is exactly this layout."""
        fields = self.head.unpack_from(data)
        count = fields[-1] if self.item else 0
        items = struct.unpack(f"<{count}{self.item or 'B'}", data[self.head.size :])
        return dict(zip(self.names, fields, strict=True)), items


class Command(NamedTuple):
    code: int
    name: str
    request: Layout
    reply: Layout | None = None  # None for a write, which is only acknowledged
    echo: slice | None = None  # the request's bytes that begin the reply
    misprinted_code: int | None = None
    misprinted_lengths: tuple[int, ...] = ()

    @property
    def writes(self) -> bool:
        return self.reply is None

    def wire_size(self, count: int = 0) -> int:
        """Bytes in the request and its reply."""
        reply = self.reply.size(count) if self.reply else 0
        return self.request.size(count) + 5 + reply + 4

    def __repr__(self) -> str:
        return f"command {self.code}"


BY_CODE: dict[int, Command] = {}


def _read(code: int, name: str, request: str, reply: str | Layout, **more: Any) -> Command:
    layout = reply if isinstance(reply, Layout) else Layout(reply)
    item = more.pop("item", "")
    return BY_CODE.setdefault(code, Command(code, name, Layout(request, item), layout, **more))


def _write(code: int, name: str, request: str, item: str = "") -> Command:
    command = Command(code, name, Layout(request, item), misprinted_lengths=(4, 5))
    return BY_CODE.setdefault(code, command)


_FIRST_BYTE, _FIRST_WORD = slice(0, 1), slice(0, 2)
_CELL = "row:H column:B"
_VARIANT = "register:H storage:244s"

READ_REGISTER = _read(9, "read", "register:H", "value:i")
WRITE_REGISTER = _write(11, "write", "register:H value:i")
COUNTS = _read(
    13,
    "read I/O counts",
    "",
    "flags:B inputs:H outputs:H steppers:B servos:B analog_inputs:B analog_outputs:B",
)
READ_8_INPUTS = _read(15, "read", "bank:B", "bits:1s")
READ_FLAG = _read(17, "read", "flag:B", "state:B")
WRITE_FLAG = _write(19, "write", "flag:B state:B")
READ_8_OUTPUTS = _read(21, "read", "bank:B", "bits:1s")
SERVO_POSITION = _read(23, "read", "servo:B", "value:i")
WRITE_OUTPUTS = _write(25, "change outputs", "keep:16s on:16s")
SERVO_INPUTS = _read(27, "read", "servo:B", "state:B", misprinted_lengths=(7,))
READ_ANALOG_IN = _read(29, "read", "point:B", "value:h")
READ_ANALOG_OUT = _read(31, "read", "point:B", "value:h", misprinted_code=0x1E)
WRITE_ANALOG = _write(33, "write", "point:B value:H")
TASK_BANK = _read(35, "read tasks", "bank:B", "stopped:B fault:B step:H data:i tasks:48s")
WRITE_OUTPUT_BANK = _write(40, "change outputs", "bank:B keep:16s on:16s")
SERVO_ERROR = _read(47, "read", "servo:B", "value:i")
TABLE_SIZE = _read(49, "read table size", "", "rows:H columns:B")
RESIZE_TABLE = _write(51, "resize table", "rows:H columns:B")
READ_CELL = _read(53, "read table cell", _CELL, "value:H")
WRITE_CELL = _write(55, "write table cell", f"{_CELL} value:H")
READ_ROW = _read(57, "read table row", f"{_CELL} count:B", Layout("count:B", "H"), echo=slice(3, 4))
WRITE_ROW = _write(59, "write table row", f"{_CELL} count:B", "H")
READ_STATUS = _read(61, "read status", "", "state:B")
WRITE_STATUS = _write(63, "change run state", "state:B")
READ_CONFIG = _read(65, "read configuration", "", "value:B")
WRITE_CONFIG = _write(67, "write configuration", "value:B")
OTHER_COUNTS = _read(
    69, "read other counts", "", "prototyping_boards:B counters:B thumbwheels:B displays:B"
)
READ_50 = _read(75, "read", "bank:B", "bank:B words:200s", echo=_FIRST_BYTE)
READ_16 = _read(
    77, "read 16 registers", "first:H", "first:H words:64s", echo=_FIRST_WORD, misprinted_code=0xE4
)
READ_128_INPUTS = _read(
    79, "read", "bank:B", "bank:B bits:16s", echo=_FIRST_BYTE, misprinted_lengths=(4,)
)
READ_128_OUTPUTS = _read(81, "read", "bank:B", "bank:B bits:16s", echo=_FIRST_BYTE)
WRITE_ANALOGS = _write(85, "write", "first:B count:B", "H")
READ_LIST = _read(87, "read", "count:B", Layout("count:B", "i"), echo=_FIRST_BYTE, item="H")
VARIANT_SIZE = _read(
    91, "read", "register:H", "register:H columns:H rows:H precision:B", echo=_FIRST_WORD
)
READ_VARIANT = _read(93, "read", _VARIANT, _VARIANT, echo=_FIRST_WORD)
WRITE_VARIANT = _write(95, "write", _VARIANT)
READ_BLOCK = _read(109, "read a block from", _VARIANT, _VARIANT, echo=_FIRST_WORD)
WRITE_BLOCK = _write(111, "write a block from", _VARIANT)
READ_SCATTERED = _read(113, "read listed variants", _VARIANT, _VARIANT, echo=_FIRST_WORD)

MOST_COLUMNS = 27
MOST_LISTED = 50
SURELY_LISTED = 29  # these keep LEN within the 3FH that the 5200's guide allows
# The last point of an area that its own commands reach by every guide.
LAST_POINT = {"F": 32, "AI": 64, "AO": 64}
LAST_OUTPUT_OF_25 = 128
RUN_STATES = {"start": 0x00, "stop": 0x01, "reset": 0x09}  # a reset without bit 0 also starts

# Named in the manuals, never described, and never sent by ctcterm of its own accord.
UNDESCRIBED = {
    0: "load program", 1: "enter program mode", 2: "leave program mode", 3: "unload program",
    4: "program packet", 5: "get ID codes", 7: "get status (old form)", 41: "load EA program",
    43: "unload EA program", 45: "dump memory", 71: "get 32 analog inputs",
    73: "get 32 analog outputs", 83: "get 2217 data", 89: "get variant row",
    97: "run a script command", 101: "unload remote data", 103: "load remote data",
    105: "shutdown, or get remote I/O", 107: "get task status",
}  # fmt: skip
