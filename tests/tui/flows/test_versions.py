from pathlib import Path

import pytest

from ctcterm.model.errors import UsageError
from ctcterm.sim.server import Server
from tests.support import SharedPort


@pytest.fixture
def remember(cli, monkeypatch):
    def add(name, target):
        with monkeypatch.context() as patch:
            patch.setenv("CTCTERM_PASSWORD", "admin")
            assert cli("machines", "add", name, target, "--login").code == 0

    return add


async def log_in(user):
    await user.until(lambda: user.app.session.source.profile)
    await user.press("7")
    await user.sees("V Versions")
    await user.press("V")
    await user.answer("The user's name", "")
    await user.answer("The password of admin", "admin")


async def test_beside_a_chart_the_key_bar_gives_the_key_one_meaning(tui):
    async with tui("sim://5300?baud=0", size=(160, 50)) as user:
        await user.sees("V Lay over")
        await user.press("7")
        await user.sees("V Versions", "Detail")
        assert [a.label for a in user.app.screen.actions() if a.keys == "V"] == ["Versions"]


async def test_the_serial_number_settles_which_twin_it_is(tui, port, remember):
    line = port("5300", serial=1)
    remember("left", line.target)
    line.plug_in("5300", serial=2)
    remember("right", line.target)
    line.plug_in("5300", serial=1, modules="changed")
    async with tui(line.target) as user:
        await user.sees("Is this right?")
        await log_in(user)
        await user.sees("Changed since left", "Slot 4: empty; was S1-50A")
        await user.press("escape")
        await user.sees("System", "Changed since left")
        identity = user.app.session.identity
        assert (identity.sure, identity.machine.name) == (True, "left")
        await user.pick("M", "What is remembered of left")
        await user.sees("Known by", "serial number 00000001")
        await user.press("end")
        await user.sees("Simulated Application: V07.02.04")
        await user.press("escape")
        await user.pick("r", "Save a report")
        await user.answer("A .html file", "report")
        await user.until((report := Path("report.html")).exists)
        assert "Changed since left" in report.read_text("utf-8")
        assert "<h1>left: " in report.read_text("utf-8")
        line.plug_in("5300", serial=2)
        line.server.drop_connections()
        await user.sees("Is this still left?")
        assert "Changed since" not in user.screen
        assert not line.log


async def test_another_serial_number_stops_writes_until_it_is_accepted(tui, remember, stack):
    remember("press", "sim://5300?baud=0&serial=1")
    bench = SharedPort.build("5300", serial=2)
    server = Server(bench)
    target, telnet = server.add_socket("tcp"), server.add_socket("telnet")
    stack.enter_context(server)
    async with tui(f"{target}?telnet={telnet.rpartition(':')[2]}", machine="press") as user:
        session, gate = user.app.session, user.app.session.engine.gate
        await user.until(lambda: session.identity.sure)
        await user.press("W")
        await user.sees("Armed")
        await log_in(user)
        await user.sees("nothing can be written", "00000002; was 00000001")
        with pytest.raises(UsageError, match="serial number 00000002"):
            gate.commit(gate.prepare([(*session.engine.names.resolve("R10"), 5)]), confirmed=True)
        assert not bench.controllers[0].log
        await user.press("escape")
        server.drop_connections()
        await user.sees("The last login showed another serial number")
        await log_in(user)
        await user.sees("nothing can be written")
        await user.press("escape")
        await user.pick("M", "This is press")
        await user.agree("Was the controller of press replaced?")
        await user.until(lambda: session.identity.sure)
        assert not session.identity.refusal()
        assert session.identity.machine.memory.former_versions.serial_number == "00000001"
