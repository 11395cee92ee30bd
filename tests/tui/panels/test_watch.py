import math

FAST = "sim://2800?baud=0"


async def test_add_format_find_and_remove(tui):
    async with tui(FAST, watch=["R1"]) as user:
        await user.press("a")
        await user.answer("Add to", "R26 AI2 S1.position R60000")
        await user.sees("R26 260", "AI2 1500", "S1.position 1000", "R60000 --")
        await user.pick("f", "Hex")
        await user.sees("104")
        await user.press("/")
        await user.answer("Part of an address", "ai")
        await user.pick("f", "Scaled")
        await user.answer("A factor", "0.01 bar")
        await user.sees("15.00 bar")
        await user.press("x")
        await user.until(lambda: "AI2" not in user.screen)


async def test_values_turn_stale_with_the_link_and_it_comes_back_read_only(tui):
    async with tui(FAST, watch=["R1"]) as user:
        await user.press("W")
        await user.sees("ARMED", "R1 10")
        user.bench.wire.unplugged_until = math.inf
        await user.sees("NO LINK", "10?")
        user.device.registers[1], user.bench.wire.unplugged_until = 25, 0
        await user.sees("RUNNING", "READ-ONLY", "R1 25", "10 25")


async def test_a_register_whose_read_may_act_is_polled_only_after_a_yes(tui):
    async with tui("sim://5300?baud=0", watch=["R1"]) as user:
        await user.press("a")
        await user.answer("Add to", "R36991 R26")
        await user.sees("Each read of R36991")
        await user.press("escape")
        await user.sees("R26 260")
        assert user.log == []
        await user.press("a")
        await user.answer("Add to", "R36991")
        await user.agree("Each read of R36991")
        await user.until(lambda: ("read", "R36991") in user.log)
