async def test_a_point_among_1024_is_found_and_toggled(tui):
    async with tui("sim://2800?baud=0&points=1024") as user:
        await user.press("2 W g")
        await user.answer("Go to", "O1000")
        await user.sees("O1000 OFF")
        await user.press("enter")
        await user.sees("may overwrite")
        await user.agree("O1000: 0 -> 1")
        await user.sees("done")
        assert user.log == [("O1000", 1)]
