async def test_a_write_past_the_users_own_limit_asks_again(tui):
    async with tui("sim://2800?baud=0", watch=["R20"]) as user:
        await user.pick("f", "Limits")
        await user.answer("Low and high", "0 100")
        await user.sees("above its limit of 100")
        await user.press("W enter")
        await user.answer("Change R20", "101")
        await user.agree("200 -> 101")
        await user.sees("Are you sure?")
        await user.press("escape")
        await user.until(lambda: not user.app.busy)
        assert user.log == []


async def test_a_second_watch_list(tui):
    async with tui("sim://2800?baud=0", watch=["R20"]) as user:
        await user.pick("l", "Start a new list")
        await user.answer("Its name", "clamp")
        await user.sees("Nothing is watched")
        await user.pick("l", "Show main")
        await user.sees("R20 200")
