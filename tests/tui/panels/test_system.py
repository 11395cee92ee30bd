async def test_settings_are_shown_in_words_and_no_selector_moves(tui):
    async with tui("sim://5200?baud=0", (160, 50)) as user:
        await user.press("7")
        await user.sees("192.0.2.10", "255.255.255.0")
        assert user.log == []


async def test_a_setting_is_filtered_by_its_value_and_chosen(tui):
    async with tui("sim://5200?baud=0") as user:
        await user.type("7/255.255")
        await user.sees("255.255.255.0", "1 of 1")
        assert user.app.screen.panel.chosen().value == "255.255.255.0"
        await user.type("x")
        await user.sees("No setting passes")
