async def test_a_setpoint_that_wraps_is_drawn_and_editing_warns_of_a_turning_shaft(tui):
    async with tui("sim://m1450?baud=0&demo=1&cam_seconds=0") as user:
        await user.press("9 W")
        await user.sees("340-20")
        await user.press("enter")
        await user.answer("On-off pairs", "350-10")
        await user.agree("-> 350-10")
        await user.answer("turning", "yes")
        await user.sees("done", "350-10")


async def test_a_filtered_cam_is_the_one_that_is_edited(tui):
    async with tui("sim://m1450?baud=0&demo=1&cam_seconds=0") as user:
        await user.press("9 W")
        await user.sees("340-20")
        await user.type([*"/cam12", "enter"])
        await user.sees("1 of 1")
        await user.press("enter")
        await user.sees("Change cam12")
