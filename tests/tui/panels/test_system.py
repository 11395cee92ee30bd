async def test_settings_are_shown_in_words_and_no_selector_moves(tui):
    async with tui("sim://5200?baud=0", (160, 50)) as user:
        await user.press("7")
        await user.sees("192.0.2.10", "255.255.255.0")
        assert user.log == []
