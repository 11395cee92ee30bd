from ctcterm.tui.panels import system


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


async def test_blocks_that_are_not_in_use_are_read_less_often_until_they_are(tui, monkeypatch):
    monkeypatch.setattr(system, "_UNUSED_INTERVAL", 2.5)
    async with tui("sim://5300?baud=0", (160, 50)) as user:
        engine = user.app.session.engine

        def interval(name):
            lane = engine.scheduler.lane_of.get(engine.names.resolve_one(name))
            return lane and lane.interval

        await user.press("7")
        await user.until(lambda: (interval("R21000"), interval("R21010")) == (2.0, 2.5))
        await user.sees("R21000 online", without=["not known"])
        user.device.registers |= {21015: 4, 21017: -5}
        await user.sees("R21010 TIMED OUT")
        await user.until(lambda: interval("R21010") == 2.0)
