"""A TCP connection that the other end has closed may lead to another controller."""

import select

import pytest

from ctcterm.link.tap import Tap
from ctcterm.model.address import Address
from ctcterm.model.changes import Change
from ctcterm.model.errors import Garbled, LinkError
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener
from ctcterm.sim.bench import build
from ctcterm.sim.server import Server

R501 = Address("R", (501,))


class Served:
    def __init__(self, stack, scheme, **switches):
        self.bench = build("5200", {"baud": "0"} | switches)
        self.server = Server(self.bench)
        target = self.server.add_pty() if scheme == "pty" else self.server.add_socket(scheme)
        stack.enter_context(self.server)
        self.driver = Opener(Options(target)).connect(Tap(), lambda _: None)
        stack.callback(self.driver.close)
        self.line, self.reopened = self.driver.line, 0
        self.line.on_reopened = self.check

    def check(self):
        self.reopened += 1
        self.driver.check_same()

    def wait_for_the_close(self):
        assert select.select([self.line.link._socket], [], [], 30)[0]

    def drop(self):
        self.server.drop_connections()
        self.wait_for_the_close()

    def send_write(self):
        self.driver.writes([Change(R501, 5010, 5)])[0].send()


@pytest.fixture(params=["tcp", "modbus"])
def scheme(request):
    return request.param


def test_before_a_write_it_is_reopened_and_checked_with_no_other_work_let_in(stack, scheme):
    served = Served(stack, scheme)
    served.line.make_ready()
    assert served.reopened == 0
    served.drop()
    gave_way = []
    served.line.give_way = lambda: gave_way.append(1)
    served.line.make_ready()
    assert (served.reopened, gave_way) == (1, [])
    served.send_write()
    assert served.driver.read([R501]) == {R501: 5} and gave_way


def test_a_write_itself_never_reopens(stack, scheme):
    served = Served(stack, scheme)
    served.drop()
    served.line.last_reply_at -= 60
    with pytest.raises(LinkError):
        served.send_write()
    assert (served.reopened, list(served.bench.controllers[0].log)) == (0, [])


def test_a_late_reply_does_not_hide_the_close(stack, scheme):
    served = Served(stack, scheme)
    served.line.link.send(served.line.wrap(served.line.marker().frame))
    select.select([served.line.link._socket], [], [], 30)
    served.server.drop_connections()
    served.line.make_ready()
    assert (served.reopened, served.driver.read([R501])) == (1, {R501: 5010})


def test_a_read_after_an_idle_close_is_checked_first(stack, scheme):
    served = Served(stack, scheme, idle="0.5")
    served.wait_for_the_close()
    served.line.last_reply_at -= 60
    assert (served.driver.read([R501]), served.reopened) == ({R501: 5010}, 1)


@pytest.mark.parametrize(("scheme", "node"), [("tcp", 21), ("modbus", 21), ("modbus", 22)])
def test_another_controller_at_the_address_is_noticed(stack, scheme, node):
    served = Served(stack, scheme)
    other = build("5200", {"points": "64"})
    other.controllers[0].registers[20000] = node
    if node == 21:
        served.driver.describe()  # only this shows the counts over Modbus
    served.server.replace(other)
    served.wait_for_the_close()
    with pytest.raises(LinkError, match="another controller is answering now"):
        served.line.make_ready()


def test_a_check_that_fails_ends_the_link(stack, scheme):
    def fail():
        raise Garbled("no valid reply")

    served = Served(stack, scheme)
    served.line.on_reopened = fail
    served.drop()
    with pytest.raises(LinkError, match="did not show which device"):
        served.line.make_ready()


@pytest.mark.parametrize("scheme", ["tcp", "udp", "socket", "pty"])
def test_signs_show_a_replaced_controller(stack, scheme):
    served = Served(stack, scheme)
    assert served.driver.signs().soft["R501"] == 5010
    served.server.replace(build("5300", {"baud": "0", "recipe": "1"}))
    served.line.make_ready()
    signs = served.driver.signs()
    assert signs.soft["R501"] == 5011
    assert signs.hard["model"] == "5300" or scheme in ("socket", "pty")
