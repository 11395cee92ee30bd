from ctcterm.tui.actions import Action


async def test_the_ticked_items_are_given_and_a_tick_shows_without_colour(tui):
    async with tui("sim://2800?baud=0") as user:
        answers = []

        async def ask():
            items = [(f"[b]R{n}", n != 1) for n in range(40)]
            answers.append(await user.app.talk.tick_boxes("Pick", ["Some"], items, confirm="Go"))

        user.app.perform(Action("", "", "", ask))
        await user.sees("39 of 40 ticked", "[x] [b]R0", "[ ] [b]R1")
        await user.press("n down space end space")
        await user.sees("[x] [b]R39")
        await user.press("enter")
        await user.until(lambda: answers)
        assert answers == [[1, 39]]
