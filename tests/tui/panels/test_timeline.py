import contextlib
import json
import re
import shutil
import sqlite3
from datetime import datetime
from pathlib import Path

import pytest

from ctcterm.model.events import Event
from ctcterm.model.text import clock_time
from ctcterm.session.viewable import ReplaySession
from ctcterm.tui.panels.timeline import TimelinePanel
from tests.clamp import ABOUT, NAMES, START, save
from tests.support import SAMPLES
from tests.tui.findings import JAM, find


async def test_a_replay_shows_the_jam_measures_plays_and_cannot_write(tui):
    session = ReplaySession(Path(shutil.copy(SAMPLES / "recording-v1.ctcrec", ".")))
    trigger = session.replay.now()
    async with tui(session, (160, 50)) as user:
        await user.sees("REPLAY", "partsGood", "I5 clampClosed came on")
        await user.press("2 W enter")
        await user.sees("REPLAY")
        await user.press("6")
        await user.sees("Task 3", "I5 clampClosed", "TRIGGER", "sampled")
        await user.press("m , ,")
        await user.sees("2.000 s from the mark")
        await user.press("space")
        await user.until(lambda: session.replay.now() > trigger)
        await user.press("j")
        await user.until(lambda: session.replay.now() == trigger)


async def test_times_are_shown_as_the_clock_was_set(tui):
    path = Path(shutil.copy(SAMPLES / "recording-v1.ctcrec", "."))
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("INSERT INTO about VALUES ('clock', ?)", (json.dumps([[0, -3600]]),))
    session = ReplaySession(path)
    async with tui(session, (160, 50)) as user:
        await user.press("6")
        fired = clock_time(session.replay.now() - 3600)
        await user.sees(f"{fired} span", f"{fired} TRIGGER")


async def test_the_suspects_lanes_come_first_and_are_marked_though_they_never_moved(tui):
    async with tui("sim://2800?baud=0") as user:
        find(user, JAM)
        await user.press("6")
        await user.sees("!I5", "!O2", "!Task 3", "Run state")
        places = [user.screen.index(label) for label in ("!I5", "!O2", "!Task 3", "Run state")]
        assert places == sorted(places)


def replay_of(changes, *, start=START, symbols=ABOUT["symbols"]):
    """`changes` are (seconds, channel, value), and every channel begins at 0."""
    channels = dict.fromkeys(channel for _, channel, _ in changes)
    events = [Event(start, channel, 0, is_change=False) for channel in channels]
    events += [Event(start + time, channel, value) for time, channel, value in sorted(changes)]
    return ReplaySession(save("made.ctcrec", events, ABOUT | {"symbols": symbols}))


ALL_ON = [(n, channel, 1) for n, channel in enumerate(NAMES, 1)]
HEARTBEAT = [(n + 0.5, "O8", n % 2) for n in range(1, 60)]


def lane_lines(user):
    """The number of each lane's first line, by its channel."""
    starts = (re.match(r"│[ ▸][ ^!]([A-Z]+\d+) ", line) for line in user.screen.split("\n"))
    return {found[1]: y for y, found in enumerate(starts) if found}


async def test_a_heartbeat_is_folded_stepped_over_found_by_a_filter_and_unfolded(tui):
    session = replay_of(ALL_ON + HEARTBEAT)
    async with tui(session) as user:
        await user.press("6")
        await user.sees("keep flashing (f unfolds): O8", "I3 drillIsDown on")
        assert user.screen.count("O8") == 1
        await user.press(",")
        await user.until(lambda: session.replay.now() == START + 6)
        await user.press("/ o 8")
        await user.until(lambda: list(lane_lines(user)) == ["O8"])
        await user.press("escape f .")
        await user.until(lambda: session.replay.now() == START + 6.5)
        await user.sees("of 7", ".500 O8 off")
        assert "Folded" not in user.screen


async def test_a_hidden_lane_leaves_the_list_too_and_comes_back(tui):
    async with tui(replay_of(ALL_ON)) as user:
        await user.press("6")
        await user.sees("lane 1 of 6")
        await user.press("down x")
        await user.sees("1 hidden", "▸ I3")
        assert "slideIsOut" not in user.screen
        await user.press("x x x x x")
        await user.sees("The lanes are hidden")
        await user.press("x")
        await user.sees("No lane is shown")
        await user.press("a")
        await user.sees("of 6", ".000 I2 slideIsOut on")


async def test_a_pinned_lane_stays_at_the_top_while_the_others_scroll(tui):
    points = [(n, f"{area}{n}", 1) for area in "IO" for n in range(1, 10)]
    async with tui(replay_of(points)) as user:
        await user.press("6")
        await user.sees("lane 1 of 18")
        await user.press("down down p")
        await user.sees("▸^I3", "lane 1 of 18")
        await user.press("pagedown pagedown")
        await user.sees("▸ O9")
        first, *others = lane_lines(user)
        assert first == "I3"
        assert "I1" not in others


