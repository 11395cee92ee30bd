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
