async def test_a_fault_is_told_in_words_and_starting_asks_twice(tui):
    async with tui("sim://2800?baud=0") as user:
        user.device.stopped, user.device.fault = True, (13, 8, 2, 4000)
        await user.press("4")
        await user.sees("FAULT 13 No such register, step 8", "data 4000", "waits for 2, 3")
        await user.press("W S")
        await user.agree("-> start")
        await user.answer("Are you sure?", "y")
        await user.sees("Type yes to go ahead, or")
        assert user.log == []
        await user.press("e s enter")
        await user.sees("-> start done")
        assert user.log == [("run", "start")]


async def test_it_says_why_there_is_no_tree(tui):
    async with tui("sim://2800?baud=0", options={"protocol": "ascii"}) as user:
        await user.press("4")
        await user.sees("binary protocol", "UNCHECKED")
