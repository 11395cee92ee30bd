"""A simulated controller's FTP server, as plain as one of its age may be: it has no MLSD."""

import contextlib
import posixpath
import socket
from collections.abc import Callable

from ctcterm.sim.disk import SimDisk
from ctcterm.sim.shell import PASSWORD, USER

_DATA_SECONDS = 10.0


class FtpConnection:
    """It blocks, so each runs on a thread of its own."""

    def __init__(self, control: socket.socket, disk: SimDisk) -> None:
        self._control, self._disk = control, disk
        self._folder, self._user, self._logged_in = "/", "", False
        self._passive: socket.socket | None = None

    def run(self) -> None:
        with contextlib.suppress(OSError), self._control, self._control.makefile("rb") as lines:
            self._say("220 Simulated controller")
            while line := lines.readline(1000).decode(errors="replace").rstrip("\r\n"):
                command, _, argument = line.partition(" ")
                self._say(self._answer(command.upper(), argument))
        if self._passive:
            self._passive.close()

    def _say(self, line: str) -> None:
        self._control.sendall(line.encode() + b"\r\n")

    def _answer(self, command: str, argument: str) -> str:
        disk, path = self._disk, self._disk.resolve(self._folder, argument)
        match command:
            case "USER":
                self._user = argument
                return "331 Password required"
            case "PASS":
                self._logged_in = (self._user, argument) == (USER, PASSWORD)
                return "230 Logged in" if self._logged_in else "530 Login incorrect"
            case "QUIT":
                return "221 Goodbye"
            case _ if not self._logged_in:
                return "530 Log in first"
            case "TYPE":
                return "200 OK"
            case "PWD":
                return f'257 "{self._folder}"'
            case "CWD" if path in disk.folders:
                self._folder = path
                return "250 OK"
            case "MKD" if disk.make_folder(path):
                return f'257 "{path}"'
            case "DELE" if disk.delete(path):
                return "250 OK"
            case "PASV" if self._control.family == socket.AF_INET:
                return self._listen()
            case "LIST":
                return self._transfer(lambda data: data.sendall(self._listing()))
            case "RETR" if path in disk.files:
                return self._transfer(lambda data: data.sendall(disk.files[path]))
            case "STOR" if disk.can_create(path):
                return self._transfer(lambda data: disk.store(path, _all_from(data)))
            case "CWD" | "MKD" | "DELE" | "RETR" | "STOR":
                return "550 No such file or folder"
        return "502 Not implemented"

    def _listen(self) -> str:
        if self._passive:
            self._passive.close()
        self._passive = socket.create_server((self._control.getsockname()[0], 0))
        self._passive.settimeout(_DATA_SECONDS)
        host, port = self._passive.getsockname()
        return f"227 Entering Passive Mode ({host.replace('.', ',')},{port // 256},{port % 256})"

    def _transfer(self, move: Callable[[socket.socket], None]) -> str:
        if self._passive is None:
            return "425 Use PASV first"
        self._say("150 Opening data connection")
        try:
            with self._passive.accept()[0] as data:
                move(data)
        except OSError:
            return "426 Transfer aborted"
        return "226 Transfer complete"

    def _listing(self) -> bytes:
        files = self._disk.files
        return "".join(
            f"{'-' if path in files else 'd'}rwxrwxrwx 1 owner group {len(files.get(path, b'')):9} "
            f"Jan 01 00:00 {posixpath.basename(path)}\r\n"
            for path in self._disk.children(self._folder)
        ).encode()


def _all_from(data: socket.socket) -> bytes:
    return b"".join(iter(lambda: data.recv(65536), b""))
