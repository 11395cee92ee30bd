import pytest

from ctcterm.model.errors import NoAnswer
from ctcterm.model.options import Options
from ctcterm.service.shell import run_shell
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock

LOGIN = ["admin", "admin", "get versions"]


def test_over_telnet_and_nothing_is_stored(serve, home):
    shown = []
    run_shell(Opener(Options(serve("5300", "telnet")[0])), shown.append, [*LOGIN, "quit"])
    assert "Simulated controller" in "".join(shown)
    assert "\xff" not in "".join(shown)
    assert not home.exists()


@pytest.mark.parametrize("ending", ["quit", "end of input", "interrupt"])
def test_a_serial_port_is_always_handed_back(ending):
    def lines():
        yield from LOGIN
        if ending == "interrupt":
            raise KeyboardInterrupt
        yield from [ending] * (ending == "quit")

    opener, shown = Opener(Options("sim://5300"), VirtualClock()), []
    try:
        run_shell(opener, shown.append, lines())
    except KeyboardInterrupt:
        assert ending == "interrupt"
    assert "Simulated controller" in "".join(shown)
    with opener.engine() as engine:
        engine.start()
        engine.wait_until_up()
        assert engine.protocol == "binary"


def test_a_controller_without_a_shell_is_left_unchanged():
    opener = Opener(Options("sim://2800"), VirtualClock())
    with pytest.raises(NoAnswer, match="Only a 5200 or 5300"):
        run_shell(opener, lambda text: None, LOGIN)
    assert not opener.bench.controllers[0].log
