"""Lines to listen to: a careless panel in virtual time, a UART, and a tap on real ports."""

import contextlib
import math
import os
import select
import socket
import subprocess
import threading
from bisect import bisect_right
from functools import cache

import pytest

from ctcterm.devices.registry import family_named
from ctcterm.link.receiver import Chunk
from ctcterm.model.framing import Framing
from ctcterm.model.options import Options
from ctcterm.service.listening.finding import speeches_for
from ctcterm.service.listening.monitor import Monitor
from tests.support import outside_program

MASTER, DEVICE = 0, 1


def panel_traffic(wire, requests, rounds, *, pause=0.0, timeout=0.5, ack=b"", start=0.7):
    """(time, sender, byte) of a panel that takes whatever comes as its reply."""
    now, heard = start, []
    wire.turnaround = 0.003

    def send(data):
        wire.feed(data, now)
        heard.extend((now + (n + 1) * wire.byte_time, MASTER, b) for n, b in enumerate(data))
        return now + len(data) * wire.byte_time

    def listen(until, gap=None):
        moment = now
        while (due := max(wire.next_event(), moment)) <= until:
            moment = due + 1e-7
            if data := b"".join(wire.take(moment)):
                heard.extend((moment, DEVICE, byte) for byte in data)
                until = moment + gap if gap else until
        return until

    for _ in range(rounds):
        for request in requests:
            now = send(request)
            before, now = len(heard), listen(now + timeout, gap=0.005)
            if ack and len(heard) > before + 2:
                now = send(ack)
            now = listen(now + pause)
    return sorted(heard, key=lambda event: event[0])


def as_chunks(traffic, ports=(0, 0), lump=0.001, phases=(0.0, 0.0)):
    """`ports` hear the master and the device; None for a wire that is not tapped."""
    lumps = {}
    for time, sender, byte in traffic:
        if (port := ports[sender]) is not None:
            due = math.ceil((time - phases[port]) / lump) * lump + phases[port]
            lumps.setdefault((due, port), bytearray()).append(byte)
    return [Chunk(port, bytes(data), t, t - 1e-4) for (t, port), data in sorted(lumps.items())]


def scripted(*steps):
    """Chunks from (time, port, bytes)."""
    return [Chunk(port, data, time, time - 1e-4) for time, port, data in steps]


@cache
def names_of(family):
    return family_named(family).names()


class Listened:
    def __init__(self, ports=1, **options):
        options = Options("tap", **options)
        self.monitor = Monitor(options, speeches_for(options), ports, 0.0)
        self.told = []

    def take(self, chunks, now, is_last=False):
        for heard in self.monitor.take(chunks, now, is_last=is_last):
            self.told.append(
                self.monitor.tell(heard, names_of(self.monitor.found.speech.family.name))
            )

    def hear(self, chunks):
        for chunk in chunks:
            self.take([chunk], chunk.silent_until)
        self.take([], chunks[-1].time + 0.5, is_last=True)
        return self

    @property
    def values(self):
        return [(str(a), value) for told in self.told for a, value in told.readings.items()]


class Uart:
    """The levels that some traffic puts on a wire, and what a receiver makes of them."""

    def __init__(self, traffic, baud, framing):
        self._edges, self._levels = [-math.inf], [1]
        framing, free = Framing.named(framing), 0.0
        for end, _, byte in traffic:
            data = [byte >> n & 1 for n in range(framing.data_bits)]
            parity = {"N": [], "E": [sum(data) % 2], "O": [1 - sum(data) % 2]}[framing.parity]
            start = max(end - framing.bits / baud, free)
            for n, level in enumerate([0, *data, *parity, 1]):
                if level != self._levels[-1]:
                    self._edges.append(start + n / baud)
                    self._levels.append(level)
            free = start + framing.bits / baud
        self._busy_until = 0.0

    def _level(self, time):
        return self._levels[bisect_right(self._edges, time) - 1]

    def receive(self, until, baud, framing, strict=False):
        """Parity is not checked. A `strict` port gives 00 for a byte with a bad stop bit."""
        data = bytearray()
        for at in range(bisect_right(self._edges, self._busy_until), len(self._edges)):
            if (start := self._edges[at]) > until:
                break
            if start <= self._busy_until or self._levels[at] or self._level(start + 0.5 / baud):
                continue
            bits = (self._level(start + (n + 1.5) / baud) << n for n in range(framing.data_bits))
            self._busy_until = start + (framing.bits - framing.stop_bits + 0.5) / baud
            data.append(sum(bits) if self._level(self._busy_until) or not strict else 0)
        return bytes(data)


class Outlet:
    """A port for `listen` to open. `written` is whatever came back out of it."""

    def __init__(self, stack, on):
        if on == "pty":
            tty = pytest.importorskip("tty", reason="this system has no ptys")
            self.end, slave = os.openpty()
            tty.setraw(slave)
            stack.callback(os.close, self.end)
            stack.callback(os.close, slave)
            self.name = os.ttyname(slave)
        else:
            self._server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            self._server.settimeout(30)
            self._stack, self.end = stack, None
            self.name = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    def write(self, data):
        if isinstance(self.end, int):
            os.write(self.end, data)
            return
        self.end = self.end or self._stack.enter_context(self._server.accept()[0])
        self.end.sendall(data)

    @property
    def written(self):
        if not select.select([self.end], [], [], 0)[0]:
            return b""
        return os.read(self.end, 4096) if isinstance(self.end, int) else self.end.recv(4096)


def tapped_line(stack, device, master, outlets):
    """Joins the pty `master` to the socket:// `device`, with each direction copied to an outlet."""
    host, _, port = device.removeprefix("socket://").partition(":")
    far = stack.enter_context(socket.create_connection((host, int(port))))
    done = threading.Event()

    def relay():
        with contextlib.suppress(OSError):
            while not done.is_set():
                for ready in select.select([master.end, far], [], [], 0.05)[0]:
                    data = far.recv(4096) if ready is far else os.read(master.end, 4096)
                    outlets[-1 if ready is far else 0].write(data)
                    master.write(data) if ready is far else far.sendall(data)

    thread = threading.Thread(target=relay)
    thread.start()
    stack.callback(thread.join)
    stack.callback(done.set)


def dissected(path, *fields):
    """What tshark finds in each packet."""
    command = [outside_program("tshark"), "-n", "-r", str(path), "-T", "fields"]
    command += [word for field in fields for word in ("-e", field)]
    shown = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return [line.split("\t") for line in shown.splitlines()]
