import pytest

from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.tui.flows.watching import read_limits, read_scaling


async def test_a_write_past_the_users_own_limit_asks_again(tui):
    async with tui("sim://2800?baud=0", watch=["R20"]) as user:
        await user.pick("f", "Limits")
        await user.answer("Low and high", "0 100")
        await user.sees("above its limit of 100")
        await user.press("W enter")
        await user.answer("Change R20", "101")
        await user.agree("200 -> 101")
        await user.sees("Are you sure?")
        await user.press("escape")
        await user.until(lambda: not user.app.busy)
        assert user.log == []


async def test_a_second_watch_list(tui):
    async with tui("sim://2800?baud=0", watch=["R20"]) as user:
        await user.pick("l", "Start a new list")
        await user.answer("Its name", "clamp")
        await user.sees("Nothing is watched")
        await user.pick("l", "Show main")
        await user.sees("R20 200")


async def test_a_scale_reaches_the_edit_box_the_timeline_and_the_recording(tui):
    async with tui("sim://2800?baud=0", watch=["R10"]) as user:
        await user.pick("f", "Scaled")
        await user.answer("A factor", "0.01 bar")
        await user.press("W enter")
        await user.answer("Change R10", "12.00")
        await user.sees("has a point but no unit")
        await user.press("escape")
        await user.until(lambda: not user.app.busy)
        await user.press("enter")
        await user.answer("Change R10", "12.00 bar")
        await user.sees("R10: 100 -> 1200")
        await user.agree("As scaled: 1.00 bar -> 12.00 bar")
        await user.until(lambda: user.log and not user.app.busy)
        await user.press("6")
        await user.sees("R10 12.00 bar")
        assert user.log == [("R10", 1200)]
        recording = user.app.session.recorder.recording
        await user.until(lambda: "R10" in recording.about.get("show", {}))
        assert recording.about["show"]["R10"]["unit"] == "bar"


@pytest.mark.parametrize("text", ["0.1 -40,5 degC", "0.1 -40degC", "0,1 bar", "1 kilograms/metre"])
def test_a_scale_that_is_not_understood_whole_is_refused(text):
    with pytest.raises(UsageError):
        read_scaling(text, Display())


def test_limits_may_have_the_unit():
    bar = read_scaling("0.01 bar", Display())
    assert read_limits("10bar 60 bar", bar) == bar._replace(low=10, high=60)
