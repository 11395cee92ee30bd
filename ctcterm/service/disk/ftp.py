"""The disk over FTP. The server is old and undescribed, so little is taken for granted."""

import contextlib
import ftplib
import re
import socket
import struct
import sys
from collections.abc import Iterator

from ctcterm.model.errors import DeviceError, Garbled, LinkError, Refused
from ctcterm.model.options import Progress
from ctcterm.service.admin import Login
from ctcterm.service.disk import paths
from ctcterm.service.disk.base import CannotList, Disk, Entry, PathRefused, Sink, no_progress
from ctcterm.service.disk.listings import parse_listing

_TIMEOUT_SECONDS = 15.0  # a flash disk stalls while it erases
_PIECE = 8192
_LONGEST_LISTING = 8 * 2**20
_ANSWERS = (ftplib.error_perm, ftplib.error_temp)
_ERRORS = (OSError, EOFError, ftplib.Error)
_LINGER_NOT = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)


@contextlib.contextmanager
def open_ftp(host: str, port: int, login: Login, timeout: float | None) -> Iterator["FtpDisk"]:
    disk = FtpDisk(host, port, login, max(timeout or 0, _TIMEOUT_SECONDS))
    try:
        disk.connect()
        yield disk
    finally:
        disk.close()


class FtpDisk(Disk):
    def __init__(self, host: str, port: int, login: Login, timeout: float) -> None:
        self._place, self._login = (host, port), login
        self._name = f"ftp://{f'[{host}]' if ':' in host else host}:{port}"
        # Latin-1 carries any bytes, so a name goes back just as it came.
        self._ftp = ftplib.FTP(timeout=timeout, encoding="latin-1")
        self._as_listed: dict[str, str] = {}
        self._home = "/"
        self._entered = ""

    def connect(self) -> None:
        try:
            self._ftp.connect(*self._place)
        except _ERRORS as error:
            reason = getattr(error, "strerror", None) or str(error) or "it hung up"
            raise LinkError(
                f"cannot reach {self._name}: {reason}. Check the address and the cable"
            ) from None
        with self._talking():
            try:
                self._ftp.login(self._login.user, self._login.password)
            except _ANSWERS:  # its words may repeat the password
                raise self._login.refused(self._name) from None
            with contextlib.suppress(*_ANSWERS):
                self._home = self._ftp.pwd() or "/"

    def close(self) -> None:
        if self._ftp.sock:
            self._ftp.sock.settimeout(1)
            with contextlib.suppress(*_ERRORS):
                self._ftp.quit()  # it has few sockets, and may keep an abandoned one
        self._ftp.close()

    @contextlib.contextmanager
    def _talking(self, path: str = "") -> Iterator[None]:
        try:
            yield
        except _ANSWERS as answer:
            if str(answer).startswith("421"):
                raise LinkError(f"{self._name} hung up: {answer}") from None
            raise PathRefused(path, f"the controller answers {str(answer)[:120]!r}") from None
        except _ERRORS as error:
            reason = getattr(error, "strerror", None) or str(error)[:120] or "it hung up"
            raise LinkError(f"the connection to {self._name} was lost: {reason}") from None

    def _on_wire(self, path: str) -> str:
        parts = [self._as_listed.get(part) or _as_bytes(part) for part in path.split("/")]
        spelled = "/".join(parts)
        return (
            spelled if path.startswith("/") else paths.join(self._home, spelled).rstrip("/") or "/"
        )

    def _readable(self, name: str) -> str:
        with contextlib.suppress(UnicodeDecodeError):
            return name.encode("latin-1").decode()
        self._as_listed[name] = name
        return name

    def _open_data(self, command: str) -> socket.socket:
        """Passive if it can be; else the controller is asked to connect to us."""
        ftp = self._ftp
        if ftp.passiveserver:
            try:
                host, port = ftp.makepasv()
                data = socket.create_connection((host, port), ftp.timeout)
            except (*_ANSWERS, ftplib.error_reply, OSError):
                ftp.set_pasv(False)
            else:
                try:
                    if not ftp.sendcmd(command).startswith("1"):
                        ftp.getresp()  # some say 200 before 150
                except BaseException:
                    data.close()
                    raise
                return data
        try:
            return ftp.transfercmd(command)
        except TimeoutError:
            raise LinkError(
                f"{self._name} has no passive mode, and its own connection to this computer did "
                "not arrive. Let ctcterm through the firewall, or use a serial port"
            ) from None

    def _receive(self, command: str, sink: Sink, progress: Progress, size: int = 0) -> int:
        done = 0
        with self._open_data(command) as data:
            while piece := data.recv(_PIECE):
                sink(piece)
                progress(done := done + len(piece), size)
        try:
            self._ftp.voidresp()
        except _ANSWERS as answer:
            raise Garbled(f"it was cut short: the controller says {str(answer)[:120]!r}") from None
        return done

    def _lines(self, command: str) -> list[str] | None:
        """None if the server lacks this command."""
        text = bytearray()

        def keep(piece: bytes) -> None:
            text.extend(piece)
            if len(text) > _LONGEST_LISTING:
                raise LinkError(f"a listing from {self._name} does not end")

        try:
            self._receive(command, keep, no_progress)
        except _ANSWERS as answer:
            return [] if re.match(r"[45]50.*no files", str(answer), re.I) else None
        return [line for line in re.split(r"[\r\n]+", text.decode("latin-1")) if line]

    def entries(self, folder: str) -> list[Entry]:
        with self._talking(folder):
            self._ftp.cwd(where := self._on_wire(folder))  # old servers list only where they are
            self._ftp.voidcmd("TYPE A")
            if (lines := self._lines("MLSD")) is not None:
                found: list[Entry] | None = [each for each in map(_entry_of, lines) if each]
            else:
                lines = self._lines("LIST")
                found = None if lines is None else parse_listing(lines)
            if found is None:
                found = self._entries_by_name(where)
        return [entry._replace(name=self._readable(entry.name)) for entry in found]

    def _entries_by_name(self, where: str) -> list[Entry]:
        if (names := self._lines("NLST")) is None:
            raise CannotList("the controller does not list its folders")
        found = []
        for name in (name.rstrip("/").rpartition("/")[2] for name in names):
            if name not in (".", ".."):
                found.append(Entry(name, paths.is_plain_name(name) and self._enters(where, name)))
        return found

    def _enters(self, folder: str, name: str) -> bool:
        try:
            self._ftp.cwd(paths.join(folder, name))
        except _ANSWERS:
            return False
        return True

    def _size(self, name: str) -> int | None:
        with contextlib.suppress(*_ANSWERS, ValueError):
            return self._ftp.size(name)
        return None

    def get(self, path: str, sink: Sink, progress: Progress) -> None:
        folder, name = paths.split(self._on_wire(path))
        with self._talking(path):
            self._ftp.cwd(folder)
            self._ftp.voidcmd("TYPE I")
            size = self._size(name)
            done = self._receive(f"RETR {name}", sink, progress, size or 0)
        if size is not None and done < size:  # a log may have grown, but cannot have shrunk
            raise Garbled(f"it was cut short, at {done:,} of {size:,} bytes")

    def enter(self, folder: str) -> None:
        where = "/"
        with self._talking(folder):
            for name in filter(None, self._on_wire(folder).split("/")):
                if not self._enters(where, name):
                    self._ftp.mkd(paths.join(where, name))
                where = paths.join(where, name)
            self._ftp.cwd(where)
            if folder.strip("/") and self._ftp.pwd() in (
                "/",
                self._home if folder[0] != "/" else "/",
            ):
                raise Refused(f"the controller stays in its root folder when asked for {folder}")
        self._entered = folder

    def put(self, name: str, data: bytes, progress: Progress) -> str:
        runs_it = not self._entered.strip("/")
        spelled = self._as_listed.get(name) or _as_bytes(name)
        with self._talking():
            self._ftp.voidcmd("TYPE I")
            connection = self._open_data(f"STOR {spelled}")
            try:
                # To a server, a file that is given up looks like one that has ended.
                _send_all(connection, data, no_progress if runs_it else progress)
                self._ftp.voidresp()
            except BaseException as error:
                self._take_away(spelled)
                if isinstance(error, _ANSWERS):
                    raise Garbled(f"the controller answers {str(error)[:120]!r}") from None
                raise
        if runs_it:
            return "acknowledged; a file in the root folder is not read back"
        return self._read_back(paths.join(self._entered, name), data)

    def _take_away(self, name: str) -> None:
        """Half a file must not pass for a whole one. The old connection may be out of step."""
        self._ftp.close()
        with contextlib.suppress(*_ERRORS, DeviceError, LinkError):
            self.connect()
            self._ftp.cwd(self._on_wire(self._entered))
            self._ftp.delete(name)

    def _read_back(self, path: str, data: bytes) -> str:
        found = bytearray()
        try:
            self.get(path, found.extend, no_progress)
        except Refused as refusal:
            return f"acknowledged, but not read back: {refusal}"
        if found != data:
            raise Garbled(f"it reads back otherwise, as {len(found):,} bytes")
        return "read back"


def _send_all(connection: socket.socket, data: bytes, progress: Progress) -> None:
    with connection:
        try:
            for start in range(0, len(data), _PIECE):
                progress(start, len(data))
                connection.sendall(data[start : start + _PIECE])
        except BaseException:
            with contextlib.suppress(OSError):  # a reset, which tells it from the file's end
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _LINGER_NOT)
            raise


def _as_bytes(name: str) -> str:
    return name.encode().decode("latin-1")


def _entry_of(line: str) -> Entry | None:
    """A line of MLSD."""
    facts, _, name = line.partition(" ")
    told = dict(fact.partition("=")[::2] for fact in facts.lower().split(";"))
    if told.get("type") in ("cdir", "pdir") or name in (".", ".."):
        return None
    is_folder, size = told.get("type") == "dir", told.get("size", "")
    return Entry(name, is_folder, int(size) if size.isdecimal() and not is_folder else None)
