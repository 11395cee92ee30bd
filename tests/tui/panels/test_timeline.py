import contextlib
import json
import shutil
import sqlite3
from pathlib import Path

from ctcterm.model.text import clock_time
from ctcterm.session.viewable import ReplaySession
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
