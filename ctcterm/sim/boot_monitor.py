"""A simulated 5300's COM4: the boot, its monitor, and afterwards an ordinary serial port.

The manual gives the keys, the prompt and the commands. The rest of the wording is made up.
"""

from binascii import crc_hqx

from ctcterm.sim.device import Port, Reply

MONITOR_BAUD = 38400
MONITORS = ("boots", "no-image")
IMAGE = "BF5300V0501.elf"
_PROMPT = b"uMON>"
_CATCH, _ABORT = b"\x18\x1b\x1b", 0x03
_BANNER = (
    b"Checking the image\r\nMisformed IP addr: 192.168.0\r\nMICRO MONITOR 1.4.6\r\n"
    b"MAC: 00:c0:cb:00:00:01\r\n"
)
_AT_ONCE = 1e-9  # a time that has always passed
_REACTION_SECONDS = 0.3  # until the simulated technician cycles the power
_WINDOW_SECONDS = 1.0  # for the key sequence, and then for the Ctrl+C
_INVITE_SECONDS, _MOST_INVITES = 1.0, 60
_SOH, _STX, _EOT, _ACK, _NAK, _CAN = 0x01, 0x02, 0x04, b"\x06", b"\x15", 0x18


class _Download:
    """XMODEM's receiving end, with CRC."""

    def __init__(self, name: str) -> None:
        self.name, self.data, self.invites = name, b"", 0
        self.is_over = self.is_whole = False
        self._buffer, self._blocks = b"", 0

    def invite(self) -> bytes:
        self._buffer, self.invites = b"", self.invites + 1
        self.is_over = self.invites > _MOST_INVITES
        return b"" if self.is_over else _NAK if self._blocks else b"C"

    def take(self, byte: int) -> bytes:
        if not self._buffer and byte not in (_SOH, _STX):
            self.is_whole = byte == _EOT
            self.is_over = byte in (_EOT, _CAN, _ABORT)
            return _ACK * self.is_whole
        self._buffer += bytes([byte])
        if len(self._buffer) < (1029 if self._buffer[0] == _STX else 133):
            return b""
        block, self._buffer, self.invites = self._buffer, b"", 0
        if block[1] + block[2] != 0xFF or crc_hqx(block[3:], 0):
            return _NAK
        if block[1] == (self._blocks + 1) % 256:
            self.data, self._blocks = self.data + block[3:-2], self._blocks + 1
        return _ACK


class DiagnosticPort(Port):
    def __init__(self, running: Port, *, has_image: bool) -> None:
        self._running = running
        self.files = {IMAGE: b"\x7fELF"} if has_image else {}
        self.commands: list[str] = []
        self.state = "running" if has_image else "off"  # or catchable, verbose, monitor
        self.cycles_by_itself = True  # once, soon after the first byte comes
        self._due: float | None = None
        self._typed = b""
        self._download: _Download | None = None

    def wakes_at(self) -> float | None:
        return self._due

    def power_cycle(self) -> None:
        self._running.power_cycle()
        self.state, self._due, self._typed, self._download = "off", _AT_ONCE, b"", None

    def receive(self, data: bytes, now: float) -> list[Reply]:
        if self.cycles_by_itself and data:
            self.cycles_by_itself, self._due = False, now + _REACTION_SECONDS
        said = self._move_on(now) if self._due is not None and self._due <= now else b""
        if self.state == "running":
            return [Reply(said)] * bool(said) + self._running.receive(data, now)
        said += b"".join(self._take(byte, now) for byte in data)
        return [Reply(said)] * bool(said)

    def _move_on(self, now: float) -> bytes:
        if self._download:
            self._due = now + _INVITE_SECONDS
            return self._download.invite() + self._end_download()
        if self.state in ("running", "off"):
            self.power_cycle()
            self.state, self._due = "catchable", now + _WINDOW_SECONDS
            return b""
        self.state, self._due, self._typed = "running" if self.files else "monitor", None, b""
        return b"" if self.files else b"No image to run\r\n" + _PROMPT

    def _take(self, byte: int, now: float) -> bytes:
        if self._download:
            self._due = now + _INVITE_SECONDS
            return self._download.take(byte) + self._end_download()
        if self.state == "catchable":
            self._typed = self._typed[-2:] + bytes([byte])
            if self._typed == _CATCH:
                self.state, self._due = "verbose", now + _WINDOW_SECONDS
                return _BANNER
        elif self.state in ("verbose", "monitor") and byte == _ABORT:
            self.state, self._due, self._typed = "monitor", None, b""
            return b"\r\n" + _PROMPT
        elif self.state == "monitor":
            return self._edit(byte, now)
        return b""

    def _edit(self, byte: int, now: float) -> bytes:
        if byte == ord("\r"):
            line, self._typed = self._typed.decode(), b""
            self.commands += [line] * bool(line)
            answer = self._obey(line.split(), now).encode()
            return b"\r\n" + answer + _PROMPT * (self.state == "monitor" and not self._download)
        if byte in (0x08, 0x7F) and self._typed:
            self._typed = self._typed[:-1]
            return b"\b \b"
        typed = bytes([byte]) * (0x20 <= byte < 0x7F)
        self._typed += typed
        return typed

    def _obey(self, words: list[str], now: float) -> str:
        match words:
            case []:
                pass
            case ["help"]:
                return "help reset tfs version xmodem\r\n"
            case ["version"]:
                return "Monitor: 1.4.6\r\n"
            case ["tfs", "ls"]:
                return "".join(f" {name} {len(data)}\r\n" for name, data in self.files.items())
            case ["tfs", "init"]:
                self.files.clear()
            case ["tfs", "rm", name]:
                self.files.pop(name, None)
            case ["reset"]:
                self.power_cycle()
                self._due = now
            case ["xmodem", *options] if "-d" in options and "-F" in options[:-1]:
                self._download, self._due = _Download(options[options.index("-F") + 1]), now + 0.05
            case _:
                return f"Command not found: {words[0]}\r\n"
        return ""

    def _end_download(self) -> bytes:
        download = self._download
        if not download or not download.is_over:
            return b""
        self._download = self._due = None
        if download.is_whole:
            self.files[download.name] = download.data
        return (b"\r\nReceived\r\n" if download.is_whole else b"\r\nAborted\r\n") + _PROMPT
