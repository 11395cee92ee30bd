"""Kermit's rate against the wire's, with C-Kermit as the server on a paced pty."""

import random
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.c_kermit import with_c_kermit
from benchmarks.figure import Figure
from ctcterm.model.options import Options
from ctcterm.service.admin import Login
from ctcterm.service.disk.base import no_progress
from ctcterm.service.disk.kermit import open_kermit
from ctcterm.session.link_opener import Opener
from ctcterm.sim.server import Server

_BAUD = 19200  # the factory's
_SIZE = 40_000
_LEAST_SHARE = 0.85


def run() -> Iterator[Figure]:
    files = {
        "random bytes": random.Random(1).randbytes(_SIZE),
        "a script": b"".join(b"store %d to R%d\r\n" % (n * 37, n) for n in range(_SIZE))[:_SIZE],
    }
    with tempfile.TemporaryDirectory() as folder:
        bench, _ = with_c_kermit(shutil.which("kermit") or "kermit", Path(folder), _BAUD)
        server = Server(bench)
        opener = Opener(Options(server.add_pty()))
        with server, open_kermit(opener, Login("admin", "admin")) as disk:
            disk.enter("scripts")
            for kind, data in files.items():
                name, began = kind.replace(" ", "_"), time.perf_counter()
                disk.put(name, data, no_progress)
                yield _figure(f"put of {kind}", time.perf_counter() - began)
                arrived, began = bytearray(), time.perf_counter()
                disk.get(f"scripts/{name}", arrived.extend, no_progress)
                assert arrived == data
                yield _figure(f"get of {kind}", time.perf_counter() - began)
                disk.enter("scripts")


def _figure(work: str, seconds: float) -> Figure:
    share = _SIZE * 10 / _BAUD / seconds
    result = f"{share:.1%} of the wire's rate ({seconds:.1f} s)"
    return Figure(f"Kermit, {work}", result, f"{_LEAST_SHARE:.0%}", met=share >= _LEAST_SHARE)
