import pytest

from ctcterm.link.tap import Tap
from ctcterm.model.options import Options
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock


@pytest.mark.parametrize(
    ("likely", "tried"),
    [(38400, [38400]), (4800, [4800, 9600, 19200, 38400]), (-1, [9600, 19200, 38400])],
)
def test_a_likely_rate_is_tried_first_and_rules_out_no_other(likely, tried):
    reports = []
    opener = Opener(Options("sim://2800?baud=38400"), VirtualClock(), likely_baud=likely)
    opener.connect(Tap(), reports.append)
    assert reports == [f"trying {baud} baud" for baud in tried]
