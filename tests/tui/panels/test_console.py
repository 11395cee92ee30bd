import pytest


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


async def test_the_question_shows_what_was_typed_and_its_bytes(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("W 5 enter")
        await user.answer("Stop typing", "r1=5")
        await user.sees("Send to", "Typed: r1=5", "Bytes: 52 31 3D 35 0D")
        await user.press("escape")
        await user.until(lambda: "Typed:" not in user.screen)
        await user.answer("Stop typing", "text hello")
        await user.sees("Send to", "Typed: text hello")


@pytest.mark.parametrize("model", ["2800", "deltamax", "m1450"])
async def test_help_is_help(tui, model):
    async with tui(f"sim://{model}?baud=0") as user:
        await user.press("5 enter")
        await user.answer("Stop typing", "Help")
        await user.sees("What to type")
        assert not any(b"HELP" in frame.data for frame in user.app.session.engine.tap.frames())


async def test_a_word_that_is_no_command_is_no_write(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("W 5 enter")
        await user.answer("Stop typing", "exit")
        await user.sees("'exit' is no command, so nothing was sent")


@pytest.mark.parametrize("target", ["2800?", "2200?unsupported=silence&", "2700?binary=no&"])
async def test_only_what_is_counted_as_an_error_looks_like_one(tui, target):
    # On a line with no speed limit, polls would soon push the probes out of the console.
    async with tui(f"sim://{target}baud=9600", interval=5.0) as user:
        await user.press("5")
        await user.sees("Meaning")
        panel, tap = user.app.screen.panel, user.app.session.engine.tap
        await user.until(lambda: "probe: answers no" in panel.copies().get("All lines shown", ""))
        await user.press("space")
        lines = [line.split("\t") for line in panel.copies()["All lines shown"].splitlines()]
        assert any(words.startswith("probe: answers no") for *_, words in lines)
        assert not any(words.startswith(("error", "probe: error")) for *_, words in lines)
        assert sum(arrow == "!" for _, arrow, _, _ in lines) <= tap.errors


async def test_filtering_and_copying(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("5 enter")
        await user.answer("Stop typing", "09 4D 00")
        await user.sees("770")
        await user.press("escape /")
        await user.type([*"r77 770", "enter"])
        await user.until(lambda: "01 05 09 4D 00 A9 FF" not in user.screen)
        panel = user.app.screen.panel
        assert panel.caption() == "1 frame"
        assert panel.copies()["All lines shown"] == panel.copies()["This line"]
        assert panel.chosen().row.split("\t")[1:] == ["<", panel.chosen().value, "R77 = 770"]
