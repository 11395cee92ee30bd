import random
from pathlib import Path

import pytest

from ctcterm.model.errors import UsageError
from ctcterm.tui.app import CtcApp
from ctcterm.tui.themes import theme_files

# Not W, which arms; nor c and q, which lead away from the simulator.
KEYS = [
    *"123456789abdefghjlmnoprstuxyzSXR/?+-,.[]|=0",
    *["enter", "escape", "y"] * 5,
    *[
        "up",
        "down",
        "left",
        "right",
        "tab",
        "shift+tab",
        "pageup",
        "pagedown",
        "home",
        "end",
        "space",
        "delete",
    ],
]


@pytest.mark.parametrize(
    ("seed", "model"), [*enumerate(["2800", "5300", "2200", "deltamax", "m1450"])]
)
async def test_random_keys_clicks_and_resizes_neither_crash_nor_write(tui, seed, model):
    chance = random.Random(seed)
    async with tui(f"sim://{model}?baud=0") as user:
        device, session = user.device, user.app.session
        for _ in range(300):
            roll = chance.random()
            if roll < 0.04:
                await user.resize(chance.choice((20, 80, 160)), chance.choice((5, 24, 50)))
            elif roll < 0.12:
                await user.click(chance.randrange(20), chance.randrange(4), chance.choice((1, 2)))
            else:
                await user.rush(chance.choice(KEYS))
            await user.lay_out()
            if user.app.session is not session:
                break
        assert user.app.crash is None
        assert not device.log


async def test_markup_and_escape_bytes_show_as_text(tui):
    Path("names.csv").write_text("R1,[red]x[/]\x1b[2J\nI1,[b]in\nstep 10,[/oops]\n", "utf-8")
    async with tui(
        "sim://5300?baud=0", (160, 50), symbols="names.csv", watch=["R1", "V36103"]
    ) as user:
        user.device.array(36103).put(0, 0, "[blink]\x07")
        await user.sees("[red]x[/]", "[blink]", "[/oops]")
        assert not {"\x1b", "\x07"} & set(user.screen)


async def test_ascii_mode_draws_nothing_else(tui):
    async with tui("sim://2800?baud=0", looks={"ascii_only": True}) as user:
        for keys, text in (
            ("1", "R1 10"),
            ("2", "Inputs"),
            ("4", "Task 2"),
            ("6", "span"),
            ("?", "Help:"),
        ):
            await user.press(keys)
            await user.sees(text)
            assert user.screen.isascii()


async def test_a_theme_of_the_users_own_is_offered_in_the_palette_and_remembered(tui, home):
    (home / "themes").mkdir(parents=True)
    (home / "themes" / "mine.toml").write_bytes(theme_files()["light"].read_bytes())
    async with tui("sim://2800?baud=0") as user:
        await user.press("ctrl+p T h e m e")
        await user.until(
            lambda: "Choose the colours" in user.screen and "Add" not in user.screen.split("\n")[7]
        )
        await user.press("enter")
        await user.pick("", "mine")
        await user.until(lambda: user.app.theme == "mine")
    assert CtcApp(None).theme == "mine"


def test_themes():
    for name in ("dark", "light", "high-contrast", "colour-blind"):
        assert CtcApp(None, theme=name).theme == name
    with pytest.raises(UsageError, match="high-contrast"):
        CtcApp(None, theme="pink")


async def test_ctrl_c_asks_only_while_armed(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("W")
        await user.sees("ARMED")
        await user.press("ctrl+c")
        await user.sees("Quit ctcterm?")
        await user.press("ctrl+c")
        await user.until(lambda: not user.app.busy)
        assert not user.app.has_quit
        await user.press("ctrl+c")
        await user.agree("Quit ctcterm?")
        await user.until(lambda: user.app.has_quit)
    async with tui("sim://2800?baud=0") as user:
        await user.press("ctrl+c")
        await user.until(lambda: user.app.has_quit)


@pytest.mark.parametrize("width", [60, 80, 84, 100, 160])
async def test_a_dialog_leaves_no_scraps_of_the_page_beside_it(tui, width):
    async with tui("sim://2800?baud=0", (width, 24)) as user:
        await user.press("b")
        await user.sees("Save a snapshot")
        box = user.app.screen.query_one("Vertical")
        await user.until(lambda: box.region.x == 0 if width <= 100 else box.region.x >= 15)
        assert box.region.right == width - box.region.x
