import math

from ctcterm.recording.lanes import Column
from ctcterm.tui.widgets.chart_art import curve_of, draw_curves

FAST = "sim://2800?baud=0"


def drawn(values, rows=3):
    columns = []
    for each in values:
        columns.append(column := Column(None))
        for value in each:
            column.take(value)
    lines = draw_curves([curve_of(columns, "", "A", is_bit=False)], rows, None)
    return ["".join(text for text, _ in line) for line in lines]


def test_a_spike_within_one_column_reaches_the_top_and_a_gap_has_no_line():
    top, middle, bottom = drawn([[0], [0], [0, 9, 0], [0], [None], [None], [0], [0]])
    assert (top, middle, bottom) == (" ⡇  ", " ⡇  ", "⣀⣇░⣀")


def test_a_steady_value_runs_through_the_middle():
    assert [line.strip() != "" for line in drawn([[7]] * 4)] == [False, True, False]


async def test_it_charts_the_chosen_value_in_its_unit_and_the_cursor_reads_the_past(tui):
    async with tui(FAST, watch=[f"R{n}" for n in range(1, 20)]) as user:
        await user.pick("f", "Scaled")
        await user.answer("A factor", "0.5 bar")
        await user.sees("5.0 bar")
        assert "span" not in user.screen
        await user.press("v ( (")
        await user.sees("steady", "5 s ─ ( ) span")
        user.device.registers[1] = 30
        await user.sees("R1 15.0 bar 5 to 15 bar", "15 ┤", "5 ┤")
        await user.press("{ " * 70)
        await user.until(lambda: "15.0 bar at" not in user.screen and " at " in user.screen)


async def test_it_is_shown_unasked_where_there_is_room_and_values_can_be_laid_over(tui):
    async with tui(FAST, (160, 50), watch=["R1", "R2"]) as user:
        await user.sees("( ) span")
        await user.press("V down")
        await user.sees("A: R2 20", "B: R1 10")
        user.bench.wire.unplugged_until = math.inf
        await user.sees("A: R2 ?")
        await user.press("v")
        await user.until(lambda: "( ) span" not in user.screen)


async def test_it_records_a_value_that_is_on_no_watch_list(tui):
    async with tui(FAST, watch=["R1"]) as user:
        await user.press("3 v")
        await user.sees("steady")
        assert user.log == []
