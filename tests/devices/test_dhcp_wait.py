import pytest

from ctcterm.devices.ctc.binary import dhcp_wait
from ctcterm.model.errors import CtctermError
from ctcterm.sim.controller import DHCP_WAITS
from tests.support import wait_for

SAYS = "still looking for a DHCP server"


@pytest.fixture(params=DHCP_WAITS)
def waiting(request, rig):
    return rig(f"5200?dhcp={request.param}")


@pytest.mark.parametrize("address", ["R10", "R1-40", "I5", "D2,3", "tasks"])
def test_what_is_not_served_says_why(waiting, address):
    assert all(SAYS in str(reason) for reason in waiting.read(address).values())


def test_its_address_can_be_read_and_set(waiting):
    assert list(waiting.read("R20048-20051").values()) == [0, 0, 0, 0]
    assert all(result.ok for result in waiting.write("R20048=192", "R20051=7"))
    assert waiting.log == [("R20048", 192), ("R20051", 7)]


def test_it_is_not_taken_for_a_2200(waiting):
    profile = waiting.engine.describe()
    assert (profile.model, profile.features, profile.banks) == ("5200", {"system"}, ())
    assert SAYS in profile.warning


def test_once_it_has_booted_everything_is_read(waiting):
    waiting.read("R10")
    waiting.device.dhcp_wait = ""
    waiting.engine.subscribe(waiting.engine.names.resolve("R20048"), 1.0, "visible")
    wait_for(lambda: waiting.engine.connection == 2 and waiting.engine.state.phase == "up")
    assert waiting.read("R10 I1") == {"R10": 100, "I1": 1}


def test_the_commands_say_so(cli, serve):
    target, _ = serve("5200", dhcp="refuses")
    read = cli("read", target, "R10", "R20000", "--json", "--timeout", 0.1)
    assert (read.code, read.json["values"]) == (1, {"R20000": 21})
    assert SAYS in read.json["errors"]["R10"]
    assert SAYS in cli("info", target, "--timeout", 0.1).out


def test_asking_whether_it_has_booted_spoils_no_read(waiting, monkeypatch):
    waiting.read("R10")
    monkeypatch.setattr(dhcp_wait, "_RECHECK_SECONDS", -1.0)
    assert waiting.read("R20064-20065") == {"R20064": 255, "R20065": 255}


@pytest.mark.parametrize("command", ["scan", "doctor", "why"])
@pytest.mark.parametrize("way", ["refuses", "counts-ignores"])
def test_what_looks_for_a_cause_names_it_and_blames_no_noise(cli, command, way):
    result = cli(command, f"sim://5200?dhcp={way}&baud=0", "--timeout", 0.1)
    assert result.code == 0
    assert SAYS in result.out + result.err


def test_in_ascii_it_is_recognised_too(rig):
    with pytest.raises(CtctermError, match=SAYS):
        rig("5200?dhcp=refuses", protocol="ascii")


def test_a_booted_controller_is_never_said_to_wait(rig):
    assert rig("5200").read("R19999") == {"R19999": "no such register"}
    assert rig("2200").engine.describe().warning == ""
