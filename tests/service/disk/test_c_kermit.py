"""Against C-Kermit, behind the simulator's shell."""

import random
from pathlib import Path

import pytest

from benchmarks.c_kermit import with_c_kermit
from ctcterm.model.errors import Cancelled
from ctcterm.model.options import Options
from ctcterm.service.admin import Login
from ctcterm.service.disk.base import no_progress
from ctcterm.service.disk.kermit import open_kermit
from ctcterm.session.link_opener import Opener
from ctcterm.sim.server import Server
from tests.service.disk.conftest import FILES, NOISE, tree
from tests.support import outside_program

PROGRAM = "_system/Programs/press.gz"


@pytest.fixture
def kermit(stack, disk):
    def start(settings=""):
        bench, port = with_c_kermit(outside_program("kermit"), disk, 0, settings)
        server = Server(bench)
        target = server.add_pty()
        stack.callback(port.stop)
        stack.enter_context(server)
        return target, port

    return start


def test_a_disk_is_mirrored_and_put_back_and_the_port_is_handed_back(cli, kermit, disk):
    target, port = kermit()
    assert cli("files", "backup", target, "copy").code == 0
    assert tree("copy") == FILES
    put = cli("files", "put", target, "copy", "new/one", "--yes")
    assert (put.code, "stored as Script_1.ini" in put.out) == (0, True)
    assert tree(disk / "new/one") == {name.replace(" ", "_"): FILES[name] for name in FILES}
    assert (port.shell, list(port.controller.log)) == (None, [])


@pytest.mark.parametrize(
    "settings",
    [
        "set receive packet-length 90, set send packet-length 200, set attributes off",
        "set block-check 1, set repeat counts off",
        "set prefixing all, set file type text",
    ],
)
def test_other_terms(kermit, disk, settings):
    arrived = bytearray()
    with open_kermit(Opener(Options(kermit(settings)[0])), Login("admin", "admin")) as far:
        far.get(PROGRAM, arrived.extend, no_progress)
        far.enter("_system")
        far.put("all.bin", bytes(range(256)) * 3, no_progress)
    assert arrived == FILES[PROGRAM]
    assert (disk / "_system/all.bin").read_bytes() == bytes(range(256)) * 3


def test_a_bad_line(kermit, disk):
    chance, faults, arrived = random.Random(3), [], bytearray()

    def spoil(data):
        if len(data) < 4 or chance.random() > 0.2:
            return data
        at = chance.randrange(1, len(data) - 1)
        faults.append(at)
        flipped = data[:at] + bytes((data[at] ^ 1 << chance.randrange(8),)) + data[at + 1 :]
        return chance.choice((flipped, data[:at] + data[at + 1 :], b"\xff\0" + data, data * 2))

    target, port = kermit()
    with open_kermit(Opener(Options(target)), Login("admin", "admin")) as far:
        far.enter("_system")
        port.spoil = spoil
        far.put("noise.bin", NOISE, no_progress)
        far.get("_system/noise.bin", arrived.extend, no_progress)
        port.spoil = bytes
    assert arrived == (disk / "_system/noise.bin").read_bytes() == NOISE
    assert faults


def test_a_cancelled_put_leaves_no_file_and_the_next_transfer_works(kermit, disk):
    def cancel(done, total):
        if done > 2000:
            raise Cancelled

    arrived = bytearray()
    with open_kermit(
        Opener(Options(kermit("set file incomplete discard")[0])), Login("admin", "admin")
    ) as far:
        far.enter("_system")
        with pytest.raises(Cancelled):
            far.put("half.bin", NOISE, cancel)
        with pytest.raises(Cancelled):
            far.get(PROGRAM, bytes, cancel)
        far.get(PROGRAM, arrived.extend, no_progress)
    assert (tree(disk), arrived) == (FILES, FILES[PROGRAM])


def test_a_path_that_is_longer_than_a_short_packet(cli, kermit, disk):
    Path("a.ini").write_bytes(b"1")
    far = f"{disk}/{'long' * 10}/a.ini"
    assert cli("files", "put", target := kermit()[0], "a.ini", far).code == 0
    assert cli("files", "get", target, far, "b.ini").code == 0
    assert Path(far).read_bytes() == Path("b.ini").read_bytes() == b"1"


@pytest.mark.parametrize("settings", ["enable delete", "disable delete"])
def test_a_file_counts_as_replaced_only_if_it_is(cli, kermit, disk, settings):
    Path("new").write_bytes(b"new")
    outcome = cli("files", "put", kermit(settings)[0], "new", "_system/Scripts/Öl.ini")
    is_replaced = (disk / "_system/Scripts/Öl.ini").read_bytes() == b"new"
    assert (is_replaced, outcome.code) == ((True, 0) if "enable" in settings else (False, 1))


def test_a_missing_file_is_named(cli, kermit):
    missing = cli("files", "get", kermit()[0], "nothing.txt")
    assert (missing.code, "not found" in missing.err) == (1, True)
    assert not Path("nothing.txt").exists()
