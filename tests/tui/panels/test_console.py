async def test_typing_reads_freely_and_writes_only_through_the_gate(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("5 enter")
        await user.answer("Stop typing", "09 4D 00")
        await user.sees("01 05 09 4D 00 A9 FF", "770")
        for text in ("R1=5", "raw 55"):
            await user.answer("Stop typing", text)
            await user.sees("counts as a write")
        assert user.log == []
        await user.press("escape W enter up up enter")
        await user.agree("Send to")
        await user.until(lambda: user.log)
        assert user.log == [("R1", 5)]
