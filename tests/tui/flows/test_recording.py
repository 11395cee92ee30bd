from pathlib import Path


async def test_a_jam_in_the_demo_is_explained_saved_and_reported_with_no_set_up(tui, home):
    async with tui("sim://demo") as user:
        await user.pick("d", "Jam the machine")
        await user.press("4")
        await user.sees("STUCK", "I5 clampClosed came on")
        await user.pick("r", "Save a report")
        await user.answer("A .html file", "jam")
        await user.until(Path("jam.html").exists)
    assert "I5 clampClosed came on" in Path("jam.html").read_text("utf-8")
    assert list((home / "recordings").glob("*.ctcrec"))
