"""A port on which something else talks. Times are the virtual clock's."""

import pytest

from ctcterm.link.tap import Tap
from ctcterm.model.errors import NoAnswer, Unasked
from ctcterm.model.options import Options
from ctcterm.service.doctor import examine
from ctcterm.service.survey import survey
from ctcterm.session.link_opener import Opener
from ctcterm.sim.device import Port, Reply
from ctcterm.sim.link import VirtualClock


class Talker(Port):
    def __init__(self, words, period, behind=None):
        self.words, self.period, self.behind, self.due = words, period, behind, 0.05

    def wakes_at(self):
        return self.due

    def power_cycle(self):
        pass

    def receive(self, data, now):
        if data:
            return self.behind.receive(data, now) if self.behind else []
        self.due = now + self.period
        return [Reply(self.words)]


def talking(words, period, *, beside_a_controller=False, **options):
    opener = Opener(Options("sim://2800?baud=9600"), VirtualClock())
    wire = opener.bench.wire
    wire.port = Talker(words, period, wire.port if beside_a_controller else None)
    return opener.with_options(Options(opener.options.target, **options))


WAYS = {
    "connect": lambda opener: opener.connect(Tap(), lambda _: None),
    "scan": lambda opener: survey(opener, lambda *_: None),
}


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize("options", [{}, {"baud": 9600}, {"protocol": "modbus-rtu"}])
@pytest.mark.parametrize(
    ("words", "period", "sample"),
    [
        (b"0\r\n", 0.1, r'"0\r\n0\r\n'),
        (b"7", 0.01, '"7777'),
        (b"ST,GS,+0012.50kg\r\n", 0.02, "kg"),
        (b"\x10\x06\x81", 0.5, "10 06 81"),
    ],
)
def test_it_is_named_with_a_sample_within_ten_seconds(way, options, words, period, sample):
    opener = talking(words, period, **options)
    with pytest.raises(Unasked, match="something sends unasked") as caught:
        way(opener)
    assert sample in str(caught.value) or words.hex(" ").upper()[:5] in str(caught.value)
    assert opener.clock.now() < 10


def test_the_doctor_says_so_too():
    (finding,) = examine(talking(b"0\r\n", 0.1), 10, lambda *_: None).findings
    assert finding.startswith("Something sends unasked")


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
def test_a_controller_that_also_sends_messages_is_still_reached(way):
    assert way(talking(b"PART OK\r\n", 0.3, beside_a_controller=True)).protocol == "binary"


def test_nonsense_in_reply_is_not_taken_for_it():
    opener = Opener(Options("sim://2800?baud=9600"), VirtualClock())
    opener.bench.wire.port.receive = lambda data, now: [Reply(b"\x9e\xf8", 0.3)] if data else []
    with pytest.raises(NoAnswer, match="make no sense: check --baud, --framing"):
        WAYS["connect"](opener)
