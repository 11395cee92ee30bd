"""Finding a DeltaMax, and its face before one is found."""

from ctcterm.devices.captures import Cut
from ctcterm.devices.deltamax import packets as p
from ctcterm.devices.deltamax.decode import cut_frame, decode
from ctcterm.devices.deltamax.driver import SIZES, DeltaMaxDriver
from ctcterm.devices.deltamax.line import PacketLine
from ctcterm.devices.dialect import Dialect
from ctcterm.devices.driver import Driver
from ctcterm.devices.family import Family
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.address import Address, AddressBook, Area
from ctcterm.model.changes import UNCLASSIFIED, Raw
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.options import Options
from ctcterm.model.text import from_hex
from ctcterm.model.values import Wanted

_RESIZING = "SINFO redraws the memory map: the program and its variables may be lost"


class DeltaMaxFamily(Family):
    name = "deltamax"
    title = "DeltaMax"
    bauds = (19200,)
    console_hint = "A command and its bytes (DREAD 03 00 08), or exact bytes (raw 02 01 ...)"
    book = AddressBook(
        [
            *(
                Area(
                    area,
                    memory.title,
                    "int" if memory.width == 4 else "float",
                    (range(0, 16000, memory.width),),
                    writable=area[1] == "V",
                )
                for area, memory in p.MEMORIES.items()
            ),
            # The manual does not say which flags are outputs, so any may be.
            Area("F", "flags", "bit", (range(256),), writable=True, is_output=True),
            Area("sizes", "memory sizes", "size", writable=True),
            Area("status_word", "status words", "int"),
            Area("status", "run states", "other"),
        ],
        "IV8, FV16, IC0, FC8, F12 or IV0-124",
        {"F": "flg, flag, flags"}
        | {area: memory.title.removesuffix("s") for area, memory in p.MEMORIES.items()},
    )

    def hazard(self, address: Address, value: Wanted) -> str:
        return _RESIZING if address == SIZES else ""

    def signs_changed_by(self, address: Address) -> tuple[str, ...]:
        return ("memory sizes",) if address == SIZES else ()

    def detect(self, link: Link, tap: Tap, options: Options, allowance: float) -> Driver | None:
        line = PacketLine(link, tap, options)
        found = line.probe(line.query(p.GINFO), allowance)
        return DeltaMaxDriver(line, found.payload) if found else None

    def parse_raw(self, text: str, options: Options, protocol: str, names: Names) -> Raw:
        word, _, rest = text.strip().replace(",", " ").partition(" ")
        command = p.COMMANDS.get(word.upper().encode("ascii", "replace"))
        data = from_hex(rest if command or word.lower() == "raw" else text)
        if command and not rest.strip():
            data = b""
        if data is None or len(data) > p.MOST_BODY - 8:
            raise UsageError("type a command and its bytes in hex, as in `DREAD 03 00 08`")
        exact = not command and (word.lower() == "raw" or data.startswith(b"\x02\x01"))
        frame = data if exact else p.packet(command.body(data) if command else data)
        meaning, parts = decode(frame, b"", names), p.parse_request(frame)
        if parts is None:
            return Raw(frame, meaning, writes=True, hazard=UNCLASSIFIED)
        return Raw(frame, meaning, parts[0].reply is None, _RESIZING if parts[0] is p.SINFO else "")

    def dialects(self) -> list[Dialect]:
        from ctcterm.devices.deltamax.overheard import DeltaMaxDialect

        return [DeltaMaxDialect()]

    def cut_frame(self, data: bytes, request: bytes | None, protocol: str) -> Cut | None:
        return cut_frame(data, request)

    def decode(self, data: bytes, request: bytes | None, protocol: str, names: Names) -> str:
        return decode(data, request, names)
