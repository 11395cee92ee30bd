async def test_a_huge_table_is_read_only_where_it_is_shown_and_can_be_edited(tui):
    async with tui("sim://2800?baud=0&rows=5000&columns=32") as user:
        await user.press("3 W")
        await user.sees("101 102")
        await user.press("g")
        await user.answer("Go to a cell", "4999,32")
        await user.sees(f"D4999,32 {499932 % 65536}")
        rows = {a.at[0] for a in user.app.session.engine.scheduler.lane_of if len(a.at) == 2}
        assert 4999 in rows
        assert len(rows) < 24
        await user.press("enter")
        await user.answer("Change D4999,32", "70000")
        await user.sees("65535")
        await user.press("ctrl+u 7 enter")
        await user.agree("-> 7")
        await user.sees("done")
        assert user.log == [("D4999,32", 7)]


async def test_a_variant_array(tui):
    async with tui("sim://5300?baud=0") as user:
        await user.press("3")
        await user.pick("o", "A variant array")
        await user.answer("Which array", "V36201")
        await user.sees("110.5 111.5")


async def test_a_filter_finds_a_row_that_was_off_screen_and_that_row_is_edited(tui):
    async with tui("sim://2800?baud=0&rows=100&columns=8") as user:
        await user.press("3 W")
        await user.sees("101 102")
        await user.type([*"/7703", "enter"])
        await user.sees("7701 7702", "1 of 1")
        await user.press("enter")
        await user.sees("Change D77,1")
