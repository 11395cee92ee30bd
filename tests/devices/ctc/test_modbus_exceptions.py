"""Exceptions that are no refusal, over each framing."""

import json
import math

import pytest

from ctcterm.model.errors import Garbled, NoAnswer

WRITE_R10 = "10 00 12 00 02 04 00 00 00 05"


@pytest.fixture(params=["tcp", "modbus-rtu", "modbus-ascii"])
def served(request, serve):
    """The arguments that reach a 5300, and its bench."""
    if request.param == "tcp":
        target, bench = serve("5300", "modbus")
        return [target], bench
    target, bench = serve("5300", protocol=request.param)
    return [target, "--protocol", request.param, "--timeout", "0.2"], bench


@pytest.fixture(params=["modbus-rtu", "modbus-ascii"])
def serial(request, rig):
    return rig("5300", protocol=request.param)


def last_outcome(home):
    (journal,) = home.rglob("journal.jsonl")
    return json.loads(journal.read_text("utf-8").splitlines()[-1])["outcome"]


@pytest.mark.parametrize(
    ("code", "outcome"),
    [
        (4, "unknown"),
        (5, "unknown"),
        (11, "unknown"),
        (3, "refused"),
        (6, "refused"),
        (10, "refused"),
    ],
)
def test_a_write_is_refused_only_if_it_was_never_begun(served, cli, home, code, outcome):
    target, bench = served
    bench.modbus_exceptions.add(code, to="write")
    assert cli("write", *target, "R10=5").code == 1
    assert last_outcome(home) == outcome
    assert not bench.controllers[0].log


@pytest.mark.parametrize("code", [4, 5, 11])
def test_a_write_that_landed_is_done_and_not_repeated(served, cli, code):
    target, bench = served
    bench.modbus_exceptions.add(code, to="write", carried_out=True)
    assert cli("write", *target, "R10=5").code == 0
    assert list(bench.controllers[0].log) == [("R10", 5)]


@pytest.mark.parametrize(("code", "outcome"), [(4, "unknown"), (11, "unknown"), (6, "refused")])
def test_a_typed_write_is_judged_alike(served, cli, home, code, outcome):
    target, bench = served
    bench.modbus_exceptions.add(code, to="write")
    sent = cli("send", *target, WRITE_R10)
    assert sent.code == 1
    assert ("may or may not" in sent.out) == (outcome == "unknown")
    assert last_outcome(home) == outcome


@pytest.mark.parametrize("code", [10, 11])
@pytest.mark.parametrize("command", [["info"], ["read", "R10"], ["send", "03 00 12 00 02"]])
def test_a_gateway_with_nothing_behind_it_is_no_answer(serve, cli, code, command):
    target, bench = serve("5300", "modbus")
    bench.modbus_exceptions.add(code, times=math.inf)
    ran = cli(command[0], target, *command[1:])
    assert (ran.code, ran.out) == (3, "")
    assert "gateway" in ran.err


@pytest.mark.parametrize("code", [5, 6, 10, 11])
def test_a_passing_setback_changes_no_count(serve, cli, code):
    target, bench = serve("5300", "modbus")
    controller, read = bench.controllers[0], bench.controllers[0].read_register
    once = [code]

    def upset_the_search(number):
        if 2000 < number < 3000 and once:
            bench.modbus_exceptions.add(once.pop(), times=2)
        return read(number)

    usual = cli("info", target).out
    controller.read_register = upset_the_search
    assert "160" in usual
    assert cli("info", target).out == usual
    assert not once


def test_a_device_that_stays_busy_is_not_described(serve, cli):
    target, bench = serve("5300", "modbus")
    bench.modbus_exceptions.add(6, times=math.inf)
    ran = cli("info", target)
    assert (ran.code, ran.out) == (1, "")
    assert "busy" in ran.err


@pytest.mark.parametrize(("code", "error"), [(6, Garbled), (10, NoAnswer), (11, NoAnswer)])
def test_on_a_serial_line_a_repeated_setback_is_still_no_refusal(serial, code, error):
    exceptions, read = serial.bench.modbus_exceptions, serial.device.read_register

    def only_markers_get_through(number):
        if number == 1:
            exceptions.add(code)
        return read(number)

    serial.device.read_register = only_markers_get_through
    exceptions.add(code)
    with pytest.raises(error, match=r"busy|gateway"):
        serial.engine.call(lambda driver: driver.ping())


@pytest.mark.parametrize("code", [5, 6, 10, 11])
def test_on_a_serial_line_a_passing_setback_loses_no_value(serial, code):
    serial.bench.modbus_exceptions.add(code, times=2)
    assert serial.read("R10") == {"R10": 100}
