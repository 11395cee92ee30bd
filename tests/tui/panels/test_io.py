import pytest

from tests.tui.findings import CLAMP, HEALTHY, JAM, OIL, find


async def test_a_point_among_1024_is_found_and_toggled(tui):
    async with tui("sim://2800?baud=0&points=1024") as user:
        await user.press("2 W g")
        await user.answer("Go to", "O1000")
        await user.sees("O1000 OFF")
        await user.press("enter")
        await user.sees("may overwrite")
        await user.agree("O1000: 0 -> 1")
        await user.sees("done")
        assert user.log == [("O1000", 1)]


@pytest.mark.parametrize(
    ("points", "suspect", "marked"),
    [(32, CLAMP, "5·!"), (1024, CLAMP._replace(channels=["I905"]), "901!"), (32, OIL, "AI2 !")],
)
async def test_the_suspect_is_marked_and_brought_into_view(tui, points, suspect, marked):
    async with tui(f"sim://2800?baud=0&points={points}") as user:
        find(user, JAM._replace(suspects=[suspect]))
        await user.press("2")
        await user.sees(marked)
        find(user, HEALTHY)
        await user.until(lambda: "!" not in user.screen)
