import pytest

from ctcterm.tui.panels.registry import TABS
from ctcterm.tui.widgets.tab_labels import tab_labels

ALL = [(tab.key, tab.title) for tab in TABS]


def bar(chosen, width):
    return "".join(text for label in tab_labels(ALL, chosen, width) for text, _ in label)


@pytest.mark.parametrize(
    ("width", "begins"),
    [
        (100, " 1 Watch  2 I/O  3 Table  4 Why  5 Console  6 Timeline  7 System "),
        (84, " 1 Watch 2 I/O 3 Table 4 Why 5 Console 6 Timeline 7 System 8 Checkout 9"),
        (72, " 1 Watc 2 I/O 3 Tabl 4 Why 5 Cons 6 Timeline 7 Syst 8 Chec 9 Cams 0 Find"),
        (40, " 1 2 3 4 5 6 Timeline 7 8 9 0"),
    ],
)
def test_spaces_give_way_first_and_then_letters(width, begins):
    assert bar("6", width).startswith(begins)


def test_every_key_and_the_open_title_fit_any_usable_width():
    for width in range(30, 100):
        for key, title in ALL:
            shown = bar(key, width)
            assert len(shown) <= width
            assert f" {key} {title} " in shown
            assert "".join(filter(str.isdigit, shown)) == "1234567890"


async def test_a_5300s_tabs_are_all_named_at_80_columns_and_can_be_clicked(tui):
    titles = "1 Watch 2 I/O 3 Table 4 Why 5 Console 6 Timeline 7 System 8 Checkout 0 Find"
    async with tui("sim://5300?baud=0") as user:
        for title in ("System", "Checkout", "I/O"):
            await user.sees(titles)
            await user.settle()
            y, row = next(each for each in enumerate(user.screen.split("\n")) if titles in each[1])
            await user.click(row.index(title) - 2, y)
            await user.sees(f"╭─ {title} ")
