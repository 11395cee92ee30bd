import math

import pytest

THERE_AND_BACK = [("O5", 1), ("O5", 0)]


async def pulse(user, seconds="60"):
    await user.sees("remembered as")
    await user.press("2 W g")
    await user.answer("Go to", "O5")
    await user.press("p")
    await user.answer("how many seconds", seconds)
    await user.agree("then back")


@pytest.fixture
def line(port):
    return port("5200", "tcp")


async def test_no_message_covers_the_warning_until_the_output_is_seen_off(tui):
    async with tui("sim://2800?baud=0") as user:
        await pulse(user)
        await user.until(lambda: user.log)
        user.bench.wire.unplugged_until = math.inf
        await user.sees("O5 MAY STILL BE ON", "NO LINK")
        assert "Switch it back" not in user.screen
        user.bench.wire.unplugged_until = 0
        await user.sees("The link is back", "O5 MAY STILL BE ON", "Is this still")
        await user.press("y 1 u")
        await user.sees("Address Name", "Read-only: press W", "O5 MAY STILL BE ON")
        user.device.points["O"][4] = 0
        await user.until(lambda: "MAY STILL" not in user.screen)


async def test_the_switch_back_is_offered_as_the_link_returns(tui, cli, line):
    async with tui(line.target) as user:
        await pulse(user)
        await user.until(lambda: line.log)
        line.server.drop_connections()
        await user.sees("B Switch it back", "Is this still")
        assert line.log == THERE_AND_BACK[:1]
        await user.press("B")
        await user.agree("only on the machine that was pulsed")
        await user.sees("O5: 1 -> 0 done", "READ-ONLY")
        await user.until(lambda: "MAY STILL" not in user.screen)
    assert line.log == THERE_AND_BACK
    assert "no write" in cli("undo", line.target, "--yes").err


async def test_another_machine_neither_clears_the_warning_nor_is_offered_the_write(tui, line):
    async with tui(line.target) as user:
        await pulse(user)
        await user.until(lambda: line.log)
        line.plug_in("5200", recipe=2)
        await user.agree("A new machine?")
        await user.sees("remembered as 5200-2")
        await user.until(
            lambda: (
                user.app.session.engine.sample(
                    user.app.session.pulses.stranded[0].change.address
                ).good
                == 0
            )
        )
        await user.press("B q")
        await user.sees("An output was not switched back", "O5 MAY STILL BE ON")
        assert "Switch it back" not in user.screen
    assert line.log == []


async def test_the_admin_shell_gets_the_line_only_after_the_switch_back(tui, line):
    async with tui(line.target) as user:
        await pulse(user)
        await user.until(lambda: line.log)
        await user.pick("c", "Admin shell")
        await user.answer("Type yes", "yes")
        await user.sees("cannot show the shell")
    assert line.log == THERE_AND_BACK
