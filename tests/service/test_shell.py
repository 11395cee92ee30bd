import io
import os
import subprocess

import pytest

from ctcterm.model.errors import LinkError, NoAnswer, UsageError
from ctcterm.model.options import Options
from ctcterm.service.shell import run_shell
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock
from tests.support import PROGRAM, wait_for

LOGIN = ["admin", "admin", "get versions"]


def test_over_telnet_and_nothing_is_stored(serve, home):
    shown = []
    run_shell(Opener(Options(serve("5300", "telnet")[0])), shown.append, [*LOGIN, "quit"])
    assert "Serial Number" in "".join(shown)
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
    assert "Serial Number" in "".join(shown)
    with opener.engine() as engine:
        engine.start()
        engine.wait_until_up()
        assert engine.protocol == "binary"


def test_a_controller_without_a_shell_is_left_unchanged():
    opener = Opener(Options("sim://2800"), VirtualClock())
    with pytest.raises(NoAnswer, match="Only a 5200 or 5300"):
        run_shell(opener, lambda text: None, LOGIN)
    assert not opener.bench.controllers[0].log


def shell_on(target, lines):
    opener = Opener(Options(f"sim://{target}"), VirtualClock())
    return opener, lambda: run_shell(opener, lambda text: None, lines)


@pytest.mark.parametrize("target", ["2800?echo=1", "2800?binary=no&echo=1", "2200?echo=1"])
def test_other_bytes_are_no_login_prompt(target):
    opener, run = shell_on(target, ["R10=5"] * 12)
    with pytest.raises(NoAnswer, match="no login prompt"):
        run()
    assert not opener.bench.controllers[0].log


@pytest.mark.parametrize("target", ["5300", "5300?echo=1"])
@pytest.mark.parametrize("line", ["R10=5", "R10=5;R11=6;", "-", "*"])
@pytest.mark.parametrize("lines_before", [0, 1, 3])
@pytest.mark.parametrize("mishap", ["time out", "power"])
def test_no_line_reaches_a_port_whose_shell_has_gone(target, line, lines_before, mishap):
    def lines():
        yield from LOGIN[:lines_before]
        port = opener.bench.wire.port
        port.power_cycle() if mishap == "power" else port.shell.time_out()
        yield from [line, line]

    opener, run = shell_on(target, lines())
    with pytest.raises(NoAnswer, match=f"line {lines_before + 1}: the shell .* has gone"):
        run()
    assert not opener.bench.controllers[0].log


@pytest.mark.parametrize(
    ("leaving", "error"),
    [
        ("quit", None),
        ("  quit ", None),
        ("qx\buit", None),
        ("quit\rR10=5", None),
        ("\x01", None),
        ("\x01R10=5", UsageError),
        ("mon reboot", NoAnswer),
    ],
)
def test_no_line_follows_one_that_leaves(leaving, error):
    opener, run = shell_on("5300", [*LOGIN, leaving, "R10=5", "R10=5"])
    if error:
        with pytest.raises(error):
            run()
    else:
        run()
    assert not opener.bench.controllers[0].log
    assert opener.bench.wire.port.shell is None


def test_quit_as_a_user_name_does_not_strand_the_port():
    opener, run = shell_on("5300", ["quit"])
    run()
    assert opener.bench.wire.port.shell is None


@pytest.mark.parametrize(
    ("last", "code"), [("quit", 0), ("mon reboot", 0), ("mon reboot\nget versions", 3)]
)
def test_the_exit_code_says_whether_all_lines_were_done(serve, cli, monkeypatch, last, code):
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join([*LOGIN, last, ""])))
    assert cli("shell", serve("5300", "telnet")[0]).code == code


def test_a_hang_up_before_the_last_line_is_an_error(port):
    def lines():
        yield from LOGIN
        served.server.drop_connections()
        yield "get versions"

    served = port("5300", "telnet")
    with pytest.raises(LinkError, match="stopped at line 4"):
        run_shell(Opener(Options(served.target)), lambda text: None, lines())


def test_keys_pasted_after_quit_go_nowhere(serve, stack):
    termios = pytest.importorskip("termios")
    target, bench = serve("5300", "pty")
    keyboard, terminal = os.openpty()
    stack.callback(os.close, keyboard)
    stack.callback(os.close, terminal)
    process = stack.enter_context(
        subprocess.Popen([*PROGRAM, "shell", target], stdin=terminal, stdout=subprocess.PIPE)
    )
    stack.callback(process.kill)
    wait_for(lambda: not termios.tcgetattr(terminal)[3] & termios.ICANON)
    os.write(keyboard, b"admin\radmin\rquit\rR10=5\r")
    assert b"Goodbye" in process.communicate(timeout=30)[0]
    assert process.returncode == 0
    assert not bench.controllers[0].log


def test_a_replacements_project_is_set_for_startup_and_run():
    opener, shown = Opener(Options("sim://5300"), VirtualClock()), []
    controller, path = opener.bench.controllers[0], "/_system/Programs/new.gz"
    controller.stopped, controller.disk.files[path] = True, b"x"
    lines = ["run project none.gz", f"set startup project {path}", "run project", "get project"]
    run_shell(opener, shown.append, [*LOGIN[:2], *lines])
    assert list(controller.log) == [
        ("set startup project", path),
        ("run project", path),
        ("run", "reset and start"),
    ]
    assert "no project file /none.gz" in "".join(shown)
    assert f"get project\r\n{path}" in "".join(shown) and not controller.stopped
