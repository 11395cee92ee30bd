async def test_an_array_does_not_pass_for_a_plain_number(tui):
    async with tui("sim://5300?baud=0") as user:
        await user.press("a")
        await user.answer("Add to the watch list", "V36101 V36201")
        await user.press("end")
        await user.sees("cell [0][0] of a 12x6 array")
        await user.until(lambda: user.screen.count("array") == 1)
