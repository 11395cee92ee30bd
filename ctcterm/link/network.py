"""TCP and UDP links on plain sockets. (pyserial's socket:// has Nagle on and no keepalive.)"""

import contextlib
import select
import socket

from ctcterm.link.base import Link
from ctcterm.model.errors import LinkError

CONNECT_SECONDS = 4.0
_ETHERNET_BYTE_TIME = 1e-6


class SocketLink(Link):
    def __init__(self, name: str, host: str, port: int, *, datagrams: bool = False) -> None:
        self.name = name
        self.byte_time = _ETHERNET_BYTE_TIME
        self.datagrams = datagrams
        self._place = (host, port)
        self._socket = self._connect()

    def _connect(self) -> socket.socket:
        try:
            if self.datagrams:
                found = socket.getaddrinfo(*self._place, type=socket.SOCK_DGRAM)
                family, kind, _, _, place = min(found, key=lambda f: f[0] != socket.AF_INET)
                opened = socket.socket(family, kind)
                opened.connect(place)
            else:
                opened = socket.create_connection(self._place, CONNECT_SECONDS)
                opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                opened.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        except (socket.gaierror, UnicodeError):
            raise LinkError(f"there is no host named {self._place[0]}. Check the name") from None
        except OSError as error:
            raise self._lost(error) from None
        opened.settimeout(0)  # never blocks
        self._waited_on = [opened.fileno()]
        return opened

    def _lost(self, error: OSError) -> LinkError:
        if isinstance(error, ConnectionRefusedError):
            return LinkError(f"nothing listens at {self.name}. Check the address and the port")
        reason = error.strerror or "no answer"
        return LinkError(f"cannot reach {self.name}: {reason}. Check the address and the cable")

    def send(self, data: bytes) -> None:
        try:
            self._socket.sendall(data)
        except OSError as error:
            raise self._lost(error) from None

    def receive(self, timeout: float) -> bytes:
        try:
            if not select.select(self._waited_on, (), (), timeout if timeout > 0 else 0)[0]:
                return b""
            data = self._socket.recv(4096)
        except BlockingIOError:
            return b""
        except OSError as error:
            raise self._lost(error) from None
        if not data and not self.datagrams:
            raise LinkError(f"{self.name} closed the connection")
        return data

    def revive(self) -> bool:
        if self.datagrams or self._is_open():
            return False
        self.close()
        self._socket = self._connect()
        return True

    def _is_open(self) -> bool:
        try:
            return bool(self._socket.recv(1, socket.MSG_PEEK))
        except BlockingIOError:
            return True
        except OSError:
            return False

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._socket.close()
