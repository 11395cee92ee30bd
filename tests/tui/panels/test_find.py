async def test_narrowing_by_value_and_by_a_button_then_watching(tui):
    async with tui("sim://2800?baud=0") as user:
        registers = user.device.registers
        registers.update({600: 119477, 700: 119477})
        await user.press("0")
        await user.sees("It looks in R1-1000")
        await user.press("=")
        await user.answer("Keep what equals", "119477")
        await user.sees("1,000 values > equals 119477: 2", "R600", "R700")
        await user.pick("enter", "Changes when I act")
        await user.sees("Now act")
        registers[700] = 5
        await user.press("y")
        await user.sees("changes when I act: 1", "119477 -> 5")
        await user.until(lambda: "R600" not in user.screen)
        await user.press("a z")
        await user.sees("R600")
        assert str(user.app.session.lists.addresses[-1]) == "R700"
        await user.press("x")
        await user.agree("Start afresh?")
        await user.sees("Which register is it?")
        assert user.log == []


async def test_a_change_that_is_over_before_the_answer_is_caught(tui):
    async with tui("sim://2800?baud=0") as user:
        registers, tap = user.device.registers, user.app.session.engine.tap
        registers[700] = 119477
        await user.press("0 =")
        await user.answer("Keep what equals", "119477")
        await user.sees("equals 119477: 1")
        await user.pick("enter", "Changes when I act")
        await user.sees("Now act")
        serial, registers[700] = tap.serial, 424242
        reply = (424242).to_bytes(4, "little")
        await user.until(lambda: sum(reply in frame.data for frame in tap.frames(serial)) > 8)
        registers[700] = 119477
        await user.press("y")
        await user.sees("2 changes")


async def test_counting_up(tui, monkeypatch):
    monkeypatch.setattr("ctcterm.service.finder.search.WATCH_SECONDS", 1e-9)
    async with tui("sim://2800?baud=0") as user:
        registers, advance = user.device.registers, user.device.advance

        def run(now):
            advance(now)
            registers.update({600: registers[600] + 1, 700: registers[700] - 1})

        user.device.advance = run
        await user.press("0")
        await user.pick("enter", "Counts up")
        await user.sees("counts up:", "R600")
        await user.until(lambda: "R700" not in user.screen)


async def test_a_round_on_a_slow_line_is_cancelled(tui):
    async with tui("sim://2800?baud=9600") as user:
        await user.press("0")
        await user.pick("enter", "Is changing")
        await user.sees("Watching 1,000 values")
        await user.rush("escape")
        await user.sees("Cancelled", "Which register is it?")


async def test_variants_are_listed_and_an_array_says_what_it_is(tui):
    async with tui("sim://5300?baud=0") as user:
        await user.press("0")
        await user.sees("V36101-36800")
        await user.press("l")
        await user.sees("5 variants in use", 'V36103 string "Recipe A"')
        await user.sees("V36201 double 12x6 0.5 cell [0][0] of a 12x6 array")
        await user.press("down")
        await user.until(lambda: str(user.app.screen.panel.chosen().address) == "V36102")
        chosen = user.app.screen.panel.chosen()
        assert (str(chosen.address), chosen.value) == ("V36102", "3.14159")


async def test_the_row_that_a_filter_shows_is_the_one_that_is_named(tui):
    async with tui("sim://2800?baud=0", machine="lathe") as user:
        user.device.registers.update({600: 119477, 700: 119477})
        await user.press("0 =")
        await user.answer("Keep what equals", "119477")
        await user.sees("R600", "R700")
        await user.type([*"/r7", "enter"])
        await user.until(lambda: "R600" not in user.screen)
        await user.press("N")
        await user.answer("Name R700", "parts")
        await user.sees("Describe")
        await user.press("escape")
        await user.sees("R700 parts 119477")


async def test_a_value_that_could_not_be_read_is_kept_and_says_so(tui):
    async with tui("sim://5300?baud=0") as user:
        await user.press("0 =")
        await user.answer("Keep what equals", "3.14")
        await user.sees("equals 3.14: 1", "V36102")
        user.device.refused_variants.add(36102)
        await user.press("=")
        await user.answer("Keep what equals", "7")
        await user.sees("1 of them could not be read", "unread in round 2")
        await user.pick("enter", "Was always read")
        await user.sees("Nothing is left")
