import csv
from pathlib import Path

from vcdvcd import VCDVCD

from ctcterm.recording.exports import export


def test_an_outside_reader_finds_every_edge_and_the_gap_in_the_vcd(replay):
    export(replay, Path("a.vcd"))
    waves = VCDVCD("a.vcd")
    events = replay.recording.between("I5", 0, replay.end, 1000)
    edges = [
        (round((e.time - replay.start) * 1000), "x" if e.value is None else str(e.value))
        for e in events
    ]
    assert waves["machine.I5_clampClosed"].tv[-len(edges) :] == edges
    assert {level for _, level in edges} == {"0", "1", "x"}
    assert (
        float(waves["machine.R10_partsGood"].tv[-1][1])
        == replay.recording.at("R10", replay.end).value
    )


def test_the_csv_has_a_row_for_each_change_and_marks_gaps(replay):
    export(replay, Path("a.csv"))
    with Path("a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == sum(map(len, replay.recording.batches(0, replay.end)))
    assert {(r["name"], r["value"], r["note"]) for r in rows if r["address"] == "I5"} == {
        ("clampClosed", "0", ""),
        ("clampClosed", "1", ""),
        ("clampClosed", "", "unknown from here"),
    }
