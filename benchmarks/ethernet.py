"""The exchange rate on loopback, against a bare socket loop to the same server."""

import socket
import subprocess
import threading
import time
from collections.abc import Iterator
from statistics import median

from benchmarks.figure import Figure
from benchmarks.rig import CTCTERM
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener

_EXCHANGES = 4_000
_REQUEST = bytes.fromhex("04 00 01 00 14 00 07 00 01 05 09 02 00 F4 FF")


def bare_rate(target: str) -> float:
    with socket.socket(type=socket.SOCK_DGRAM if "udp" in target else socket.SOCK_STREAM) as bare:
        bare.connect(("127.0.0.1", int(target.rpartition(":")[2])))
        bare.settimeout(1)
        began = time.perf_counter()
        for _ in range(_EXCHANGES):
            bare.send(_REQUEST)
            bare.recv(100)
    return _EXCHANGES / (time.perf_counter() - began)


def our_rate(target: str) -> float:
    """Through the whole engine: each exchange is a scan of its own."""
    engine = Opener(Options(target)).engine()
    left, done = iter(range(_EXCHANGES, 0, -1)), threading.Event()
    with engine:
        engine.start()
        engine.wait_until_up()
        began = time.perf_counter()
        engine.subscribe(
            engine.names.resolve("R2"),
            0,
            on_scan=lambda _: done.set() if next(left, 0) == 1 else None,
        )
        done.wait()
        return _EXCHANGES / (time.perf_counter() - began)


def run() -> Iterator[Figure]:
    command = [CTCTERM, "sim", "5300", "--udp=0", "--tcp=0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        assert server.stdout
        try:
            for target in (server.stdout.readline().strip() for _ in range(2)):
                ours, bare = map(
                    median,
                    zip(*((our_rate(target), bare_rate(target)) for _ in range(15)), strict=True),
                )
                result = (
                    f"{ours / bare:.2f} x a bare socket loop "
                    f"({ours:,.0f} a second against {bare:,.0f})"
                )
                yield Figure(
                    f"Exchanges over {target[:3].upper()} on loopback",
                    result,
                    "at least 0.5 x",
                    ours >= bare / 2,
                )
        finally:
            server.terminate()
