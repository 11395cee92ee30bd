"""The addresses of a CTC controller."""

from ctcterm.model.address import Address, AddressBook, Area
from ctcterm.model.sample import Failure
from ctcterm.model.values import INT32, VARIANTS

LAST_GENERAL = 1000
HIGH_GENERAL = range(32001, 36001)
PUBLIC_VARIANTS = range(36101, 36801)
VARIANT_SELECTOR = 36804
FLAG_WORD = 13005
PEER_BLOCKS = range(21000, 21300, 10)
SOCKET_BLOCKS = range(22000, 22050, 10)
TABLE_SIZE = Address("D", (), "size")
CONFIG = Address("config")

# On the 2700 and later, point n is also register base + n, for n up to the second number.
MIRRORS = {"O": (1000, 999), "I": (2000, 999), "AO": (8000, 256), "AI": (8500, 256)}
MIRRORS["F"] = (13200, 128)

SERVO_INPUT_BITS = {"home": 1, "start": 2, "local": 3, "reverse_limit": 4, "forward_limit": 5}

_REGISTERS = (range(1, 65536),)
_POINTS = (range(1, 1025),)
_ANALOG = (range(1, 257),)
_SERVOS = (range(1, 17),)
_INDEX = range(32768)

BOOK = AddressBook(
    [
        Area("R", "registers", "int", _REGISTERS, limits=INT32, writable=True),
        *(Area("R", "register bits", "bit", _REGISTERS, str(bit)) for bit in range(32)),
        Area("I", "inputs", "bit", _POINTS),
        Area("O", "outputs", "bit", _POINTS, writable=True, is_output=True),
        Area("F", "flags", "bit", (range(1, 257),), writable=True),
        Area("AI", "analog inputs", "int", _ANALOG, limits=(0, 10000)),
        Area("AO", "analog outputs", "int", _ANALOG, "", (0, 10000), writable=True, is_output=True),
        Area(
            "D",
            "table rows and columns",
            "int",
            (*_REGISTERS, range(1, 33)),
            "",
            (0, 65535),
            writable=True,
        ),
        Area("D", "table sizes", "size", (), "size", writable=True),
        Area("S", "servo positions", "int", _SERVOS, "position"),
        Area("S", "servo errors", "int", _SERVOS, "error"),
        *(Area("S", "servo inputs", "bit", _SERVOS, p, active_low=True) for p in SERVO_INPUT_BITS),
        Area("V", "variants", "variant", (VARIANTS,), writable=True),
        Area(
            "V", "variants and their indexes", "variant", (VARIANTS, _INDEX, _INDEX), writable=True
        ),
        Area("V", "array sizes", "size", (VARIANTS,), "size"),
        Area("config", "dedicated-input settings", "int", limits=(0, 15), writable=True),
        Area("status", "run states", "other"),
        Area("tasks", "task trees", "other"),
        Area("run", "run commands", "command", writable=True),
    ],
    "R10, R1-50, R10.3, I3, O5, F4, AI2, AO1, D2,7, S1.position, V36101 or V36201[2][5]",
    {
        "R": "reg, register, registers",
        "I": "in, inp, input, inputs, di, din, digital in, digital input",
        "O": "out, outp, output, outputs, do, dout, digital out, digital output",
        "F": "flg, flag, flags",
        "AI": "ain, analog in, analog input, analog inputs, analogue in, analogue input",
        "AO": "aout, analog out, analog output, analog outputs, analogue out, analogue output",
        "S": "servo",
        "V": "variant",
    },
)


def register(number: int) -> Address:
    return Address("R", (number,))


def mirror_of(point: Address) -> int | None:
    """The register that holds a register or a point."""
    if point.area == "R":
        return point.number
    base, most = MIRRORS.get(point.area, (0, 0))
    return base + point.number if most and point.number <= most else None


def from_register(address: Address, number: int, contents: int) -> int | Failure:
    """The value of `address`, given what register `number` holds."""
    if address.area == "R":
        return contents >> int(address.part) & 1 if address.part else contents
    if number == FLAG_WORD:
        return contents >> (address.number - 1) & 1
    if address.area in ("I", "O", "F") and contents not in (0, 1):
        return Failure(f"read as {contents}, which is neither on nor off")
    return contents
