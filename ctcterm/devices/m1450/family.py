"""Finding an M1450, and its face before one is found."""

from collections.abc import Callable, Iterable

from ctcterm.devices.captures import Cut
from ctcterm.devices.dialect import Dialect
from ctcterm.devices.driver import Driver
from ctcterm.devices.family import Family
from ctcterm.devices.m1450 import df1
from ctcterm.devices.m1450 import operations as op
from ctcterm.devices.m1450.decode import cut_frame, decode, describe_request, request_in
from ctcterm.devices.m1450.driver import OFFSET, OFFSET_SHIFTS, M1450Driver
from ctcterm.devices.m1450.line import Df1Line, Message, station_of
from ctcterm.link.base import Link
from ctcterm.link.tap import Tap
from ctcterm.model.address import Address, AddressBook, Area
from ctcterm.model.changes import UNCLASSIFIED, Raw
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.options import DEFAULT_STATION, Options
from ctcterm.model.text import from_hex
from ctcterm.model.values import Wanted

_REZERO = "offset 0 is not stored: it re-zeroes the machine where it stands"
_PROBE = op.GET_STATUS.request(b"\x04")


class M1450Family(Family):
    name = "m1450"
    title = "M1450"
    bauds = (9600, 19200, 4800, 2400, 1200, 600, 300, 110)
    console_hint = "Command, address and data in hex: 01 10 00 0E gets the status"
    silence_hint = f". Is --station right ({DEFAULT_STATION} unless given)?"
    book = AddressBook(
        [
            *(Area(name, "shaft readings", "int") for name in ("rpm", "position", "scale")),
            Area("offset", "offsets", "int", limits=(0, 999), writable=True),
            Area("low_limit", "limits", "int", limits=(0, 1899), writable=True),
            Area("high_limit", "limits", "int", limits=(1, 1900), writable=True),
            Area("cam", "cam channels", "setpoints", (op.CHANNELS,), writable=True),
            Area("status", "run states", "other"),
        ],
        "rpm, position, offset, scale, low_limit, high_limit or cam5",
        {"cam": "cams, ch, chan, channel, channels, cam channel"},
    )

    def hazard(self, address: Address, value: Wanted) -> str:
        return _REZERO if address == OFFSET and value == 0 else ""

    def detect(self, link: Link, tap: Tap, options: Options, allowance: float) -> Driver | None:
        line = Df1Line(link, tap, options)
        return M1450Driver(line) if line.probe(Message(_PROBE), allowance) else None

    def survey(
        self,
        link: Link,
        tap: Tap,
        options: Options,
        allowance: float,
        report: Callable[[str], None],
    ) -> Options | None:
        line = Df1Line(link, tap, options)
        if line.probe(Message(_PROBE), allowance):
            return options._replace(station=line.station)
        if line.heard and options.station is None:  # something speaks DF1, under another number
            for line.station in range(255):
                report(f"trying station {line.station}")
                if line.probe(Message(_PROBE), allowance / 2):
                    return options._replace(station=line.station)
        return None

    def long_shots(self, options: Options) -> Iterable[Options]:
        """On a multi-drop line a module is silent to frames for another station."""
        return (options._replace(station=n) for n in range(255) if options.station is None)

    def parse_raw(self, text: str, options: Options, protocol: str, names: Names) -> Raw:
        data = from_hex(text.strip().lower().removeprefix("raw"))
        if data is None or (data.startswith(b"\x10\x02") and df1.payload_of(data) is None):
            raise UsageError(
                "type a command, address and data in hex (01 10 00 0E), or a whole frame"
            )
        station = station_of(options)
        if (payload := df1.payload_of(data)) and payload[0] != station:
            raise UsageError(
                f"that frame is for station {payload[0]}, "
                f"and this is station {station}. Pass --station {payload[0]}"
            )
        request = request_in(data)
        if not 3 <= len(request) <= 3 + 2 * op.MOST_WORDS:
            raise UsageError(
                f"a message is a command, a 2-byte address and up to {op.MOST_WORDS} words"
            )
        sets_offset = op.OPERATIONS.get(request[:3]) is op.SET_OFFSET
        caution = f"{OFFSET_SHIFTS}, and the machine may be turning" if sets_offset else ""
        return Raw(request, describe_request(request), *_classify(request), caution)

    def dialects(self) -> list[Dialect]:
        from ctcterm.devices.m1450.overheard import Df1Dialect

        return [Df1Dialect()]

    def cut_frame(self, data: bytes, request: bytes | None, protocol: str) -> Cut | None:
        return cut_frame(data)

    def decode(self, data: bytes, request: bytes | None, protocol: str, names: Names) -> str:
        return decode(data, request)


def _classify(request: bytes) -> tuple[bool, str]:
    operation = op.OPERATIONS.get(request[:3])
    if operation and operation.command == op.READ and len(request) == 4:
        return False, ""
    words = op.from_bcd(request[3:])
    if operation is None or operation.command == op.READ or not words:
        return True, UNCLASSIFIED
    if operation is op.SELECT_CHANNEL:
        return (False, "") if len(words) == 1 else (True, UNCLASSIFIED)
    if operation is op.SET_OFFSET:
        return True, "" if words[0] else _REZERO
    if operation is op.SET_LIMITS:
        return True, ""
    if operation is op.DOWNLOAD and any(
        p[:2] == [op.OFFSET, 0] for p in op.split_download(words) or ()
    ):
        return True, _REZERO
    return True, "this changes the cam program, and the machine may be turning"
