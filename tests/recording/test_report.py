import re
from pathlib import Path

from ctcterm.devices.registry import family_named
from ctcterm.recording.report import write_report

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
