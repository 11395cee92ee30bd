"""A terminal server or a gateway that closes a connection which is not used."""

import select

import pytest

import ctcterm
from ctcterm.devices.lines import base
from ctcterm.link.tap import Tap
from ctcterm.model.errors import LinkError
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener

DEVICES = [
    ("2800", {}, {}, "R10", 100),
    ("2800", {}, {"protocol": "ascii"}, "R10", 100),
    ("5200", {"protocol": "modbus-rtu"}, {"protocol": "modbus-rtu"}, "R10", 100),
    ("deltamax", {}, {"device": "deltamax"}, "F3", 0),
    ("m1450", {}, {"device": "m1450"}, "scale", 359),
]


def hang_up(shared, line):
    shared.server.drop_connections()
    assert select.select([line.link._socket], [], [], 30)[0]
    line.last_reply_at -= 2 * base.IDLE_SECONDS


def connect(stack, shared, **options):
    opener = Opener(Options(shared.target, **options))
    driver = opener.connect(Tap(), lambda _: None)
    stack.callback(driver.close)
    driver.line.on_reopened = driver.check_same
    return driver, opener.family.book


@pytest.mark.parametrize(("model", "switches", "options", "address", "value"), DEVICES)
def test_a_read_reconnects_first(port, stack, model, switches, options, address, value):
    shared = port(model, **switches)
    driver, book = connect(stack, shared, **options)
    for _ in range(2):
        assert list(driver.read(book.parse(address)).values()) == [value]
        hang_up(shared, driver.line)


@pytest.mark.parametrize("scheme", ["socket", "tcp", "modbus"])
def test_a_close_that_shows_only_after_the_request_is_survived(port, stack, scheme):
    shared = port("5200", scheme)
    driver, book = connect(stack, shared)
    driver.read(book.parse("R10"))
    link, send = driver.line.link, driver.line.link.send

    def send_too_late(data):
        link.send = send
        hang_up(shared, driver.line)
        send(data)

    link.send = send_too_late
    assert list(driver.read(book.parse("R11")).values()) == [110]


@pytest.mark.parametrize("options", [{}, {"protocol": "ascii"}])
def test_another_controller_behind_it_is_not_read(port, stack, options):
    shared = port("2800")
    driver, book = connect(stack, shared, **options)
    shared.plug_in("2800", points=64)
    hang_up(shared, driver.line)
    with pytest.raises(LinkError, match="another controller"):
        driver.read(book.parse("R10"))


def test_a_write_that_was_checked_before_the_close_is_not_sent(port):
    shared = port("2800")
    with ctcterm.connect(shared.target) as device:
        engine = device._session.engine
        engine.gate.arm()
        changes = engine.gate.prepare([(engine.names.resolve_one("R10"), 5)])
        hang_up(shared, engine.call(lambda driver: driver.line))
        (result,) = engine.gate.commit(changes)
    assert (result.outcome, shared.log) == ("not sent", [])


def test_a_slow_watch_has_no_gap(cli, serve):
    target, _ = serve("2800", idle=0.3)
    lines = cli("watch", target, "R10", "--interval", 1.5, "--count", 2, "--json").out.splitlines()
    assert ['"values": {"R10": 100}' in line for line in lines] == [True] * 2
