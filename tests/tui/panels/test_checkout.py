import math

from ctcterm.sim.bench import build


async def test_a_tripped_sensor_is_announced_and_a_pulse_ends_on_quit(tui):
    async with tui("sim://2800?baud=0") as user:
        device = user.device
        await user.press("8")
        await user.until(
            lambda: (sheet := user.app.session.checkout) and sheet.points[min(sheet.inputs)].seen_on
        )
        device.points["I"][0] = 0
        await user.sees("Checked 1/", "I1")
        await user.press("W g")
        await user.answer("Go to", "O5")
        await user.press("p")
        await user.answer("how many seconds", "60")
        await user.agree("then back")
        await user.sees("PULSING")
        await user.until(lambda: device.log)
        await user.press("ctrl+c")
        await user.until(lambda: len(device.log) == 2)
    assert list(device.log) == [("O5", 1), ("O5", 0)]


async def test_another_model_on_the_cable_gets_a_sheet_and_a_history_of_its_own(tui):
    async with tui("sim://2800?baud=0", watch=["R1"]) as user:
        await user.sees("R1 10")
        await user.press("8")
        await user.sees("Checked 0/256")
        wire, other = user.bench.wire, build("2200", {})
        other.controllers[0].points["I"], other.controllers[0].registers[1] = [0] * 16, 77
        wire.unplugged_until = math.inf
        await user.sees("NO LINK")
        wire.port, wire.unplugged_until = other.wire.port, 0
        await user.sees("Another device answers now: a 2200", "Checked 0/16")
        await user.press("1")
        await user.sees("R1 77 77 77")


async def listening(user):
    await user.press("8")
    await user.until(
        lambda: (
            (sheet := user.app.session.checkout)
            and all(point.level is not None for point in sheet.points.values())
        )
    )


async def test_a_sensor_is_tripped_and_named(tui):
    async with tui("sim://2800?baud=0") as user:
        await listening(user)
        user.device.points["I"][99] ^= 1
        await user.sees("I100 has no name", "100 of 512")
        await user.press("N")
        await user.answer("Name I100", "rearGate")
        await user.sees("Describe I100")
        await user.press("escape")
        await user.sees("✓ I100 rearGate")


async def test_an_output_is_ticked_by_a_pulse_or_by_hand_and_not_by_the_program(tui):
    async with tui("sim://2800?baud=0") as user:
        await listening(user)
        user.device.points["O"][4] ^= 1
        await user.press("W g")
        await user.answer("Go to", "O5")
        await user.sees("moved, but not tried", "0/256 outputs")
        await user.press("p")
        await user.answer("how many seconds", "0.1")
        await user.agree("then back")
        await user.sees("✓ O5", "1/256 outputs")
        await user.press("down space")
        await user.sees("✓ O6", "2/256 outputs")
        await user.type([*"/checked", "enter"])
        await user.sees("2 of 2")
