import math

import pytest

from ctcterm.tui.panels.watch import sparkline

FAST = "sim://2800?baud=0"


async def test_add_format_find_and_remove(tui):
    async with tui(FAST, watch=["R1"]) as user:
        await user.press("a")
        await user.answer("Add to", "R26 AI2 S1.position R60000")
        await user.sees("R26 260", "AI2 1500", "S1.position 1000", "R60000 --")
        await user.pick("f", "Hex")
        await user.sees("104")
        await user.press("/ a i enter")
        await user.sees("Watch ─ /ai", "1 of ")
        await user.pick("f", "Scaled")
        await user.answer("A factor", "0.01 bar")
        await user.sees("15.00 bar")
        await user.press("x")
        await user.sees("No row passes")
        await user.press("escape")
        await user.sees("R26 0x0104")
        await user.until(lambda: "AI2" not in user.screen)


async def test_values_turn_stale_with_the_link_and_it_comes_back_read_only(tui):
    async with tui(FAST, watch=["R1"]) as user:
        await user.press("W")
        await user.sees("ARMED", "R1 10")
        user.bench.wire.unplugged_until = math.inf
        await user.sees("NO LINK", "10?")
        user.device.registers[1], user.bench.wire.unplugged_until = 25, 0
        await user.sees("RUNNING", "READ-ONLY", "R1 25", "10 25")


async def test_a_register_whose_read_may_act_is_polled_only_after_a_yes(tui):
    async with tui("sim://5300?baud=0", watch=["R1"]) as user:
        await user.press("a")
        await user.answer("Add to", "R36991 R26")
        await user.sees("Each read of R36991")
        await user.press("escape")
        await user.sees("R26 260")
        assert user.log == []
        await user.press("a")
        await user.answer("Add to", "R36991")
        await user.agree("Each read of R36991")
        await user.until(lambda: ("read", "R36991") in user.log)


def test_a_steady_on_is_drawn_high_and_a_steady_off_low():
    assert sparkline([1] * 4, 4, is_bit=True) == "▆▆▆▆"
    assert sparkline([0] * 4, 4, is_bit=True) == "▁▁▁▁"
    assert sparkline([1194] * 4, 4) == "▃▃▃▃"
    assert sparkline([0, math.inf, math.nan, 1], 4) == "▁  ▆"


@pytest.mark.parametrize(
    ("view", "typed", "raw"), [("Float", "2", 0x40000000), ("Unsigned", "4294967295", -1)]
)
async def test_a_register_is_shown_and_written_in_another_view(tui, view, typed, raw):
    async with tui(FAST, watch=["R1"]) as user:
        await user.pick("f", view)
        await user.press("W enter")
        await user.answer(f"Type the {view.lower()} value", typed)
        await user.sees(f"As {view.lower()}:", f"-> {typed}")
        await user.agree("Write on")
        await user.sees(f"R1 {typed}", "done")
        assert user.device.registers[1] == raw


async def test_the_cursor_keeps_its_row_while_others_pass_a_filter_of_values(tui):
    async with tui(FAST, watch=["R1", "R2", "R3"]) as user:
        user.device.registers[3] = 777
        await user.sees("R3 777")
        await user.press("/ 7 7 enter")
        await user.sees("▸R3 777", "1 of 3")
        user.device.registers[1] = 771
        await user.sees("R1 771", "▸R3 777", "2 of 3")


async def test_no_key_acts_on_the_neighbour_of_a_row_that_has_left_the_filter(tui):
    async with tui(FAST, watch=["R1", "R2", "R3"]) as user:
        user.device.registers[1], user.device.registers[3] = 771, 773
        await user.sees("R1 771", "R3 773")
        await user.press("/ 7 7 enter")
        await user.sees("▸R1 771", "2 of 3")
        user.device.registers[1] = 5
        await user.sees("1 of 3")
        await user.press("x")
        await user.sees("o row is chosen", "R3 773", "1 of 3")
        assert "▸R3" not in user.screen
        user.device.registers[1] = 772
        await user.sees("▸R1 772")
        await user.press("x")
        await user.sees("▸R3 773", "1 of 2")


async def test_loose_addresses_are_added(tui):
    async with tui(FAST, watch=["R1"]) as user:
        await user.press("a")
        await user.answer("Add to the watch list", "Input 5, R 20..21")
        await user.sees("▸I5", "R20", "R21")
