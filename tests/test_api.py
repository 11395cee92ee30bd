import pytest

import ctcterm
from ctcterm.files.journal import read_journal
from tests.support import SAMPLES


def test_the_public_names():
    assert sorted(ctcterm.__all__) == [
        "Connection",
        "CtctermError",
        "DeviceError",
        "LinkError",
        "UsageError",
        "connect",
    ]


def test_read_write_and_tasks(serve):
    target, bench = serve("2800")
    with ctcterm.connect(target, symbols=SAMPLES / "press4.sym", protocol="binary") as machine:
        machine.write("partsGood", 1200)
        assert machine.read("partsGood", "I3-4") == {"R10": 1200, "I3": 0, "I4": 1}
        assert machine.tasks()["tasks"][1] == {"task": 2, "step": 10, "parent": 1}
    assert list(bench.controllers[0].log) == [("R10", 1200)]
    assert [entry.name for entry in read_journal()] == ["partsGood"]


def test_every_failure_is_an_exception_of_ours():
    with ctcterm.connect("sim://5200?baud=0") as machine:
        with pytest.raises(ctcterm.DeviceError, match="R60000"):
            machine.read("R1", "R60000")
        with pytest.raises(ctcterm.UsageError, match="force=True"):
            machine.write("R12301", 5)
        with pytest.raises(ctcterm.UsageError):
            machine.write("R1", 2**40)
    with pytest.raises(ctcterm.LinkError):
        machine.read("R1")
    with pytest.raises(ctcterm.UsageError, match="no option 'speed'"):
        ctcterm.connect("sim://2800", speed=1)