async def test_a_lane_is_enlarged_and_made_low_again(tui):
    async with tui(replay_of([(1, "R1", 50), (2, "R1", 90), (3, "R2", 7)])) as user:
        await user.press("6")
        await user.sees("▸ R1")
        for rows in (8, 2):
            await user.press("e")
            await user.until(lambda n=rows: lane_lines(user)["R2"] - lane_lines(user)["R1"] == n)
        await user.sees("0 to 90")


async def test_the_filter_goes_by_description_and_value_and_narrows_the_list(tui):
    symbols = [["eye", "input", "I2", None, False, "behind the chute"]]
    async with tui(replay_of([*ALL_ON, (7, "R1", 1194)], symbols=symbols)) as user:
        await user.press("6 / c h u t e")
        await user.sees("lane 1 of 1", ".000 I2 eye on")
        assert "I3" not in user.screen
        await user.press("escape / 1 1 9 4")
        await user.until(lambda: list(lane_lines(user)) == ["R1"])
        await user.press("z")
        await user.sees("No lane passes the filter")


async def test_what_is_chosen_has_its_value_at_the_cursor_and_none_in_a_gap(tui):
    async with tui(replay_of([(1, "task1", 12), (2, "R1", 5), (3, "R1", None)])) as user:
        await user.press("6")
        await user.sees("▸ Task 1")
        panel = user.app.screen.query_one(TimelinePanel)
        assert panel.chosen().step == 12
        await user.press("down")
        await user.sees("▸ R1 ?")
        assert (str(panel.chosen().address), panel.chosen().value) == ("R1", "")
        await user.press(",")
        await user.sees("▸ R1 5")
        assert panel.chosen().row == f"{clock_time(START + 2)}\tR1\t\t5"


async def test_a_lane_is_named_and_shows_its_name_at_once(tui):
    async with tui(replay_of([(1, "I7", 1)])) as user:
        await user.press("6")
        await user.sees("▸ I7")
        await user.press("N")
        await user.answer("Name I7", "gate")
        await user.press("escape")
        await user.sees("▸ I7 gate")


@pytest.mark.parametrize("size", [(80, 24), (160, 50)])
async def test_a_normally_closed_input_reads_as_it_does_in_watch(tui, size):
    session = replay_of([(1, "I1", 1)], symbols=[["guard", "input", "I1", None, True]])
    session.watch_too(session.source.names.resolve_one("I1"))
    async with tui(session, size) as user:
        await user.sees("inactive (normally closed)")
        await user.press("6")
        await user.sees("▸ I1 guard 1", "inactive (normally closed)", ".000 I1 guard 1 inactive")
        await user.press("home")
        await user.sees("▸ I1 guard 0", " active (normally closed)")


async def test_a_recording_of_several_days_shows_the_day(tui):
    start = datetime(2027, 1, 15, 22).timestamp()
    session = replay_of([(3600, "I1", 1), (5 * 3600, "I1", 0)], start=start)
    async with tui(session, (160, 50)) as user:
        await user.press("6")
        await user.sees("Sat 2027-01-16 03:00:00.000 span", "Fri 15 23:00:00.000 I1")
        await user.press("- " * 9)
        await user.sees("▏Fri 15 ")


async def test_the_suspect_cannot_be_hidden(tui):
    async with tui("sim://2800?baud=0") as user:
        find(user, JAM)
        await user.press("6")
        await user.sees("▸!I5")
        await user.press("x")
        await user.sees("shows the suspect", "▸!I5")


async def test_tall_lanes_survive_a_tiny_terminal(tui):
    async with tui(replay_of([*ALL_ON, *HEARTBEAT, (7, "R1", 3)]), (40, 12)) as user:
        await user.press("6 e p down e p down down down down down e")
        await user.sees("▸ R1")


async def test_above_a_chart_the_list_of_changes_gives_way_to_the_lanes(tui):
    async with tui(replay_of(ALL_ON)) as user:
        await user.press("6")
        await user.sees("lane 1 of 6")
        await user.press("v")
        await user.until(lambda: 3 <= len(lane_lines(user)) < 6)


async def test_no_key_acts_on_the_neighbour_of_a_lane_that_has_left_the_filter(tui):
    changes = [(1, "R1", 5), (1, "R2", 772), (4, "R1", 771)]
    async with tui(replay_of(changes)) as user:
        await user.press("6 end / 7 7 enter")
        await user.sees("▸ R1", "lane 1 of 2")
        await user.press(",")
        await user.press(",")
        await user.until(lambda: list(lane_lines(user)) == ["R2"])
        await user.press("x")
        await user.sees("o lane is chosen")
        await user.press("down")
        await user.sees("▸ R2")
