import pytest

from ctcterm.model.address import Address
from tests.tui.findings import CLAMP, HEALTHY, JAM, OIL, find

O200 = Address("O", (200,))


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


async def test_the_list_stands_beside_the_bitmaps_where_there_is_room(tui):
    async with tui("sim://demo", size=(160, 50)) as user:
        await user.press("2")
        await user.sees("Inputs I1-", "lowOilSwitch", "(normally closed)")


async def test_a_tall_side_panel_has_the_list_under_its_bitmaps(tui):
    async with tui("sim://demo", size=(160, 50)) as user:
        await user.press("4")
        await user.sees("Baseline", "Inputs I1-", "lowOilSwitch", "(normally closed)")
        await user.resize(160, 24)
        await user.sees("Inputs I1-", without=["Point Name"])


async def test_a_key_shows_the_list_where_there_is_none_and_a_filter_narrows_it(tui):
    async with tui("sim://demo") as user:
        await user.press("2")
        await user.sees("Inputs I1-")
        assert "lowOilSwitch" not in user.screen
        await user.press("l")
        await user.sees("named points", "clampClosed")
        await user.type("/lowoil")
        await user.sees("1 of 1", "inactive (normally closed)")
        await user.type("x")
        await user.sees("No point passes")


async def test_only_what_changed(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("2 o")
        await user.sees("only what is on, 1 of")
        await user.until(lambda: user.app.session.source.sample(O200).good is not None)
        await user.press("o h")
        await user.sees("No point has changed")
        user.device.points["O"][199] ^= 1
        await user.sees("only what changed, 1 of 1", "O200")


async def test_a_row_that_leaves_the_list_hands_no_key_to_its_neighbour(tui):
    def leave_two_on(device):
        for levels in device.points.values():
            levels[:] = [0] * len(levels)
        device.points["O"][2] = device.points["O"][6] = 1

    async with tui("sim://2800?baud=0", before=leave_two_on) as user:
        points = user.device.points
        await user.press("2 W o")
        await user.sees("O3", "O7")
        await user.press("home")
        await user.sees("1 of 2")
        points["O"][2] = 0
        await user.until(lambda: "O3" not in user.screen)
        await user.press("enter")
        await user.sees("No row is chosen")
        await user.press("down enter")
        await user.agree("O7: 1 -> 0")
        await user.until(lambda: user.log == [("O7", 0)])
