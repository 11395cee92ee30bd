"""The Linux end of the COM ports under Wine, where a link to a pty in `dosdevices` is a port.

A test connects, and sends a line with the name that it wants, or an empty one. A line with the
port's name comes back. From then on the connection is the cable, and closing it unplugs the port.
"""

import contextlib
import itertools
import os
import select
import socketserver
import struct
import threading

HEADER = struct.Struct("<IH")  # before what the port sends: its baud rate, and the length
_FIRST_PORT = 101  # clear of those that tests expect to be missing


class _Cable(socketserver.StreamRequestHandler):
    rbufsize = 0
    disable_nagle_algorithm = True

    def handle(self):
        import tty

        name = self.rfile.readline().decode().strip() or f"COM{next(self.server.numbers)}"
        link = self.server.devices / name.lower()
        master, slave = os.openpty()
        with contextlib.ExitStack() as stack:
            stack.callback(os.close, master)
            stack.callback(os.close, slave)
            tty.setraw(slave)
            os.set_blocking(master, False)
            link.symlink_to(os.ttyname(slave))
            stack.callback(link.unlink)
            with contextlib.suppress(ConnectionError):
                self.request.sendall(f"{name}\n".encode())
                self._carry(master, slave)

    def _carry(self, master, slave):
        import termios

        rates = {getattr(termios, n): int(n[1:]) for n in dir(termios) if n.lstrip("B").isdigit()}
        while True:
            ready = select.select([master, self.request], [], [])[0]
            with contextlib.suppress(BlockingIOError):  # a port that nobody reads overflows
                if master in ready:
                    data = os.read(master, 4096)
                    baud = rates.get(termios.tcgetattr(slave)[5], 0)
                    self.request.sendall(HEADER.pack(baud, len(data)) + data)
                if self.request in ready:
                    if not (data := self.request.recv(4096)):
                        return
                    os.write(master, data)


@contextlib.contextmanager
def cable_server(devices):
    """Gives the TCP port that it listens on."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Cable) as server:
        server.daemon_threads = True
        server.devices, server.numbers = devices, itertools.count(_FIRST_PORT)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_address[1]
        server.shutdown()
