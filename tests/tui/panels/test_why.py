import pytest

from ctcterm.session.viewable import ReplaySession
from tests.clamp import clamp_run
from tests.tui.findings import CLAMP, HEALTHY, JAM, OIL, STANDSTILL, find


async def test_a_fault_is_told_in_words_and_starting_asks_twice(tui):
    def fail(device):
        device.stopped, device.fault = True, (13, 8, 2, 4000)

    async with tui("sim://2800?baud=0", before=fail) as user:
        await user.press("4")
        await user.sees("FAULT 13 No such register, step 8", "data 4000", "waits for 2, 3")
        await user.press("W S")
        await user.agree("-> start")
        await user.answer("Are you sure?", "y")
        await user.sees("Type yes to go ahead, or")
        assert user.log == []
        await user.press("y e s enter")
        await user.sees("-> start done")
        assert user.log == [("run", "start")]


async def test_nothing_is_calm_beside_a_fault_that_has_yet_to_be_judged(tui):
    def fail(device):
        device.stopped, device.fault = True, (13, 8, 2, 4000)

    async with tui("sim://2800?baud=0", before=fail) as user:
        find(user, HEALTHY)
        await user.press("4")
        await user.sees("No such register", "waits for 2, 3", without=["Nothing is unusual"])


async def test_it_says_why_there_is_no_tree(tui):
    async with tui("sim://2800?baud=0", options={"protocol": "ascii"}) as user:
        await user.press("4")
        await user.sees("binary protocol", "UNCHECKED")


async def test_the_headline_is_in_every_panel_and_leads_to_the_evidence(tui):
    async with tui("sim://2800?baud=0") as user:
        find(user, JAM, 180)
        for key, text in (("1", "Trend"), ("2", "Inputs"), ("5", "hide"), ("6", "span")):
            await user.press(key)
            await user.until(lambda text=text: text in user.screen.lower() + user.screen)
            await user.sees(f"{JAM.headline} 4 Why")
        await user.settle()
        await user.click(77, 1)
        await user.sees("in 412 of 412 cycles", "clampClosed good", "Check Look at the sensor")
        await user.sees("Or else AI2 oilPressure is low", "Task 4 waits for F2")


async def test_a_long_answer_scrolls_to_the_tasks_and_a_new_one_starts_at_the_top(tui):
    async with tui("sim://2800?baud=0") as user:
        find(user, JAM._replace(notes=[f"Note {n}" for n in range(20)], program_changed=True))
        await user.press("4")
        await user.sees("lines 1 to")
        assert "Task 2" not in user.screen
        await user.press("end")
        await user.sees("Task 2", "seems to have changed", "If it is AI2 oilPressure", "f Afresh")
        find(user, JAM._replace(suspects=JAM.suspects[1:], notes=["Note"] * 20))
        await user.sees("Evidence It was over 4800")


async def test_with_no_baseline_a_guess_is_called_one(tui):
    async with tui("sim://2800?baud=0") as user:
        find(user, STANDSTILL)
        await user.sees(f"{STANDSTILL.headline} 4 Why")
        await user.press("4 a")
        await user.sees("Guess From the names alone", "I5 clampClosed is off", "no suspect to add")
        find(user, HEALTHY)
        await user.sees("Nothing is unusual")


@pytest.mark.parametrize(
    ("target", "options"),
    [("2800", {"protocol": "ascii"}), ("5300", {"protocol": "modbus-rtu"}), ("deltamax", {})],
)
async def test_a_device_with_no_tasks_has_the_answer_also_at_the_side(tui, target, options):
    async with tui(f"sim://{target}?baud=0", (160, 50), options=options) as user:
        find(user, JAM)
        await user.sees("Trend", "412 cycles")
        await user.press("4")
        await user.until(lambda: "Trend" not in user.screen and "412 cycles" in user.screen)


