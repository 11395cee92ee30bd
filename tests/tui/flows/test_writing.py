import math

import pytest

FAST = "sim://2800?baud=0"


async def test_a_write_needs_arming_is_sent_once_and_can_be_undone(tui):
    async with tui(FAST, watch=["R20"]) as user:
        await user.sees("R20 200")
        await user.press("enter")
        await user.sees("press W to arm")
        await user.press("W enter")
        await user.answer("Change R20", "3")
        await user.sees("R20: 200 -> 3")
        await user.press("enter enter")
        assert user.log == []
        await user.rush("y y y")
        await user.until(lambda: user.log and not user.app.busy)
        await user.press("u")
        await user.agree("R20: 3 -> 200")
        await user.sees("-> 200 done")
        assert "Press u" not in user.screen
        assert user.log == [("R20", 3), ("R20", 200)]


async def test_a_question_that_outlives_the_link_writes_nothing(tui):
    async with tui(FAST, watch=["O1"]) as user:
        engine = user.app.session.engine
        await user.sees("O1 0")
        await user.press("W enter")
        await user.sees("O1: 0 -> 1")
        user.bench.wire.unplugged_until = math.inf
        await user.until(lambda: engine.state.phase == "down")
        user.bench.wire.unplugged_until = 0
        await user.until(lambda: engine.state.phase == "up")
        await user.press("y")
        await user.sees("not sent (the link was lost after this write was checked)")
        assert user.log == []


async def test_a_caution_is_asked_about(tui):
    async with tui("sim://5200?baud=0", watch=["R13036"]) as user:
        await user.sees("R13036 networkCheckPeriod 30")
        await user.press("W enter")
        await user.answer("Change R13036", "40")
        await user.agree("30 -> 40")
        await user.sees("Writing R13036 changes how long")
        assert user.log == []
        await user.answer("Type yes", "yes")
        await user.until(lambda: user.log == [("R13036", 40)])


@pytest.mark.parametrize("keys", ["W enter 3 enter", "2 W g O 5 enter enter"])
async def test_a_burst_of_keys_reaches_the_question_and_cannot_answer_it(tui, monkeypatch, keys):
    monkeypatch.setattr("ctcterm.tui.dialogs.talk._QUICK_SECONDS", 60)  # no progress box takes any
    async with tui(FAST, watch=["R20", "O5"]) as user:
        await user.sees("R20 200", "O5 0")
        await user.rush(f"{keys} y y y")
        await user.settle()
        assert user.log == []
        await user.sees("Write on", "R20: 200 -> 3" if "3" in keys else "O5: 0 -> 1")
