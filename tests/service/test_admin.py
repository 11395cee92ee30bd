import pytest

from ctcterm.link.tap import Tap
from ctcterm.model.errors import Refused, UsageError
from ctcterm.model.options import Options
from ctcterm.service.admin import Login, logged_in
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock

ADMIN = Login("admin", "admin")
ANSWER = "SUCCESS: Variant 36201, rows 12, columns 6"


@pytest.mark.parametrize("switches", ["", "?echo=1", "?dhcp=refuses"])
def test_a_command_gives_its_answer_and_the_port_comes_back(switches):
    opener = Opener(Options(f"sim://5300{switches}"), VirtualClock())
    with logged_in(opener, ADMIN) as admin:
        assert admin.run("get vproperties 36201") == ANSWER
    assert opener.connect(Tap(), lambda _: None).protocol == "binary"


def test_over_telnet(serve):
    with logged_in(Opener(Options(serve("5300", "telnet")[0])), ADMIN) as admin:
        assert admin.run("get vproperties 36201") == ANSWER


def test_a_wrong_password_is_refused_and_shown_nowhere():
    opener, login = Opener(Options("sim://5300"), VirtualClock()), Login("admin", "R10=5")
    with pytest.raises(Refused, match="refused the login") as caught, logged_in(opener, login):
        pass
    assert "R10=5" not in f"{caught.value} {login}"
    assert not opener.bench.controllers[0].log
    assert opener.bench.wire.port.shell is None


def test_a_password_cannot_hold_a_second_line():
    with pytest.raises(UsageError, match="plain letters"):
        Login("admin", "x\rmon reboot")