async def test_a_cam_switch_has_no_such_panel_and_is_not_judged(tui):
    async with tui("sim://m1450?demo=1") as user:
        await user.sees("9 Cams", "RUNNING READ-ONLY")
        assert "Why" not in user.screen


async def test_the_suspects_addresses_are_added_to_the_watch_list(tui):
    async with tui("sim://2800?baud=0", watch=["O2"]) as user:
        find(user, JAM)
        await user.press("4 a")
        await user.sees("On the watch list: I5, O2")
        assert list(map(str, user.app.session.lists.addresses)) == ["O2", "I5"]


async def test_names_stay_text_and_the_drawing_is_ascii_when_asked(tui):
    odd = CLAMP._replace(evidence="[red]x[/]\x1b[2J")
    async with tui("sim://2800?baud=0", looks={"ascii_only": True}) as user:
        find(user, JAM._replace(headline="[b]a\x07", suspects=[odd]))
        await user.press("4")
        await user.sees("[b]a\\a", "[red]x[/]\\x1b[2J", "good ___", "__**")
        assert user.screen.isascii()


async def test_a_tall_window_is_filled_and_nothing_that_fills_it_makes_it_scroll(tui):
    async with tui("sim://demo?jam=sensor", (160, 50)) as user:
        await user.press("4")
        await user.sees("██", "I5 clampClosed off -", "O2 clampOn on -", "Stopped at", "Baseline")
        for height in range(49, 27, -3):
            await user.resize(160, height)
            await user.sees("Task 4", "steady inputs", without=["lines 1 to"])
        await user.resize(80, 24)
        await user.sees("clampClosed good", "Task 1", without=["██", "moved or on", "Stopped at"])


async def test_another_suspect_is_drawn_too_if_there_is_room(tui):
    lane = CLAMP.comparison.lanes[0]._replace(label="AI2 oilPressure")
    oil = OIL._replace(comparison=CLAMP.comparison._replace(lanes=[lane]))
    async with tui("sim://2800?baud=0", (80, 50)) as user:
        find(user, JAM._replace(suspects=[CLAMP, oil]))
        await user.press("4")
        await user.sees("If it is AI2", "oilPressure good")
        await user.resize(80, 24)
        await user.press("end")
        await user.sees("If it is AI2", without=["oilPressure good"])


async def test_points_are_not_headed_as_suspects_when_only_a_value_is_one(tui):
    replay = ReplaySession(clamp_run("night.ctcrec", 3, jammed_at_end="I2"))
    replay.replay.seek(replay.replay.end)
    async with tui(replay, (80, 40)) as user:
        find(user, JAM._replace(suspects=[OIL._replace(channels=["AI2"])]))
        await user.press("4")
        await user.sees("Moved or on", without=["Suspect, moved"])


async def test_with_no_suspect_the_last_to_move_come_first_and_then_what_is_on(tui):
    replay = ReplaySession(clamp_run("night.ctcrec", 3, jammed_at_end="I2"))
    replay.replay.seek(replay.replay.end)
    async with tui(replay, (80, 40)) as user:
        find(user, STANDSTILL)
        await user.press("4")
        await user.sees("Moved or on")
        rows = user.screen.partition("Last seen to change")[2].split("\n")[1:5]
        assert [row.split()[1:4] for row in rows] == [
            ["O2", "slideOut", "on"],
            ["I1", "clampClosed", "on"],
            ["O1", "clampOn", "on"],
            ["I2", "slideIsOut", "off"],
        ]
        find(user, HEALTHY)
        await user.sees("Nothing is unusual", without=["Moved or on"])


async def test_a_point_that_is_no_longer_read_is_marked(tui):
    async with tui("sim://demo?jam=sensor", (100, 50)) as user:
        find(user, STANDSTILL)
        await user.press("4")
        await user.sees("O1 feeder on -")
        user.app.session.recorder.in_background = False
        await user.sees("O1 feeder on? -")
