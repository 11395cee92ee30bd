"""What tests share."""

import json
import os
import shutil
import socket
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pytest

from ctcterm.link.base import Link
from ctcterm.sim.bench import build
from ctcterm.sim.link import VirtualClock
from ctcterm.sim.server import Server

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
PROGRAM = [sys.executable, "-m", "ctcterm"]
NOT_POSIX = "it needs POSIX's signals, terminals or links"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason=NOT_POSIX)
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="it is about Windows")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Rig:
    def __init__(self, engine, bench):
        self.engine, self.bench, self.faults = engine, bench, bench.wire.faults
        self.device = bench.controllers[0] if bench.controllers else bench.wire.port

    @property
    def log(self):
        """Every change that the device has undergone."""
        return list(self.device.log)

    def scan(self, text):
        return self.engine.read(self.engine.names.resolve_line(text))

    def read(self, text):
        """Values by address; what failed is there as its reason."""
        scan = self.scan(text)
        return {str(address): value for address, value in (scan.values | scan.errors).items()}

    def value(self, text):
        (value,) = self.scan(text).values.values()
        return value

    def prepare(self, *assignments):
        pairs = (assignment.split("=", 1) for assignment in assignments)
        return self.engine.gate.prepare(
            [(a, value) for text, value in pairs for a in self.engine.names.resolve(text)]
        )

    def write(self, *assignments):
        return self.engine.gate.commit(self.prepare(*assignments), confirmed=True)

    def wait_until_back(self):
        self.bench.wire.unplugged_until = 0
        wait_for(lambda: self.engine.state.phase == "up")

    def sent_during(self, action):
        serial = self.engine.tap.serial
        action()
        return [frame.data for frame in self.engine.tap.frames(serial) if frame.direction == "sent"]


class OnBench:
    """For what has a simulator's `bench`."""

    @property
    def device(self):
        return self.bench.controllers[0] if self.bench.controllers else self.bench.wire.port

    @property
    def log(self):
        return list(self.device.log)


class SharedPort(OnBench):
    def __init__(self, stack, on, model, switches):
        self.bench = self.build(model, **switches)
        self.server = server = Server(self.bench)
        self.target = server.add_pty() if on == "pty" else server.add_socket(on)
        stack.enter_context(server)

    @staticmethod
    def build(model, **switches):
        return build(model, {"baud": "0"} | {name: str(value) for name, value in switches.items()})

    def plug_in(self, model, **switches):
        """A model's name, or a bench that was here before."""
        self.bench = self.build(model, **switches) if isinstance(model, str) else model
        self.server.replace(self.bench)


class Script(Link):
    """A device that is only a list of answers, so that a driver can meet a manual's own bytes."""

    name = "script"

    def __init__(self, *answers):
        self.clock, self.answers, self.sent, self.waiting = VirtualClock(), list(answers), [], b""

    def send(self, data):
        self.sent.append(data)
        self.waiting += self.answers.pop(0) if self.answers else b""

    def receive(self, timeout):
        data, self.waiting = self.waiting, b""
        self.clock.sleep(0 if data else timeout)
        return data

    def close(self):
        pass


def wait_for(condition, seconds=30):
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.01)
    return result


def outside_program(name):
    """Skip on Windows, and where it is missing; but for that never in CI."""
    if sys.platform == "win32":
        pytest.skip(f"{name} is run on Linux only")
    path = shutil.which(name, path=os.pathsep.join((os.environ.get("PATH", ""), "/usr/sbin")))
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def save_workbook(name, change=None, **sheets):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(name)
    return Path(name)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
