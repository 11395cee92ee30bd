import contextlib
import html
import re
import sqlite3
from pathlib import Path

import pytest

from ctcterm.devices.registry import family_named
from ctcterm.diagnosis.findings import Comparison, Diagnosis, Lane, Suspect
from ctcterm.recording import report_findings
from ctcterm.recording.replay import Replay
from ctcterm.recording.report import write_report
from tests.clamp import ABOUT, clamp_run

PATH = Path("report.html")


def test_one_page_tells_the_story_and_loads_nothing(replay):
    write_report(replay, PATH)
    page = PATH.read_text("utf-8")
    for part in (
        "I5 clampClosed came on",
        "WaitClamp",
        "<svg",
        "Last changes",
        "partsGood",
        "Sampled every",
    ):
        assert part in page
    assert not re.search(r"<script|src=|href=|url\(", page)


def test_names_stay_text(replay):
    symbols = [symbol._replace(name=f"<script>{symbol.name}") for symbol in replay.names.symbols]
    replay.names = family_named("ctc").names(symbols)
    write_report(replay, PATH)
    page = PATH.read_text("utf-8")
    assert "<script>" not in page
    assert "&lt;script&gt;clampClosed" in page


def test_it_leads_with_the_answer_and_keeps_its_lanes_among_many(cli):
    cli("learn", clamp_run("good.ctcrec"), "--machine", "press4")
    night = clamp_run("night.ctcrec", seed=1, jams=[(9, "I1", 30)], jammed_at_end="I2", slow=0.3)
    with contextlib.closing(sqlite3.connect(night)) as database, database:
        tasks = [(f"task{number}",) for number in range(1, 60)]
        database.executemany("INSERT INTO channels (name) VALUES (?)", tasks)
    why = cli("why", night, "--machine", "press4", "--json").json
    cli("report", night, PATH, "--machine", "press4")
    page = html.unescape(PATH.read_text("utf-8"))
    parts = (
        why["headline"],
        why["suspects"][0]["evidence"],
        "This cycle beside a good one",
        why["suspects"][0]["check"],
        "Causes, by time lost",
        "I1 clampClosed",
        "more slowly",
        "s before the moment reported",
    )
    places = [page.index(part) for part in parts[:5]]
    assert places == sorted(places)
    assert all(part in page for part in parts)
    assert "I2 slideIsOut" in re.findall(r'class="marked".*?end">(.*?)<', page)


@pytest.mark.parametrize(
    ("target", "words"),
    [("m1450", "<b>The shaft stands still</b>"), ("m1450?demo=1", "The shaft turns")],
)
def test_a_cam_switch_is_told_by_its_shaft(flight, target, words):
    (run := flight(target=target, watch="")).run(5)
    write_report(Replay(run.recording), PATH)
    page = PATH.read_text("utf-8")
    assert words in page
    assert "being read" not in page
    assert re.search(r"Sampled every [\d.]+ s:", page)


@pytest.mark.parametrize(
    ("first", "last", "extent"),
    [(0, 0, "0"), (3, 9, "3 to 9"), (12345671, 12345672, "12345671 to 12345672")],
)
def test_a_value_has_a_range_only_if_it_changed(flight, first, last, extent):
    run = flight(target="2800", watch="R1")
    run.run(1, R1=first)
    run.run(1, R1=last)
    write_report(replay := Replay(run.recording), PATH)
    assert f">{extent}</text>" in PATH.read_text("utf-8").partition('end">R1<')[2]

    lane = Lane("R1", [(0, first)], [(0, last)], is_bit=False)
    suspect = Suspect("R1", "", last, first, "R1 is off", "", "", ["R1"], Comparison(1, [lane]))
    drawn = "".join(report_findings.answer(Diagnosis("abnormal", "", [suspect]), "", replay.names))
    assert f">{extent}</text>" in drawn.partition(">R1<")[2]


def test_a_night_that_ends_well_is_led_by_its_stops(cli):
    cli("learn", clamp_run("good.ctcrec"), "--machine", "press4")
    night = clamp_run("night.ctcrec", seed=1, jams=[(9, "I1", 30), (20, "I2", 90)])
    cli("report", night, PATH, "--machine", "press4")
    page = PATH.read_text("utf-8")
    lead = "This recording holds 2 stops, 2 min in all. Most was lost to I2 slideIsOut"
    assert page.index(lead) < page.index("Running normally")


def test_its_title_names_the_machine_unless_the_recording_is_of_another(cli):
    def title(recording):
        cli("report", recording, PATH, "--machine", "press4")
        return re.findall("<h1>(.*?)</h1>", PATH.read_text("utf-8"))

    about = ABOUT | {"model": "2700", "target": "COM3"}
    cli("learn", good := clamp_run("good.ctcrec", about=about), "--machine", "press4")
    assert title(good) == ["press4: 2700 on COM3"]
    assert title(clamp_run("other.ctcrec", about=about | {"model": "2200"})) == ["2200 on COM3"]
