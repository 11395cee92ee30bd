import contextlib
import gc
import math
import os
import signal
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from ctcterm.cli.main import main
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener
from ctcterm.sim.bench import build
from ctcterm.sim.link import VirtualClock
from ctcterm.sim.server import Server
from tests.support import NOT_POSIX, PROGRAM, Outcome, Rig, SharedPort
from tests.wine.com_port import ComPort

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=150,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job ignores these, and so would every process that a test starts.
for name in ("SIGINT", "SIGQUIT", "SIGHUP", "SIGTSTP"):
    if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, signal.default_int_handler if name == "SIGINT" else signal.SIG_DFL)


def pytest_collection_finish():
    """Spare the garbage collector its walks through every module and test, which all stay."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Each test has a data folder and a working folder of its own."""
    monkeypatch.setenv("CTCTERM_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")  # a machine with no desktop cannot be kept awake
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def brief_watch(request, monkeypatch):
    """One look for values that move. A rig's time is virtual, so it keeps the whole watch."""
    if "rig" not in request.fixturenames:
        monkeypatch.setattr("ctcterm.commissioning.snapshots.MOVING_SECONDS", 1e-9)


@pytest.fixture(autouse=sys.platform == "win32")
def com_ports_for_ptys(monkeypatch):
    """On Windows the simulator's pty is a COM port, and a test that wants a bare pty is skipped."""
    monkeypatch.setattr("ctcterm.sim.server._Pty", ComPort)
    monkeypatch.setattr(os, "openpty", lambda: pytest.skip(NOT_POSIX), raising=False)


@pytest.fixture
def stack():
    with contextlib.ExitStack() as exits:
        yield exits


@pytest.fixture
def rig(stack):
    """An armed engine on a simulated device, in virtual time."""

    def start(target, real_time=False, **options):
        opener = Opener(Options(f"sim://{target}", **options), *[VirtualClock()] * (not real_time))
        engine = stack.enter_context(opener.engine())
        engine.start()
        engine.wait_until_up()
        engine.gate.arm(math.inf)
        return Rig(engine, opener.bench)

    return start


@pytest.fixture
def serve(stack):
    """A simulator on a pty or a loopback socket: its target, and the simulator."""

    def start(model, on="socket", **switches):
        bench = build(model, {"baud": "0"} | {name: str(value) for name, value in switches.items()})
        server = Server(bench)
        target = server.add_pty(strict_baud=True) if on == "pty" else server.add_socket(on)
        stack.enter_context(server)
        return target, bench

    return start


@pytest.fixture
def port(stack):
    """One pty or socket, behind which a test plugs in one simulated machine after another."""

    def start(model, on="socket", **switches):
        return SharedPort(stack, on, model, switches)

    return start


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        outcome = Outcome(code, *capsys.readouterr())
        assert "unexpected error" not in outcome.err
        return outcome

    return run


@pytest.fixture
def spawn(stack):
    """ctcterm as a process of its own."""

    def start(*arguments):
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            [*PROGRAM, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=pipe,
            stderr=pipe,
            encoding="utf-8",
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    return start
